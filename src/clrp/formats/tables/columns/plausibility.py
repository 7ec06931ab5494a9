"""Warnings about coordinates that can be read, but are hardly what was meant."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from clrp.formats.tables.columns.places import ON_EARTH, Places
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.values import Values
from clrp.formats.tables.flags import column_flag
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.units import Unit
from clrp.model.arguments import Numbers
from clrp.model.errors import listed
from clrp.model.instance import EARTH_RADIUS_KM

_FAR_KM = 300
_SAMPLE = 200
_AT_ZERO = "at latitude 0, longitude 0, as after a failed geocode"


def kilometres(one: Numbers, other: Numbers) -> Numbers:
    """Between points of (longitude, latitude), which broadcast."""
    a, b = np.radians(one), np.radians(other)
    sines = np.sin((a - b) / 2) ** 2
    haversine = sines[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * sines[..., 0]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def check_points(places: Places, depots: Table, customers: Table, ids: list[str]) -> None:
    if places.points is None or not np.isfinite(places.points).all():
        return
    m = len(depots.rows)
    strays = _strays(places.points, m) if places.axes == ON_EARTH else _at_origin(places.points, m)
    for doubtful, doubt in strays:
        for table, start, stop in (depots, 0, m), (customers, m, len(ids)):
            if len(rows := np.flatnonzero(doubtful[start:stop])):
                kind = table.name if len(rows) > 1 else table.name[:-1]
                names = [ids[start + at] for at in rows]
                numbers = [table.rows[at][0] for at in rows]
                verb = "lie" if len(rows) > 1 else "lies"
                table.reading.warn(
                    table.place,
                    f"{kind} {listed(names)} (row {listed(numbers)}) {verb} {doubt}",
                )


def check_one_place_each(
    stops: Values, axes: tuple[str, ...], by_table: bool, place: str, reading: Reading
) -> None:
    """An id may be elsewhere on another day, but a table of distances knows it at one place."""
    sites = set(zip(stops["id"], *(stops[axis] for axis in axes), strict=True))
    if moving := sorted(name for name, n in Counter(site[0] for site in sites).items() if n > 1):
        fact = f"the place of customer {listed(moving)} differs between days"
        if by_table:
            reading.warn(place, f"{fact}, but a table has one row for an id: give each place an id")
        else:
            reading.notes.append(fact)


def _at_origin(points: Numbers, depots: int) -> list[tuple[NDArray[np.bool_], str]]:
    """On a plane 0, 0 is an ordinary place, unless all else lies in a patch far from it."""
    at_zero = np.abs(points).max(axis=1) == 0
    rest = points[~at_zero]
    if len(rest) < 3 or not at_zero[depots:].any():
        return []
    apart = np.abs(rest).min(axis=0).max() > 10 * np.ptp(rest, axis=0).max() > 0
    return [(at_zero & apart, "at 0, 0, far from the rest, as after a failed geocode")]


def _strays(points: Numbers, depots: int) -> list[tuple[NDArray[np.bool_], str]]:
    at_zero = np.abs(points).max(axis=1) < 1e-3
    known = points[depots:][~at_zero[depots:]]
    if not len(known := known if len(known) else points[~at_zero]):
        return [(at_zero, _AT_ZERO)]
    sample = known[:: 1 + len(known) // _SAMPLE]
    centre = sample[kilometres(sample[:, None], sample).sum(axis=1).argmin()]
    away, swapped = kilometres(points, centre), kilometres(points[:, ::-1], centre)
    radius = float(np.quantile(kilometres(known, centre), 0.5, method="lower"))
    far = (away > max(_FAR_KM, 3 * radius)) & ~at_zero
    turned = far & (swapped < away / 3) & (swapped < max(_FAR_KM, 4 * radius))
    lost = far & ~turned & (away > max(5 * _FAR_KM, 50 * radius))
    neighbours = kilometres(points[~at_zero], np.zeros(2)).min() < _FAR_KM
    return [
        (at_zero & ~neighbours, _AT_ZERO),
        (turned, "far from the rest, but among them with latitude and longitude swapped"),
        (
            lost & (lost.sum() <= max(depots, len(points) // 20)),
            "very far from the rest: check the coordinates and their signs",
        ),
    ]


def check_plane(places: Places, customers: Table, per: Unit | None) -> None:
    """Degrees lie in a patch far from the origin, and need decimals to tell places apart."""
    if (
        places.points is None
        or places.axes == ON_EARTH
        or places.unit
        or {"x", "y"} & customers.named
    ):
        return
    points = places.points[places.points.any(axis=1)]
    if not len(points) or not np.isfinite(points).all():
        return
    reach = np.abs(points).max(axis=0)
    if per and per.size > 1 and np.ptp(points, axis=0).max() > 5000:
        customers.reading.warn(
            customers.place,
            f"x and y look like metres, but are taken to be in {per.symbol}, as the cost is: "
            "state their unit, as in 'x (m)', or confirm with "
            f"{column_flag('', 'x', customers.title('x'))}",
        )
    patch = np.abs(points).min(axis=0).max() > np.ptp(points, axis=0).max()
    fine = (points != points.round(1)).any() or np.ptp(points, axis=0).max() < 3
    if (
        patch
        and fine
        and (points != points.round()).mean() > 0.5
        and reach.max() <= 180
        and reach.min() <= 90
    ):
        x, y = customers.title("x"), customers.title("y")
        east, north = (x, y) if reach[1] <= 90 else (y, x)
        flags = column_flag("", "longitude", east), column_flag("", "latitude", north)
        customers.reading.warn(
            customers.place,
            f"{x!r} and {y!r} look like degrees, but are read as a plane. If they are longitude "
            f"and latitude, give {' '.join(flags)}; if not, {column_flag('', 'x', x)}",
            *flags,
        )
