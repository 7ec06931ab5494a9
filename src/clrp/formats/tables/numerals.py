"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, 1'234.5, with a currency sign or not."""

import re

_CURRENCY = re.compile(r"^(?:[$€£¥₹]|EUR|USD|GBP|CHF)\s*|\s*(?:[$€£¥₹]|EUR|USD|GBP|CHF)$")
_AS_ASCII = str.maketrans("−－０１２３４５６７８９．，", "--0123456789.,")  # noqa: RUF001
_SPACING = "[ \u00a0\u202f\u2009'’]"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:{thousands}|{_SPACING})\d{{3}}(?:(?:{thousands}|{_SPACING})\d{{3}})*"
    )
    lakhs = rf"[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    digits = rf"(?:(?:\d+|{grouped}|{lakhs})(?:{decimal}\d*)?|{decimal}\d+)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}


def readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark that makes a number of it."""
    text = _CURRENCY.sub("", text.translate(_AS_ASCII).removeprefix("'"))
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
