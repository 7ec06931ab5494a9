"""A sheet with a header: find its columns under their usual names, and read their cells."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice

from clrp.formats.tables.numerals import readings
from clrp.formats.tables.sheets import Cell, Row, Sheet
from clrp.model.errors import InputError
from clrp.model.instance import MAX_MAGNITUDE
from clrp.model.quantities import plain

Names = Mapping[str, str]
"""For each column, its usual headers, best first, without case, spaces or punctuation."""

HEADER_WITHIN = 30
_TOTALS = {"total", "totals", "sum", "grandtotal"}
_UNLIMITED = {"", "-", "inf", "infinity", "∞", "unlimited", "none", "no limit"}


def key_of(header: Cell) -> str:
    """A header without its case, accents, punctuation and unit: "Demand (kg)" is "demand"."""
    text = unicodedata.normalize("NFKD", re.sub(r"[(\[].*[)\]]", "", str(header)))
    return re.sub(r"[^a-z0-9]", "", text.casefold())


def text_of(cell: Cell) -> str:
    return unicodedata.normalize("NFC", cell) if isinstance(cell, str) else plain(cell)


@dataclass
class Notation:
    """Which decimal mark a sheet uses. The numbers that can be read only one way tell."""

    chosen: str | None = None
    evidence: dict[str, str] = field(default_factory=dict)
    """For each mark, a cell that needs it."""

    def observe(self, cell: Cell) -> None:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = readings(cell)
            if len(marks) == 1:
                self.evidence.setdefault(next(iter(marks)), cell)

    def read(self, cell: Cell, delimiter: str = "") -> float:
        if not isinstance(cell, str):
            return cell
        if cell.isascii() and cell.isdigit():
            return float(cell)
        values = readings(cell)
        if not values:
            raise InputError(f"{cell[:40]!r} is not a number" if cell else "the cell is empty")
        if self.chosen and self.chosen not in values:
            raise InputError(f"{cell!r} is not a number with the decimal mark {self.chosen!r}")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if self.chosen or len(self.evidence) == 1:
            return values[self.chosen or next(iter(self.evidence))]
        if delimiter == "," and "." in cell and not self.evidence:
            return values["."]  # programs that write decimal commas do not also split at commas
        raise InputError(
            f"{cell!r} could be {plain(values['.'])} or {plain(values[','])}: "
            "say which mark is the decimal one, with --decimal . or --decimal ,"
        )


def find_header(rows: list[Row], names: Names) -> tuple[int, dict[str, int]]:
    """The index of the row that names the most columns, and where each column is."""
    usual = {name for synonyms in names.values() for name in synonyms.split()}
    scores = [len(usual & {key_of(cell) for cell in cells}) for _, cells in rows]
    if not rows:
        raise InputError("is empty")
    index = scores.index(max(scores))
    number, cells = rows[index]
    keys, columns = [key_of(cell) for cell in cells], {}
    for column, synonyms in names.items():
        if found := next((name for name in synonyms.split() if name in keys), None):
            if keys.count(found) > 1:
                raise InputError(f"row {number} has two columns for {column!r}")
            columns[column] = keys.index(found)
    return index, columns


def rows_below(sheet: Sheet, head: list[Row], index: int) -> Iterator[Row]:
    """The rows after the header `head[index]`, less its repeats from pasted-together exports."""
    header = head[index][1]
    for number, cells in chain(head[index + 1 :], sheet.rows):
        if sheet.delimiter == "," and len(cells) > len(header):
            # An unquoted decimal comma or thousands separator has shifted the cells after it.
            raise InputError(
                f"row {number} has {len(cells)} cells, but the header has {len(header)}"
            )
        if cells != header:
            yield number, cells


class Table:
    """The rows below a header. Its errors name the row and the column."""

    def __init__(self, sheet: Sheet, names: Names, most_rows: int, decimal: str | None) -> None:
        self.place, self.delimiter = sheet.place, sheet.delimiter
        self.notation = Notation(decimal)
        rows = list(islice(sheet.rows, HEADER_WITHIN))
        index, self.columns = find_header(rows, names)
        self._header_number, self._header = rows[index]
        self.rows = list(islice(rows_below(sheet, rows, index), most_rows + 1))
        if len(self.rows) > most_rows:
            raise InputError(f"has more rows than the limit of {most_rows:,}")
        if not self.rows:
            raise InputError(f"has no rows below its header in row {self._header_number}")

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self.columns:
                headers = ", ".join(map(text_of, self._header[:12]))
                raise InputError(
                    f"has no column {column!r} (row {self._header_number} has: {headers})"
                )

    def cells(self, column: str) -> Iterator[tuple[int, Cell]]:
        at = self.columns.get(column)
        for number, cells in self.rows:
            yield number, cells[at] if at is not None and at < len(cells) else ""

    def fault(self, number: int, column: str, cause: object) -> InputError:
        return InputError(
            f"row {number}, column {text_of(self._header[self.columns[column]])!r}: {cause}"
        )

    def ids(self) -> list[str]:
        self.require("id")
        first_rows: dict[str, int] = {}
        for number, cell in self.cells("id"):
            name = text_of(cell)
            if not name:
                raise self.fault(number, "id", "the id is empty")
            if first_rows.setdefault(name, number) != number:
                raise self.fault(
                    number, "id", f"the id {name!r} is used twice, first in row {first_rows[name]}"
                )
        return list(first_rows)

    def numbers(
        self, column: str, low: float = 0, high: float = MAX_MAGNITUDE, blank: float | None = None
    ) -> list[float]:
        """A column of numbers. Empty cells, or no such column, give `blank` if there is one."""
        if blank is None:
            self.require(column)
        values = []
        for number, cell in self.cells(column):
            unlimited = blank == math.inf and str(cell).lower() in _UNLIMITED
            try:
                if blank is not None and (cell == "" or unlimited):
                    values.append(blank)
                else:
                    values.append(in_range(self.notation.read(cell, self.delimiter), low, high))
            except InputError as fault:
                raise self.fault(number, column, fault) from None
        self._refuse_totals(column, values)
        return values

    def _refuse_totals(self, column: str, values: list[float]) -> None:
        number, cells = self.rows[-1]
        *others, last = values
        labelled = any(key_of(cell) in _TOTALS for cell in cells)
        if labelled and len(others) > 1 and 0 < last < math.inf and math.isclose(last, sum(others)):
            raise self.fault(number, column, "this is the total of the rows above: remove the row")


def in_range(value: float, low: float = 0, high: float = MAX_MAGNITUDE) -> float:
    if math.isnan(value):
        raise InputError("NaN is not a number")
    if value < 0 <= low:
        raise InputError(f"{plain(value)} is negative")
    if not low <= value <= high:
        raise InputError(f"{plain(value)} is outside the range {low:g} to {high:g}")
    return value
