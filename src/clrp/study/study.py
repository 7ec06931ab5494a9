"""One study of `config.yaml`, with the command line's overrides, as a list of things to run."""

import json
import warnings
from collections.abc import Hashable, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import product
from typing import Any

from clrp.catalogue.entries import read_catalogue, read_further
from clrp.model.errors import InputError, InputWarning
from clrp.study.algorithms import BUDGET_FLAGS, Algorithm, algorithms_of, budget_in
from clrp.study.cases import Case, benchmark_cases, known_cases, select_cases
from clrp.study.config import with_names_as_text
from clrp.study.tuning import TUNED, Tuned, Tuning

_OVERRIDES = "seeds", "instances", "algorithms"


class Study:
    def __init__(self, config: Mapping[str, Any]) -> None:
        config = with_names_as_text(config)
        self.name: str = config["study"]
        if self.name not in config["studies"]:
            raise InputError(
                f"there is no study {self.name!r}; there are {', '.join(config['studies'])}"
            )
        study = {
            **config["studies"][self.name],
            **{key: config[key] for key in _OVERRIDES if key in config},
        }
        for key in "instances", "algorithms":
            study[key] = _listed(study.get(key, []))
        variants, forced = config.get("variants", {}), budget_in(config, "the command line")
        paper, others = read_catalogue(), read_further()
        self.catalogue = others | paper
        self.generated: Mapping[str, Any] = config.get("generated", {})
        self.processor_factors: Mapping[str, float] = config.get("processor_factors", {})
        self.seeds = range(1, int(study.get("seeds", 1)) + 1)
        known, further = known_cases(paper, self.generated), benchmark_cases(others)
        self.cases = select_cases(study["instances"], known, further)
        self.algorithms = list(algorithms_of(study, variants, forced))
        self.bounds = budget_in(study.get("bounds", {}), "the study's `bounds`")
        """The time for each instance's lower bound, if the study asks for those."""
        self.tuning: Tuning | None = None
        if section := study.get("tune"):
            training = select_cases(_listed(section["training"]), known, further)
            self.tuning = Tuning(section, training, forced or budget_in(study, "the study"))
            self.tuning.check(self.cases)
            self.algorithms = _with_tuned(self.tuning, self.algorithms)
        # What the command line leaves out of the study is no mistake in its `only`.
        _check_only(
            study.get("only", {}),
            [*study["algorithms"], *_listed(config["studies"][self.name].get("algorithms", []))],
            [*self.cases, *known, *further] if "instances" in config else self.cases,
        )
        self.pairs = _each_once(self.cases, self.algorithms)
        if not self.pairs:
            raise InputError("the study's `only` leaves no algorithm for any of its instances")
        listed = {algorithm.name for _, algorithm in self.pairs}
        self.algorithms = [algorithm for algorithm in self.algorithms if algorithm.name in listed]

        names = {
            case.name for case in (*self.cases, *(self.tuning.training if self.tuning else ()))
        }
        self.config = {
            "study": self.name,
            "studies": {self.name: {key: value for key, value in study.items() if value != []}},
            "variants": {name: variants[name] for name in study["algorithms"] if name in variants},
            "generated": {name: recipe for name, recipe in self.generated.items() if name in names},
            "processor_factors": self.processor_factors,
        } | {unit: config[unit] for unit in BUDGET_FLAGS if unit in config}
        """Only what this study depends on. `Study(study.config)` is the same study."""

    def check_file(self, case: Case, algorithm: Algorithm, seeds: int | None = None) -> str:
        return f"results/checks/{case.key}/{algorithm.key}/{seeds or len(self.seeds)}-seeds.json"

    def bound_file(self, case: Case) -> str:
        return f"results/bounds/{case.key}/{self.bounds}.json"

    def as_json(self) -> str:
        # Not sorted: the order of a sweep's parameters shows in the report.
        return json.dumps(self.config)


def _with_tuned(tuning: Tuning, others: list[Algorithm]) -> list[Algorithm]:
    """The tuned values and the defaults come first."""
    if clashes := [
        a.name
        for a in others
        if a.name == TUNED or (a.name == tuning.preset and a != tuning.algorithm)
    ]:
        raise InputError(f"a study that tunes has its own algorithm {clashes[0]!r}")
    others = [algorithm for algorithm in others if algorithm.name != tuning.preset]
    return [Tuned(TUNED, tuning.budget, (), tuning), tuning.algorithm, *others]


def _each_once(
    cases: Sequence[Case], algorithms: Sequence[Algorithm]
) -> list[tuple[Case, Algorithm]]:
    """Two names for one computation would be tested against each other."""
    first: dict[tuple[Case, Hashable], Algorithm] = {}
    twins: dict[str, str] = {}
    for case, algorithm in product(cases, algorithms):
        if _applies(algorithm, case):
            kept = first.setdefault((case, algorithm.computation), algorithm)
            if kept is not algorithm:
                twins[algorithm.name] = kept.name
    for twin, name in twins.items():
        text = f"{twin!r} is the same computation as {name!r}, so only that is run and listed"
        warnings.warn(text, InputWarning, stacklevel=1)
    return [(case, algorithm) for (case, _), algorithm in first.items()]


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _matches(pattern: str, case: Case) -> bool:
    return case.is_called(pattern) or case.path == pattern or fnmatchcase(case.path, pattern)


def _applies(algorithm: Algorithm, case: Case) -> bool:
    return not algorithm.instances or any(_matches(p, case) for p in algorithm.instances)


def _check_only(only: Mapping[str, Any], algorithms: Sequence[str], cases: Sequence[Case]) -> None:
    faults = [
        f"`only` names {name!r}, which is not an algorithm of the study"
        for name in only
        if name not in algorithms
    ] + [
        f"{pattern!r} in `only` for {name!r} matches none of the study's instances"
        for name, patterns in only.items()
        for pattern in patterns
        if not any(_matches(pattern, case) for case in cases)
    ]
    for fault in faults:
        warnings.warn(fault, InputWarning, stacklevel=1)
