"""The instances of a study: from the catalogue, generated, or the user's own files."""

import glob
import hashlib
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from clrp.catalogue.entries import CATALOGUE, Entry
from clrp.formats.instances import read_instance
from clrp.formats.tables.network import is_table_name
from clrp.model.errors import InputError


class Case(NamedTuple):
    key: str
    """Its folder under `results/`: unique, and safe in any path or command."""
    name: str
    set: str
    path: str
    customers: int
    depots: int
    best_known: float | None = None

    @property
    def files(self) -> list[str]:
        """What a change to the instance would touch."""
        if not Path(self.path).is_dir():
            return [self.path]
        return sorted(str(file) for file in Path(self.path).iterdir() if is_table_name(file))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def known_cases(catalogue: Mapping[str, Entry], generated: Mapping[str, Any]) -> list[Case]:
    folder = CATALOGUE.parent.as_posix()
    if clashes := sorted(catalogue.keys() & generated.keys()):
        raise InputError(f"the generated instance {clashes[0]!r} has the name of a benchmark")
    return [
        Case(e.name, e.name, e.set, f"{folder}/{e.path}", e.customers, e.depots, e.best_known)
        for e in catalogue.values()
    ] + [
        Case(
            name,
            name,
            "generated",
            f"{folder}/demo/{name}.json",
            recipe["customers"],
            recipe["depots"],
        )
        for name, recipe in generated.items()
    ]


def select_cases(patterns: Sequence[str], known: Sequence[Case]) -> list[Case]:
    """Each pattern is a set, an instance's name, or a path. Names and paths may be globs."""
    selected: dict[str, Case] = {}
    for pattern in patterns:
        matches = [case for case in known if case.set == pattern or fnmatchcase(case.name, pattern)]
        if not matches:
            literal = Path(pattern).expanduser()
            paths = [literal] if literal.exists() else sorted(map(Path, glob.glob(str(literal))))  # noqa: PTH207
            matches = [_own_case(path) for path in paths]
        if not matches:
            raise InputError(
                f"the instance {pattern!r} matches no benchmark, generated instance or file"
            )
        selected |= {case.key: case for case in matches}
    names = [case.name for case in selected.values()]
    return [
        case._replace(name=case.path) if case.set == "own" and names.count(case.name) > 1 else case
        for case in selected.values()
    ]


def _own_case(path: Path) -> Case:
    instance = read_instance(path)
    key = f"{re.sub(r'[^A-Za-z0-9]+', '_', instance.name)[:40]}-{digest(path.as_posix())}"
    # A name that starts with a dash must not read as an option.
    safe = path.absolute() if str(path).startswith("-") else path
    return Case(key, instance.name, "own", str(safe), instance.customer_count, instance.depot_count)
