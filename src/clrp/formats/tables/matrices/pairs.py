"""The `distances` or the `durations` table, as a matrix over the depots and then the customers."""

import math
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clrp.formats.tables.columns.headers import parse_header
from clrp.formats.tables.columns.places import Places
from clrp.formats.tables.columns.scale import Scale
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import needs_times
from clrp.formats.tables.columns.unused import report_unused
from clrp.formats.tables.flags import column_flag, ignore_flag
from clrp.formats.tables.matrices.cells import LARGEST_INTEGER, fill_matrix
from clrp.formats.tables.matrices.checks import (
    check_matrix,
    check_pace,
    check_shared_ids,
    compare_with_points,
    straight_lines,
)
from clrp.formats.tables.matrices.layout import BARE, LISTED, Layout, Line, find_layout
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Source
from clrp.formats.tables.sources.numerals import is_number, measure_in
from clrp.formats.tables.sources.units import MINUTE, Measure, Unit, is_money, single
from clrp.model.account import ColumnAccount, TableAccount
from clrp.model.arguments import MAX_MAGNITUDE, Numbers
from clrp.model.columns import FIELDS, OF_PAIRS
from clrp.model.errors import InputError, listed


class Sites(NamedTuple):
    ids: list[str]
    """The depots' and then the customers'."""
    depots: int
    places: Places
    positions: list[int]
    """Where each stands among the files' `size` sites, which a matrix without ids follows."""
    size: int


class Distances(NamedTuple):
    matrix: Numbers
    unit: Unit | None
    account: TableAccount
    likely_unit: Unit | None
    """Going by the coordinates too."""


def looks_like_distances(source: Source, ids: list[str]) -> bool:
    try:
        table = Table("distances", source, Reading())
        layout = find_layout(table, ids)
        if layout.shape == LISTED:
            return table.value not in table.columns or next(layout.lines, None) is not None
        entries = list(islice(chain.from_iterable(map(Line.entries, layout.lines)), 2 * len(ids)))
    except (InputError, OSError):
        return False
    numbers = [entry for entry in entries if is_number(entry[-1]) or ":" in str(entry[-1])]
    return len({entry[2] for entry in numbers}) > 1 and len({entry[3] for entry in numbers}) > 1


def lists_durations(source: Source) -> bool:
    """Whether a table of distances has a column of travel times as well."""
    try:
        table = Table("durations", source, Reading())
    except (InputError, OSError):
        return False
    headers = (table.headers[at].key for at in table.candidates("duration"))
    return bool(table.candidates("from") and table.candidates("to") and set(headers) - {"value"})


def read_pairs(
    chosen: dict[str, Source],
    tables: dict[str, Table],
    sites: Sites,
    per: Unit | None,
    reading: Reading,
) -> dict[str, Distances]:
    """The distances and the durations. Durations that no term needs may be faulty, and are left.

    `per` is the fleet's unit of distance, which distances that state none are taken to be in.
    """
    found, needed, lists = dict[str, Distances](), needs_times(tables), list[Table]()
    fleet = tables.get("fleet")
    has_speed = fleet is not None and "speed" in fleet.columns.keys() - fleet.given
    lacks_times = needed and not has_speed and "durations" not in chosen
    if lacks_times and "distances" in chosen and lists_durations(chosen["distances"]):
        chosen["durations"] = chosen["distances"]
    for title in (title for title in OF_PAIRS if title in chosen):
        reading.applied_units |= {"duration", OF_PAIRS[title]}
        source, spare = chosen[title], title == "durations" and not needed
        replaceable = not spare and (title == "durations" or sites.places.points is not None)
        way_out = ignore_flag(source.name) * replaceable
        with reading.tolerating(spare) as faults, reading.attempt(source.place, way_out):
            table = Table(title, source, reading)
            found[title] = _read_matrix(table, sites, per, fleet)
            if title == "durations":
                step, roads = 1 + len(sites.ids) // 200, found.get("distances")
                lengths = roads.matrix[::step] if roads else straight_lines(sites.places, step)
                unit = roads.likely_unit if roads else sites.places.unit
                check_pace(found[title].matrix[::step], lengths, unit, found[title].unit, table)
            lists += [table] * ("from" in table.columns and not faults)
        if faults:
            found.pop(title, None)
            cause = faults[0].removeprefix(f"{chosen.pop(title).place}: ")
            reading.warn(
                source.place,
                f"is faulty, and no limit needs it, so it is not used ({cause}): mend it, or give "
                f"{ignore_flag(source.name)}",
            )
    for table in {table.source.name: table for table in reversed(lists)}.values():
        table.set_aside |= {
            at for t in lists if t.source is table.source for at in t.columns.values()
        }
        if table.name == "distances" and "durations" not in chosen:
            _report_times(table, needed)
        report_unused(table, {})
    return found


def _report_times(table: Table, needed: bool) -> None:
    """A list of distances that has travel times too, where they are not read."""
    field = FIELDS["durations"]["duration"]
    for at in (at for at in table.free() if table.header(at).rank(field)):
        table.set_aside.add(at)
        title = table.title_at(at)
        if needed:
            flags = f"{column_flag('', 'durations', table.source.name)}, or {ignore_flag(title)}"
            table.reading.warn(
                table.place, f"{title!r} is not applied, since the fleet has a speed: give {flags}"
            )
        else:
            table.reading.remarks.append(
                f"{table.place}: unused, as no limit needs times: {title!r}"
            )


