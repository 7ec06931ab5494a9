"""The `distances` table: a matrix with ids on its top and left, or rows of from, to, distance."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from clrp.formats.tables.sheets import Cell, Row, Sheet
from clrp.formats.tables.table import (
    HEADER_WITHIN,
    Notation,
    find_header,
    in_range,
    rows_below,
    text_of,
)
from clrp.model.errors import InputError
from clrp.model.instance import Numbers

_NAMES = {
    "from": "from fromid origin originid source start",
    "to": "to toid destination destinationid dest target end",
    "distance": "distance dist distancekm km miles length cost value",
}
Entry = tuple[int, str, int, int, Cell]
"""A distance's row number, column name, origin, destination and cell."""


def read_distances(sheet: Sheet, ids: Sequence[str], notation: Notation) -> Numbers:
    """The matrix over `ids`. If no pair is given in both directions, each holds in both.

    Rows and columns of other ids are skipped, so one table can serve several networks.
    """
    positions = {name: at for at, name in enumerate(ids)}
    head = list(islice(sheet.rows, HEADER_WITHIN))
    index, columns = find_header(head, _NAMES)
    if len(columns) == len(_NAMES):
        entries = _listed(rows_below(sheet, head, index), columns, positions)
    else:
        entries = _gridded(sheet, head, positions)

    matrix = np.full((len(ids), len(ids)), np.nan)
    # Cells such as 1,234 wait until the rest has shown which mark is the decimal one.
    undecided: list[Entry] = []

    def store(entry: Entry) -> None:
        number, column, origin, destination, cell = entry
        try:
            value = in_range(notation.read(cell, sheet.delimiter))
            known = matrix[origin, destination]
            if value != known and not math.isnan(known):
                raise InputError(f"a second distance from {ids[origin]!r} to {ids[destination]!r}")
        except InputError as fault:
            raise InputError(f"row {number}, column {column!r}: {fault}") from None
        matrix[origin, destination] = value

    for entry in entries:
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
    given = ~np.isnan(matrix)
    np.fill_diagonal(matrix, 0)
    return matrix if (given & given.T).any() else np.where(given, matrix, matrix.T)


def _listed(
    rows: Iterator[Row], columns: dict[str, int], positions: dict[str, int]
) -> Iterator[Entry]:
    width = max(columns.values()) + 1
    for number, cells in rows:
        cells += [""] * (width - len(cells))
        origin, destination = (
            positions.get(text_of(cells[columns[end]])) for end in ("from", "to")
        )
        if origin is not None and destination is not None:
            yield number, "distance", origin, destination, cells[columns["distance"]]


def _gridded(sheet: Sheet, head: list[Row], positions: dict[str, int]) -> Iterator[Entry]:
    counts = [len({text_of(cell) for cell in cells[1:]} & positions.keys()) for _, cells in head]
    if max(counts) < 2:
        raise InputError("has neither the columns from, to and distance, nor ids along its top")
    # Distances can look like numeric ids, so the first row that is mostly ids is the header.
    index = next(at for at, count in enumerate(counts) if 2 * count > max(counts))
    header = [text_of(cell) for cell in head[index][1]]
    first = next(at for at, name in enumerate(header) if at > 0 and name in positions)
    label = min(
        (next(at for at, cell in enumerate(cells) if cell != "") for _, cells in head[index + 1 :]),
        default=0,
    )
    columns = [(at, name) for at, name in enumerate(header) if at >= first and name in positions]
    for number, cells in rows_below(sheet, head, index):
        origin = positions.get(text_of(cells[min(label, len(cells) - 1)]))
        if origin is not None:
            for at, name in columns:
                yield number, name, origin, positions[name], cells[at] if at < len(cells) else ""
