"""The coordinates of customers and depots."""

import re
from typing import NamedTuple

import numpy as np

from clrp.formats.tables.columns.headers import key_of, parse_header
from clrp.formats.tables.columns.measures import common_unit
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import ignore_flag
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Cell, Unreadable, text_of
from clrp.formats.tables.sources.numerals import is_number
from clrp.formats.tables.sources.units import KILOMETRE, Unit
from clrp.model.arguments import MAX_MAGNITUDE, Numbers
from clrp.model.errors import listed

ON_EARTH, ON_PLANE = ("longitude", "latitude"), ("x", "y")
_RANGES = {"longitude": (-180, 360), "latitude": (-90, 90)}
_NUMBER = r"[+-]?\d+(?:{}\d+)?°?"
_PAIRS = [
    re.compile(rf"(?:POINT)?\s*[(\[]?\s*({number})\s*(?:{between})\s*({number})\s*[)\]]?", re.I)
    for number, between in (
        (_NUMBER.format(r"\."), r"[,;/|\s]"),
        (_NUMBER.format(","), r",\s|[;/|\s]"),
    )
]


class Places(NamedTuple):
    axes: tuple[str, ...] = ()
    points: Numbers | None = None
    """The depots' and then the customers'."""
    unit: Unit | None = None
    """Of the straight lines between them."""


def split_pairs(table: Table) -> None:
    """Make two columns of one that holds both coordinates, such as "48.1, 11.5"."""
    at = table.columns.pop("coordinates", None)
    whole = any(set(axes) <= table.columns.keys() for axes in (ON_EARTH, ON_PLANE))
    if at is None or (whole and "coordinates" not in table.named):
        return
    if "coordinates" not in table.named and not any(_pair(cell) for cell in table.filled(at)):
        return
    header = table.headers[at]
    said = re.search(r"lon|lng|lat|x\W*y", header.text.lower())
    axes = ON_EARTH[::-1]
    if said and said[0][0] == "x":
        axes = ON_PLANE
    elif (said and said[0] != "lat") or text_of(table.filled(at)[0]).upper().startswith("POINT"):
        axes = ON_EARTH
    width = len(table.headers)
    for _, cells in table.rows:
        cells += [""] * (width - len(cells))
        cause = f"{text_of(cells[at])[:40]!r} is not two coordinates"
        cells += _pair(cells[at]) or [Unreadable("", cause) if cells[at] else "", 0.0]
    table.headers += [parse_header("")._replace(text=header.text)] * 2
    table.columns |= {"coordinates": at, axes[0]: width, axes[1]: width + 1}
    table.named |= set(axes) if "coordinates" in table.named else set()


def has_places(table: Table) -> bool:
    """Going by its head, before any column is matched."""
    pairs = (cell for at in table.candidates("coordinates") for cell in table.filled(at))
    return any(map(_pair, pairs)) or any(
        all(table.candidates(axis) or table.suggested(axis) for axis in axes)
        for axes in (ON_EARTH, ON_PLANE)
    )


def _pair(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str) or (is_number(cell) and " " not in cell):
        return []
    found = _PAIRS[0].fullmatch(cell) or _PAIRS[1].fullmatch(cell)
    return [float(part.rstrip("°").replace(",", ".")) for part in found.groups()] if found else []


def read_places(tables: list[Table], needed: bool, place: str, reading: Reading) -> Places:
    """`tables` are the depots and the customers. With a table of distances they need no points."""
    axes = _axes(tables, needed)
    for table in tables:
        for axis in {*ON_EARTH, *ON_PLANE} - set(axes):
            table.columns.pop(axis, None)
    if not axes:
        return Places()
    unit = KILOMETRE if axes == ON_EARTH else None
    with reading.tolerating(not needed) as passed_over:
        if axes == ON_PLANE:
            unit = common_unit([(t, axis) for t in tables[::-1] for axis in axes], place, reading)
        points = np.vstack(
            [np.column_stack([coordinates_of(t, axis, unit) for axis in axes]) for t in tables]
        )
    if passed_over:
        flags = dict.fromkeys(ignore_flag(table.title(axis)) for table in tables for axis in axes)
        reading.warnings.append(
            f"{passed_over[0]}, so the plan uses the distances and can have no map: mend the "
            f"coordinates, or give {' '.join(flags)}"
        )
        return Places()
    return Places(axes, points, unit if unit and unit.kind == "distance" else None)


def coordinates_of(
    table: Table, axis: str, unit: Unit | None, blank: float | None = None
) -> list[float]:
    low, high = _RANGES.get(axis, (-MAX_MAGNITUDE, MAX_MAGNITUDE))
    return table.numbers(axis, None if axis in ON_EARTH else unit, low, high, blank)


def _axes(tables: list[Table], needed: bool) -> tuple[str, ...]:
    pairs = [ON_EARTH, ON_PLANE]
    named = [pair for pair in pairs if any(table.named & set(pair) for table in tables)]
    shared = [
        pair
        for pair in named or pairs
        if all(table.columns.keys() >= set(pair) for table in tables)
    ]
    usual = [
        pair
        for pair in shared
        if all(
            key_of(t.title(axis)) in t.fields[axis].headers.split() for t in tables for axis in pair
        )
    ]
    shared, last = usual or shared, tables[-1]
    if len(shared) == 2 and needed:
        titles = [last.title(axis) for axis in (*ON_PLANE, *ON_EARTH)]
        flags = list(dict.fromkeys(ignore_flag(t.title(a)) for t in tables for a in ON_PLANE))
        last.reading.problem(
            last.place,
            f"has both x, y and latitude, longitude ({listed(titles)}): remove one pair, or give "
            + " ".join(flags),
            *flags,
        )
    if shared or not needed:
        return shared[0] if shared else ()
    # Reading the pair that the customers come closest to names the missing column.
    return max(
        reversed(named or pairs),
        key=lambda pair: [
            sum(2 if axis in t.columns else bool(t.suggested(axis)) for axis in pair)
            for t in tables[::-1]
        ],
    )
