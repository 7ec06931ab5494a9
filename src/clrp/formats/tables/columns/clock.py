"""Times as people and programs write them: 08:30, 8.30 pm, 8h30, or a workbook's time cell."""

import re
from datetime import date

from clrp.formats.tables.sources.cells import Cell
from clrp.model.errors import InputError

_CLOCK = re.compile(
    r"'?(?:(?P<days>\d+) days?,? |(?P<date>\d{4}-\d\d-\d\d)[ T])?"
    r"(?P<hours>\d{1,4})"
    r"(?:(?: ?[:：h] ?|\.(?=\d\d ?[ap]))(?P<minutes>[0-5]\d)"  # noqa: RUF001
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?|uhr|h|min)?",
    re.IGNORECASE,
)
_FIRST_DAYS = date(1899, 12, 31), date(1904, 1, 1)
"""A workbook holds a time as one on its first day."""


def clock_minutes(cell: Cell) -> float | None:
    """None for a cell that is no time of day, such as a plain number."""
    found = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    if not found or not (found["minutes"] or found["half"]):
        return None
    hours, days = int(found["hours"]), int(found["days"] or 0)
    if found["half"]:
        if not 1 <= hours <= 12:
            raise InputError(f"{cell!r} is no time of day")
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    if found["date"]:
        days = _days_into_workbook(found["date"], str(cell))
    seconds = float((found["seconds"] or "0").replace(",", "."))
    return 60 * (24 * days + hours) + int(found["minutes"] or 0) + seconds / 60


def _days_into_workbook(day: str, cell: str) -> int:
    for first in _FIRST_DAYS:
        if first.isoformat() <= day < f"{first.year + 2}":
            return (date.fromisoformat(day) - first).days
    raise InputError(f"{cell!r} has a date: give the time alone, and 26:00 for 2:00 the next day")
