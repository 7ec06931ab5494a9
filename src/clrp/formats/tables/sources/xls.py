"""Read an .xls workbook, as Excel saved them until 2003."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from clrp.formats.tables.sources.cells import Sheet
from clrp.formats.tables.sources.grids import (
    Merge,
    Worksheets,
    as_shown,
    failed,
    uncalculated,
    unmerged,
    workbook_faults,
)


@contextmanager
def open_worksheets(path: Path) -> Iterator[Worksheets]:
    with workbook_faults(".xls"):
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, logfile=io.StringIO()
        )
    yield [(sheet.name, bool(sheet.visibility), partial(_open, sheet)) for sheet in book.sheets()]


def _open(sheet: Any) -> Sheet:
    merges = [Merge(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells]
    hidden = {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden}
    with workbook_faults(".xls"):
        rows = [
            (number, [_value(sheet.book, cell, number, at) for at, cell in enumerate(cells)])
            for number, cells in enumerate(sheet.get_rows(), 1)
        ]
    return Sheet(unmerged(rows, merges), hidden_rows=hidden)


def _value(book: Any, cell: Any, row: int, column: int) -> Any:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, (style and style.format_str) or "")
        case xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_ERROR:
            return failed(row, column, xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        case xlrd.XL_CELL_TEXT if not cell.value and not book.user_name.strip(" \0").removeprefix(
            "None"
        ):
            # A library, which signs no name, stores empty text as the value of any formula.
            return uncalculated(row, column, "=…")
    return cell.value
