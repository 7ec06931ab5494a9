"""What a study's `tune` asks for."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from clrp.model.errors import InputError, InputWarning
from clrp.search.parameters import parameters_of
from clrp.study.algorithms import Algorithm, Budget, Preset
from clrp.study.cases import Case, digest
from clrp.tuning import RETIRED, spelling

TUNED = "tuned"
_LIMITS = "trials", "core_hours"


@dataclass(frozen=True, eq=False)
class Tuning:
    section: Mapping[str, Any]
    training: Sequence[Case]
    budget: Budget | None
    """Of one run."""

    @property
    def preset(self) -> str:
        return str(self.section["preset"])

    @property
    def ranges(self) -> Mapping[str, Any]:
        """For each parameter, a list of values, or its `low` and `high`."""
        return {k: v for k, v in self.section["parameters"].items() if k not in RETIRED}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        values = {spelling(name): v for name, v in asdict(parameters_of(self.preset, {})).items()}
        return {name: values[name] for name in self.ranges}

    @cached_property
    def algorithm(self) -> Preset:
        """The preset as it is."""
        return Preset(self.preset, self.budget, (), self.preset, parameters_of(self.preset, {}))

    @cached_property
    def key(self) -> str:
        """Without the tuning's own budget, so that a larger one goes on from the same trials."""
        cases = [case.key for case in self.training]
        return f"{self.preset}-{digest(json.dumps([self.ranges, cases, self.budget]))}"

    @cached_property
    def output(self) -> str:
        limits = [f"{self.section[key]:g}-{key}" for key in _LIMITS if key in self.section]
        return f"results/tuning/{self.key}/{'-'.join(limits)}.json"

    def check(self, tested: Sequence[Case]) -> None:
        parameters_of(
            self.preset, dict.fromkeys(RETIRED & set(self.section["parameters"]))
        )  # warns
        for name, values in self.ranges.items():
            ends = values if isinstance(values, list) else [values["low"], values["high"]]
            for value in ends:
                parameters_of(self.preset, {name: value})
            if isinstance(values, list):
                continue
            if ends[0] >= ends[1] or (values.get("log") and ends[0] <= 0):
                need = "0 < low < high" if values.get("log") else "low < high"
                raise InputError(f"the range of {name} needs {need}")
        if seen := [case.name for case in tested if case.key in {c.key for c in self.training}]:
            text = f"{seen[0]!r} is both a training and a test instance, which flatters the tuning"
            warnings.warn(text, InputWarning, stacklevel=1)


@dataclass(frozen=True, eq=False)
class Tuned(Algorithm):
    """The preset with the values that its tuning will have found."""

    tuning: Tuning

    @cached_property
    def key(self) -> str:
        return f"tuned-{digest(self.tuning.output)}/{self.budget or 'default'}"

    def limits(self, customers: int, days: int = 1) -> tuple[float | None, float | None]:
        return self.tuning.algorithm.limits(customers, days)
