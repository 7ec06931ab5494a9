"""Read and write whole files: the one place that decodes, and the one that renames into place."""

import codecs
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from clrp.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western European first: detection cannot tell code pages apart on a few accented letters.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949")


@contextmanager
def about(place: object) -> Iterator[None]:
    """Name the file, or the place in it, in any error that comes from reading or writing it."""
    try:
        yield
    except InputError as fault:
        raise InputError(f"{place}: {fault}") from None
    except OSError as fault:
        raise InputError(f"{place}: {(fault.strerror or str(fault)).lower()}") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with `\\n` line ends and no byte-order mark."""
    data = path.read_bytes()
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(marked or encoding or _detect(data))
    except (UnicodeError, LookupError) as fault:
        raise InputError(f"cannot be read as text: {fault}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _detect(data: bytes) -> str:
    head = data[:200]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as fault:
        # A code page would garble every accent of a file that is UTF-8 but for a stray byte.
        text = data.decode("utf-8", errors="replace")
        if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\ufffd"):
            line = data.count(b"\n", 0, fault.start) + 1
            raise InputError(
                f"is UTF-8 except in line {line}: mend that, or give --encoding"
            ) from None
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    matches = from_bytes(words, cp_isolation=list(_CODE_PAGES))
    least = min((match.chaos for match in matches), default=0.0)
    plausible = {
        name
        for match in matches
        if match.chaos <= least + 0.05
        for name in match.could_be_from_charset
    }
    best = matches.best()
    return "cp1252" if best is None or "cp1252" in plausible else best.encoding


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
