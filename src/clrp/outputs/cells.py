"""Records as the cells of a workbook, in which a user's text stays text."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import count, islice
from typing import Any, NamedTuple

from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from clrp.outputs.itinerary import Time
from clrp.outputs.long_sheets import Entry, LongWorkbook
from clrp.outputs.money import leads
from clrp.outputs.totals import Record

MOST_RECORDS = 1_048_575
"""Excel's limit on a sheet, less the header."""
BOLD = Font(bold=True)

_COORDINATES = "x", "y", "longitude", "latitude"
_MINUTES_A_DAY = 24 * 60
_LONGEST_CELL = 32_767
_CUT = " … (cut to fit a cell)"
_MEASURED = 2000
"""The first so many records set the widths of the columns, and only they can have links."""
_WIDEST = 80
_DECIMALS = "#,##0.00"
_UNFIT = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
_TO_ESCAPE = re.compile(rf"{_UNFIT}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_UNFIT}))")


class Link(NamedTuple):
    """A count that leads to a record of another table, counted from 0."""

    value: int
    table: str
    record: int


def add_table(
    book: LongWorkbook, title: str, records: Iterable[Record], currency: str = ""
) -> None:
    """Nothing if there are no records. Too many for a sheet go on in "TITLE 2"."""
    rest = iter(records)
    for part in count():
        own = islice(rest, MOST_RECORDS)
        if not (first := list(islice(own, _MEASURED))):
            return
        sheet = book.create_sheet(_sheet_title(title, part))
        formats = [_number_format(header, currency) for header in first[0]]
        _start(sheet, first, formats)
        for record in first:
            sheet.append(cells := list(map(partial(cell_of, sheet), record.values(), formats)))
            for cell in cells:
                if cell.hyperlink:  # it was made before the cell had a place
                    cell.hyperlink.ref = cell.coordinate
        extent = book.extend(sheet, (map(_entry, record.values(), formats) for record in own))
        if "day" in first[0] or "route" in first[0]:
            sheet.auto_filter.ref = extent


def _sheet_title(table: str, part: int) -> str:
    return f"{table} {part + 1}" if part else table


def _start(sheet: Worksheet, records: list[Record], formats: list[str]) -> None:
    """The header, the widths and the pages."""
    titles = []
    for column, (header, shown_as) in enumerate(zip(records[0], formats, strict=True), 1):
        values = [record[header] for record in records]
        texts = [len(value) for value in values if isinstance(value, str)]
        largest = max((value for value in values if isinstance(value, float)), default=0)
        number = len(f"{largest:,.2f}") + len(shown_as) - len(_DECIMALS)
        width = min(_WIDEST, max(len(header) + 2, 10, number, *texts) + 2)
        sheet.column_dimensions[get_column_letter(column)].width = width
        titles.append(title := cell_of(sheet, header))
        # To the right, the button of a filter would hide it.
        title.font, title.alignment = BOLD, Alignment(horizontal="left" if texts else "center")
    sheet.append(titles)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    set_up_printing(sheet, landscape=len(titles) > 6)


def set_up_printing(sheet: Any, *, landscape: bool) -> None:
    """As wide as a page, and as long as it takes."""
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.print_options.gridLines = True
    sheet.oddFooter.center.text = "&A, page &P of &N"


def _number_format(header: str, currency: str) -> str:
    if header in _COORDINATES:
        return "General"
    words, sign = header.split("_"), currency.replace('"', "")
    if not currency or "cost" not in (words[0], words[-1]):
        return _DECIMALS
    return f'"{sign}"{_DECIMALS}' if leads(currency) else f'{_DECIMALS}" {sign}"'


def cell_of(sheet: Worksheet, value: Any, shown_as: str = _DECIMALS) -> Cell:
    content, number_format = _entry(value, shown_as)
    (cell := Cell(sheet, 1, 1, content)).number_format = number_format
    if isinstance(content, str):
        cell.data_type = "s"  # openpyxl takes "=..." for a formula
        if len(content) > _WIDEST:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    elif isinstance(value, Link):
        part, record = divmod(value.record, MOST_RECORDS)
        target = f"'{_sheet_title(value.table, part)}'!A{record + 2}"
        cell.hyperlink, cell.font = Hyperlink("", target), Font(color="0072B2", underline="single")
    return cell


def _entry(value: Any, shown_as: str) -> Entry:
    """`shown_as` is the column's format for decimals."""
    if isinstance(value, Time):
        return value / _MINUTES_A_DAY, "[hh]:mm"
    if isinstance(value, float):
        if abs(value) >= 1:
            return value, shown_as
        # Two decimals could show nothing.
        return value, "General" if shown_as == _DECIMALS else shown_as.replace(".00", ".00##")
    if isinstance(value, str):
        # What XML cannot hold becomes _xHHHH_, as does an underscore that would pass for that.
        text = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        if len(text) > _LONGEST_CELL:  # openpyxl would cut it without a word
            text = text[: _LONGEST_CELL - len(_CUT)] + _CUT
        return text, "@"
    return value.value if isinstance(value, Link) else value, "General"
