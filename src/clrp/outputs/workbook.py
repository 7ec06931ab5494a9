"""A plan as a workbook."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from openpyxl import Workbook

from clrp.formats.text import about
from clrp.outputs.account import full_account
from clrp.outputs.cells import Link, add_table
from clrp.outputs.driver_sheets import add_driver_sheets
from clrp.outputs.itinerary import Itinerary, rows_of
from clrp.outputs.long_sheets import LongWorkbook, save_workbook
from clrp.outputs.period import Period
from clrp.outputs.totals import (
    Record,
    alternative_records,
    cost_records,
    day_records,
    day_title,
    depot_totals,
)

__all__ = ["save_workbook", "workbook_of", "write_workbook"]


def write_workbook(path: Path, period: Period) -> None:
    itinerary, currency = Itinerary(period), period.instance.currency
    trips = (trip for priced in itinerary.routes() for trip in itinerary.trips(priced))
    tables: dict[str, Iterable[Record]] = {
        "costs": cost_records(period),
        "depots": depot_totals(period),
        "days": _linked_days(period) if period.averaged else [],
        "routes": map(itinerary.route, itinerary.routes()),
        "trips": trips if itinerary.has_trips or itinerary.has_pickups else [],
        "stops": (row for p in itinerary.routes() for row in rows_of(itinerary.stops(p))),
        "carrier": (row for day in period.days for row in rows_of(itinerary.carrier(day))),
        "alternatives": [] if period.day else alternative_records(period),
        "account": [{"subject": key, "as read": text} for key, text in _account(period)],
    }
    with about(path):  # a long sheet takes a temporary file
        book = workbook_of(tables, currency)
    add_driver_sheets(book, itinerary)
    save_workbook(path, book)


def workbook_of(sheets: Mapping[str, Iterable[Record]], currency: str = "") -> Workbook:
    book = LongWorkbook()
    for title, records in sheets.items():
        add_table(book, title, records, currency)
    return book


def _linked_days(period: Period) -> Iterator[Record]:
    """A day's numbers of routes, stops and carrier's customers lead to its first in each table."""
    first = {"routes": 0, "stops": 0, "carrier": 0}
    for day, record in zip(period.days, day_records(period), strict=True):
        stops = sum(len(p.route.customers) + len(p.route.trips) + 1 for p in day.routes)
        for table, column, rows in (
            ("routes", "routes", len(day.routes)),
            ("stops", "customers", stops),
            ("carrier", "by_carrier", len(day.by_carrier)),
        ):
            if rows:
                record[column] = Link(record[column], table, first[table])
            first[table] += rows
        yield record


def _account(period: Period) -> list[tuple[str, str]]:
    shown = []
    if period.day:
        shown.append(("Shown", f"only {day_title(period.day)}"))
    elif period.averaged:
        text = (
            f"{len(period.days):,} days. Costs, depots and alternatives are for a mean day. Click "
            "a number in 'days' to go to that day, or filter the column 'day'. `clrp export --day` "
            "writes one day, with a page for each driver."
        )
        shown.append(("Shown", text))
    return shown + full_account(period.instance)
