"""One reading of a network: what the user has settled, and all that comes up on the way."""

import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from clrp.formats.tables.sources.units import words_of
from clrp.model.columns import FIELDS, FURTHER_PREFIXES
from clrp.model.errors import InputError, listed, warn

HIDDEN_ROWS = "hidden rows"
_MOST_OF_A_KIND = 5
_MOST_LINES = 60


def same_name(one: str, other: str) -> bool:
    return one == other or words_of(one) == words_of(other) != []


def ignore_flag(name: str, table: str = "") -> str:
    """The name is qualified where it could also mean a field of another table."""
    shared = any(same_name(name, field) for fields in FIELDS.values() for field in fields)
    return f"--ignore {_quoted(f'{table}.{name}' if table and shared else name)}"


def column_flag(table: str, field: str, header: str = "HEADER") -> str:
    shared = table and sum(field in fields for fields in FIELDS.values()) + (field in FIELDS) > 1
    return f"--column {f'{table}.' if shared else ''}{field}={_quoted(header)}"


def _quoted(name: str) -> str:
    # A header's line break must not break a message, and names match whatever their spacing.
    return shlex.quote("".join(c if c.isprintable() else " " for c in name).lstrip("-"))


class Reading:
    def __init__(
        self,
        columns: Mapping[str, str] | None,
        ignore: Iterable[str],
        strict: bool,
        decimal: str | None = None,
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {decimal!r}")
        self.columns = {field: str(header) for field, header in (columns or {}).items()}
        self.ignore = [ignore] if isinstance(ignore, str) else list(map(str, ignore))
        self.strict, self.decimal = strict, decimal
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.answered: set[str] = set()
        """The keys of `columns` that have found their column or table."""
        self.tables: set[str] = set()
        """The tables whose file or sheet the user has named."""
        self._ignored: set[str] = set()
        self._problems: dict[tuple[str, str], list[str]] = {}
        self._counts = Counter[tuple[str, str]]()
        known = {*FIELDS, *(field for fields in FIELDS.values() for field in fields)}
        known |= {f"{table}.{field}" for table, fields in FIELDS.items() for field in fields}
        further = tuple(FURTHER_PREFIXES.values())
        known |= {field for field in self.columns if field.split(".")[-1].startswith(further)}
        if unknown := [field for field in self.columns if field not in known]:
            fields = ", ".join(sorted(name for name in known if "." not in name))
            raise InputError(f"--column knows no field {listed(unknown)}; it knows {fields}")

    def ignores(self, name: str, table: str = "") -> bool:
        found = {
            entry
            for entry in self.ignore
            if same_name(entry.removeprefix(f"{table}.") if table else entry, name)
        }
        self._ignored |= found
        return bool(found)

    def warn(self, place: str, text: str) -> None:
        self.warnings.append(f"{place}: {text}")

    def problem(self, place: str, text: str, group: str = "") -> None:
        """Only the first few of a group, such as a column, are shown."""
        key = place, group or text
        self._counts[key] += 1
        if self._counts[key] <= _MOST_OF_A_KIND:
            self._problems.setdefault(key, []).append(f"{place}: {text}")

    @contextmanager
    def attempt(self, place: str) -> Iterator[None]:
        """Note what stops this part of the reading, and go on with the next."""
        try:
            yield
        except InputError as fault:
            self.problem(place, str(fault))
        except OSError as fault:
            self.problem(place, (fault.strerror or str(fault)).lower())

    @contextmanager
    def tolerating(self, tolerate: bool) -> Iterator[list[str]]:
        """If `tolerate`, the problems of this part end up in the list, and stop nothing."""
        passed_over, before = list[str](), (self._problems, self._counts)
        if tolerate:
            self._problems, self._counts = {}, Counter()
        yield passed_over
        if tolerate:
            passed_over += [text for texts in self._problems.values() for text in texts]
            self._problems, self._counts = before

    @property
    def sound(self) -> bool:
        return not self._problems

    def finish(self, place: str) -> None:
        """Issue the warnings, and raise one error for all the problems."""
        if self.sound and (idle := [name for name in self.ignore if name not in self._ignored]):
            self.warn(place, f"has no column, file or sheet {listed(idle)} for --ignore to drop")
        for field, header in self.columns.items():
            if field not in self.answered:
                self.problem(place, f"has no {header!r} for --column to read as {field!r}")
        lines = []
        for key, texts in self._problems.items():
            more = self._counts[key] - len(texts)
            lines += texts + [f"{key[0]}: and {more:,} more in {key[1]}"] * (more > 0)
        count = self._counts.total()
        if self.strict:
            lines, count = lines + self.warnings, count + len(self.warnings)
        else:
            for text in self.warnings:
                warn(text)
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = ["and more"]
        if lines:
            raise InputError("\n  ".join([f"{count:,} problems:"] * (count > 1) + lines))
