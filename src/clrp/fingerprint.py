"""The source that a module depends on, for caches that must notice a changed import."""

import hashlib
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
# The package imports itself only as `from clrp.x import y`; a test holds that.
_IMPORT = re.compile(r"^\s*from (clrp[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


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
def _imports(module: str) -> frozenset[str]:
    found = set()
    for parent, names in _IMPORT.findall(_source(module)):
        found.add(parent)
        if any(file.stem == "__init__" for file in files_of(parent)):  # names may be modules
            found.update(filter(files_of, (f"{parent}.{n}" for n in re.findall(r"\w+", names))))
    return frozenset(found)


def reached_from(*modules: str, without: Collection[str] = ()) -> list[str]:
    """These modules and every `clrp` module that they import, found without importing any."""
    reached, waiting = set(modules), list(modules)
    while waiting:
        new = _imports(waiting.pop()).difference(reached, without)
        reached |= new
        waiting += new
    return sorted(reached)


@cache
def source_hash(*modules: str) -> str:
    text = "\0".join(map(_source, reached_from(*modules)))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
