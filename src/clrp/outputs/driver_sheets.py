"""The sheet of a workbook that prints a page for each route."""

from collections.abc import Iterator
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from clrp.model.driving import tour_of
from clrp.outputs.captions import route_caption
from clrp.outputs.cells import BOLD, cell_of, set_up_printing
from clrp.outputs.itinerary import Itinerary, rows_of
from clrp.outputs.period import PricedRoute

_MOST_ROUTES = 1024
"""Excel allows about so many page breaks on a sheet."""
_MOST_STOPS = 10_000
"""Nobody prints more, and they would take long to write."""
_LOADS = {"demand": "Deliver", "pickup": "Pick up", "load": "On board"}
_TIMES = {"arrival": "Arrive", "departure": "Leave", "earliest": "From", "latest": "Until"}


def add_driver_sheets(book: Workbook, itinerary: Itinerary) -> None:
    """Nothing for a plan that is too large."""
    period = itinerary.period
    if not 0 < len(period.routes) <= _MOST_ROUTES or len(period.stops) > _MOST_STOPS:
        return
    known = itinerary.stop_headers()
    loads = {
        key + ending: f"{title} {ending[1:]}".strip()
        for key, title in _LOADS.items()
        for ending in ("", *itinerary.measures)
    }
    titles = {key: title for key, title in (loads | _TIMES).items() if key in known}
    sheet, rows = book.create_sheet("drivers"), 0
    for column, width in enumerate([5, 44, *[10] * len(titles), 7], 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    set_up_printing(sheet, landscape=len(titles) > 6)
    for priced in itinerary.routes():
        if rows:
            sheet.row_breaks.append(Break(rows))
        for row in (
            *_heading(sheet, itinerary, priced, titles),
            *_stops(sheet, itinerary, priced, titles),
            [],
        ):
            sheet.append(row)
            rows += 1


def _heading(
    sheet: Worksheet, itinerary: Itinerary, priced: PricedRoute, titles: dict[str, str]
) -> list[list[Any]]:
    caption = [cell_of(sheet, line) for line in route_caption(itinerary, priced)]
    for cell in caption:
        cell.alignment = Alignment()  # it runs on over the empty cells beside it
    caption[0].font = Font(bold=True, size=14)
    headers = [cell_of(sheet, text) for text in ("#", "Stop", *titles.values(), "Done")]
    for at, cell in enumerate(headers):
        cell.font = BOLD
        cell.alignment = Alignment(horizontal="left" if at == 1 else "right", wrap_text=True)
    return [*([cell] for cell in caption), headers]


def _stops(
    sheet: Worksheet, itinerary: Itinerary, priced: PricedRoute, titles: dict[str, str]
) -> Iterator[list[Any]]:
    stops, tour = rows_of(itinerary.stops(priced)), tour_of(itinerary.instance, priced.route)
    for stop, site in zip(stops, tour, strict=True):
        words = "Reload at " * (stop["kind"] == "reload") + stop["id"], itinerary.about(site)
        place = cell_of(sheet, ", ".join(filter(None, words)))
        place.alignment = Alignment(wrap_text=True)
        if stop["kind"] != "customer":
            stop = {key: stop[key] for key in stop if key in _TIMES or key.startswith("load")}
        yield [stop.get("stop"), place, *(cell_of(sheet, stop.get(key)) for key in titles)]
