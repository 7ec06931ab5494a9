"""Every parameter of the solver, and the presets."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from clrp.location.options import (
    EstimateOptions,
    PreliminaryOptions,
    ProgressiveOptions,
    SecondaryOptions,
)
from clrp.model.columns import FIELDS
from clrp.model.errors import InputError, InputWarning
from clrp.model.instance import Instance
from clrp.model.terms import FLEET_SIZE, terms_of
from clrp.tuning import RETIRED, PaperTuning, PlusTuning, bounded, spelling

DEFAULT_PRESET = "hgamp-plus"
PAPER_ITERATIONS = 300_000
VARIATIONS = "mdeax", "change-depot", "change-depot-or-mutation"
FILTERS = {
    "coverage": ("preliminary", "secondary"),
    "progressive": ("progressive", "secondary"),
    "mixed": ("preliminary", "progressive", "secondary"),
    "estimate": ("preliminary", "estimate"),
}
"""The stages of each way to find configurations. The last ranks what those before it propose."""
STAGE_OPTIONS = {
    "preliminary": PreliminaryOptions,
    "progressive": ProgressiveOptions,
    "secondary": SecondaryOptions,
    "estimate": EstimateOptions,
}
_UNFILTERED = {
    "customers": ("release_time", "skills", "vehicles", "pickup", "carrier_cost", "day"),
    "depots": ("loading_time", "inbound_cost", "one_of"),
    "fleet": ("max_trips", "earliest"),
}
_KINDS: dict[object, str] = {
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    str: "text",
}


def _one_of(*choices: str) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True, kw_only=True)
class PaperOptions(PaperTuning):
    subpopulations: int = bounded(10, 0, 100)
    population_size: int = bounded(30, 1, 1000)
    generation_size: int = bounded(30, 1, 1000)
    mutation_rate: float = bounded(0.15, 0, 1)
    mutation_share: float = bounded(0.25, 0, 1)
    restart_after: int = bounded(70_000, 1)
    variation: str = _one_of(*VARIATIONS)


@dataclass(frozen=True, kw_only=True)
class PlusOptions(PlusTuning):
    race_share: float = bounded(0.15, 0, 0.9)
    master_share: float = bounded(0.08, 0, 0.9)
    annealing: bool = True
    recombination: bool = True
    territories: bool = True
    route_moves: bool = True


@dataclass(frozen=True, kw_only=True)
class Parameters(
    PreliminaryOptions,
    SecondaryOptions,
    ProgressiveOptions,
    EstimateOptions,
    PaperOptions,
    PlusOptions,
):
    """The defaults are the paper's. `docs/parameters.md` says what each does."""

    filters: str = _one_of(*FILTERS)
    search: str = _one_of("subpopulations", "race")
    neighbours: int = bounded(20, 1, 100)
    children: int = bounded(3, 1, 1000)

    def __post_init__(self) -> None:
        for item in fields(self):
            name, value, kind = spelling(item.name), getattr(self, item.name), item.type
            if isinstance(value, np.generic):
                value = value.item()
            if type(value) is not kind and (kind, type(value)) != (float, int):
                raise InputError(f"the parameter {name} is {value!r}, but must be {_KINDS[kind]}")
            object.__setattr__(self, item.name, float(value) if kind is float else value)
            low, high = item.metadata.get("range", (value, value))
            if not low <= value <= high:
                raise InputError(f"the parameter {name} is {value}, outside {low:g} to {high:g}")
            if value not in (choices := item.metadata.get("choices", (value,))):
                raise InputError(
                    f"the parameter {name} is {value!r}, not one of {', '.join(choices)}"
                )


