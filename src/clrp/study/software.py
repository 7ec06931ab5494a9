"""The code and the libraries that each stage of a study runs."""

import ast
import hashlib
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import NamedTuple

from clrp.fingerprint import files_of, reached_from

_FILTERS = {
    "preliminary": "clrp.depots.coverage",
    "secondary": "clrp.depots.coverage",
    "progressive": "clrp.depots.progressive",
    "estimate": "clrp.depots.estimate",
}
_COMMANDS = {
    "generate": "clrp.cli.generate",
    "solve": "clrp.cli.solve",
    "command": "clrp.study.command",
    "tune": "clrp.study.tuner",
    "validate": "clrp.cli.check",
    "report": "clrp.cli.report",
}
STAGES = *_FILTERS, *_COMMANDS
_TABLE_READERS = "clrp.formats.tables."
_DISTRIBUTIONS = {"yaml": "pyyaml"}
_HARMLESS = {"clrp", "platformdirs", "tqdm"}
"""Our own code is hashed, and neither a cache's place nor a progress bar can alter a result."""


class _Module(NamedTuple):
    code: str
    libraries: frozenset[str]


@cache
def modules_of(stage: str) -> list[str]:
    if stage == "solve":
        # `clrp solve` can also draw its plan and describe the instance, but a job only writes JSON.
        outputs = {
            name
            for name in reached_from(_COMMANDS[stage])
            if re.search(r"\.(outputs|osrm)\.", name)
        }
        unused = outputs - {"clrp.outputs.export"}
        return reached_from("clrp.cli.main", _COMMANDS[stage], without=unused)
    if stage in _COMMANDS:
        return reached_from("clrp.cli.main", _COMMANDS[stage])
    # `clrp filter` imports every filter, but runs only one.
    command = reached_from("clrp.cli.main", "clrp.cli.filter", without=_FILTERS.values())
    return sorted({*command, *reached_from(_FILTERS[stage])})


def text_hash(stage: str) -> str:
    """Of the files as they are now. It is quick, but changes with every comment."""
    files = (file for module in modules_of(stage) for file in files_of(module))
    return _hash(file.read_text(encoding="utf-8") for file in files)


def code_hash(stage: str) -> str:
    """Blind to comments, docstrings and layout."""
    return _hash(
        _parsed(file.read_text(encoding="utf-8"), file.suffix).code
        for module in modules_of(stage)
        for file in files_of(module)
    )


def libraries_of(stage: str, *, tables: bool) -> list[str]:
    """What its modules import, and what those require. Only `tables` need the table readers'."""
    waiting = [
        library
        for module in modules_of(stage)
        if tables or not module.startswith(_TABLE_READERS)
        for file in files_of(module)
        for library in _parsed(file.read_text(encoding="utf-8"), file.suffix).libraries
    ]
    found: set[str] = set()
    while waiting:
        if (name := canonical(waiting.pop())) not in found | _HARMLESS:
            found.add(name)
            waiting += _installed(name)[1]
    return sorted(found)


def installed_version(library: str) -> str:
    """Empty if it is not installed."""
    return _installed(library)[0]


def pinned_versions(environment: Path) -> dict[str, str]:
    """What a job will find in the conda environment that this file describes."""
    pins = re.findall(r"^\s*- ([\w.-]+)==(\S+)", environment.read_text(encoding="utf-8"), re.M)
    return {canonical(name): version for name, version in pins}


def canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


@cache
def _installed(library: str) -> tuple[str, list[str]]:
    try:
        metadata = distribution(library).metadata
    except PackageNotFoundError:
        return "", []
    # One with a condition is an extra, or is for other systems.
    required = [line for line in metadata.get_all("Requires-Dist", []) if ";" not in line]
    return metadata["Version"], [re.split(r"[^\w.-]", line)[0] for line in required]


@cache
def _parsed(text: str, suffix: str) -> _Module:
    if suffix != ".py":
        return _Module(text, frozenset())
    tree = ast.parse(text)
    imported: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported.add(node.module)
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [line for line in node.body if not _is_docstring(line)]
    packages = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    return _Module(ast.dump(tree), frozenset(_DISTRIBUTIONS.get(name, name) for name in packages))


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _hash(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
