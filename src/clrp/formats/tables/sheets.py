"""CSV files and worksheets as rows of cells. What the cells mean is for `table.py`."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from clrp.formats.text import about, read_text
from clrp.model.errors import InputError

Cell = str | float
Row = tuple[int, list[Cell]]
"""A row's number as a spreadsheet shows it, and its cells."""

TABLE_SUFFIXES = ".csv", ".tsv", ".txt"
_DELIMITERS = "\t;,|"


class Sheet(NamedTuple):
    place: str
    """How messages name it."""
    rows: Iterator[Row]
    """Without the blank ones."""
    delimiter: str = ""


Sheets = list[tuple[str, Callable[[], Sheet]]]
"""Each sheet's name, and how to open it: sheets that are not needed are never read."""


@contextmanager
def open_sheets(path: Path, encoding: str | None) -> Iterator[Sheets]:
    if path.is_dir():
        with about(path):
            files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~")))
        tables = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
        yield [(file.name.split(".")[0], partial(_csv_sheet, file, encoding)) for file in tables]
        return

    from clrp.formats.tables.xlsx import open_worksheets  # openpyxl is slow to import

    def opened(sheet: Any) -> Sheet:
        return Sheet(f"{path}, sheet {sheet.title!r}", filled_rows(sheet.shown_rows()))

    with open_worksheets(path) as worksheets:
        yield [(sheet.title, partial(opened, sheet)) for sheet in worksheets]


def filled_rows(rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    for number, values in enumerate(rows, 1):
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b")
    if isinstance(value, float):
        return value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 1e15:
        return float(value)
    return "" if value is None else str(value)


def _csv_sheet(path: Path, encoding: str | None) -> Sheet:
    with about(path):
        text = read_text(path, encoding)
    if hint := re.match(r'"?sep=(.)"?[ ,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=partial(_fit, text[:500_000]))
    return Sheet(str(path), filled_rows(_csv_rows(text, delimiter)), delimiter)


def _csv_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    except csv.Error as fault:
        raise InputError(f"is not valid CSV: {fault}") from None


def _fit(text: str, delimiter: str) -> int:
    """How many of the first rows this delimiter splits. Tabs and semicolons win a tie."""
    try:
        widths = Counter(len(row) for row in islice(_csv_rows(text, delimiter), 50))
    except InputError:
        return 0
    return sum(count for width, count in widths.items() if width > 1)