_MIXED = Parameters(filters="mixed")
PRESETS = {
    "hgamp-plus": Parameters(
        filters="estimate",
        search="race",
        min_configurations=1,
        max_configurations=200,
        max_failures=100,
        most_covered_customers=PlusTuning.most_whole_customers,
        neighbours=12,
        children=12,
        pruning=True,
    ),
    "hgamp-b": Parameters(),
    "hgamp-p": Parameters(filters="progressive"),
    "hgamp-m": _MIXED,
    "hgamp-0": replace(_MIXED, subpopulations=0),
    "hgamp-5": replace(_MIXED, subpopulations=5),
    "hgamp-15": replace(_MIXED, subpopulations=15),
    "hgamp-d": replace(_MIXED, variation="change-depot"),
    "hgamp-c": replace(_MIXED, variation="change-depot-or-mutation"),
}


def parameters_of(preset: str, changes: Mapping[str, Any]) -> Parameters:
    """Warns of each change that can have no effect."""
    if preset not in PRESETS:
        raise InputError(f"there is no preset {preset!r}; there are {', '.join(PRESETS)}")
    parameters = changed(PRESETS[preset], changes)
    warn_of_unread(changes, names_read(parameters), preset)
    return parameters


def changed(parameters: Parameters, changes: Mapping[str, Any]) -> Parameters:
    names = {spelling(item.name): item.name for item in fields(Parameters)}
    changes = {name: value for name, value in changes.items() if name not in RETIRED}
    for name in changes:
        if name not in names:
            close = get_close_matches(str(name), names, 1)
            hint = f" (did you mean {close[0]}?)" if close else ""
            raise InputError(f"there is no parameter {name!r}{hint}")
    return replace(parameters, **{names[name]: value for name, value in changes.items()})


def names_in(*groups: type) -> set[str]:
    return {spelling(item.name) for group in groups for item in fields(group)}


def warn_of_unread(changes: Iterable[str], read: set[str], reader: str) -> None:
    for name in changes:
        if name in RETIRED:
            message = f"the parameter {name} no longer has any effect"
            warnings.warn(message, InputWarning, stacklevel=1)
        elif name not in read:
            message = f"{reader} does not read the parameter {name} here, so it has no effect"
            warnings.warn(message, InputWarning, stacklevel=1)


def names_read(parameters: Parameters) -> set[str]:
    """It must leave out none: a study takes two variants that agree on these for one."""
    read = {"filters", "search", "neighbours", "pruning", "children"}
    if parameters.search == "race":
        read |= names_in(PlusOptions, EstimateOptions)  # regions use the estimate with any filters
        if not parameters.recombination:
            read -= {"children", "annealing"}
    else:
        read |= names_in(PaperOptions) | {"selection_bias"}
        if parameters.variation != "mdeax":
            read -= {"children"}
        if parameters.variation == "change-depot-or-mutation":
            read -= {"mutation_rate"}
    return read | names_in(*(STAGE_OPTIONS[stage] for stage in FILTERS[parameters.filters]))


def check_terms(instance: Instance, preset: str, parameters: Parameters) -> list[str]:
    """The instance's terms. The paper's search takes only a limit on the size of the fleet."""
    terms = terms_of(instance)
    if parameters.search != "race" and (lacking := [t for t in terms if t != FLEET_SIZE]):
        raise InputError(
            f"{preset} is the paper's search, which cannot plan with {', '.join(lacking)}: "
            f"use {DEFAULT_PRESET}"
        )
    return terms


def unfiltered_terms(instance: Instance) -> list[str]:
    """The instance's terms that `clrp filter` does not take, and so no study runs it for."""
    named = {FIELDS[table][name].term for table in _UNFILTERED for name in _UNFILTERED[table]}
    return [term for term in terms_of(instance) if term in named or term.startswith("pickup_")]


def default_budget(
    parameters: Parameters, customers: int, days: int = 1
) -> tuple[float | None, int | None]:
    """The time limit and the iterations of a run that is given neither."""
    if parameters.search != "race":
        return None, PAPER_ITERATIONS
    # The noise of single days' routes averages out, so each needs less time.
    most = 2 * math.sqrt(customers) if days > 1 else math.inf
    return max(5.0, min(customers / 10, most)), None
