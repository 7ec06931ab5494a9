"""How an algorithm is drawn. Its marker follows from its name alone, so all reports agree on it."""

from collections.abc import Sequence
from typing import Any
from zlib import crc32

from clrp.outputs.style import COLOURS
from clrp.report.results import published_name

Look = dict[str, Any]
NO_LINE: Look = {"linestyle": ""}
NO_MARKS: Look = {"marker": ""}
_MARKERS = "osD^vPX<>ph*"
_FILLS = "full", "left", "bottom", "right", "top"
_DASHES = (
    *("-", (0, (5, 2)), (0, (1, 1.2)), (0, (6, 2, 1, 2)), (0, (2.5, 2.5))),
    *((0, (10, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)), (0, (1, 3)), (0, (10, 2, 3, 2))),
)
_PRESETS = [f"hgamp-{name}" for name in ("plus", "b", "m", "p", "0", "5", "15", "d", "c")]
_PUBLISHED = [
    *map(published_name, ["HGAMP", "TBSA_basic", "TBSA_speed", "HALNS", "ALNS", "NEO-LRP"])
]


def looks_of(algorithms: Sequence[str]) -> dict[str, Look]:
    """Colour and dashes follow from the name too, but give way to another's while any are free.

    Two that have one marker differ in how it is filled.
    """
    looks: dict[str, Look] = {}
    for name in sorted(algorithms, key=lambda name: (name not in _PRESETS, _number(name), name)):
        number = _number(name)
        marker = _MARKERS[number % len(_MARKERS)]
        twins = sum(look["marker"] == marker for look in looks.values())
        looks[name] = {
            "marker": marker,
            "fillstyle": _FILLS[twins % len(_FILLS)],
            "markerfacecoloralt": "white",
            "color": _least_used(COLOURS, number, [look["color"] for look in looks.values()]),
            "linestyle": _least_used(
                _DASHES, number, [look["linestyle"] for look in looks.values()]
            ),
        }
    return looks


def published_look(name: str) -> Look:
    number = _PUBLISHED.index(name) if name in _PUBLISHED else _number(name)
    marker, dashes = _MARKERS[number % len(_MARKERS)], _DASHES[number % len(_DASHES)]
    return {"marker": marker, "fillstyle": "none", "color": "#666666", "linestyle": dashes}


def _number(name: str) -> int:
    return _PRESETS.index(name) if name in _PRESETS else crc32(name.encode(errors="replace"))


def _least_used(choices: Sequence[Any], number: int, used: list[Any]) -> Any:
    first = number % len(choices)
    return min([*choices[first:], *choices[:first]], key=used.count)
