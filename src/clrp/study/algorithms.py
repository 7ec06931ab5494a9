"""The algorithms of a study: presets with their filters, and other programs, each with a budget."""

import json
import warnings
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from clrp.model.errors import InputError, InputWarning
from clrp.search.parameters import (
    FILTERS,
    PRESETS,
    STAGE_OPTIONS,
    Parameters,
    changed,
    default_budget,
    names_read,
    parameters_of,
)
from clrp.study.cases import digest, matching_paths
from clrp.tuning import spelling

BUDGET_FLAGS = {
    "iterations": "--iterations",
    "seconds": "--time-limit",
    "seconds_per_customer": "--seconds-per-customer",
}
_LITTER = {".git", "__pycache__"}


class Budget(NamedTuple):
    unit: str
    amount: float

    def __str__(self) -> str:
        return f"{self.amount:.12g}-{self.unit}"

    @property
    def described(self) -> str:
        unit = {"seconds": "s", "seconds_per_customer": "s a customer"}.get(self.unit, self.unit)
        return f"{self.amount:,.12g} {unit}"


@dataclass(frozen=True)
class Stage:
    """A filter with its parameters, after the stages that feed it."""

    name: str
    changes: dict[str, Any] = field(hash=False)
    earlier: tuple["Stage", ...]

    @cached_property
    def key(self) -> str:
        fed_by = "".join(f"-{stage.key}" for stage in self.earlier)
        return _keyed(self.name, self.changes) + (f"-after{fed_by}" if fed_by else "")


@dataclass(frozen=True, eq=False)
class Algorithm(ABC):
    name: str
    budget: Budget | None
    instances: tuple[str, ...]
    """Patterns that restrict it to some of the study's instances; empty for all."""
    threads: int = field(default=1, kw_only=True)

    @property
    @abstractmethod
    def key(self) -> str:
        """Its folder. It follows from what is run, not from its name, so studies share runs."""

    @property
    def stages(self) -> tuple[Stage, ...]:
        return ()

    @property
    def computation(self) -> Hashable:
        """Equal for two algorithms that do the same, whatever they are called."""
        return self.key

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algorithm) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def limits(self, customers: int, days: int = 1) -> tuple[float | None, float | None]:
        """Its seconds and its iterations on an instance of this size."""
        assert self.budget is not None
        unit, amount = self.budget
        if unit == "iterations":
            return None, amount
        return amount * (customers if unit == "seconds_per_customer" else 1), None


@dataclass(frozen=True, eq=False)
class Program(Algorithm):
    """Another solver, run by a shell command."""

    command: str
    listed: tuple[str, ...]
    """The files, folders and globs that it depends on."""
    files: tuple[str, ...]
    """Each file in those."""

    @cached_property
    def key(self) -> str:
        what = [self.command, self.listed, *[self.threads] * (self.threads > 1)]
        return f"command-{digest(json.dumps(what))}/{self.budget}"


