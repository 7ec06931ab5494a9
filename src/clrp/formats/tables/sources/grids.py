"""What worksheets of every format share: merged cells, formulas and number formats."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, NamedTuple

from clrp.formats.tables.sources.cells import (
    Row,
    Sheet,
    Unreadable,
    cell_at,
    filled_rows,
    formatted,
    text_of,
)
from clrp.formats.tables.sources.units import measure_of
from clrp.model.errors import InputError

MOST_COLUMNS = 32_768
_NO_CODES = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_TIME_FORMAT = re.compile(r"^[^0#?]*(\[[hms]+\]|h\W*m|m\W*s)", re.IGNORECASE)
_MOST_DAYS = 366


Worksheets = list[tuple[str, bool, Callable[[], Sheet]]]
"""Each sheet's title, whether it is hidden, and how to open it."""


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0. Both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row}"


def uncalculated(row: int, column: int, formula: str) -> Unreadable:
    return Unreadable(
        formula,
        f"the formula {formula[:40]!r} in {address(row, column)} has no calculated value: "
        "open the workbook in a spreadsheet program, recalculate it and save it",
    )


def failed(row: int, column: int, text: str) -> Unreadable:
    return Unreadable(text, f"{address(row, column)} holds the error {text!r}")


def as_duration(seconds: float) -> timedelta:
    """A workbook counts in days, which leaves noise in the last digits."""
    return timedelta(seconds=round(seconds, 3))


def as_shown(value: Any, number_format: str) -> Any:
    """The id 007 is often the number 7 in the format 000, and 4 t the number 4 in `0 "t"`."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    # The libraries know most formats of time, but not all.
    if _TIME_FORMAT.search(_NO_CODES.sub("", number_format)) and 0 <= value < _MOST_DAYS:
        return as_duration(value * 86_400)
    if re.fullmatch("00+", number_format) and float(value).is_integer():
        return str(int(value)).zfill(len(number_format))
    literals = re.findall(r'"([^"]*)"|\\(.)', positive := number_format.split(";")[0])
    # A comma after the digits divides what is shown by a thousand, so the unit is not the value's.
    if literals and not re.search(r"[0#],(?![0#])", positive):
        measure = measure_of("".join(map("".join, literals)))
        if measure and abs(value) < 1e300:
            return formatted(value, measure)
    return value


def unmerged(rows: Iterable[tuple[int, list[Any]]], merges: list[Merge]) -> Iterator[Row]:
    """Mark the cells that a merged one covers: its value may be each row's, or their total."""
    waiting, active = sorted(merges, reverse=True), list[tuple[Merge, str]]()
    for number, cells in filled_rows(rows):
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            if merge.top == number and (text := text_of(cell_at(cells, merge.left))):
                active.append((merge, text))
        active = [(merge, text) for merge, text in active if merge.bottom >= number]
        for (top, bottom, left, right), text in active:
            cause = (
                f"the cells {address(top, left)}:{address(bottom, right)} are merged, with "
                f"{text[:40]!r}: unmerge them and give each its own value"
            )
            cells += [""] * (min(right, MOST_COLUMNS) + 1 - len(cells))
            for at in range(left + (number == top), min(right + 1, len(cells))):
                if cells[at] == "":
                    cells[at] = Unreadable("", cause)
        yield number, cells


@contextmanager
def workbook_faults(kind: str) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError):
        raise
    except Exception as fault:  # the libraries pass on whatever zip, zlib and XML parsing raise
        raise InputError(f"is not a readable {kind} workbook ({fault})") from None
