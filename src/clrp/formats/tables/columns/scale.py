"""From the units of a column's cells to the one unit that the instance counts in."""

from clrp.formats.tables.sources.cells import Cell, text_of
from clrp.formats.tables.sources.units import LOAD_KINDS, Measure, Unit, agree, is_money
from clrp.model.errors import InputError


class Scale:
    """A cell's own unit comes before its header's. With neither, it is in the target already."""

    def __init__(self, header: Measure, target: Measure, kind: str) -> None:
        self.header, self.target, self.kind = header, target, kind
        self._factors: dict[Measure, float] = {}
        self._bare: Cell | None = None
        self._converted: Cell | None = None

    def factor(self, own: Measure, cell: Cell, value: float) -> float:
        if (factor := self._factors.get(own)) is None:
            unit, per = own.unit or self.header.unit, own.per or self.header.per
            if (own.unit and not self._suits(own.unit)) or not (
                _agree(unit, self.target.unit) and _agree(per, self.target.per)
            ):
                wanted = self.target or f"a {self.kind}"
                raise InputError(f"{text_of(cell)!r} is in {Measure(unit, per)}, not {wanted}")
            factor = _ratio(unit, self.target.unit) / _ratio(per, self.target.per)
            self._factors[own] = factor
            if own and factor != 1:
                self._converted = cell
        if self._bare is None and value and own.unit is None and self.header.unit is None:
            self._bare = cell
        return factor

    def doubt(self) -> str:
        """Once all cells are read: a bare number is unclear among cells of several units."""
        if self._bare is None or self._converted is None or self.kind == "money":
            return ""
        return (
            f"{text_of(self._bare)!r} has no unit, though {text_of(self._converted)!r} has: "
            "put the unit in the header, or in every cell"
        )

    def _suits(self, unit: Unit) -> bool:
        if self.kind == "load":
            return unit.kind in LOAD_KINDS or not unit.kind
        if self.kind == "money":
            return is_money(unit) or not unit.kind
        return unit.kind == self.kind or (self.kind == "count" and unit.kind in ("units", "pieces"))


def _agree(unit: Unit | None, target: Unit | None) -> bool:
    if unit is None or target is None:
        return True
    return unit == target if unit.kind == "period" else agree(unit, target)


def _ratio(unit: Unit | None, target: Unit | None) -> float:
    if unit is None or (target is None and unit.kind):
        return 1.0
    return unit.size / target.size if target and (unit.kind or not target.kind) else unit.size
