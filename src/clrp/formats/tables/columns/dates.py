"""Times that carry a date, or are in Unix time, as times of their day."""

import re
from collections.abc import Collection, Iterator
from datetime import timedelta

from clrp.formats.tables.columns.clock import (
    DAY_MINUTES,
    ENDS,
    EPOCH,
    SERIAL_DAYS,
    SERIAL_OF_1970,
    TIMES_OF_DAY,
    as_minutes,
    is_dated,
    moments_of,
)
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import column_flag, ignore_flag
from clrp.formats.tables.sources.cells import Cell, Unreadable, text_of
from clrp.model.days import date_of
from clrp.model.errors import listed
from clrp.model.quantities import clock
from clrp.model.size import MAX_DAYS

_SHORTEST = len("1.3.27")
_UNIX_SECONDS = 5e8, 5e9
"""From 1985 to 2128. No count of minutes or seconds from midnight comes near."""

Stamp = tuple[list[Cell], str, float, bool]
"""A row, a field, its minutes since 1970, and whether it was in Unix time."""


def _are_serial_times(days: Collection[float]) -> bool:
    """Whether they are a spreadsheet's counts of days, with times of day as their fractions."""
    if all(map(float.is_integer, days)):
        return False
    return min(days) > SERIAL_DAYS[0] and max(days) < min(min(days) + MAX_DAYS, SERIAL_DAYS[1])


def _stamps(table: Table, dated: dict[str, float]) -> Iterator[Stamp]:
    serials = table.bare_numbers(*TIMES_OF_DAY)
    if not _are_serial_times(serials.values()):
        serials = {}
    for name in (name for name in TIMES_OF_DAY if name in table.columns):
        unit = table.headers[table.columns[name]].measure.unit
        scales = {"s": [1], "ms": [1000]}.get(unit.symbol, []) if unit else [1, 1000]
        for (_, cells), (_, cell) in zip(table.rows, table.cells(name), strict=True):
            if len(text := text_of(cell)) < _SHORTEST and text not in serials:
                continue
            if text in dated:
                yield cells, name, dated[text], False
            elif text in serials:
                yield cells, name, round((serials[text] - SERIAL_OF_1970) * 86_400) / 60, False
            elif re.fullmatch(r"\d{9,13}(\.\d+)?", text):
                for seconds in (float(text) / scale for scale in scales):
                    if _UNIX_SECONDS[0] < seconds < _UNIX_SECONDS[1]:
                        yield cells, name, seconds / 60, True
            elif is_dated(text):
                cause = f"{text!r} is no date with a time of day, such as 2027-03-01 08:00"
                table.put(cells, name, Unreadable(text, cause))
                table.reading.flags.append(ignore_flag(table.title(name), table.name))


def settle_dates(tables: list[Table], holder: Table | None, days: list[str]) -> None:
    """Count from the midnight before the first window, or with several days from each one's own.

    `days` has the day of each row of `holder`.
    """
    columns = (t.cells(name) for t in tables for name in TIMES_OF_DAY if name in t.columns)
    dated = moments_of(text_of(cell) for column in columns for _, cell in column)
    stamps = {table: found for table in tables if (found := list(_stamps(table, dated)))}
    if stamps and len(set(days)) > 1:
        for table, found in stamps.items():
            _on_own_days(table, found, days if table is holder else [""] * len(table.rows))
    elif stamps:
        _on_one_day(stamps, len(stamps) < len(tables))


def _on_own_days(table: Table, stamps: list[Stamp], days: list[str]) -> None:
    """Where a row's day is no date, its first time tells."""
    starts = {name: (when - EPOCH).days for name in set(days) if (when := date_of(name))}
    rows = {id(cells): (number, day) for (number, cells), day in zip(table.rows, days, strict=True)}
    firsts = {id(cells): minutes // DAY_MINUTES for cells, _, minutes, _ in reversed(stamps)}
    for cells, name, minutes, _ in stamps:
        number, day = rows[id(cells)]
        time = round(minutes - DAY_MINUTES * starts.get(day, firsts[id(cells)]), 6)
        if time < 0 if name == "latest" else day in starts and time >= 2 * DAY_MINUTES:
            table.fault(number, name, f"this time is on another date than its day, {day}")
        table.put(cells, name, as_minutes(max(0, time)))
    zone = ", in UTC" * stamps[0][3]
    table.reading.notes.append(f"{table.name}: times count from 00:00 on each row's day{zone}")


def _on_one_day(stamps: dict[Table, list[Stamp]], others_undated: bool) -> None:
    # Depots may be open on more days than the orders are for, and goods be released long before.
    windows = {
        t: ends for t, found in stamps.items() if (ends := [s for s in found if s[1] in ENDS])
    }
    leading = windows or stamps
    main = next((table for table in leading if table.name != "depots"), next(iter(leading)))
    starts = {id(cells): minutes for cells, _, minutes, _ in reversed(leading[main])}.values()
    first, last = min(starts), max(starts)
    days = [EPOCH + timedelta(minutes // DAY_MINUTES) for minutes in (first, last)]
    for table, found in stamps.items():
        for cells, name, minutes, _ in found:
            time = round(minutes - first // DAY_MINUTES * DAY_MINUTES, 6)
            table.put(cells, name, as_minutes(max(0, time)))
    (_, name, _, unix), reading = leading[main][0], main.reading
    reading.notes.append(f"times count from 00:00 on {days[0]}{', in UTC' * unix}")
    names = ENDS if windows else [name]
    titles = list(dict.fromkeys(main.title(end) for end in names if end in main.columns))
    spread = f"the windows in {listed(titles)} start from {days[0]} to {days[1]}"
    daily = "give one day's rows"
    if "day" in main.fields:
        daily = "add a column 'day'" if unix else f"give {column_flag('', 'day', titles[0])}"
        daily = f"to plan each day, {daily}"
    if last - first >= DAY_MINUTES and not (unix and main.headers[main.columns[name]].measure):
        flags = [ignore_flag(title, main.name) for title in titles]
        advice = f"{daily}, or plan all of them without windows by {' '.join(flags)}"
        reading.problem(main.place, f"{spread}, but all rows are of one day: {advice}", *flags)
    elif days[0] != days[1] and last - first > DAY_MINUTES / 2 and not unix:
        reading.warn(main.place, f"{spread}, so a route may wait overnight: {daily}")
    if unix and others_undated:
        reading.warn(
            main.place,
            "Unix times are read in UTC, where the first window starts at "
            f"{clock(first % DAY_MINUTES)}: state the other tables' hours in UTC too",
        )
