"""What a header says, and which fields it could name."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from clrp.formats.tables.sources.units import (
    LOAD_KINDS,
    Measure,
    Unit,
    is_money,
    measure_of,
    words_of,
)
from clrp.model.columns import Field

_BRACKETS = re.compile(r"[(\[（].*[)\]）]")  # noqa: RUF001
_NOT_CARGO = {"fuel", "tank", "battery", "engine", "seat", "seats", "seating", "id"}
_QUANTITIES = {"demand", "quantity", "weight", "volume", "capacity", "payload", "distance"}
USUAL, REWORDED, BY_KEYWORD, BY_UNIT = range(4)


class Header(NamedTuple):
    text: str
    key: str
    words: tuple[str, ...]
    """Less the measure and the brackets."""
    measure: Measure
    remark: str
    """What its brackets hold, if that is no unit that we know."""

    def rank(self, field: Field) -> tuple[int, int] | None:
        """How well it names the field, lower being better."""
        usual, stem = field.headers.split(), "".join(self.words)
        if field.kind == "money" and self._paid_for() not in ("", field.per):
            return None
        if self.key in usual:
            return USUAL, usual.index(self.key)
        if field.kind == "text" and self.measure:
            return None
        core = "".join(word for word in self.words if word not in field.qualifiers.split())
        whole = "".join(words_of(self.text))
        if not core and field.kind == "load":
            core = "".join(self.words[-1:])  # Total weight
        for name in whole, stem, core:
            if name in usual:
                return REWORDED, usual.index(name)
        if {self.key, stem} & set(field.hints.split()):
            return BY_KEYWORD, 1
        if field.kind == "load" and _NOT_CARGO & set(self.words):
            return None
        unit, has_keyword = self.measure.unit, set(self.words) & set(field.keywords.split())
        if field.per:
            priced = has_keyword or is_money(unit) or not stem
            return (BY_KEYWORD, 0) if priced and self._paid_for() == field.per else None
        kinds = LOAD_KINDS if field.kind == "load" else {field.kind}
        only_unit = (
            field.keywords and not field.guarded and not core and unit and unit.kind in kinds
        )
        if has_keyword or only_unit:
            return BY_KEYWORD, 0
        return (BY_UNIT, 0) if field.by_unit and unit and unit.kind in ("mass", "volume") else None

    def can_only_mean(self, field: Field) -> bool:
        """By a usual name, or by nothing but a keyword and a fitting unit: `Service (min)`."""
        if (rank := self.rank(field)) is None or rank < (BY_KEYWORD,):
            return rank is not None
        unit = self.measure.unit
        fitting = field.per or (unit is not None and unit.kind == field.kind)
        vague = {"window", "tw"} & set(self.words) or (
            field.per == "load" and "handling" not in self.words
        )
        return bool(fitting) and not vague and set(self.words) <= set(field.keywords.split())

    def suggests(self, field: Field) -> bool:
        """By a clue among its words. `min` may be a clue or a unit, and `boxes` both."""
        if field.kind == "money" and not field.per and self._paid_for():
            return False
        is_time = self.measure.unit and self.measure.unit.kind == "time"
        return bool(
            set(self.words if is_time else split_words(self.text)) & set(field.clues.split())
        )

    def rate(self) -> Measure:
        """The measure of a cost: `cost_km` is for each kilometre."""
        unit, per = self.measure
        if unit and unit.symbol == "lb" and "pounds" in self.text.lower():
            unit = None
        if unit and unit.kind and not is_money(unit):
            return Measure(None, unit)
        return Measure(unit, per)

    def load_kind(self) -> str:
        if self.measure.unit:
            return self.measure.unit.kind
        if {"weight", "mass"} & set(self.words):
            return "mass"
        return "volume" if "volume" in self.words else ""

    def _paid_for(self) -> str:
        per = self.rate().per
        kind = "" if per is None or per.kind == "period" else per.kind
        return "load" if kind in LOAD_KINDS else kind


def key_of(name: str) -> str:
    """A name without its case, accents, punctuation and brackets: "Demand (kg)" is "demand"."""
    text = unicodedata.normalize("NFKD", _BRACKETS.sub("", name))
    return re.sub(r"[^a-z0-9]", "", text.casefold())


def split_words(name: str) -> list[str]:
    return words_of(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))


@lru_cache(4096)
def parse_header(text: str) -> Header:
    words, measures, remark = split_words(_BRACKETS.sub(" ", text[:200])), list[Measure](), ""
    for inside in re.findall(r"[(\[（]([^)\]）]*)", text[:200]):  # noqa: RUF001
        rest, measure = _less_measure(words_of(inside))
        if "per" in rest and "distance" in rest:
            return parse_header(re.sub(r"[(\[（]", " ", text))._replace(text=text)  # noqa: RUF001
        if not measure and "per" in rest:
            below = " ".join(rest[rest.index("per") + 1 :])
            above = measure_of(" ".join(rest[: rest.index("per")])) or Measure()
            measure = Measure(above.unit, Unit(below, below))
        measures.append(measure)
        remark = remark or " ".join(rest) * (not measure)
    if words[-2:] == ["speed", "ms"]:
        words[-1:] = "m", "per", "s"
    words, measure = _less_measure(words)
    measures.append(measure)
    if len(words) > 1 and (period := measure_of(words[0])) and not period.unit:  # Daily demand
        words, measures = words[1:], [*measures, period]
    units, pers = ([part for part in parts if part] for parts in zip(*measures, strict=True))
    if len(units) > 1 and is_money(units[0]) and not pers:  # cost_km (EUR)
        pers = [unit for unit in units if not is_money(unit)]
    if "/" in text and not units and set(words) <= _QUANTITIES and words:  # Demand/kg
        units = [per for per in pers if per.kind in ("mass", "volume", "distance")]
        pers = [per for per in pers if per not in units]
    measure = Measure(next(iter(units), None), next(iter(pers), None))
    return Header(text, key_of(text), tuple(words), measure, remark)


def _less_measure(words: list[str]) -> tuple[list[str], Measure]:
    """The words before the longest ending that names a measure, and that measure."""
    for cut in range(max(0, len(words) - 7), len(words)):
        if (measure := measure_of(" ".join(words[cut:]))) is not None:
            rest = words[:cut]
            if "per" in rest and measure and "distance" not in rest:  # cost per tonne km
                below = " ".join(words[rest.index("per") + 1 :])
                return rest[: rest.index("per")], Measure(None, Unit(below, below))
            return rest, measure
    return words, Measure()
