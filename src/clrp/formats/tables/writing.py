"""Write a network's tables as CSV files that read back the same."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

from clrp.formats.tables.sources.cells import Cell, Formatted, Source, text_of
from clrp.formats.tables.sources.csv_file import guarded
from clrp.formats.tables.sources.numerals import is_number
from clrp.formats.text import replacing, write_text
from clrp.model.arguments import Numbers


def copy_table(source: Source, path: Path, decimal: str | None, with_hidden_rows: bool) -> None:
    """With all its columns, in UTF-8."""
    sheet, text = source.open(), io.StringIO()
    writer = csv.writer(text, delimiter=sheet.delimiter or _delimiter(decimal), lineterminator="\n")
    for number, cells in sheet.rows:
        if with_hidden_rows or number not in sheet.hidden_rows:
            writer.writerow(_text(cell, decimal) for cell in cells)
    _write(path, text.getvalue())


def write_matrix(
    path: Path, matrix: Numbers, ids: Sequence[str] | None, unit: str, decimal: str | None
) -> None:
    """With four decimals, which no reader takes for thousands."""
    import polars as pl

    frame, head = pl.from_numpy(matrix, orient="row"), io.StringIO()
    names = [_text(name, None) for name in ids or ()]
    csv.writer(head, delimiter=_delimiter(decimal), lineterminator="\n").writerow([unit, *names])
    if ids:
        frame = frame.insert_column(0, pl.Series("id", names))
    with replacing(path) as partial, partial.open("wb") as file:
        file.write(_marked(head.getvalue()).encode())
        frame.write_csv(
            file,
            include_header=False,
            separator=_delimiter(decimal),
            float_precision=4,
            decimal_comma=decimal == ",",
        )


def _write(path: Path, text: str) -> None:
    write_text(path, _marked(text))


def _marked(text: str) -> str:
    """Without the byte-order mark, Excel would misread accented ids."""
    return text if text.isascii() else "\ufeff" + text


def _delimiter(decimal: str | None) -> str:
    return ";" if decimal == "," else ","


def _text(cell: Cell, decimal: str | None) -> str:
    text = text_of(cell)
    if not isinstance(cell, float):
        return text if is_number(text) else guarded(text)
    text += "0" * bool(re.search(r"\.\d{3}$", text))  # or it could be thousands
    text = text.replace(".", decimal or ".")
    return f"{text} {cell.measure}" if isinstance(cell, Formatted) else text
