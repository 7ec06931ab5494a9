"""Whether a table of distances is plausible, in itself and beside the coordinates."""

import numpy as np
from numpy.typing import NDArray

from clrp.formats.tables.columns.places import ON_EARTH, Places
from clrp.formats.tables.columns.plausibility import kilometres
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.reading import Reading, column_flag
from clrp.formats.tables.sources.units import Unit
from clrp.model.arguments import Numbers
from clrp.model.errors import listed
from clrp.model.quantities import amount

_SAMPLE = 200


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
    matrix: Numbers, depots: int, places: Places, unit: Unit | None, table: Table, bare: bool
) -> None:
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
    if found and places.unit and not confirmed and unit and unit.kind == "distance":
        ratio = found[0] * unit.size / places.unit.size
        if not 0.01 < ratio < 100:
            reading.warn(
                table.place,
                f"its distances are {amount(ratio)} times the straight lines, if they are in "
                f"{unit.symbol}: state their unit, as in 'distance (m)', {confirm}",
            )


def check_pace(minutes: Numbers, lengths: Numbers, unit: Unit | None, table: Table) -> None:
    """Routing programs give seconds, and durations that state no unit are minutes."""
    both = (minutes > 0) & (lengths > 0) & np.isfinite(minutes + lengths)
    if unit is None or unit.kind != "distance" or not both.any():
        return
    speed = float(np.median(lengths[both] / minutes[both])) * 60 * unit.size / 1000
    if not 2.5 < speed < 1000 and "durations" not in table.reading.tables:
        table.reading.warn(
            table.place,
            f"its times mean a speed of {amount(speed)} km/h: state their unit, as in "
            f"'duration (s)', or confirm with {column_flag('', 'durations', table.source.name)}",
        )
