"""The `distances` table as a matrix over the depots and then the customers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clrp.formats.tables.cells import Source
from clrp.formats.tables.headers import parse_header
from clrp.formats.tables.matrix_layout import BARE, LISTED, Entry, Layout, find_layout
from clrp.formats.tables.numerals import is_number, measure_in
from clrp.formats.tables.places import Places
from clrp.formats.tables.plausibility import check_matrix, detour, straight_lines
from clrp.formats.tables.reading import Reading, column_flag, ignore_flag
from clrp.formats.tables.scale import Scale
from clrp.formats.tables.table import Table, in_range
from clrp.formats.tables.units import Measure, Unit, converted, is_money
from clrp.model.account import ColumnAccount, TableAccount
from clrp.model.errors import InputError, listed
from clrp.model.instance import MAX_MAGNITUDE, Numbers

_NO_ROAD = {"inf", "+inf", "infinity", "∞", "null", "nan"}
_LARGEST_INTEGER = 2**31 - 1


class Distances(NamedTuple):
    matrix: Numbers
    unit: Unit | None
    account: TableAccount


def looks_like_distances(source: Source, ids: list[str]) -> bool:
    try:
        table = Table("distances", source, Reading(None, (), False))
        layout = find_layout(table, ids)
        if layout.shape == LISTED:
            return "distance" not in table.columns or next(layout.entries, None) is not None
        entries = [entry for entry, _ in zip(layout.entries, range(2 * len(ids)), strict=False)]
    except (InputError, OSError):
        return False
    numbers = [entry for entry in entries if is_number(entry[-1])]
    return len({entry[2] for entry in numbers}) > 1 and len({entry[3] for entry in numbers}) > 1


def read_distances(
    source: Source, ids: list[str], depots: int, places: Places, reading: Reading
) -> Distances:
    """Rows and columns of other ids are skipped, so one table can serve several networks."""
    table = Table("distances", source, reading)
    layout = find_layout(table, ids)
    names = ids if layout.shape == BARE else list(dict.fromkeys(ids))
    stated = _stated_unit(table, layout)
    unit = stated or _first_unit(table)
    matrix, rows = _fill(
        table, layout.entries, names, Scale(Measure(stated), Measure(unit), "distance")
    )
    _mark_roadless(matrix, table)
    _mirror(matrix, table)
    if len(names) < len(ids):
        _check_shared_ids(ids, depots, places, table)
        positions = {name: at for at, name in enumerate(names)}
        sites = [positions[name] for name in ids]
        matrix = matrix[np.ix_(sites, sites)]
    between_depots = matrix[:depots, :depots]  # which no route drives
    between_depots[np.isnan(between_depots)] = 0
    if np.isnan(matrix).any():
        _report_gaps(np.isnan(matrix), ids, table)
    else:
        check_matrix(matrix, ids, depots, table.place, reading)
        _compare_with_points(matrix, depots, places, unit, table, layout.shape == BARE)
    columns = [ColumnAccount("distance", layout.shape, unit.symbol if unit else "")]
    unused: list[str] = []
    if layout.shape == LISTED:
        columns, unused = list(table.account().columns), list(table.account().unused)
        _warn_of_rivals(table)
    return Distances(matrix, unit, table.account_of(rows, columns, unused))


def _stated_unit(table: Table, layout: Layout) -> Unit | None:
    """In the column's header, the matrix's corner or title, or the name of the file."""
    labels = [table.title("distance")] if "distance" in table.columns else layout.labels
    for label in (*labels, table.source.title):
        unit = parse_header(label).measure.unit
        if unit and unit.kind == "distance":
            return unit
        if unit and unit.kind == "time" and label in labels[:1] and "distance" not in table.named:
            flag = column_flag("", "distance", label)
            table.reading.warn(
                table.place,
                f"{label!r} is a time, but is read as the distance"
                + f": confirm with {flag}" * ("distance" in table.columns),
            )
    return None


def _first_unit(table: Table) -> Unit | None:
    cells = (cell for _, cells in table.head for cell in cells)
    if "distance" in table.columns:
        cells = (cell for cell in table.filled(table.columns["distance"]))
    units = (measure_in(cell).unit for cell in cells)
    return next(
        (unit for unit in units if unit and (unit.kind == "distance" or is_money(unit))), None
    )


def _fill(
    table: Table, entries: Iterator[Entry], names: list[str], scale: Scale
) -> tuple[Numbers, int]:
    """The matrix, with NaN for an empty cell, and the number of rows that gave a distance."""
    matrix, notation = np.full((len(names), len(names)), np.nan), table.notation

    def store(entry: Entry) -> None:
        number, column, origin, destination, cell = entry
        try:
            if isinstance(cell, str) and cell.lower() in _NO_ROAD:
                value = math.inf
            else:
                value, measure = notation.read(cell)
                value = math.inf if value == -1 else in_range(value, high=math.inf)
                if value < _LARGEST_INTEGER:
                    value = converted(value, scale.factor(measure, cell, value))
            known = matrix[origin, destination]
            if value != known and not math.isnan(known):
                raise InputError(
                    f"a second distance from {names[origin]!r} to {names[destination]!r}"
                )
        except InputError as fault:
            table.reading.problem(
                table.place, f"row {number}, column {column!r}: {fault}", "its cells"
            )
            value = 1.0  # or the pair would be reported again, as missing
        matrix[origin, destination] = value

    # Cells such as 1,234 wait until the rest has shown which mark is the decimal one.
    undecided, rows = list[Entry](), set[int]()
    for entry in entries:
        rows.add(entry[0])
        cell = entry[-1]
        if cell == "" or entry[2] == entry[3]:
            continue
        if isinstance(cell, str) and not notation.evidence:
            notation.observe(cell)
            if not notation.evidence and not cell.isdigit():
                undecided.append(entry)
                continue
        store(entry)
    for entry in undecided:
        store(entry)
    if doubt := scale.doubt():
        table.reading.problem(table.place, doubt)
    return matrix, len(rows)


def _mark_roadless(matrix: Numbers, table: Table) -> None:
    """Routing programs write the largest number that they have for a pair with no road."""
    huge = matrix >= _LARGEST_INTEGER
    if huge.any():
        if matrix[matrix < _LARGEST_INTEGER].max(initial=0) < matrix[huge].min() / 100:
            matrix[huge] = math.inf
        matrix[matrix > MAX_MAGNITUDE] = math.inf
    if count := int(np.isinf(matrix).sum()):
        table.reading.notes.append(f"distances: {count:,} say that there is no road")


def _mirror(matrix: Numbers, table: Table) -> None:
    """If no pair has a distance in both directions, each holds in both."""
    given, positive = ~np.isnan(matrix), matrix > 0
    if not (given & given.T).any():
        matrix[:] = np.where(given, matrix, matrix.T)
        table.reading.notes.append("distances: each is given once, and holds in both directions")
    elif (
        not (positive & positive.T).any()
        and positive.any(axis=1).sum() > 1
        and positive.any(axis=0).sum() > 1
    ):
        matrix[:] = np.fmax(matrix, matrix.T)
        table.reading.warn(
            table.place,
            "half of the matrix is zeros, so each distance in the other half is taken to hold in "
            "both directions: fill that half, or leave it empty",
        )
    np.fill_diagonal(matrix, 0)


def _report_gaps(gaps: NDArray[np.bool_], ids: list[str], table: Table) -> None:
    absent = gaps.sum(axis=0) + gaps.sum(axis=1) >= 2 * len(ids) - 2
    origin, destination = divmod(int(gaps.argmax()), len(ids))
    count = int(gaps.sum())
    others = f" (nor for {count - 1:,} other pairs)" if count > 1 else ""
    lacking = [ids[at] for at in np.flatnonzero(absent)]
    table.reading.problem(
        table.place,
        f"has no distance from {ids[origin]!r} to {ids[destination]!r}{others}"
        + (f"; it has none at all for {listed(lacking)}" if lacking else "")
        + ". Write null where there is no road, or do without the table: "
        + f"{ignore_flag(table.source.name)}",
    )


def _check_shared_ids(ids: list[str], depots: int, places: Places, table: Table) -> None:
    """One id for a depot and a customer is one place, unless each table just numbers its rows."""
    customers = {name: at for at, name in enumerate(ids[depots:], depots)}
    pairs = [(at, customers[name]) for at, name in enumerate(ids[:depots]) if name in customers]
    shared = [ids[at] for at, _ in pairs]
    doubtful = all(name.isdigit() for name in shared) and len(shared) == depots
    if places.points is not None and np.isfinite(places.points).all():
        width = straight_lines(places, np.arange(0, len(ids), 1 + len(ids) // 200)).max()
        apart = [straight_lines(places, np.array(pair))[0, 1] > 0.1 * width for pair in pairs]
        if any(apart):
            table.reading.problem(
                table.place,
                f"the id {shared[apart.index(True)]!r} names both a depot and a customer, which "
                "lie far apart: give them different ids",
            )
        doubtful = False
    text = f"a depot and a customer with one id are one place ({listed(shared)})"
    if doubtful and "distances" not in table.reading.tables:
        flag = column_flag("", "distances", table.source.name)
        table.reading.warn(table.place, f"{text}: give them different ids, or confirm with {flag}")
    table.reading.notes.append(f"distances: {text}")


def _compare_with_points(
    matrix: Numbers, depots: int, places: Places, unit: Unit | None, table: Table, bare: bool
) -> None:
    reading, found = table.reading, detour(matrix, places)
    confirmed = "distances" in reading.tables
    confirm = f"or confirm with {column_flag('', 'distances', table.source.name)}"
    if bare:
        order = "its rows are taken to be the depots and then the customers, in their tables' order"
        reading.notes.append(f"distances: {order}")
        other = detour(np.roll(matrix, (depots, depots), (0, 1)), places)
        if not confirmed and (not found or found[1] > 0.5 or (other and other[1] < found[1] / 2)):
            fit = "which does not fit the coordinates" if found else "which nothing confirms"
            reading.warn(table.place, f"has no ids, so {order}, {fit}: add the ids, {confirm}")
    if found and places.unit and not confirmed and (unit is None or unit.kind == "distance"):
        ratio = found[0] * (unit.size / places.unit.size if unit else 1)
        if not 0.01 < ratio < 100:
            reading.warn(
                table.place,
                f"its distances are {ratio:,.3g} times the straight lines, if both are in "
                f"{places.unit.symbol}: state their unit, as in 'distance (m)', {confirm}",
            )


def _warn_of_rivals(table: Table) -> None:
    for at in table.free() if "distance" in table.columns and "distance" not in table.named else ():
        header = table.header(at)
        if header.rank(table.fields["distance"]) and any(map(is_number, table.filled(at))):
            table.reading.warn(
                table.place,
                f"{table.title('distance')!r} is read as the distance, and {header.text!r} is not "
                f"applied: choose with {column_flag('', 'distance', header.text)}, or "
                f"{ignore_flag(header.text, 'distances')}",
            )
