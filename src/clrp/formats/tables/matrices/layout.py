"""Where a table of distances keeps its ids: in rows of from and to, along its edges, or nowhere."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clrp.formats.tables.columns.headers import key_of, parse_header
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.cells import Cell, Row, Unreadable, cell_at, loosely, text_of
from clrp.formats.tables.sources.numerals import is_number, readings
from clrp.model.errors import InputError

Entry = tuple[int, str, int, int, Cell]
"""A distance's row number, column name, origin, destination and cell."""


class Line(NamedTuple):
    """A row of the table, all of whose values are from one origin."""

    number: int
    origin: int
    cells: list[Cell]
    columns: list[tuple[int, str, int]]
    """The place, name and destination of each that has a value."""

    def entries(self) -> Iterator[Entry]:
        for at, name, destination in self.columns:
            yield self.number, name, self.origin, destination, cell_at(self.cells, at)


class Layout(NamedTuple):
    shape: str
    lines: Iterator[Line]
    labels: list[str]
    """The texts that may name the unit."""


LISTED, LABELLED, BARE = "from, to, distance", "a matrix with ids", "a matrix without ids"


def find_layout(table: Table, ids: list[str], order: Sequence[int] = (), size: int = 0) -> Layout:
    """Entries count in `ids` for a bare matrix, and otherwise in the distinct ids.

    A bare matrix has all `size` sites of the files, or just these, in the files' `order`.
    """
    positions = _positions(ids)
    table.take_named()
    ends = [table.headers[at].text for end in ("from", "to") for at in table.candidates(end)[:1]]
    if len(ends) == 2 and not positions.keys() >= set(ends):  # places may be called i and j
        for name in table.fields:
            table.take(name, table.candidates(name))
        if table.value not in table.columns:
            table.lacks(table.value)
            return Layout(LISTED, iter(()), [])
        return Layout(LISTED, _listed(table, table.body(), positions), [])
    site_at = {position: at for at, position in enumerate(order or range(len(ids)))}
    for rows_of in [site_at.get(at) for at in range(size)], [site_at[at] for at in sorted(site_at)]:
        if rows_of and (bare := _bare(table, ids, rows_of)):
            return bare
    if rows := _unnamed_pairs(table, positions):
        return Layout(LISTED, _listed(table, rows, positions), [])
    layout = _labelled(table, positions)
    if layout is None:
        raise InputError(
            f"has neither the columns from, to and {table.value}, nor ids along its top, nor a row "
            f"and a column for each of the {len(ids):,} depots and customers. Name such columns "
            f"with --column from=HEADER --column to=HEADER --column {table.value}=HEADER"
        )
    return layout


def _positions(ids: list[str]) -> dict[str, int]:
    """By each id, and by its loose spelling where no other id shares that."""
    exact = {name: at for at, name in enumerate(dict.fromkeys(ids))}
    uses = Counter(map(loosely, exact))
    return {loosely(name): at for name, at in exact.items() if uses[loosely(name)] == 1} | exact


def _label(cell: Cell, positions: dict[str, int]) -> int | None:
    if isinstance(cell, Unreadable):
        return None
    text = text_of(cell)
    return positions[text] if text in positions else positions.get(loosely(text))


def _unnamed_pairs(table: Table, positions: dict[str, int]) -> Iterator[Row] | None:
    """The rows of a table that begins with two columns of ids, whatever their headers say."""
    is_pair = [
        3 <= len(cells) <= 6
        and None not in (_label(cells[0], positions), _label(cells[1], positions))
        for _, cells in table.head
    ]
    start = is_pair.index(True) if any(is_pair) else 0
    pairs = [cells for _, cells in table.head[start:]]
    # No matrix has two rows for one origin.
    if not all(is_pair[start:]) or len({cells[0] for cells in pairs}) == len(pairs):
        return None
    width = max(map(len, pairs))
    if table.header_index >= start:
        table.headers = [parse_header(f"column {at + 1}") for at in range(width)]
    value = [at for at in table.candidates(table.value) if at > 1] or [2] * (width == 3)
    if not value or len(table.headers) < width:
        return None
    table.columns |= {"from": 0, "to": 1, table.value: value[0]}
    return table.rows_below(None, start)


def _listed(table: Table, rows: Iterator[Row], positions: dict[str, int]) -> Iterator[Line]:
    start, end, value = (table.columns[name] for name in ("from", "to", table.value))
    title = table.title(table.value)
    for number, cells in rows:
        origin, destination = (_label(cell_at(cells, at), positions) for at in (start, end))
        if origin is not None and destination is not None:
            yield Line(number, origin, cells, [(value, title, destination)])


def _is_zero(cell: Cell) -> bool:
    if isinstance(cell, str) and re.fullmatch(r"-?|0+(:00)+", cell):
        return True
    return cell == 0.0 or (isinstance(cell, str) and 0 in readings(cell)[0].values())


