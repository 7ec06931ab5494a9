"""A cost with its currency."""

from clrp.model.quantities import amount


def leads(currency: str) -> bool:
    """A sign comes before the number, as in $5, and a code after it, as in 5 EUR."""
    return len(currency) == 1 and not currency.isalpha()


def money(cost: float, currency: str, *, whole: bool = False) -> str:
    """`whole` drops the decimals of a large sum."""
    number = amount(round(cost) if whole and cost >= 1000 else cost)
    return f"{currency}{number}" if leads(currency) else f"{number} {currency}".rstrip()
