"""The columns that are about time: their forms, and whether travel times let them apply."""

import re
from contextlib import suppress

from clrp.formats.tables.columns.clock import (
    DAY_MINUTES,
    ENDS,
    TIMES_OF_DAY,
    as_minutes,
    split_window,
)
from clrp.formats.tables.columns.dates import settle_dates
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import ignore_flag, unit_flag, value_flag
from clrp.formats.tables.sources.cells import Cell, Unreadable, cell_at, text_of
from clrp.formats.tables.sources.units import HOUR, Measure
from clrp.model.errors import InputError, listed
from clrp.model.quantities import moment


def needs_times(tables: dict[str, Table]) -> bool:
    fields = (table.fields[name] for table in tables.values() for name in table.columns)
    return any(field.timed and field.term for field in fields)


def split_windows(table: Table) -> None:
    """A column such as `08:00-12:00` becomes two."""
    at = table.columns.pop("window", None)
    if at is None or table.columns.keys() & ENDS:
        return
    table.columns["earliest"] = at
    table.add_column("latest", table.headers[at])
    for _, cells in table.rows:
        for name, cell in zip(ENDS, window_ends(cell_at(cells, at)), strict=True):
            table.put(cells, name, cell)


def window_ends(cell: Cell) -> tuple[Cell, Cell]:
    if isinstance(cell, Unreadable):
        return cell, ""
    text = text_of(cell)
    cause = f"{text[:60]!r} is not one window, such as 08:00-12:00, before 10:00 or after 14:00"
    return split_window(text) or (Unreadable(text, cause), "")


def is_hhmm(value: float) -> bool:
    return value.is_integer() and 0 <= value <= 4800 and value % 100 < 60


def settle_times(tables: list[Table], holder: Table | None, days: list[str]) -> None:
    """Make minutes from midnight of the times that are in another form.

    `days` has the day of each row of `holder`.
    """
    settle_dates([table for table in tables if table.columns.keys() & TIMES_OF_DAY], holder, days)
    for table in tables:
        bare = table.bare_numbers(*TIMES_OF_DAY)
        padded = any(re.fullmatch(r"0[1-9]\d\d", text) for text in bare)
        if padded := padded and all(map(is_hhmm, bare.values())):
            table.reading.notes.append(f"{table.name}: its windows are hhmm, so 0830 is 08:30")
        for name in [name for name in table.columns if table.fields[name].kind == "time"]:
            unit = table.headers[table.columns[name]].measure.unit
            if unit.symbol == "hhmm" if unit else padded and name in TIMES_OF_DAY:
                _from_hhmm(table, name)
        one_column = table.columns.keys() >= set(ENDS) and len({*map(table.title, ENDS)}) == 1
        if one_column and 0 < max(table.bare_numbers(*ENDS).values(), default=0) <= 24:
            _as_hours(table)


def _from_hhmm(table: Table, name: str) -> None:
    """Also 8.30, where no number of the column is large enough to have its minutes in it."""
    values = {}
    for at, (_, cell) in enumerate(table.cells(name)):
        with suppress(InputError):
            value, own = table.notation.read(cell)
            if not own.unit or own.unit.symbol == "hhmm":
                values[at] = value
    dotted = max(values.values(), default=0) <= 48 and (
        name in TIMES_OF_DAY or not all(map(float.is_integer, values.values()))
    )
    for at, (_, cells) in enumerate(table.rows):
        if at in values:
            value = round(values[at] * (100 if dotted else 1), 6)
            text = text_of(cells[table.columns[name]])
            wrong = Unreadable(text, f"{text!r} is no time in the form hhmm, such as 0830")
            table.put(
                cells,
                name,
                as_minutes(value // 100 * 60 + value % 100) if is_hhmm(value) else wrong,
            )


def _as_hours(table: Table) -> None:
    for name in ENDS:
        at = table.columns[name]
        table.headers[at] = table.headers[at]._replace(measure=Measure(HOUR))
    table.reading.warn(
        table.place,
        f"{table.title('earliest')!r} states no unit, and is read as hours of the day: confirm "
        f"with {unit_flag('', 'window', 'h')}, or give {unit_flag('', 'window', 'min')}",
    )


def check_speeds(fleet: Table) -> None:
    """Where there are no durations, and some limit needs travel times."""
    counts = fleet.whole_numbers("count") if fleet.reading.sound else []
    for (number, cell), count in zip(fleet.cells("speed"), counts, strict=False):
        if cell == "" and count:
            cause = "the cell is empty, but other vehicles have a speed"
            fleet.fault(number, "speed", cause, value_flag("fleet", "speed"))


def drop_times(tables: dict[str, Table], quietly: bool) -> None:
    """With neither speed nor durations."""
    for table in tables.values():
        names = [name for name in table.columns if table.fields[name].timed]
        titles = list(dict.fromkeys(map(table.title, names)))
        table.set_aside |= {table.columns.pop(name) for name in names}
        if titles and not quietly:
            speed = value_flag("fleet", "speed")
            table.reading.warn(
                table.place,
                f"the column{'s' * (len(titles) > 1)} {listed(titles)} "
                f"{'are' if len(titles) > 1 else 'is'} not applied, since nothing says how long "
                f"driving takes: give {speed}, a column 'speed' in the fleet or a table "
                "'durations'. To plan without times, give "
                f"{' '.join(ignore_flag(t, table.name) for t in titles)}",
                speed,
            )


def past_midnight(table: Table, earliest: list[float], latest: list[float]) -> list[float]:
    """The latest times, on the next day where they come before the earliest."""
    ends, overnight, doubtful = list(latest), 0, []
    for at, (opens, closes) in enumerate(zip(earliest, latest, strict=True)):
        if opens > closes + DAY_MINUTES:
            cause = f"{moment(closes)} is before the earliest time of {moment(opens)}"
            table.fault(table.rows[at][0], "latest", cause)
        elif opens > closes:
            ends[at], overnight = closes + DAY_MINUTES, overnight + 1
            doubtful += [table.rows[at][0]] * (closes > 0 and opens - closes < 8 * 60)
    if overnight:
        table.reading.notes.append(f"{table.name}: windows that end on the next day: {overnight:,}")
    if doubtful:  # as where 9-5 means the afternoon, or the ends are swapped
        table.reading.warn(
            table.place,
            f"the window in row {listed(doubtful)} ends before it starts, so it lasts into the "
            "next day: if 05:00 means that, write 29:00, and if it means the afternoon, 17:00",
        )
    return ends
