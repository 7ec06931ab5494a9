"""What every source of tables comes down to: sheets, their rows, and the rows' cells."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from clrp.formats.tables.sources.units import Measure
from clrp.model.quantities import as_meant, plain


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value the file does not hold. It is a problem only in a column that is read."""

    text: str
    cause: str


class Formatted(float):
    """A number with a unit, as a workbook may show one."""

    measure: Measure


Cell = str | float | Unreadable
Row = tuple[int, list[Cell]]
"""A row's number as a spreadsheet shows it, and its cells."""


def formatted(value: float, measure: Measure) -> float:
    if not measure:
        return value
    value = Formatted(value)
    value.measure = measure
    return value


class CleanTexts(list[Cell]):
    """A row that is known to need no trimming, which saves a look at each of millions of cells."""


@dataclass
class Sheet:
    rows: Iterator[Row]
    """Without the blank ones."""
    delimiter: str = ""
    encoding: str = ""
    guessed: bool = False
    """Whether the encoding is a guess."""
    hidden_rows: set[int] = field(default_factory=set)
    """Known as far as `rows` has been read."""
    exceeds: Callable[[int], bool] = lambda _: False
    """Whether it is quick to tell that it has more than so many rows."""


class Source(NamedTuple):
    """A file, worksheet or frame. It is read only when it is opened."""

    title: str
    """Without a file's ending."""
    name: str
    place: str
    """How messages name it."""
    open: Callable[[], Sheet]
    hidden: bool = False
    secondary: bool = False
    """A workbook among CSV files, which may well be what they were saved from."""


def filled_rows(rows: Iterable[tuple[int, Iterable[Any]]]) -> Iterator[Row]:
    for number, values in rows:
        cells = values if isinstance(values, CleanTexts) else [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def cell_at(cells: list[Cell], at: int) -> Cell:
    return cells[at] if at < len(cells) else ""


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        return cell.text
    return unicodedata.normalize("NFC", cell) if isinstance(cell, str) else plain(cell)


def loosely(name: str) -> str:
    """Another program may have written "Lyon" as "LYON", and "007" as "7" or "7.0"."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", text)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b")
    if isinstance(value, float | Unreadable):
        return value
    if isinstance(value, np.float32):
        return float(as_meant(value))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        whole = isinstance(value, Integral) or str(value).isdigit()
        # A long id would lose its last digits as a float.
        return str(value) if whole and len(str(value)) > 15 else float(value)
    return "" if value is None else str(value)
