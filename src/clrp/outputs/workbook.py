"""A plan as a workbook."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from clrp.formats.text import replacing
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.outputs.itinerary import (
    Record,
    alternative_records,
    cost_records,
    depot_records,
    route_records,
    stop_records,
)

_SHEETS = {
    "costs": cost_records,
    "depots": depot_records,
    "routes": route_records,
    "stops": stop_records,
    "alternatives": alternative_records,
}
_COORDINATES = "x", "y", "longitude", "latitude"


def write_workbook(path: Path, instance: Instance, solution: Solution) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, records in _SHEETS.items():
        _fill(book.create_sheet(title), records(instance, solution))
    with replacing(path) as partial:
        book.save(partial)


def _fill(sheet: Worksheet, records: list[Record]) -> None:
    for column, header in enumerate(records[0], 1):
        values = [record[header] for record in records]
        texts = [value for value in values if isinstance(value, str)]
        title = sheet.cell(1, column, header)
        title.font, title.alignment = (
            Font(bold=True),
            Alignment(horizontal="left" if texts else "right"),
        )
        width = max(len(header), 12, *map(len, texts))
        sheet.column_dimensions[get_column_letter(column)].width = min(80, width + 2)
        for row, value in enumerate(values, 2):
            if isinstance(value, str):
                cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
                cell.data_type, cell.number_format = "s", "@"  # openpyxl takes "=..." for a formula
            elif isinstance(value, float) and abs(value) >= 1 and header not in _COORDINATES:
                sheet.cell(row, column, value).number_format = "#,##0.00"
            else:
                sheet.cell(row, column, value)
    sheet.freeze_panes = "A2"