def _read_matrix(table: Table, sites: Sites, per: Unit | None, fleet: Table | None) -> Distances:
    """Rows and columns of other ids are skipped, so one table can serve several networks.

    Durations come in minutes.
    """
    ids, depots, places = sites.ids, sites.depots, sites.places
    layout, kind = (
        find_layout(table, ids, sites.positions, sites.size),
        table.fields[table.value].kind,
    )
    names = ids if layout.shape == BARE else list(dict.fromkeys(ids))
    stated = _stated_unit(table, layout)
    unit = likely = stated or _first_unit(table)
    scale = Scale(Measure(stated), Measure(MINUTE if kind == "time" else unit), kind)
    matrix, rows = fill_matrix(table, layout.lines, names, scale)
    _mark_roadless(matrix, table)
    _mirror(matrix, table)
    if len(names) < len(ids):
        check_shared_ids(ids, depots, places, table)
        positions = {name: at for at, name in enumerate(names)}
        rows_of = [positions[name] for name in ids]
        matrix = matrix[np.ix_(rows_of, rows_of)]
    between_depots = matrix[:depots, :depots]  # which no route drives
    between_depots[np.isnan(between_depots)] = 0
    if np.isnan(matrix).any():
        _report_gaps(np.isnan(matrix), sites, table)
    elif kind == "distance":
        check_matrix(matrix, ids, depots, table.place, table.reading)
        assumed = unit or (per and single(per))
        bare = layout.shape == BARE
        likely = compare_with_points(matrix, depots, places, assumed, table, bare, fleet)
    columns = [ColumnAccount(table.value, layout.shape, unit.symbol if unit else "")]
    unused: list[str] = []
    if layout.shape == LISTED:
        columns, unused = list(table.account().columns), list(table.account().unused)
    return Distances(matrix, unit, table.account_of(rows, columns, unused), likely)


def _stated_unit(table: Table, layout: Layout) -> Unit | None:
    """In the column's header, the matrix's corner or title, or the name of the file."""
    for key in f"{table.name}.{table.value}", table.value:
        if key in table.reading.units:
            table.reading.applied_units.add(key)
            return table.reading.units[key].unit
    labels = [table.title(table.value)] if table.value in table.columns else layout.labels
    for label in (*labels, table.source.title):
        unit = parse_header(label).measure.unit
        if unit and unit.kind == table.fields[table.value].kind:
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
    cells = (cell for _, cells in table.head for cell in cells[:100])
    if table.value in table.columns:
        cells = (cell for cell in table.filled(table.columns[table.value]))
    units = (measure_in(cell).unit for cell in cells)
    kind = table.fields[table.value].kind
    return next((unit for unit in units if unit and (unit.kind == kind or is_money(unit))), None)


def _mark_roadless(matrix: Numbers, table: Table) -> None:
    """Routing programs write the largest number that they have for a pair with no road."""
    huge = matrix >= LARGEST_INTEGER
    if huge.any():
        if matrix[matrix < LARGEST_INTEGER].max(initial=0) < matrix[huge].min() / 100:
            matrix[huge] = math.inf
        matrix[matrix > MAX_MAGNITUDE] = math.inf
    if count := int(np.isinf(matrix).sum()):
        table.reading.notes.append(f"{table.name}: {count:,} say that there is no road")


def _mirror(matrix: Numbers, table: Table) -> None:
    """If no pair has a distance in both directions, each holds in both."""
    given, positive = ~np.isnan(matrix), matrix > 0
    if not (given & given.T).any():
        matrix[:] = np.where(given, matrix, matrix.T)
        table.reading.notes.append(
            f"{table.name}: each is given once, and holds in both directions"
        )
    elif (
        not (positive & positive.T).any()
        and positive.any(axis=1).sum() > 1
        and positive.any(axis=0).sum() > 1
    ):
        matrix[:] = np.fmax(matrix, matrix.T)
        table.reading.warn(
            table.place,
            "half of the matrix is zeros, so each value in the other half is taken to hold in "
            "both directions: fill that half, or leave it empty",
        )
    np.fill_diagonal(matrix, 0)


def _report_gaps(gaps: NDArray[np.bool_], sites: Sites, table: Table) -> None:
    ids, depots = sites.ids, sites.depots
    whole = np.array([len(ids) - depots] * depots + [len(ids) - 1] * (len(ids) - depots))
    leaving, arriving = gaps.sum(axis=1) == whole, gaps.sum(axis=0) == whole
    origin, destination = divmod(int(gaps.argmax()), len(ids))
    count = int(gaps.sum())
    others = f" (nor for {count - 1:,} other pairs)" if count > 1 else ""
    for absent, word in (leaving & arriving, "for"), (leaving, "from"), (arriving, "to"):
        if absent.any():
            others += (
                f"; it has none at all {word} {listed([ids[at] for at in absent.nonzero()[0]])}"
            )
            break
    table.reading.problem(
        table.place,
        f"has no {table.value} from {ids[origin]!r} to {ids[destination]!r}{others}"
        ". Write null where there is no road, or do without the table: "
        f"{ignore_flag(table.source.name)}",
        *[ignore_flag(table.source.name)] * (sites.places.points is not None),
    )
