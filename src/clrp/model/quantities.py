"""Demands and capacities as the decimals that people wrote."""

from decimal import Decimal


def exact(quantity: float) -> Decimal:
    """Fifteen significant digits, as in a spreadsheet, so that 0.1 + 0.2 is 0.3."""
    return Decimal(f"{quantity:.15g}")


def plain(number: float | Decimal) -> str:
    """A number for a message: no trailing zeros and no binary noise."""
    return f"{float(number):.15g}"


def amount(number: float) -> str:
    """A cost or distance for a reader: two decimals, or four significant digits if it is tiny."""
    return f"{number:.4g}" if abs(number) < 1 else f"{number:,.2f}".removesuffix(".00")
