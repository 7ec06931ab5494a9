"""Windows that carry a date, or are in Unix time, as times of their one day."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from clrp.formats.tables.columns.clock import DAY_MINUTES, ENDS, as_minutes, is_dated, moments_of
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import ignore_flag
from clrp.formats.tables.sources.cells import Cell, Unreadable, text_of
from clrp.model.errors import listed
from clrp.model.quantities import clock

_SHORTEST = len("1.3.27")
_UNIX_SECONDS = 5e8, 5e9
"""From 1985 to 2128. No count of minutes or seconds from midnight comes near."""
_SERIAL_DAYS, _SERIAL_OF_1970 = (36_526, 73_051), 25_569
"""A spreadsheet's count of days, from 2000 to 2100, which shows when a date loses its format."""


def _stamps(table: Table, dated: dict[str, float]) -> Iterator[tuple[list[Cell], str, float, bool]]:
    """Each row and end with a date or in Unix time, its minutes since 1970, and if it is Unix."""
    serials = table.bare_numbers(*ENDS)
    days = serials.values()
    if all(map(float.is_integer, days)) or not _SERIAL_DAYS[0] < min(days) <= max(days) < min(
        min(days) + 31, _SERIAL_DAYS[1]
    ):
        serials = {}
    for name in (name for name in ENDS if name in table.columns):
        unit = table.headers[table.columns[name]].measure.unit
        scales = {"s": [1], "ms": [1000]}.get(unit.symbol, []) if unit else [1, 1000]
        for (_, cells), (_, cell) in zip(table.rows, table.cells(name), strict=True):
            if len(text := text_of(cell)) < _SHORTEST and text not in serials:
                continue
            if text in dated:
                yield cells, name, dated[text], False
            elif text in serials:
                yield cells, name, round((serials[text] - _SERIAL_OF_1970) * 86_400) / 60, False
            elif re.fullmatch(r"\d{9,13}(\.\d+)?", text):
                for seconds in (float(text) / scale for scale in scales):
                    if _UNIX_SECONDS[0] < seconds < _UNIX_SECONDS[1]:
                        yield cells, name, seconds / 60, True
            elif is_dated(text):
                cause = f"{text!r} is no date with a time of day, such as 2027-03-01 08:00"
                table.put(cells, name, Unreadable(text, cause))
                table.reading.flags.append(ignore_flag(table.title(name), table.name))


def settle_dates(tables: list[Table]) -> None:
    """Count from the midnight before the first window."""
    dated = moments_of(text_of(c) for table in tables for end in ENDS for _, c in table.cells(end))
    stamps = {table: found for table in tables if (found := list(_stamps(table, dated)))}
    if not stamps:
        return
    # The depots may well be open on more days than the orders are for.
    main = next((table for table in stamps if table.name != "depots"), next(iter(stamps)))
    starts = {id(cells): minutes for cells, _, minutes, _ in reversed(stamps[main])}.values()
    first, last = min(starts), max(starts)
    days = [date(1970, 1, 1) + timedelta(minutes // DAY_MINUTES) for minutes in (first, last)]
    for table, found in stamps.items():
        for cells, name, minutes, _ in found:
            table.put(
                cells,
                name,
                as_minutes(max(0, round(minutes - first // DAY_MINUTES * DAY_MINUTES, 6))),
            )
    unix, reading = stamps[main][0][3], main.reading
    reading.notes.append(f"times count from 00:00 on {days[0]}{', in UTC' * unix}")
    titles = list(dict.fromkeys(main.title(end) for end in ENDS if end in main.columns))
    spread = f"the windows in {listed(titles)} start from {days[0]} to {days[1]}"
    if last - first >= DAY_MINUTES and not (
        unix and main.headers[main.columns[stamps[main][0][1]]].measure
    ):
        flags = [ignore_flag(title, main.name) for title in titles]
        advice = f"give one day's rows, or plan all of them without windows by {' '.join(flags)}"
        reading.problem(main.place, f"{spread}, but a plan is for one day: {advice}", *flags)
    elif days[0] != days[1] and last - first > DAY_MINUTES / 2 and not unix:
        reading.warn(main.place, f"{spread}, so a route may wait overnight: give one day's rows")
    if unix and len(stamps) < len(tables):
        reading.warn(
            main.place,
            "Unix times are read in UTC, where the first window starts at "
            f"{clock(first % DAY_MINUTES)}: state the other tables' hours in UTC too",
        )
