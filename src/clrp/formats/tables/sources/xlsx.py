"""Read an .xlsx workbook no further than its rows are asked for.

Even read-only, openpyxl first parses all shared text, and each sheet that does not state its size.
With a million rows, that takes many times longer than it does to find that they are too many.
Nor does it tell a formula that was never calculated from an empty cell.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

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

_SPACE = f"{{{SHEET_MAIN_NS}}}"
_LOCAL_TIMES = dict.fromkeys((32, 33, 34, 35, 55, 56, 75, 76, 78, 79, 80), "h:mm")
"""The built-in formats of time for East Asia and Thailand, which openpyxl takes for numbers."""
_STRICT_SPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)[\"']")


@contextmanager
def open_worksheets(path: Path) -> Iterator[Worksheets]:
    with path.open("rb") as file:
        with workbook_faults(".xlsx"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            reader = _Reader(_transitional(file), read_only=True, data_only=True, keep_links=False)
            reader.read()
        with closing(reader.archive):
            yield [
                (title, hidden, partial(reader.open_sheet, part))
                for title, hidden, part in reader.worksheets
            ]


def _transitional(file: IO[bytes]) -> IO[bytes]:
    """Strict Open XML is the usual format under other namespaces, which openpyxl does not know."""
    with zipfile.ZipFile(file) as archive:
        if b"purl.oclc.org/ooxml" not in b"".join(
            archive.read(n) for n in archive.namelist() if n.endswith(("workbook.xml", ".rels"))
        ):
            return file
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as converted:
            for name in archive.namelist():
                part = archive.read(name)
                for strict, usual in _STRICT_SPACES.items():
                    part = part.replace(strict, usual)
                converted.writestr(name, part)
    return copy


def _unescaped(text: str) -> str:
    """A workbook holds a character that XML cannot as _xHHHH_, and an underscore as _x005F_."""
    if "_x" not in text:
        return text
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _SharedText:
    def __init__(self, events: Iterator[tuple[str, Any]]) -> None:
        self.nodes = (node for _, node in events if node.tag == f"{_SPACE}si")
        self.parsed: list[str] = []

    def __getitem__(self, index: int) -> str:
        while len(self.parsed) <= index and (node := next(self.nodes, None)) is not None:
            # Text that is formatted in parts comes in runs. Phonetic guides are left out.
            parts = [node, *node.findall(f"{_SPACE}r")]
            self.parsed.append("".join(part.findtext(f"{_SPACE}t", "") for part in parts))
            node.clear()
        return self.parsed[index]


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        part = self.package.find(SHARED_STRINGS)  # type: ignore[no-untyped-call]
        events = iterparse(self.archive.open(part.PartName[1:])) if part else iter(())
        self.text: Any = _SharedText(events)

    def read_worksheets(self) -> None:
        self.worksheets = [
            (_unescaped(sheet.name), sheet.state not in (None, "visible"), link.target)
            for sheet, link in self.parser.find_sheets()
            if link.target in self.valid_files and "chartsheet" not in link.Type
        ]
        # Programs that do not calculate set this. openpyxl assumes it wherever it is not stated.
        settings = self.archive.read(self.parser.workbook_part_name)
        self.stale = bool(re.search(rb"fullCalcOnLoad=[\"'](1|true)", settings))

    def open_sheet(self, part: str) -> Sheet:
        hidden: set[int] = set()
        with workbook_faults(".xlsx"):
            merges = self._merges(part)
        return Sheet(unmerged(self._rows(part, hidden), merges), hidden_rows=hidden)

    def _merges(self, part: str) -> list[Merge]:
        """They are listed after the rows, where a search finds them far sooner than a parser."""
        ranges, tail = set[bytes](), b""
        with self.archive.open(part) as source:
            while block := source.read(1 << 20):
                ranges.update(_MERGE.findall(tail + block))
                tail = block[-100:]
        bounds: list[Any] = [range_boundaries(cells.decode()) for cells in ranges]
        return [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in bounds]

    def _rows(self, part: str, hidden: set[int]) -> Iterator[tuple[int, list[Any]]]:
        book: Any = self.wb
        formats = _LOCAL_TIMES | BUILTIN_FORMATS
        formats |= dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
        styles = {at: formats.get(style.numFmtId, "") for at, style in enumerate(book._cell_styles)}
        with workbook_faults(".xlsx"), self.archive.open(part) as source:
            parser: Any = WorkSheetParser(
                source, self.text, True, book.epoch, book._date_formats, book._timedelta_formats
            )
            for _, row in iterparse(source):
                if row.tag == f"{_SPACE}row":
                    number, cells = parser.parse_row(row)
                    if row.get("hidden") in ("1", "true"):
                        hidden.add(number)
                    values = [None] * max((cell["column"] for cell in cells), default=0)
                    for node, cell in zip(row, cells, strict=True):
                        shown = self._value(node, cell, styles.get(cell["style_id"], ""))
                        values[cell["column"] - 1] = shown
                    row.clear()
                    yield number, values

    def _value(self, node: Any, cell: dict[str, Any], number_format: str) -> Any:
        value, at = cell["value"], (cell["row"], cell["column"] - 1)
        if (formula := node.find(f"{_SPACE}f")) is not None:
            empty_text = node.get("t") == "str" and node.find(f"{_SPACE}v") is not None
            if (value is None and not empty_text) or (self.stale and value in (None, 0, "0")):
                return uncalculated(*at, f"={formula.text or ''}")
        if cell["data_type"] == "e":
            return failed(*at, str(value))
        if isinstance(value, str):
            return _unescaped(value)
        return value if number_format == "General" else as_shown(value, number_format)
