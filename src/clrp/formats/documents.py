"""JSON documents whose fields are checked as they are taken."""

import json
import math
from typing import Any

from clrp.model.errors import InputError

FORMAT_VERSION = 1
_KINDS = {
    list: "a list",
    dict: "an object",
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "true or false",
}
_REQUIRED = object()


def parse(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as fault:
        raise InputError(f"is not valid JSON: {fault}") from None


def checked(value: Any, kind: type, name: str) -> Any:
    if kind in (int, float) and type(value) in (int, float):
        if abs(value) < 1e300 and not math.isnan(value) and (kind is float or value == int(value)):
            return kind(value)
    elif type(value) is kind:
        return value
    raise InputError(f"{name} is {json.dumps(value, default=str)[:40]}, but must be {_KINDS[kind]}")


def field(
    owner: Any, key: str, kind: type, where: str = "the file", default: Any = _REQUIRED
) -> Any:
    if key not in checked(owner, dict, where):
        if default is _REQUIRED:
            raise InputError(f"{where} has no {key!r}")
        return default
    return checked(owner[key], kind, f"{key!r} of {where}")


def items(owner: Any, key: str, kind: type, where: str) -> tuple[Any, ...]:
    values = field(owner, key, list, where)
    return tuple(checked(value, kind, f"an entry in {key!r} of {where}") for value in values)


def check_version(document: Any) -> None:
    """For every stored file, before any other key: a newer format may have other keys."""
    version = field(document, "format_version", int, default=1)
    if version > FORMAT_VERSION:
        raise InputError(
            f"has format_version {version}, but this clrp reads only up to {FORMAT_VERSION}: "
            "upgrade clrp"
        )
    if version < 1:
        raise InputError(f"has format_version {version}, but versions start at 1")


def dumps(document: dict[str, Any]) -> str:
    """JSON with a line for each key, and for each entry of a list, so that a person can read it."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]"
        return compact(value)

    lines = (f" {compact(key)}: {spread(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
