"""The columns that are about time, which apply only where travel times are known."""

import math
import re

from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.reading import ignore_flag
from clrp.formats.tables.sources.cells import cell_at, text_of
from clrp.formats.tables.sources.units import MINUTE
from clrp.model.errors import listed
from clrp.model.quantities import moment

_LIMITS = "earliest", "latest", "max_duration", "cost_per_hour"
_UNTIL = re.compile(r"\s*(?:[-–—]|\bto\b|\buntil\b)\s*")


def needs_times(tables: dict[str, Table]) -> bool:
    return any(name in table.columns for table in tables.values() for name in _LIMITS)


def split_windows(table: Table) -> None:
    """A column such as `08:00-12:00` becomes two."""
    if "window" not in table.columns or {"earliest", "latest"} & table.columns.keys():
        table.columns.pop("window", None)
        return
    at, width = table.columns.pop("window"), len(table.headers)
    table.headers.append(table.headers[at])
    table.columns |= {"earliest": at, "latest": width}
    for _, cells in table.rows:
        text = text_of(cell_at(cells, at))
        cells += [""] * (width + 1 - len(cells))
        ends = _UNTIL.split(text)
        cells[at], cells[width] = ends if len(ends) == 2 else (text and f"{text} (to when?)", "")


def check_speeds(fleet: Table) -> None:
    """Where there are no durations, and some limit needs travel times."""
    counts = fleet.whole_numbers("count") if fleet.reading.sound else []
    for (number, cell), count in zip(fleet.cells("speed"), counts, strict=False):
        if cell == "" and count:
            fleet.fault(number, "speed", "the cell is empty, but other vehicles have a speed")


def drop_times(tables: dict[str, Table], quietly: bool) -> None:
    """With neither speed nor durations."""
    for table in tables.values():
        names = [name for name in (*_LIMITS, "service_time") if name in table.columns]
        titles = list(dict.fromkeys(map(table.title, names)))
        table.set_aside |= {table.columns.pop(name) for name in names}
        if titles and not quietly:
            table.reading.warn(
                table.place,
                f"the column{'s' * (len(titles) > 1)} {listed(titles)} "
                f"{'are' if len(titles) > 1 else 'is'} not applied, since nothing says how long "
                "driving takes: add a column 'speed' to the fleet, or a table 'durations'. To plan "
                f"without times, give {' '.join(ignore_flag(t, table.name) for t in titles)}",
            )


def read_windows(table: Table) -> list[tuple[float, float]]:
    earliest = table.numbers("earliest", MINUTE, blank=0.0)
    windows = list(zip(earliest, table.numbers("latest", MINUTE, blank=math.inf), strict=True))
    for (number, _), (opens, closes) in zip(table.rows, windows, strict=True):
        if opens > closes:
            cause = f"{moment(closes)} is before the earliest time of {moment(opens)}"
            table.fault(number, "latest", f"{cause}; past midnight, go on with 24:00 and 25:00")
    return windows
