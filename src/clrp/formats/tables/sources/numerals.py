"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, 1'234.5, with a unit or without."""

import re
from dataclasses import dataclass, field

from clrp.formats.tables.sources.cells import Cell, Formatted, Unreadable
from clrp.formats.tables.sources.units import Measure, measure_of
from clrp.model.errors import InputError
from clrp.model.quantities import plain

_AS_ASCII = str.maketrans("−－０１２３４５６７８９．，", "--0123456789.,")  # noqa: RUF001
_SPACING = "[ \u00a0\u202f\u2009'’]"
_SIMPLE = re.compile(r"-?[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})")
_ONE_MARK = re.compile(r"-?[0-9]+([.,])[0-9]+")
_WITH_UNIT = re.compile(r"([$€£¥₹]|US\$|[A-Z]{3})?\s*([+-]?[\d.,][\d.,'’\s]*(?:[eE][+-]?\d+)?)(.*)")
_NO_MEASURE = Measure()
UNLIMITED = {"", "-", "–", "—", "inf", "infinity", "∞", "unlimited", "none", "no limit"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:{thousands}|{_SPACING})\d{{3}}(?:(?:{thousands}|{_SPACING})\d{{3}})*"
    )
    lakhs = rf"[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    digits = rf"(?:(?:\d+|{grouped}|{lakhs})(?:{decimal}\d*)?|{decimal}\d+)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}


def readings(text: str) -> tuple[dict[str, float], Measure]:
    """The value of the text under each decimal mark that makes a number of it, and its unit."""
    if simple := _SIMPLE.fullmatch(text):
        return {simple[1]: float(text.replace(",", "."))}, _NO_MEASURE
    if not (parts := _WITH_UNIT.fullmatch(text.translate(_AS_ASCII).removeprefix("'"))):
        return {}, _NO_MEASURE
    digits, unit = parts[2].strip(), f"{parts[1] or ''} {parts[3]}".strip()
    measure = measure_of(unit) if unit else _NO_MEASURE
    if measure is None or re.search(r"[^\w\s/$€£¥₹°^.]", unit):
        return {}, _NO_MEASURE
    values = {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", digits).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits)
    }
    return values, measure


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(readings(cell)[0]))


def measure_in(cell: Cell) -> Measure:
    if isinstance(cell, str):
        values, measure = readings(cell)
        return measure if values else _NO_MEASURE
    return cell.measure if isinstance(cell, Formatted) else _NO_MEASURE


@dataclass
class Notation:
    """Which decimal mark a sheet uses. The numbers that can be read only one way tell."""

    chosen: str | None = None
    delimiter: str = ""
    evidence: set[str] = field(default_factory=set)
    """The marks that some cell needs."""
    used: set[str] = field(default_factory=set)
    """The marks that cells were read with."""

    def observe(self, cell: Cell) -> None:
        if not isinstance(cell, str):
            return
        points, commas = cell.count("."), cell.count(",")
        # A lone mark can only speak for itself, and most cells repeat what is known.
        if points + commas > 1 or (
            points + commas and ("." if points else ",") not in self.evidence
        ):
            marks, _ = readings(cell)
            if len(marks) == 1:
                self.evidence.update(marks)

    def read(self, cell: Cell) -> tuple[float, Measure]:
        if isinstance(cell, Unreadable):
            raise InputError(cell.cause)
        if not isinstance(cell, str):
            return float(cell), measure_in(cell)
        if cell.isascii() and cell.isdigit():
            return float(cell), _NO_MEASURE
        # Nearly every cell of a large table is so, and weighing both readings is slow.
        if (bare := _ONE_MARK.fullmatch(cell)) and self.is_settled(bare[1]):
            self.used.add(bare[1])
            return float(cell.replace(",", ".")), _NO_MEASURE
        values, measure = readings(cell)
        if not values:
            raise InputError(f"{cell[:40]!r} is not a number" if cell else "the cell is empty")
        if self.chosen and self.chosen not in values:
            raise InputError(f"{cell!r} is not a number with the decimal mark {self.chosen!r}")
        if len(values) == 2 and values["."] == values[","]:
            return values["."], measure
        mark = next(iter(values)) if len(values) == 1 else self._mark(cell, values)
        self.used.add(mark)
        return values[mark], measure

    def is_settled(self, mark: str) -> bool:
        return self.chosen == mark if self.chosen else self.evidence == {mark}

    def _mark(self, cell: str, values: dict[str, float]) -> str:
        if self.chosen or len(self.evidence) == 1:
            return self.chosen or next(iter(self.evidence))
        if self.delimiter == "," and "." in cell and not self.evidence:
            return "."  # programs that write decimal commas do not also split at commas
        raise InputError(
            f"{cell!r} could be {plain(values['.'])} or {plain(values[','])}: "
            "say which mark is the decimal one, with --decimal . or --decimal ,"
        )