def _bare(table: Table, ids: list[str], sites: Sequence[int | None]) -> Layout | None:
    """Numbers alone, with zeros down the diagonal. pandas may have numbered the edges from 0."""
    size, head = len(sites), table.head
    start = next(
        (at for at, (_, cells) in enumerate(head) if len(cells) > 1 or _is_zero(cells[0])), 0
    )
    titles = [text_of(cells[0]) for _, cells in head[:start]]
    first = [text_of(cell) for cell in head[start][1]]
    if first[0] == "" and set(first[1:]) <= set(ids):
        return None
    corners = [(start, 0)]
    if first[-size:] == list(map(str, range(size))) and not all(map(str.isdigit, ids)):
        corners.append((start + 1, len(first) - size))
    for top, left in corners:
        rows = [cells[left:] for _, cells in head[top:]]
        if (
            0 < len(rows) <= size
            and max(map(len, rows)) == size
            and all(_is_zero(cell_at(cells, at)) for at, cells in enumerate(rows))
        ):
            columns = [
                (left + at, str(left + at + 1), site)
                for at, site in enumerate(sites)
                if site is not None
            ]
            return Layout(BARE, _in_order(table.rows_below(None, top), sites, columns), titles)
    return None


def _in_order(
    rows: Iterator[Row], origins: Sequence[int | None], columns: list[tuple[int, str, int]]
) -> Iterator[Line]:
    count = 0
    for count, (number, cells) in enumerate(rows, 1):
        if count <= len(origins) and (origin := origins[count - 1]) is not None:
            yield Line(number, origin, cells, columns)
    if count != len(origins):
        raise InputError(f"has no ids beside its {count:,} rows, and needs {len(origins):,} rows")


def _labelled(table: Table, positions: dict[str, int]) -> Layout | None:
    head, sites, counts = table.head, len(set(positions.values())), []
    for _, cells in head:
        counts.append(len({_label(cell, positions) for cell in cells} - {None}))
        if counts[-1] == sites:
            break
    if not sites or max(counts) < min(sites, 2):
        return None
    # Distances can look like numeric ids, so the first row that is mostly ids is the header.
    index = next(at for at, count in enumerate(counts) if 2 * count > max(counts))
    header, below = list(head[index][1]), [cells for _, cells in head[index + 1 :]]
    if (
        below
        and _label(header[0], positions) is not None
        and _is_short_header(header, below, positions)
    ):
        header.insert(0, "")
    tops = [_label(cell, positions) for cell in header]
    if tops[0] in tops[1:] or (below and not _is_zero(below[0][0]) and not is_number(below[0][0])):
        tops[0] = None  # a corner that happens to look like an id
    side = _side(header, tops, below, positions)
    columns = [(at, text_of(header[at]), top) for at, top in enumerate(tops) if top is not None]
    titles = [text_of(cell) for _, cells in head[:index] for cell in cells]
    rows = table.rows_below(header, index + 1)
    if side is None:
        return Layout(LABELLED, _in_order(rows, tops, columns), titles)
    lines = (
        Line(number, origin, cells, columns)
        for number, cells in rows
        if (origin := _label(cell_at(cells, side), positions)) is not None
    )
    corners = [text_of(header[at]) for at in range(columns[0][0] if columns else 0)]
    return Layout(LABELLED, lines, corners + titles)


def _is_short_header(
    header: list[Cell], below: list[list[Cell]], positions: dict[str, int]
) -> bool:
    """R leaves out the corner, so each id stands one cell to the left of its column."""
    return all(len(cells) == len(header) + 1 for cells in below) and any(
        _label(cells[0], positions) is not None for cells in below
    )


def _side(
    header: list[Cell], tops: list[int | None], below: list[list[Cell]], positions: dict[str, int]
) -> int | None:
    """The column of ids. None where the rows simply follow the order of the header."""

    def merit(at: int) -> tuple[int, int, bool, int]:
        labels = [_label(cell_at(cells, at), positions) for cells in below]
        # A column of row numbers can pass for numeric ids, but puts the zeros in the wrong places.
        zeros = sum(
            label is not None and label in tops and _is_zero(cell_at(cells, tops.index(label)))
            for label, cells in zip(labels, below, strict=True)
        )
        named = key_of(text_of(header[at])) in ("id", "from", "origin")
        return zeros, len(set(labels) - {None}), named, -at

    first = next((at for at, top in enumerate(tops) if top is not None), 0)
    others = [at for at, top in enumerate(tops) if top is None]
    edges = [at for at in others if at < min(first, 10) or at >= len(tops) - 3]
    best = max(edges, key=merit, default=None)
    if best is not None and merit(best)[1] and (best < first or merit(best)[0]):
        return best
    if first == 0 or all(_is_zero(cell_at(cells, at)) for at, cells in enumerate(below)):
        return None
    # The first rows are those of other networks.
    return next((at for at in range(first) if any(cell_at(cells, at) != "" for cells in below)), 0)
