"""A workbook whose sheets may be long.

openpyxl takes minutes and gigabytes for a million rows. So it writes all but the later rows of a
long sheet. Those wait as XML in a temporary file, and are spliced in when the workbook is saved.
"""

import io
import re
import shutil
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from clrp.formats.text import replacing

Entry = tuple[Any, str]
"""A cell's text, number or None, and its number format."""


class LongWorkbook(Workbook):
    def __init__(self) -> None:
        super().__init__()
        self.remove(self.worksheets[0])
        self.tails: dict[Worksheet, tuple[IO[bytes], str]] = {}
        """For a long sheet, its later rows and the range of all its cells."""

    def extend(self, sheet: Worksheet, rows: Iterable[Iterable[Entry]]) -> str:
        """Add a sheet's last rows. Returns the range of all its cells."""

        @cache
        def style(number_format: str) -> int:
            (sample := Cell(sheet, 1, 1)).number_format = number_format
            return sample.style_id

        letters = [get_column_letter(column + 1) for column in range(sheet.max_column)]
        file, row = None, sheet.max_row
        for entries in rows:
            file, row = file or tempfile.TemporaryFile(), row + 1  # noqa: SIM115
            cells = [
                f'<c r="{letter}{row}" s="{style(shown_as)}"{_content(value)}</c>'
                for letter, (value, shown_as) in zip(letters, entries, strict=True)
                if value is not None
            ]
            file.write(f'<row r="{row}">{"".join(cells)}</row>'.encode())
        extent = f"A1:{letters[-1]}{row}"
        if file:
            self.tails[sheet] = file, extent
        return extent


def _content(value: Any) -> str:
    if isinstance(value, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is>'
    return f"><v>{value:.16g}</v>"


def save_workbook(path: Path, book: Workbook) -> None:
    # In memory first: on a full disk openpyxl leaves its archive open, to fail again later.
    with replacing(path) as partial:
        book.save(content := io.BytesIO())
        tails = {sheet.path[1:]: tail for sheet, tail in getattr(book, "tails", {}).items()}
        partial.write_bytes((_spliced(content, tails) if tails else content).getbuffer())


def _spliced(content: io.BytesIO, tails: dict[str, tuple[IO[bytes], str]]) -> io.BytesIO:
    with ZipFile(content) as short, ZipFile(whole := io.BytesIO(), "w", ZIP_DEFLATED) as long:
        for name in short.namelist():
            if name not in tails:
                long.writestr(name, short.read(name))
                continue
            rows, extent = tails[name]
            head, end, foot = short.read(name).partition(b"</sheetData>")
            with rows, long.open(name, "w", force_zip64=rows.tell() > 2e9) as part:
                part.write(re.sub(rb'(?<=<dimension ref=")[^"]*', extent.encode(), head, count=1))
                rows.seek(0)
                shutil.copyfileobj(rows, part)
                part.write(end + foot)
    return whole
