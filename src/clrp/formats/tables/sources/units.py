"""The units that headers and cells may name.

A general library of units takes a third of a second to start, and would find a unit in most short
words of a header.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    symbol: str
    kind: str
    """Units of one kind convert. Pallets, boxes and each currency are kinds of their own."""
    size: float = 1.0


class Measure(NamedTuple):
    """Such as "kg", "EUR/km" or "per day"."""

    unit: Unit | None = None
    per: Unit | None = None

    def __str__(self) -> str:
        return (self.unit.symbol if self.unit else "") + (f"/{self.per.symbol}" if self.per else "")

    def __bool__(self) -> bool:
        return bool(self.unit or self.per)


_SIZES: dict[str, dict[str, float]] = {
    "mass": {
        "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes": 1,
        "g gram grams gramme grammes": 1e-3,
        "t tonne tonnes mt tonnen metricton metrictons metrictonnes": 1e3,
        "ton tons": 1e3,
        "lb lbs pound pounds": 0.45359237,
        "oz ounce ounces": 0.45359237 / 16,
        "shortton shorttons uston ustons": 907.18474,
        "longton longtons": 1016.0469088,
    },
    "volume": {
        "l litre litres liter liters ltr ltrs dm3": 1,
        "ml cm3 millilitre millilitres milliliter milliliters": 1e-3,
        "hl hectolitre hectolitres hectoliter hectoliters": 100,
        "m3 cbm cubicmetre cubicmetres cubicmeter cubicmeters cum kl": 1e3,
        "ft3 cuft cft cubicfoot cubicfeet": 28.316846592,
        "yd3 cubicyard cubicyards": 764.554857984,
        "gal gallon gallons usgal usgallons": 3.785411784,
        "impgal ukgal imperialgallons": 4.54609,
    },
    "distance": {
        "km kms kilometre kilometres kilometer kilometers": 1e3,
        "m metre metres meter meters": 1,
        "mi mile miles": 1609.344,
        "ft foot feet": 0.3048,
        "yd yds yard yards": 0.9144,
        "nmi nauticalmile nauticalmiles": 1852,
    },
    "time": {
        "min mins minute minutes": 1,
        "s sec secs second seconds": 1 / 60,
        "h hr hrs hour hours": 60,
        "ms millisecond milliseconds millis": 1 / 60_000,
        "hhmm": 1,  # 0830 is 08:30, and `times.py` makes minutes of it
    },
    # These do not convert: nothing says how many days of a week have deliveries.
    "period": {
        "day days daily": 1,
        "week weeks wk weekly": 1,
        "month months mo monthly": 1,
        "year years yr annum yearly annual": 1,
    },
    "angle": {"° deg degree degrees": 1},
    "pallets": {"pallets pallet plt pal": 1},
    "pieces": {"pieces piece pcs pc items item": 1},
    "boxes": {"boxes box cartons carton cases case": 1},
    "parcels": {"parcels parcel packages package": 1},
    "crates": {"crates crate": 1},
    "units": {"units unit": 1},
}
_CURRENCIES = {
    "EUR": "€ euro euros",
    "GBP": "£",
    "INR": "₹ rs",
    "USD": "us$",
    "$": "dollar dollars",
    "¥": "",
} | dict.fromkeys("CHF CAD AUD NZD MXN BRL JPY CNY KRW PLN CZK SEK NOK DKK ZAR".split(), "")  # noqa: SIM905
_SHARED_SIGNS = {"$": {"USD", "CAD", "AUD", "NZD", "MXN", "BRL"}, "¥": {"JPY", "CNY"}}
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "thousands": 1e3, "000": 1e3, "000s": 1e3, "1000s": 1e3}
_MULTIPLES |= {"million": 1e6, "millions": 1e6, "mio": 1e6}
_UNITS = {
    name: Unit(names.split()[0], kind, size)
    for kind, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
} | {
    name.casefold(): Unit(code, code)
    for code, names in _CURRENCIES.items()
    for name in (code, *names.split())
}
_UNITS |= dict.fromkeys(("ct", "cent", "cents", "pence"), Unit("cents", "money", 0.01))
_COUNTED = {"pallets", "pieces", "boxes", "parcels", "crates", "units"}
LOAD_KINDS = {"mass", "volume", *_COUNTED}
_SPEEDS = dict.fromkeys(("kmh", "km h", "kph", "kmph"), ("km", "per", "h"))
_SPEEDS["mph"] = "mi", "per", "h"
# A cost per vehicle or per depot is the fixed cost itself, not a rate.
_EVENTS = {"vehicle", "truck", "van", "route", "trip", "tour", "run", "use", "shift"}
_EVENTS |= {"depot", "site", "warehouse", "facility", "location"}


def words_of(text: str) -> list[str]:
    """In lower case and without accents. A slash is "per", and a currency sign is a word."""
    text = unicodedata.normalize("NFKD", text).replace("/", " per ").replace("^", "").casefold()
    text = "".join(char for char in text if not unicodedata.combining(char))
    return re.findall(r"[^\W\d_]+3?(?!\d)|[^\W\d_]+|\d+s(?![a-z])|\d+|[$€£¥₹°]", text)


@lru_cache(1024)
def measure_of(text: str) -> Measure | None:
    """None unless all of the text names a measure."""
    words = [word for word in words_of(text) if word not in ("in", "of")]
    words = list(_SPEEDS.get(" ".join(words), words))
    cut = words.index("per") if "per" in words else len(words)
    above, below = words[:cut], words[cut + 1 :]
    if len(below) > 1 and not above and is_money(_unit(below[-1:])):  # cost_per_km_usd
        above, below = below[-1:], below[:-1]
    if len(below) == 1 and below[0] in _EVENTS:
        below = []
    elif not above and not below:
        return None
    unit, per = _unit(above), _unit(below)
    if (above and not unit) or (below and not per):
        return None
    return Measure(None, unit) if unit and unit.kind == "period" and not per else Measure(unit, per)


def _unit(words: list[str]) -> Unit | None:
    if unit := _UNITS.get(name := "".join(words)):
        return unit
    if name in _MULTIPLES:
        return Unit("thousands" if _MULTIPLES[name] == 1e3 else "millions", "", _MULTIPLES[name])
    if len(words) == 1 and is_money(_UNITS.get(name[1:])):  # kEUR
        words = [name[0], name[1:]]
    for factor, rest in (words[:1], words[1:]), (words[-1:], words[:-1]):
        if unit := _UNITS.get("".join(rest)):
            times = _MULTIPLES.get(factor[0]) or (1e6 if factor == ["m"] and is_money(unit) else 0)
            times = times or (float(factor[0]) if re.fullmatch("10{1,6}", factor[0]) else 0)
            if times:
                return Unit(f"{times:.0f} {unit.symbol}", unit.kind, times * unit.size)
            if factor[0].startswith("cent") and is_money(unit):
                return Unit(f"{unit.symbol} cents", unit.kind, 0.01)
    return None


def single(unit: Unit) -> Unit:
    """Of "100 km", the kilometre."""
    return _UNITS.get(unit.symbol.split()[-1], unit)


def is_money(unit: Unit | None) -> bool:
    return unit is not None and (unit.kind in _CURRENCIES or unit.kind == "money")


def kinds_agree(one: str, other: str) -> bool:
    """Plain units are whatever the other table counts."""
    return bool(one) and (one == other or ("units" in (one, other) and {one, other} <= _COUNTED))


def agree(one: Unit, other: Unit) -> bool:
    """Whether they convert. A bare multiple agrees with all, and "cents" with any currency."""
    kinds = {one.kind, other.kind}
    return (
        "" in kinds
        or kinds_agree(one.kind, other.kind)
        or ("money" in kinds and is_money(one) and is_money(other))
        or any(sign in kinds and kinds & codes for sign, codes in _SHARED_SIGNS.items())
    )


def converted(value: float, factor: float) -> float:
    """Without binary noise, so that 1.1 t is 1100 kg."""
    return value if factor == 1 else float(f"{value * factor:.14g}")


METRE, KILOMETRE, MINUTE, HOUR, DAY = (_UNITS[name] for name in ("m", "km", "min", "h", "day"))
