"""The `day` column: a name for each day however it was written, and the days of a year."""

import math
import re
from contextlib import suppress
from datetime import date, timedelta

from clrp.formats.tables.columns.clock import (
    EPOCH,
    SERIAL_DAYS,
    SERIAL_OF_1970,
    WEEKDAY,
    dates_of,
    is_several_days,
)
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import ignore_flag, value_flag
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import loosely
from clrp.model.days import date_of
from clrp.model.errors import listed
from clrp.model.size import check_days

_LEAST_WEEKS = 4
"""Fewer say too little about a year."""


def read_days(customers: Table, orders: Table | None, owners: list[int]) -> list[str]:
    """For each row of the table that holds the demands. Empty if no table has a `day`.

    `owners` has each order's row among the customers. An order with no day has its customer's.
    """
    stating = [table for table in (orders, customers) if table and "day" in table.columns]
    if not stating:
        return []
    texts = customers.texts("day")
    if orders:
        texts = [own or texts[at] for own, at in zip(orders.texts("day"), owners, strict=True)]
    table, names = stating[0], _names([text for text in dict.fromkeys(texts) if text])
    distinct = list(dict.fromkeys(names.values()))
    if len(distinct) == 1:  # an empty cell can then mean no other day
        names[""] = distinct[0]
    causes = {text: cause for text in set(texts) if (cause := _fault(table, text, names))}
    numbers = [number for number, _ in (orders or customers).rows]
    if orders and table is customers:
        numbers = [customers.rows[at][0] for at in owners]
    drop = ignore_flag(table.title("day"), table.name)
    for number, text in zip(numbers, texts, strict=True) if causes else ():
        if text in causes:
            table.fault(number, "day", f"{causes[text]}, or plan all as one day with {drop}", drop)
    if 0 < len(labels := [name for name in distinct if not date_of(name)]) < len(distinct):
        table.reading.warn(
            table.place,
            f"{table.title('day')!r} has dates, and also {listed(labels)}, each of which is taken "
            "for the name of one more day: write them as dates",
        )
    if unclear := _unclear(names):
        table.reading.notes.append(f"{table.name}: {unclear!r} is read as {names[unclear]}")
    with table.reading.attempt(table.place):
        check_days(len(distinct), len(texts))
    return [names.get(text, "") for text in texts]


def _unclear(names: dict[str, str]) -> str:
    """One of the dates, if none of them tells whether the day or the month comes first."""
    dates = {text: day for text, name in names.items() if (day := date_of(name))}
    either = (t for t, day in dates.items() if day.day != day.month and re.match(r"\d\d?\D\d", t))
    return next(either, "") if all(day.day <= 12 for day in dates.values()) else ""


def _fault(table: Table, text: str, names: dict[str, str]) -> str:
    if text not in names:
        return f"the cell is empty: fill it, give {value_flag(table.name, 'day', 'DAY')}"
    if re.search("[;|]", text) or is_several_days(text):
        return f"{text[:60]!r} is more than one day: give a row for each visit"
    return ""


def _names(texts: list[str]) -> dict[str, str]:
    """A date is named as 2024-03-31, and a label as it was first spelt."""
    dates = {text: day for text in texts if (day := _numbered_date(text))}
    if len(dates) < len(texts):
        bare = {text: WEEKDAY.sub("", text).strip(" ,.") for text in texts}
        found = dates_of(bare.values())
        dates = {text: found[rest] for text, rest in bare.items() if rest in found}
    spellings: dict[str, str] = {}
    return {
        text: dates[text].isoformat()
        if text in dates
        else spellings.setdefault(loosely(text[:3] if WEEKDAY.fullmatch(text) else text), text)
        for text in texts
    }


def _numbered_date(text: str) -> date | None:
    """20240331, or a spreadsheet's count of days."""
    with suppress(ValueError):
        if SERIAL_DAYS[0] < (number := float(text)) < SERIAL_DAYS[1]:
            return EPOCH + timedelta(math.floor(number) - SERIAL_OF_1970)
        if 1990_00_00 < number < 2100_00_00:
            return date.fromisoformat(text.removesuffix(".0"))
    return None


def settle_year(days: list[str], reading: Reading) -> None:
    """Dates tell how many days of a year have orders, unless `--days-per-year` does."""
    names = set(days)
    dates = sorted(filter(None, map(date_of, names)))
    if reading.days_per_year or not dates or len(dates) < len(names):
        return
    if (weeks := (dates[-1] - dates[0]).days // 7 + 1) >= _LEAST_WEEKS:
        reading.days_per_year = len(dates) * 365 / (7 * weeks)
        reading.notes.append(
            f"{len(dates):,} days with orders in {weeks:,} weeks make "
            f"{reading.days_per_year:.1f} days a year (--days-per-year states another number)"
        )
