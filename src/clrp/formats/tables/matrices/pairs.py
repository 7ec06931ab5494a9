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
from clrp.formats.tables.matrices.cells import LARGEST_INTEGER, fill_matrix
from clrp.formats.tables.matrices.checks import check_matrix, check_shared_ids, compare_with_points
from clrp.formats.tables.matrices.layout import BARE, LISTED, Layout, Line, find_layout
from clrp.formats.tables.reading import Reading, column_flag, ignore_flag
from clrp.formats.tables.sources.cells import Source
from clrp.formats.tables.sources.numerals import is_number, measure_in
from clrp.formats.tables.sources.units import MINUTE, Measure, Unit, is_money, single
from clrp.model.account import ColumnAccount, TableAccount
from clrp.model.arguments import MAX_MAGNITUDE, Numbers
from clrp.model.errors import InputError, listed


class Distances(NamedTuple):
    matrix: Numbers
    unit: Unit | None
    account: TableAccount


def looks_like_distances(source: Source, ids: list[str]) -> bool:
    try:
        table = Table("distances", source, Reading(None, (), False))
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
        table = Table("durations", source, Reading(None, (), False))
    except (InputError, OSError):
        return False
    headers = (table.headers[at].key for at in table.candidates("duration"))
    return bool(table.candidates("from") and table.candidates("to") and set(headers) - {"value"})


def read_distances(
    table: Table, ids: list[str], depots: int, places: Places, per: Unit | None
) -> Distances:
    """Rows and columns of other ids are skipped, so one table can serve several networks.

    `per` is the fleet's unit of distance, which distances that state none are taken to be in.
    Durations come in minutes.
    """
    layout, kind = find_layout(table, ids), table.fields[table.value].kind
    names = ids if layout.shape == BARE else list(dict.fromkeys(ids))
    stated = _stated_unit(table, layout)
    unit = stated or _first_unit(table)
    scale = Scale(Measure(stated), Measure(MINUTE if kind == "time" else unit), kind)
    matrix, rows = fill_matrix(table, layout.lines, names, scale)
    _mark_roadless(matrix, table)
    _mirror(matrix, table)
    if len(names) < len(ids):
        check_shared_ids(ids, depots, places, table)
        positions = {name: at for at, name in enumerate(names)}
        sites = [positions[name] for name in ids]
        matrix = matrix[np.ix_(sites, sites)]
    between_depots = matrix[:depots, :depots]  # which no route drives
    between_depots[np.isnan(between_depots)] = 0
    if np.isnan(matrix).any():
        _report_gaps(np.isnan(matrix), ids, depots, table)
    elif kind == "distance":
        check_matrix(matrix, ids, depots, table.place, table.reading)
        compare_with_points(
            matrix, depots, places, unit or (per and single(per)), table, layout.shape == BARE
        )
    columns = [ColumnAccount(table.value, layout.shape, unit.symbol if unit else "")]
    unused: list[str] = []
    if layout.shape == LISTED:
        columns, unused = list(table.account().columns), list(table.account().unused)
        _warn_of_rivals(table)
    return Distances(matrix, unit, table.account_of(rows, columns, unused))


def _stated_unit(table: Table, layout: Layout) -> Unit | None:
    """In the column's header, the matrix's corner or title, or the name of the file."""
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


def _report_gaps(gaps: NDArray[np.bool_], ids: list[str], depots: int, table: Table) -> None:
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
    )


def _warn_of_rivals(table: Table) -> None:
    value = table.value
    for at in table.free() if value in table.columns and value not in table.named else ():
        header = table.header(at)
        if header.rank(table.fields[value]) and any(map(is_number, table.filled(at))):
            table.reading.warn(
                table.place,
                f"{table.title(value)!r} is read as the {value}, and {header.text!r} is not "
                f"applied: choose with {column_flag('', value, header.text)}, or "
                f"{ignore_flag(header.text, table.name)}",
            )
