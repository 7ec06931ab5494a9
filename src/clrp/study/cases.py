"""The instances of a study: from the catalogue, generated, or the user's own files."""

import glob
import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from clrp.catalogue.entries import CATALOGUE, Entry
from clrp.formats.instances import read_as_in_study
from clrp.formats.text import WORKBOOK_SUFFIXES
from clrp.model.days import day_count
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.search.parameters import unfiltered_terms
from clrp.study.software import READERS, Uses

_READERS = {".json": "Schneider", ".vrp": "VRPLIB"} | dict.fromkeys(
    [".dat", "Prodhon", "Cordeau", "Akca"], "numbers"
)


class Case(NamedTuple):
    key: str
    """Its folder under `results/`: unique, and safe in any path or command."""
    name: str
    set: str
    path: str
    customers: int
    depots: int
    best_known: float | None = None
    sha256: str = ""
    """Of a benchmark."""
    reading: str = "{}"
    """The options of `read_as_in_study`, as JSON."""
    tables: tuple[str, ...] = ()
    """The files that its tables were read from, if it has tables."""
    format: str = ""
    """As its account names it. Empty for a file that may not be there yet."""
    days: int = 1
    filtered: bool = True
    """Whether `clrp filter` takes its terms. If not, each run chooses its depots alone."""

    @property
    def readers(self) -> Uses:
        """The code that reading it can run."""
        if self.tables:
            path = Path(self.path)
            # One that becomes no table may still be opened.
            files = path.iterdir() if path.is_dir() else [path]
            workbooks = any(file.suffix.lower() in WORKBOOK_SUFFIXES for file in files)
            return frozenset({"tables", "workbooks"} if workbooks else {"tables"})
        reader = _READERS.get(self.format or Path(self.path).suffix, self.format)
        return frozenset({reader}) if reader in READERS else READERS

    @property
    def files(self) -> list[str]:
        """What a change to the instance would touch."""
        return list(self.tables) or [self.path]

    @property
    def arguments(self) -> list[str]:
        """The instance and the options for reading it, as the commands take them."""
        words = [self.path]
        for option, value in json.loads(self.reading).items():
            flag = f"--{option.replace('_', '-')}"
            if isinstance(value, dict):  # columns, values and units
                words += [f"{flag.removesuffix('s')}={key}={item}" for key, item in value.items()]
            elif isinstance(value, list):
                words += [f"{flag}={item}" for item in value]
            elif value:
                words.append(flag if value is True else f"{flag}={value}")
        return words

    def read(self) -> Instance:
        return read_as_in_study(self.path, json.loads(self.reading))

    def is_called(self, pattern: str) -> bool:
        return self.set == pattern or fnmatchcase(self.name, pattern)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def generated_file(name: str) -> str:
    return f"{CATALOGUE.parent.as_posix()}/demo/{name}.json"


def benchmark_cases(catalogue: Mapping[str, Entry]) -> list[Case]:
    folder = CATALOGUE.parent.as_posix()
    return [
        Case(
            e.name,
            e.name,
            e.set,
            f"{folder}/{e.path}",
            e.customers,
            e.depots,
            e.best_known,
            e.sha256,
        )
        for e in catalogue.values()
    ]


def known_cases(catalogue: Mapping[str, Entry], generated: Mapping[str, Any]) -> list[Case]:
    if clashes := sorted(catalogue.keys() & generated.keys()):
        raise InputError(f"the generated instance {clashes[0]!r} has the name of a benchmark")
    return benchmark_cases(catalogue) + [
        Case(name, name, "generated", generated_file(name), recipe["customers"], recipe["depots"])
        for name, recipe in generated.items()
    ]


def matching_paths(pattern: str) -> list[Path]:
    literal = Path(pattern).expanduser()
    return [literal] if literal.exists() else sorted(map(Path, glob.glob(str(literal))))  # noqa: PTH207


def select_cases(
    entries: Sequence[str | Mapping[str, Any]], known: Sequence[Case], further: Sequence[Case]
) -> list[Case]:
    """Each entry is a set, an instance's name, a path, or a path with options for reading it.

    Names and paths may be globs. The `further` benchmarks come last, so `*` leaves them out.
    """
    selected: dict[str, Case] = {}
    for entry in entries:
        if isinstance(entry, str):
            matches = (
                [case for case in known if case.is_called(entry)]
                or [_own_case(path, {}) for path in matching_paths(entry)]
                or [case for case in further if case.is_called(entry)]
            )
            fault = f"the instance {entry!r} matches no benchmark, generated instance or file"
        else:
            options = {key: entry[key] for key in sorted(entry) if key != "path"}
            matches = [_own_case(path, options) for path in matching_paths(entry["path"])]
            fault = f"the instance {entry['path']!r} matches no file"
        if not matches:
            raise InputError(fault)
        for case in matches:
            if selected.setdefault(case.key, case) != case:
                raise InputError(f"the generated instance {case.name!r} has a benchmark's name")
    cases = _told_apart(list(selected.values()), lambda case: case.path)
    return _told_apart(cases, lambda case: " ".join(case.arguments))


def _told_apart(cases: list[Case], longer_name: Callable[[Case], str]) -> list[Case]:
    names = Counter(case.name for case in cases)
    return [
        case._replace(name=longer_name(case))
        if case.set == "own" and names[case.name] > 1
        else case
        for case in cases
    ]


def _own_case(path: Path, options: Mapping[str, Any]) -> Case:
    instance, reading = read_as_in_study(path, options), json.dumps(options)
    identity = digest(path.as_posix() + (reading if options else ""))
    key = f"{re.sub(r'[^A-Za-z0-9]+', '_', instance.name)[:40]}-{identity}"
    # A name that starts with a dash must not read as an option.
    safe = f"./{path}" if str(path).startswith("-") else str(path)
    size = instance.customer_count, instance.depot_count
    read = instance.account.tables if instance.account else ()
    tables = {str(path / table.source) if path.is_dir() else safe for table in read}
    tables = {file for file in tables if Path(file).exists()}  # flags may stand in for a table
    kind = instance.account.format if instance.account else ""
    case = Case(key, instance.name, "own", safe, *size, days=day_count(instance))
    case = case._replace(filtered=not unfiltered_terms(instance))
    return case._replace(reading=reading, tables=tuple(sorted(tables)), format=kind)
