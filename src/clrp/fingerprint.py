"""The source that a module depends on, for caches that must notice a changed import."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
# The package imports itself only as `from clrp.x import y`; a test holds that.
_IMPORT = re.compile(r"^\s*from (clrp[\w.]*) import (\([^)]*|.*)", re.MULTILINE)

JOB_USES = "CLRP_JOB_USES"
"""In a study's job, this variable lists the `only_for` blocks that its fingerprint covers."""


@contextmanager
def only_for(use: str) -> Iterator[None]:
    """Mark code that only some of a study's jobs run, such as one search or one file format.

    Other jobs do not depend on the block, nor on what it imports. One that enters it all the same
    fails, so a wrong mark can never leave a stale result. `study/software.py` lists the uses.
    """
    if (uses := os.environ.get(JOB_USES)) is not None and use not in uses.split(","):
        raise RuntimeError(f"this job was planned without the code that is only for {use}")
    yield


@cache
def files_of(module: str) -> list[Path]:
    """A module's page template and its script have the module's name."""
    path = _ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return sorted(file.parent.glob(f"{file.stem}.*"))


@cache
def _source(module: str) -> str:
    return "".join(file.read_text(encoding="utf-8") for file in files_of(module))


@cache
def _imports(source: str) -> frozenset[str]:
    found = set()
    for parent, names in _IMPORT.findall(source):
        found.add(parent)
        if any(file.stem == "__init__" for file in files_of(parent)):  # names may be modules
            found.update(filter(files_of, (f"{parent}.{n}" for n in re.findall(r"\w+", names))))
    return frozenset(found)


def reached_from(*modules: str, source_of: Callable[[str], str] = _source) -> list[str]:
    """These modules and every `clrp` module that they import, found without importing any."""
    reached, waiting = set(modules), list(modules)
    while waiting:
        new = _imports(source_of(waiting.pop())) - reached
        reached |= new
        waiting += new
    return sorted(reached)


@cache
def source_hash(*modules: str) -> str:
    text = "\0".join(map(_source, reached_from(*modules)))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
