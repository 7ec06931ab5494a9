"""A text file as a sheet: its delimiter, and its quotes."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from clrp.formats.encodings import decode
from clrp.formats.tables.sources.cells import Cell, CleanTexts, Sheet, filled_rows
from clrp.formats.tables.sources.numerals import is_number
from clrp.model.errors import InputError

_DELIMITERS = "\t;,|"
_FORMULA = re.compile(r"'*(\s*[=+@-]|[\t\r])")


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula. Reading drops it."""
    return f"'{text}" if _FORMULA.match(text) else text


def open_csv(path: Path, encoding: str | None) -> Sheet:
    text, encoding, guessed = decode(path.read_bytes(), encoding)
    if hint := re.match(r'"?sep=(.)"?[ ,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=partial(_fit, text[:500_000]))
    rows = filled_rows(enumerate(_records(text, delimiter), 1))
    return Sheet(rows, delimiter, encoding, guessed, exceeds=partial(_exceeds, text, delimiter))


def _exceeds(text: str, delimiter: str, rows: int) -> bool:
    with suppress(csv.Error):
        if text.count("\n") > rows:
            return sum(map(any, csv.reader(io.StringIO(text), delimiter=delimiter))) > rows
    return False


def _fit(text: str, delimiter: str) -> int:
    """How many of the first rows this delimiter splits. Tabs and semicolons win a tie."""
    split = 0
    with suppress(csv.Error):
        for row in islice(
            csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 50
        ):
            split += len(row) > 1
    return split


def _records(text: str, delimiter: str) -> Iterator[Iterable[Cell]]:
    lines, start, guards = list(io.StringIO(text)), 0, "'" in text
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for record in reader:
            end = reader.line_num
            open_ended = end == len(lines) and any(delimiter in cell for cell in record[-1:])
            if (end > start + 1 or open_ended) and _runs_on(lines[start:end], record, delimiter):
                raise _stray_quote(lines, start, f"line {end}")
            if guards and any("'" in line for line in lines[start:end]):
                record = [
                    cell.removeprefix("'") if _FORMULA.match(cell) else cell for cell in record
                ]
            line = lines[start].rstrip("\n")
            clean = end == start + 1 and line.isascii() and line.split(maxsplit=1) == [line]
            yield CleanTexts(record) if clean else record
            start = end
    except (csv.Error, ValueError) as fault:
        if isinstance(fault, InputError):
            raise
        if start < len(lines) and '"' in lines[start]:
            raise _stray_quote(lines, start, "the lines below") from None
        raise InputError(f"line {start + 1} is not valid CSV: {fault}") from None


def _stray_quote(lines: list[str], start: int, end: str) -> InputError:
    return InputError(
        f"line {start + 1}, {lines[start].strip()[:60]!r}, has a quote that is not closed, and its "
        f'cell runs on to {end}: remove the quote, or write it as """"'
    )


def _runs_on(lines: list[str], record: list[str], delimiter: str) -> bool:
    """Whether a quoted cell has swallowed cells or rows, and is no note of several lines."""
    filled = [line for line in lines if line.strip()]
    if len(filled) == 1 and delimiter not in record[-1]:
        return False
    try:
        tidy = [re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in lines]
        list(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return len(filled) > 1 or lines[0].count('"') % 2 == 1
    # Two stray quotes pair up, as ditto marks do. What they hold has the shape of rows.
    own = sum(is_number(cell.strip()) for cell in record)
    for cell in record:
        if rows := len(re.findall(r"\n(?!\n)", cell)):
            parts = re.split(rf"[\n{re.escape(delimiter)}]", cell)
            numbers = sum(is_number(part.strip()) for part in parts) / rows
            as_wide = cell.count(delimiter) / rows >= len(record) - 1
            if numbers >= (max(1, own / 2) if as_wide else max(2, own - 1)):
                return True
    return False
