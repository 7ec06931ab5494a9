"""One reading of a network: all that comes up on the way, and the flags that would answer it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from clrp.formats.tables.flags import same_name
from clrp.formats.tables.settings import Settings
from clrp.model.errors import AnswerableError, InputError, listed, warn

HIDDEN_ROWS = "hidden rows"
_MOST_OF_A_KIND = 5
_MOST_LINES = 60


class Reading(Settings):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.notes: list[str] = []
        self.remarks: list[str] = []
        self.warnings: list[str] = []
        self.flags: list[str] = []
        """Those that most likely answer the problems and warnings."""
        self.answered: set[str] = set()
        """The keys of `columns` that have found their column or table."""
        self.applied_units: set[str] = set()
        self.tables: set[str] = set()
        """The tables whose file or sheet the user has named."""
        self.timed = False
        """Whether travel times are known."""
        self.file_positions: list[int] = []
        """For the instance's sites less the proposed ones, their order in a matrix without ids."""
        self._ignored: set[str] = set()
        self._problems: dict[tuple[str, str], list[str]] = {}
        self._counts = Counter[tuple[str, str]]()

    def ignores(self, name: str, table: str = "") -> bool:
        found = {
            entry
            for entry in self.ignore
            if same_name(entry.removeprefix(f"{table}.") if table else entry, name)
        }
        self._ignored |= found
        return bool(found)

    def warn(self, place: str, text: str, *flags: str) -> None:
        self.warnings.append(f"{place}: {text}")
        self.flags += flags

    def problem(self, place: str, text: str, *flags: str, group: str = "") -> None:
        """Only the first few of a group, such as a column, are shown."""
        self.flags += [flag for flag in flags if flag not in self.flags]
        key = place, group or text
        if f"{place}: {text}" in self._problems.get(key, ()):
            return
        self._counts[key] += 1
        if self._counts[key] <= _MOST_OF_A_KIND:
            self._problems.setdefault(key, []).append(f"{place}: {text}")

    @contextmanager
    def attempt(self, place: str, flag: str = "") -> Iterator[None]:
        """Note what stops this part of the reading, and go on with the next. `flag` skips it."""
        try:
            yield
        except InputError as fault:
            way_out = f". Or do without it: {flag}" * bool(flag)
            self.problem(place, f"{fault}{way_out}", *[flag] * bool(flag))
        except OSError as fault:
            self.problem(place, (fault.strerror or str(fault)).lower())

    @contextmanager
    def tolerating(self, tolerate: bool) -> Iterator[list[str]]:
        """If `tolerate`, the problems of this part end up in the list, and stop nothing."""
        passed_over, before = list[str](), (self._problems, self._counts, self.flags)
        if tolerate:
            self._problems, self._counts, self.flags = {}, Counter(), []
        yield passed_over
        if tolerate:
            passed_over += [text for texts in self._problems.values() for text in texts]
            self.flags = before[2] if passed_over else before[2] + self.flags
            self._problems, self._counts = before[:2]

    @property
    def sound(self) -> bool:
        return not self._problems

    def finish(self, place: str) -> None:
        """Issue the warnings, or raise one error for all the problems and warnings."""
        if self.sound and (idle := [name for name in self.ignore if name not in self._ignored]):
            self.warn(place, f"has no column, file or sheet {listed(idle)} for --ignore to drop")
        for field, header in self.columns.items():
            if field not in self.answered:
                self.problem(place, f"has no {header!r} for --column to read as {field!r}")
        for name in self.units.keys() - self.applied_units if self.sound else ():
            self.problem(place, f"has no column for {name!r}, whose unit --unit states")
        self.flags, lines = list(dict.fromkeys(self.flags)), []
        for key, texts in self._problems.items():
            more = self._counts[key] - len(texts)
            lines += texts + [f"{key[0]}: and {more:,} more in {key[1]}"] * (more > 0)
        count = self._counts.total()
        if self.strict:
            lines, count = lines + self.warnings, count + len(self.warnings)
        elif lines:
            lines += [f"warning: {text}" for text in self.warnings]
        else:
            for text in self.warnings:
                warn(text)
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = ["and more"]
        if lines:
            head = [f"{count:,} problems:"] * (count > 1)
            raise AnswerableError("\n  ".join(head + lines), self.flags)
