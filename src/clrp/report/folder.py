"""A report's folder, which may hold a user's files too. Only ours are replaced or removed."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from clrp.formats.documents import FORMAT_VERSION, dumps, field, parse
from clrp.formats.text import about, read_text, replacing, write_text
from clrp.model.errors import InputError, warn

_RECORD = ".written.json"
_OURS = r"(?:tables|figures)/[\w-]+\.(?:csv|tex|pdf|png)"


def written_files(folder: Path) -> dict[str, str]:
    """The SHA-256 of each table and figure as we wrote it, by its path in the folder."""
    with suppress(InputError), about(folder):
        return field(parse(read_text(folder / _RECORD)), "files", dict)
    return {}


def replace_files(
    folder: Path, contents: Mapping[str, bytes], earlier: Mapping[str, str]
) -> list[str]:
    """Returns a sentence for each file of the user's that had to make way.

    `earlier` stands in for `written_files` where the folder has no record.
    """
    known, notes = written_files(folder) or earlier, []
    written = {name: sha256 for name, sha256 in known.items() if re.fullmatch(_OURS, name)}
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
    with about(folder):
        # A table from a larger version of the study must not pass for a current one.
        for name in sorted(written.keys() - contents):
            if _hash(folder / name) == written[name]:
                (folder / name).unlink()
        for name in contents:
            if _hash(file := folder / name) not in (None, written.get(name), hashes[name]):
                names = (file.with_stem(f"{file.stem}.kept-{number}") for number in count(1))
                kept = file.rename(next(other for other in names if not other.exists()))
                notes.append(f"{name} was not as clrp wrote it, and is now {kept.name}.")
                warn(notes[-1])
    for name, content in contents.items():
        with replacing(folder / name) as partial:
            partial.write_bytes(content)
    write_text(folder / _RECORD, dumps({"format_version": FORMAT_VERSION, "files": hashes}))
    return notes


def _hash(file: Path) -> str | None:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None
