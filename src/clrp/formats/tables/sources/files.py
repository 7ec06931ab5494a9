"""The files of a folder, or the sheets of a workbook, as sources of tables."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from clrp.fingerprint import only_for
from clrp.formats.tables.sources.cells import Sheet, Source
from clrp.formats.tables.sources.csv_file import open_csv
from clrp.formats.text import WORKBOOK_SUFFIXES, about
from clrp.model.errors import InputError

TEXT_SUFFIXES = ".csv", ".tsv", ".txt"


@contextmanager
def open_sources(path: Path, encoding: str | None) -> Iterator[list[Source]]:
    with ExitStack() as stack:
        with about(path):
            if path.is_dir():
                files = [file for file in sorted(path.iterdir()) if file.name[0] not in ".~"]
                sources = [_file(file, encoding, stack) for file in files if file.is_file()]
            elif path.suffix.lower() in TEXT_SUFFIXES:
                path.stat()
                sources = [_file(path, encoding, stack)]
            else:
                sources = _worksheets(path, stack)
        yield sources


def _file(path: Path, encoding: str | None, stack: ExitStack) -> Source:
    is_text = path.suffix.lower() in TEXT_SUFFIXES
    opener = partial(open_csv, path, encoding) if is_text else partial(_only_sheet, path, stack)
    return Source(path.name.split(".")[0], path.name, str(path), opener, secondary=not is_text)


def _only_sheet(path: Path, stack: ExitStack) -> Sheet:
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise InputError("is neither CSV nor a workbook: save it as one, or --ignore it")
    visible = [source for source in _worksheets(path, stack) if not source.hidden]
    filled = [source for source in visible if next(source.open().rows, None)]
    if len(filled) != 1:
        raise InputError(f"has {len(filled)} sheets, but a workbook in a folder is one table")
    return filled[0].open()


def _worksheets(path: Path, stack: ExitStack) -> list[Source]:
    with path.open("rb") as file:
        start = file.read(100)
    # Workbooks get renamed, so the content decides. Each reader's library is slow to import.
    with only_for("workbooks"):
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            from clrp.formats.tables.sources.xls import open_worksheets
        elif b"opendocument" in start or path.suffix.lower() == ".ods":
            from clrp.formats.tables.sources.ods import open_worksheets
        else:
            from clrp.formats.tables.sources.xlsx import open_worksheets
    sheets = stack.enter_context(open_worksheets(path))
    return [
        Source(title, title, f"{path}, sheet {title!r}", opener, hidden)
        for title, hidden, opener in sheets
    ]
