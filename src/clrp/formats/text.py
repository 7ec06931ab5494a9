"""Read and write whole files, and name the file in any error."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from clrp.formats.encodings import decode
from clrp.model.errors import AnswerableError, InputError

WORKBOOK_SUFFIXES = ".xlsx", ".xlsm", ".xls", ".ods"


def holds_tables(path: Path) -> bool:
    """A folder, a workbook or one CSV file, and so no benchmark file."""
    return path.is_dir() or path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".csv", ".tsv")


@contextmanager
def about(place: object) -> Iterator[None]:
    """Name the file, or the place in it, in any error that comes from reading or writing it."""
    try:
        yield
    except AnswerableError as fault:
        raise AnswerableError(f"{place}: {fault}", fault.flags) from None
    except InputError as fault:
        raise InputError(f"{place}: {fault}") from None
    except OSError as fault:
        raise InputError(f"{place}: {(fault.strerror or str(fault)).lower()}") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with `\\n` line ends and no byte-order mark."""
    return decode(path.read_bytes(), encoding).text


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to. It takes the place of `path` only once it is whole."""
    with about(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = _beside(path)
        try:
            yield partial
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            partial.replace(path.resolve())
        finally:
            partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_bytes(text.encode("utf-8"))


def check_writable(path: Path) -> None:
    with about(f"cannot write {path}"):
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError("it is a folder" if path.is_dir() else "it is not a writable file")
        path.parent.mkdir(parents=True, exist_ok=True)
        probe = _beside(path)
        probe.touch()
        probe.unlink()


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
