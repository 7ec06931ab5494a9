"""The code, the tuned numbers and the libraries that a study's job can run.

A job depends on each module that its command imports, less the `only_for` blocks of uses that it
lacks. Of the numbers that are declared with `bounded`, it depends on those that this code names.
"""

import ast
import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import NamedTuple

from clrp.fingerprint import files_of, reached_from

Uses = frozenset[str]
READERS = frozenset({"tables", "workbooks", "numbers", "Schneider", "SMIO", "VRPLIB"})
"""`numbers` are the formats of Prodhon, Cordeau and Akca, which only their shapes tell apart."""
SEARCHES = frozenset({"race", "subpopulations"})
FILTERS = frozenset({"preliminary", "secondary", "progressive", "estimate"})
ANY_USE = READERS | SEARCHES | FILTERS | {"solutions"}
"""No job has the uses `exports` and `bounds`."""

STAGES = dict.fromkeys(sorted(FILTERS), "clrp.cli.filter") | {
    "generate": "clrp.cli.generate",
    "compile": "clrp.cli.compile",
    "solve": "clrp.cli.solve",
    "bound": "clrp.cli.bound",
    "command": "clrp.study.command",
    "tune": "clrp.study.tuner",
    "validate": "clrp.cli.check",
    "report": "clrp.cli.report",
}
_BLOCK = re.compile(r'^( *)with only_for\("(\w+)"\):.*\n(?:\1 .*\n|\n)+', re.MULTILINE)
_DISTRIBUTIONS = {"yaml": "pyyaml"}
_HARMLESS = {"clrp", "platformdirs", "tqdm"}
"""Our own code is hashed, and neither a cache's place nor a progress bar can alter a result."""


class _Module(NamedTuple):
    code: str
    """Without the declarations of its `numbers`."""
    libraries: frozenset[str] = frozenset()
    numbers: tuple[tuple[str, str], ...] = ()
    """The name and the declaration of each."""
    names: frozenset[str] = frozenset()
    """Its attributes and strings: any number that it reads is among them."""


@cache
def modules_of(stage: str, uses: Uses = ANY_USE) -> list[str]:
    source_of = partial(_source, uses=uses)
    modules = reached_from("clrp.cli.main", STAGES[stage], source_of=source_of)
    # Importing a module runs its packages too. The top one only names what it may import later.
    packages = {name.rsplit(".", up)[0] for name in modules for up in range(name.count("."))}
    return reached_from(*packages, source_of=source_of)


def text_hash(stage: str, uses: Uses = ANY_USE) -> str:
    """Of the files as they are now. It is quick, but changes with every comment."""
    return _hash(_source(module, uses) for module in modules_of(stage, uses))


def code_hash(stage: str, uses: Uses = ANY_USE) -> str:
    """Blind to comments, docstrings and layout."""
    code = (module.code for module in _modules(stage, uses))
    return _hash([*code, *(declaration for _, declaration in numbers_of(stage, uses))])


def numbers_of(stage: str, uses: Uses = ANY_USE) -> list[tuple[str, str]]:
    modules = list(_modules(stage, uses))
    named = {name for module in modules for name in module.names}
    return [number for module in modules for number in module.numbers if number[0] in named]


def libraries_of(stage: str, uses: Uses = ANY_USE) -> list[str]:
    """What its modules import, and what those require."""
    waiting = [library for module in _modules(stage, uses) for library in module.libraries]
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


def _source(module: str, uses: Uses) -> str:
    return "".join(_text(file, uses) for file in files_of(module))


def _text(file: Path, uses: Uses) -> str:
    def within_uses(block: re.Match[str]) -> str:
        indent, use = block.groups()
        head, body = block[0].split("\n", 1)
        return f"{head}\n{_BLOCK.sub(within_uses, body)}" if use in uses else f"{indent}pass\n"

    return _BLOCK.sub(within_uses, file.read_text(encoding="utf-8"))


def _modules(stage: str, uses: Uses) -> Iterator[_Module]:
    for module in modules_of(stage, uses):
        for file in files_of(module):
            yield _parsed(_text(file, uses), file.suffix)


@cache
def _parsed(text: str, suffix: str) -> _Module:
    if suffix != ".py":
        return _Module(text)
    tree = ast.parse(text)
    imported, names, numbers = set[str](), set[str](), list[tuple[str, str]]()
    for node in list(ast.walk(tree)):
        match node:
            case ast.Import():
                imported.update(alias.name for alias in node.names)
            case ast.ImportFrom(module=str(module)):
                imported.add(module)
            case ast.Attribute(attr=name) | ast.Constant(value=str(name)):
                names.add(name)
            case ast.Module() | ast.FunctionDef():
                node.body = [line for line in node.body if not _is_docstring(line)]
            case ast.ClassDef():
                numbers += [(_number(line), ast.dump(line)) for line in node.body if _number(line)]
                node.body = [
                    line for line in node.body if not (_is_docstring(line) or _number(line))
                ]
    packages = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    libraries = frozenset(_DISTRIBUTIONS.get(name, name) for name in packages)
    return _Module(ast.dump(tree), libraries, tuple(numbers), frozenset(names))


def _number(statement: ast.stmt) -> str:
    """Its name, if it declares a number."""
    match statement:
        case ast.AnnAssign(target=ast.Name(id=name), value=ast.Call(func=ast.Name(id="bounded"))):
            return name
    return ""


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _hash(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
