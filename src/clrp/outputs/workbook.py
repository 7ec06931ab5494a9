"""A plan as a workbook."""

import io
import re
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from clrp.formats.text import replacing
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.outputs.account import full_account
from clrp.outputs.itinerary import (
    Record,
    Time,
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
_MINUTES_A_DAY = 24 * 60
_LONGEST_CELL = 32_767
_CUT = " … (cut to fit a cell)"


def write_workbook(path: Path, instance: Instance, solution: Solution) -> None:
    sheets = {title: records(instance, solution) for title, records in _SHEETS.items()}
    account = [{"subject": subject, "as read": text} for subject, text in full_account(instance)]
    save_workbook(path, workbook_of(sheets | {"account": account}))


def save_workbook(path: Path, book: Workbook) -> None:
    # In memory first: on a full disk openpyxl leaves its archive open, to fail again later.
    with replacing(path) as partial:
        book.save(content := io.BytesIO())
        partial.write_bytes(content.getvalue())


def workbook_of(sheets: dict[str, list[Record]]) -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, records in sheets.items():
        if records:
            _fill(book.create_sheet(title), records)
    return book


def _escaped(text: str) -> str:
    """What XML cannot hold becomes _xHHHH_, as does an underscore that would pass for that."""
    unfit = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
    pattern = rf"{unfit}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{unfit}))"
    return re.sub(pattern, lambda found: f"_x{ord(found[0]):04X}_", text)


def _fitted(text: str) -> str:
    """Thousands of depots make too long a list, which openpyxl would cut without a word."""
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - len(_CUT)] + _CUT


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
                cell = sheet.cell(row, column, _fitted(_escaped(value)))
                cell.data_type, cell.number_format = "s", "@"  # openpyxl takes "=..." for a formula
            elif isinstance(value, Time):
                sheet.cell(row, column, value / _MINUTES_A_DAY).number_format = "[hh]:mm"
            elif isinstance(value, float) and abs(value) >= 1 and header not in _COORDINATES:
                sheet.cell(row, column, value).number_format = "#,##0.00"
            else:
                sheet.cell(row, column, value)
    sheet.freeze_panes = "A2"
