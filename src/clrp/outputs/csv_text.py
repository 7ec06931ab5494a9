"""CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from clrp.formats.tables.sources.csv_file import guarded


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which an apostrophe guards any text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        (guarded(cell) if isinstance(cell, str) else cell for cell in row) for row in rows
    )
    return text.getvalue()
