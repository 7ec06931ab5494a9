"""Read a workbook no further than its rows are asked for.

Even read-only, openpyxl first parses all shared text, and each sheet that does not state its size.
With a million rows, that takes many times longer than it does to find that they are too many.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._read_only import ReadOnlyWorksheet
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from clrp.formats.text import about
from clrp.model.errors import InputError

_SPACE = f"{{{SHEET_MAIN_NS}}}"


@contextmanager
def open_worksheets(path: Path) -> Iterator[list["Worksheet"]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        with about(path), _workbook_faults():
            reader = _Reader(path, read_only=True, data_only=True, keep_links=False)
        with closing(reader.archive):
            with about(path), _workbook_faults():
                reader.read()
            yield reader.worksheets


class Worksheet(ReadOnlyWorksheet):
    def _get_size(self) -> None:
        """Left unknown. Some programs store a wrong one anyway."""

    def shown_rows(self) -> Iterator[list[Any]]:
        with _workbook_faults():
            for row in self.iter_rows():  # type: ignore[misc]
                yield [_shown(cell) for cell in row]


class _SharedText:
    def __init__(self, events: Iterator[tuple[str, Any]]) -> None:
        self.nodes = (node for _, node in events if node.tag == f"{_SPACE}si")
        self.parsed: list[str] = []

    def __getitem__(self, index: int) -> str:
        while len(self.parsed) <= index and (node := next(self.nodes, None)) is not None:
            # Text that is formatted in parts comes in runs. Phonetic guides are left out.
            parts = [node, *node.findall(f"{_SPACE}r")]
            text = "".join(part.findtext(f"{_SPACE}t", "") for part in parts)
            self.parsed.append(text.replace("_x005F_", "_"))
            node.clear()
        return self.parsed[index]


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        part = self.package.find(SHARED_STRINGS)  # type: ignore[no-untyped-call]
        events = iterparse(self.archive.open(part.PartName[1:])) if part else iter(())
        self.text: Any = _SharedText(events)

    def read_worksheets(self) -> None:
        self.worksheets = [
            Worksheet(self.wb, sheet.name, link.target, self.text)
            for sheet, link in self.parser.find_sheets()
            if link.target in self.valid_files and "chartsheet" not in link.Type
        ]


def _shown(cell: Any) -> Any:
    # An id such as 007 is often the number 7 in the format 000.
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


@contextmanager
def _workbook_faults() -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError):
        raise
    except Exception as fault:  # openpyxl passes on whatever zip, zlib and XML parsing raise
        raise InputError(f"is not a readable .xlsx workbook ({fault})") from None
