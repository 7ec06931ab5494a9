"""Whether a table of distances is plausible, in itself and beside the coordinates."""

import numpy as np
from numpy.typing import NDArray

from clrp.formats.tables.columns.places import ON_EARTH, Places
from clrp.formats.tables.columns.plausibility import kilometres
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import column_flag, unit_flag, value_flag
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.units import KILOMETRE, METRE, Unit
from clrp.model.arguments import Numbers
from clrp.model.errors import listed
from clrp.model.quantities import amount

_SAMPLE = 200
_KM_AN_HOUR = 2.5, 1000
_LONG_LEG = 600


def check_matrix(
    matrix: Numbers, ids: list[str], depots: int, place: str, reading: Reading
) -> None:
    step = 1 + (len(ids) - depots) // 1000
    among, names = matrix[depots::step, depots::step], ids[depots::step]
    pairs = len(among) * (len(among) - 1)
    # Orders at one address are 0 apart, but then they are equally far from all else.
    rows = np.nan_to_num(matrix[depots::step, ::step], posinf=0)
    zeros = np.argwhere((among == 0) & ~np.eye(len(among), dtype=bool))
    longest = rows.max()
    for a, b in zeros[:: 1 + len(zeros) // _SAMPLE]:
        # On a one-way street, two such sites are far from each other in the other direction.
        if np.quantile(np.abs(rows[a] - rows[b]), 0.98) > longest / 4:
            reading.warn(
                place,
                f"the distance from {names[a]!r} to {names[b]!r} is 0 and is driven for free, "
                f"though they are not at one place ({len(zeros) / pairs:.0%} of those between "
                "customers are 0): fill it in, or write null where there is no road",
            )
            break
    if (roadless := np.isinf(among).sum()) > max(0.45 * pairs, 4):
        share = f"{roadless / pairs:.0%} of the pairs of customers"
        reading.warn(place, f"{share} have no road: is the table only partly filled?")
    roads = matrix[::step, ::step]
    roads = roads[np.isfinite(roads)]
    top = roads.max()
    if set(f"{top:.0f}") == {"9"} and top > 100 * roads[roads < top].max(initial=0) > 0:
        reading.warn(place, f"{top:.0f} is read as a distance: write null where there is no road")


def _straight_lines(places: Places, sites: NDArray[np.int64]) -> Numbers:
    assert places.points is not None
    points = places.points[sites]
    if places.axes == ON_EARTH:
        return kilometres(points[:, None], points)
    return np.linalg.norm(points[:, None] - points, axis=2)


def straight_lines(places: Places, step: int) -> Numbers | None:
    """From every so many sites to all."""
    if (points := places.points) is None or places.axes != ON_EARTH:
        return None
    return kilometres(points[::step, None], points)


def _detour(matrix: Numbers, places: Places) -> tuple[float, float] | None:
    """The matrix over the straight lines: the usual ratio, and how widely the ratios scatter."""
    if places.points is None or not np.isfinite(places.points).all():
        return None
    sites = np.arange(0, len(matrix), 1 + len(matrix) // _SAMPLE)
    lines, roads = _straight_lines(places, sites), matrix[np.ix_(sites, sites)]
    both = (lines > 0) & (roads > 0) & np.isfinite(roads)
    if not both.any():
        return None
    ratios = np.log(roads[both]) - np.log(lines[both])
    return float(np.exp(np.median(ratios))), float(ratios.std())


def check_shared_ids(ids: list[str], depots: int, places: Places, table: Table) -> None:
    """One id for a depot and a customer is one place, unless each table just numbers its rows."""
    customers = {name: at for at, name in enumerate(ids[depots:], depots)}
    pairs = [(at, customers[name]) for at, name in enumerate(ids[:depots]) if name in customers]
    shared = [ids[at] for at, _ in pairs]
    doubtful = all(name.isdigit() for name in shared) and len(shared) == depots
    if places.points is not None and np.isfinite(places.points).all():
        width = _straight_lines(places, np.arange(0, len(ids), 1 + len(ids) // _SAMPLE)).max()
        apart = [_straight_lines(places, np.array(pair))[0, 1] > 0.1 * width for pair in pairs]
        if any(apart):
            table.reading.problem(
                table.place,
                f"the id {shared[apart.index(True)]!r} names both a depot and a customer, which "
                "lie far apart: give them different ids",
            )
        doubtful = False
    text = f"a depot and a customer with one id are one place ({listed(shared)})"
    if doubtful and table.name == "distances" and "distances" not in table.reading.tables:
        flag = column_flag("", "distances", table.source.name)
        table.reading.warn(table.place, f"{text}: give them different ids, or confirm with {flag}")
    table.reading.notes.append(f"{table.name}: {text}")


def compare_with_points(
    matrix: Numbers,
    depots: int,
    places: Places,
    unit: Unit | None,
    table: Table,
    bare: bool,
    fleet: Table | None,
) -> Unit | None:
    """The unit that the distances are most likely in. `unit` is the one that they are read in."""
    reading, found = table.reading, _detour(matrix, places)
    confirmed = "distances" in reading.tables
    confirm = f"or confirm with {column_flag('', 'distances', table.source.name)}"
    if bare:
        order = "its rows are taken to be the depots and then the customers, in their tables' order"
        reading.notes.append(f"distances: {order}")
        other = _detour(np.roll(matrix, (depots, depots), (0, 1)), places)
        if not confirmed and (not found or found[1] > 0.5 or (other and other[1] < found[1] / 2)):
            fit = "which does not fit the coordinates" if found else "which nothing confirms"
            reading.warn(table.place, f"has no ids, so {order}, {fit}: add the ids, {confirm}")
    if (
        not found
        or not places.unit
        or (unit and unit.kind != "distance")
        or "distance" in reading.units
    ):
        return unit
    ratio = found[0] * (unit or KILOMETRE).size / places.unit.size
    title = repr(table.title("distance")) if "distance" in table.columns else "its"
    if 500 < ratio < 5000 and not (unit and confirmed) and unit != METRE:
        flags = [unit_flag("", "distance", "m"), *_per_kilometre(fleet)]
        reading.warn(
            table.place,
            f"{title} values are {amount(ratio)} times the straight lines, if they are in "
            f"{(unit or KILOMETRE).symbol}: for metres give {' '.join(flags)}",
            *flags,
        )
        return METRE
    if unit and not confirmed and not 0.01 < ratio < 100:
        reading.warn(
            table.place,
            f"{title} values are {amount(ratio)} times the straight lines, if they are in "
            f"{unit.symbol}: state their unit with {unit_flag('', 'distance', 'UNIT')}, {confirm}",
        )
    return unit or (KILOMETRE if 0.5 < ratio < 5 else None)


def _per_kilometre(fleet: Table | None) -> list[str]:
    """The flags that keep the fleet's bare numbers in kilometres when the distances are not."""
    if fleet is None:
        return []
    units = {"cost_per_distance": "/km", "speed": "km/h", "max_distance": "km"}
    bare = [
        name
        for name in units
        if name in fleet.columns
        and not (
            fleet.measure(name).per or (name != "cost_per_distance" and fleet.measure(name).unit)
        )
    ]
    lacking = "cost_per_distance" not in fleet.columns
    return [unit_flag("", name, units[name]) for name in bare] + [
        value_flag("fleet", "cost_per_distance", "1/km")
    ] * lacking


def check_pace(
    minutes: Numbers,
    lengths: Numbers | None,
    length: Unit | None,
    stated: Unit | None,
    table: Table,
) -> None:
    """Routing programs give seconds, and durations that state no unit are minutes."""
    driven = (minutes > 0) & np.isfinite(minutes)
    if lengths is not None and length and length.kind == "distance":
        driven &= (lengths > 0) & np.isfinite(lengths)
    if (
        not driven.any()
        or "duration" in table.reading.units
        or (stated and "durations" in table.reading.tables)
    ):
        return
    if lengths is not None and length and length.kind == "distance":
        speed = float(np.median(lengths[driven] / minutes[driven])) * 60 * length.size / 1000
        if _KM_AN_HOUR[0] < speed < _KM_AN_HOUR[1]:
            return
        absurdity = f"a speed of {amount(speed)} km/h"
        likely = "h" if speed > 1 + _KM_AN_HOUR[0] else "s" if speed > 0.01 else "ms"
    elif not stated and (leg := float(np.median(minutes[driven]))) > _LONG_LEG:
        absurdity, likely = f"{leg / 60:.0f} hours for a usual leg", "s"
    else:
        return
    title = repr(table.title("duration")) if "duration" in table.columns else "its"
    flag, name = (
        unit_flag("", "duration", likely),
        {"h": "hours", "s": "seconds"}.get(likely, likely),
    )
    read = stated.symbol if stated else "min"
    table.reading.warn(
        table.place,
        f"{title} times, in {read}, mean {absurdity}: for {name} give {flag}, or confirm with "
        f"{unit_flag('', 'duration', read)}",
        flag,
    )