@dataclass(frozen=True, eq=False)
class Preset(Algorithm):
    preset: str
    parameters: Parameters
    variant: str = field(default="", kw_only=True)
    """Its name in the study's `algorithms`, to which `name` adds the `swept` values."""
    swept: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Of the parameters that it reads."""
        read = names_read(self.parameters)
        values = {spelling(name): value for name, value in asdict(self.parameters).items()}
        return {name: value for name, value in values.items() if name in read}

    @cached_property
    def computation(self) -> Hashable:
        # Two sizes tell any two budgets apart, a preset's own included.
        return json.dumps(self.values), self.limits(1), self.limits(10**6), self.threads

    @cached_property
    def changes(self) -> dict[str, Any]:
        return _differences(self.parameters, PRESETS[self.preset], Parameters)

    @cached_property
    def key(self) -> str:
        threads = {"threads": self.threads} if self.threads > 1 else {}
        return f"{_keyed(self.preset, self.changes | threads)}/{self.budget or 'default'}"

    @property
    def stages(self) -> tuple[Stage, ...]:
        return *self.ranking.earlier, self.ranking

    @cached_property
    def ranking(self) -> Stage:
        def stage(name: str, earlier: tuple[Stage, ...] = ()) -> Stage:
            return Stage(
                name, _differences(self.parameters, Parameters(), STAGE_OPTIONS[name]), earlier
            )

        *proposers, ranker = FILTERS[self.parameters.filters]
        return stage(ranker, tuple(map(stage, proposers)))

    @cached_property
    def arguments(self) -> list[str]:
        budget = (
            [BUDGET_FLAGS[self.budget.unit], f"{self.budget.amount:.12g}"] if self.budget else []
        )
        threads = ["--threads", str(self.threads)] if self.threads > 1 else []
        return ["--preset", self.preset, *budget, *threads, *set_arguments(self.changes)]

    def limits(self, customers: int, days: int = 1) -> tuple[float | None, float | None]:
        if self.budget is None:
            return default_budget(self.parameters, customers, days)
        return super().limits(customers)


def set_arguments(changes: Mapping[str, Any]) -> list[str]:
    return [
        word for name, value in changes.items() for word in ("--set", f"{name}={json.dumps(value)}")
    ]


def budget_in(section: Mapping[str, Any], where: str) -> Budget | None:
    budgets = [Budget(unit, section[unit]) for unit in BUDGET_FLAGS if unit in section]
    if len(budgets) > 1:
        raise InputError(f"{where} has two budgets, {budgets[0].unit} and {budgets[1].unit}")
    return budgets[0] if budgets else None


def algorithms_of(
    study: Mapping[str, Any], variants: Mapping[str, Any], forced: Budget | None
) -> Iterator[Algorithm]:
    """`forced` is a budget from the command line, which outranks a variant's and the study's."""
    sweep = study.get("sweep", {})
    for name in dict.fromkeys(study["algorithms"]):
        if name not in variants and name not in PRESETS:
            raise InputError(
                f"the algorithm {name!r} is none of {', '.join([*PRESETS, *variants])}"
            )
        variant = variants.get(name, {"preset": name})
        own = budget_in(variant, f"the variant {name!r}")
        budget = forced or own or budget_in(study, "the study")
        if "command" in variant:
            budget = _time_budget(name, budget, own)
        if factor := variant.get("budget_factor"):
            if budget is None:
                raise InputError(
                    f"the variant {name!r} has a budget_factor, so the study needs a budget"
                )
            amount = budget.amount * factor
            budget = Budget(budget.unit, round(amount) if budget.unit == "iterations" else amount)
        only = tuple(study.get("only", {}).get(name, ()))
        if "command" in variant:
            yield _program(name, variant, budget, only)
        else:
            yield from _swept(name, variant, sweep, budget, only)


def _swept(
    name: str,
    variant: Mapping[str, Any],
    sweep: Mapping[str, Any],
    budget: Budget | None,
    only: tuple[str, ...],
) -> list[Preset]:
    """One for each combination of the swept values that the variant reads."""
    preset, own, threads = (
        variant["preset"],
        variant.get("parameters", {}),
        variant.get("threads", 1),
    )
    for key in sweep:
        if key in own:
            warnings.warn(
                f"the variant {name!r} sets {key}, which the study sweeps: "
                "the swept values take the place of its own",
                InputWarning,
                stacklevel=1,
            )
    found: dict[str, Preset] = {}
    for values in product(*sweep.values()):
        swept = dict(zip(sweep, values, strict=True))
        read = names_read(parameters_of(preset, {**own, **swept}))
        swept = {key: value for key, value in swept.items() if key in read}
        parameters = changed(PRESETS[preset], {**own, **swept})
        if threads > 1 and parameters.search != "race":
            raise InputError(f"the variant {name!r} has threads, which only hgamp-plus can use")
        label = " ".join([name, *(f"{key}={value}" for key, value in swept.items())])
        found[label] = Preset(
            label, budget, only, preset, parameters, threads=threads, variant=name, swept=swept
        )
    return list(found.values())


def _time_budget(name: str, *budgets: Budget | None) -> Budget:
    for budget in budgets:
        if budget and budget.unit != "iterations":
            return budget
    raise InputError(
        f"the variant {name!r} runs a command, so it needs a budget in time: "
        "give it or the study `seconds` or `seconds_per_customer`"
    )


def _program(
    name: str, variant: Mapping[str, Any], budget: Budget | None, only: tuple[str, ...]
) -> Program:
    if "{out}" not in variant["command"]:
        warnings.warn(
            f"the command of the variant {name!r} has no {{out}}, so it cannot hand in a plan",
            InputWarning,
            stacklevel=1,
        )
    listed, files = tuple(variant.get("files", ())), list[str]()
    for pattern in listed:
        if not (paths := matching_paths(pattern)):
            raise InputError(f"the variant {name!r} needs {pattern!r}, which is not there")
        files += [file for path in paths for file in _files_in(path)]
    threads = variant.get("threads", 1)
    return Program(name, budget, only, variant["command"], listed, tuple(files), threads=threads)


def _files_in(path: Path) -> list[str]:
    inside = (file for file in path.rglob("*") if _LITTER.isdisjoint(file.relative_to(path).parts))
    return [str(file) for file in (path, *sorted(inside)) if file.is_file()]


def _differences(parameters: Parameters, base: Parameters, scope: type) -> dict[str, Any]:
    ours, theirs = asdict(parameters), asdict(base)
    names = sorted(item.name for item in fields(scope))
    return {spelling(name): ours[name] for name in names if ours[name] != theirs[name]}


def _keyed(name: str, changes: Mapping[str, Any]) -> str:
    return f"{name}-{digest(json.dumps(changes, sort_keys=True))}" if changes else name
