"""Numbers in the benchmark text formats."""

import math

from clrp.model.errors import InputError


def number(token: str, line: int) -> float:
    try:
        value = float(token)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in token:
        raise InputError(f"line {line} has {token[:40]!r} where a number belongs")
    return value


def whole(token: str, line: int) -> int:
    value = number(token, line)
    if not value.is_integer() or value < 0:
        raise InputError(f"line {line} has {token[:40]!r} where a whole number belongs")
    return int(value)
