"""One study of `config.yaml`, with the command line's overrides, as a list of things to run."""

import json
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from clrp.catalogue.entries import read_catalogue
from clrp.model.errors import InputError
from clrp.study.algorithms import BUDGET_FLAGS, Algorithm, algorithms_of, budget_in
from clrp.study.cases import Case, known_cases, select_cases

_OVERRIDES = "seeds", "instances", "algorithms"


class Study:
    def __init__(self, config: Mapping[str, Any]) -> None:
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
            study[key] = [study[key]] if isinstance(study[key], str) else study[key]
        variants, forced = config.get("variants", {}), budget_in(config, "the command line")
        self.catalogue = read_catalogue()
        self.generated: Mapping[str, Any] = config.get("generated", {})
        self.processor_factors: Mapping[str, float] = config.get("processor_factors", {})
        self.seeds = range(1, int(study.get("seeds", 1)) + 1)
        self.cases = select_cases(study["instances"], known_cases(self.catalogue, self.generated))
        self.algorithms = list(algorithms_of(study, variants, forced))
        self.pairs = [(c, a) for c in self.cases for a in self.algorithms if _applies(a, c)]
        if not self.pairs:
            raise InputError("the study's `only` leaves no algorithm for any of its instances")

        names = {case.name for case in self.cases}
        self.config = {
            "study": self.name,
            "studies": {self.name: study},
            "variants": {name: variants[name] for name in study["algorithms"] if name in variants},
            "generated": {name: recipe for name, recipe in self.generated.items() if name in names},
            "processor_factors": self.processor_factors,
        } | {unit: config[unit] for unit in BUDGET_FLAGS if unit in config}
        """Only what this study depends on. `Study(study.config)` is the same study."""

    def check_file(self, case: Case, algorithm: Algorithm) -> str:
        return f"results/checks/{case.key}/{algorithm.key}/{len(self.seeds)}-seeds.json"

    def as_json(self) -> str:
        # Not sorted: the order of a sweep's parameters shows in the report.
        return json.dumps(self.config)


def _applies(algorithm: Algorithm, case: Case) -> bool:
    patterns = algorithm.instances
    return not patterns or any(
        case.set == p or fnmatchcase(case.name, p) or fnmatchcase(case.path, p) for p in patterns
    )
