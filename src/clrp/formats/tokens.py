"""Numbers in the benchmark text formats."""

import math

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.errors import InputError

Lines = list[tuple[int, list[str]]]
"""The number and the tokens of each line that is not blank."""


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


def table(lines: Lines, width: int) -> Numbers:
    """The first numbers of each line."""
    for at, tokens in lines:
        if len(tokens) < width:
            raise InputError(f"line {at} has {len(tokens)} values, but needs {width}")
    return np.array([[number(token, at) for token in tokens[:width]] for at, tokens in lines])


def lacking_terms(terms: list[str]) -> InputError:
    return InputError(f"needs what clrp cannot plan with: {', '.join(terms)}")
