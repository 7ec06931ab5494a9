"""The record that each result has of what it came from, and the results that were superseded.

A result counts only while its stamp, a hash of its code, libraries, command and inputs, is the one
that the study would give it today, and its files are as its job wrote them.
"""

import hashlib
import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, field, parse
from clrp.formats.text import about, write_text
from clrp.model.errors import InputError

ORIGINS = "results/origins"
SUPERSEDED = "results/superseded"


class Origin(NamedTuple):
    stamp: str
    files: dict[str, str]
    """The SHA-256 of each file that the job wrote."""
    versions: dict[str, str]
    """Of Python, clrp and the libraries, as the job found them."""
    starved: str = ""
    """Says "run" or "filter" if that got far less CPU than its wall time."""

    @property
    def is_intact(self) -> bool:
        return all(file_hash(file) == sha256 for file, sha256 in self.files.items())


def file_hash(path: str) -> str | None:
    try:
        with open(path, "rb") as file:  # noqa: PTH123 - a large study makes pathlib's cost felt
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def stamp_of(
    code: str, libraries: Mapping[str, str], command: Sequence[str], inputs: Mapping[str, object]
) -> str:
    text = json.dumps([code, libraries, command, inputs])
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def read_origin(output: str) -> Origin | None:
    """None if the record is missing or damaged: the result then has to be made again."""
    origin = _read(_record_of(output))
    return origin if origin and output in origin.files else None


def write_origin(output: str, origin: Origin, **details: object) -> None:
    """The details are for a person who wonders what the stamp stands for."""
    document = {"format_version": FORMAT_VERSION, **origin._asdict(), **details}
    write_text(Path(_record_of(output)), dumps(document))
    # Or a run that was forced, and then deleted to run it again, would give way to its forerunner.
    for file in _kept(origin.stamp):
        Path(file).unlink(missing_ok=True)


def set_aside(output: str) -> None:
    """Move a file out of the way of its successor. With its record, `restore` can bring it back."""
    if not (sha256 := file_hash(output)):
        return
    if (origin := read_origin(output)) and origin.files[output] == sha256:
        result, record = _kept(origin.stamp)
        _move(output, result)
        _move(_record_of(output), record)
    else:
        _move(output, f"{SUPERSEDED}/{sha256[:8]}-{Path(output).name}")


def superseded_origin(output: str, stamp: str) -> Origin | None:
    """That of the result with this stamp, if it was set aside and is still whole."""
    result, record = _kept(stamp)
    origin = _read(record)
    if origin and origin.stamp == stamp and origin.files == {output: file_hash(result)}:
        return origin
    return None


def restore(output: str, stamp: str) -> None:
    set_aside(output)
    result, record = _kept(stamp)
    _move(result, output)
    _move(record, _record_of(output))


def _record_of(output: str) -> str:
    return f"{ORIGINS}/{output.removeprefix('results/')}.origin"


def _kept(stamp: str) -> tuple[str, str]:
    return f"{SUPERSEDED}/{stamp}", f"{SUPERSEDED}/{stamp}.origin"


def _move(source: str, target: str) -> None:
    with about(target):
        Path(target).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source, target)  # `instances/` and `results/` may be on different disks


def _read(path: str) -> Origin | None:
    try:
        with open(path, encoding="utf-8") as file:  # noqa: PTH123
            document = parse(file.read())
        check_version(document)
        return Origin(
            field(document, "stamp", str),
            field(document, "files", dict),
            field(document, "versions", dict),
            field(document, "starved", str, default=""),
        )
    except (OSError, UnicodeError, InputError):
        return None
