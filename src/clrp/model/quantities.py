"""Demands and capacities as the decimals that people wrote."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray


def exact(quantity: float) -> Decimal:
    """Fifteen significant digits, as in a spreadsheet, so that 0.1 + 0.2 is 0.3."""
    return Decimal(f"{quantity:.15g}")


def as_meant(quantities: ArrayLike) -> NDArray[np.float64]:
    """Undo the noise of single precision, which makes 0.1 into 0.10000000149011612.

    The value tells, not its type: the noise survives `tolist()` and a file.
    """
    values = np.array(quantities, np.float64)
    with np.errstate(over="ignore"):
        suspects = (values.astype(np.float32) == values) & (values != np.floor(values))
    for at in np.flatnonzero(suspects):
        value = float(values.flat[at])
        if len(Decimal(value).as_tuple().digits) > 10:
            short, simple = str(np.float32(value)), float(Fraction(value).limit_denominator(100))
            endless = len(short.partition(".")[2]) > 5 and np.float32(simple) == value
            values.flat[at] = simple if endless else float(short)
    return values


def plain(number: float | Decimal) -> str:
    """A number for a message: no trailing zeros and no binary noise."""
    return f"{float(number):.15g}"


def amount(number: float) -> str:
    """A cost or distance for a reader: two decimals, or four significant digits if it is tiny."""
    return f"{number:.4g}" if abs(number) < 1 else f"{number:,.2f}".removesuffix(".00")
