"""Numbers as people wrote them, and as messages show them."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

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


def rounded(number: float) -> str:
    """For a message: two decimals, and more only where those would show nothing."""
    return plain(round(number, 2) or float(f"{number:.2g}"))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def minutes(span: float) -> str:
    return f"{rounded(span)} minute{'s' * (rounded(span) != '1')}"


def clock(time: float) -> str:
    """Minutes from midnight, as in 08:30. The hours go on past 24."""
    return "{:02}:{:02}".format(*divmod(round(time), 60))


def moment(time: float) -> str:
    """Both ways, since a network's times may have been typed in either."""
    return f"{rounded(time)} ({clock(time)})"


def exceeds(amount: Any, limit: Any) -> Any:
    """For times and distances. A limit that is met exactly is met, whatever the rounding."""
    return amount > limit * (1 + 1e-9) + 1e-6
