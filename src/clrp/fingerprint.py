"""A hash of the source that a module depends on, for caches that must notice a changed import."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
# The package imports itself only as `from clrp.x import y`; a test holds that.
_IMPORT = re.compile(r"^\s*from (clrp[\w.]*) import", re.MULTILINE)


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    # A module's page template and its script have the module's name.
    return "".join(
        part.read_text(encoding="utf-8") for part in sorted(file.parent.glob(f"{file.stem}.*"))
    )


@cache
def _imports(module: str) -> frozenset[str]:
    return frozenset(_IMPORT.findall(_source(module)))


@cache
def source_hash(*modules: str) -> str:
    """Hash these modules and every `clrp` module that they import, without importing any."""
    reached, waiting = set(modules), list(modules)
    while waiting:
        new = _imports(waiting.pop()) - reached
        reached |= new
        waiting += new
    text = "\0".join(_source(module) for module in sorted(reached))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
