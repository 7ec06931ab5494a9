"""The cells of a table of distances or durations, as numbers."""

import math
import re
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from clrp.formats.tables.columns.clock import clock_minutes
from clrp.formats.tables.columns.scale import Scale
from clrp.formats.tables.columns.table import Table, in_range
from clrp.formats.tables.matrices.layout import Entry, Line
from clrp.formats.tables.sources.numerals import Notation
from clrp.formats.tables.sources.units import Measure, converted
from clrp.model.arguments import Numbers
from clrp.model.errors import InputError

LARGEST_INTEGER = 2**31 - 1
_NO_ROAD = {"inf", "+inf", "infinity", "∞", "null", "nan"}
_PLAIN = re.compile(r"[0-9., infa]*")
_WIDE = 20


def fill_matrix(
    table: Table, lines: Iterator[Line], names: list[str], scale: Scale
) -> tuple[Numbers, int]:
    """The matrix, with NaN for an empty cell, and the number of rows that gave a value."""
    matrix, notation = np.full((len(names), len(names)), np.nan), table.notation

    def store(entry: Entry) -> None:
        number, column, origin, destination, cell = entry
        try:
            if isinstance(cell, str) and cell.lower() in _NO_ROAD:
                value = math.inf
            elif scale.kind == "time" and (minutes := clock_minutes(cell)) is not None:
                value = minutes
            else:
                value, measure = notation.read(cell)
                value = math.inf if value == -1 else in_range(value, high=math.inf)
                if value < LARGEST_INTEGER:
                    value = converted(value, scale.factor(measure, cell, value))
            known = matrix[origin, destination]
            if value != known and not math.isnan(known):
                raise InputError(
                    f"a second {table.value} from {names[origin]!r} to {names[destination]!r}"
                )
        except InputError as fault:
            table.reading.problem(
                table.place, f"row {number}, column {column!r}: {fault}", group="its cells"
            )
            value = 1.0  # or the pair would be reported again, as missing
        matrix[origin, destination] = value

    # Cells such as 1,234 wait until the rest has shown which mark is the decimal one.
    undecided, rows, at_once = list[Entry](), 0, None
    for line in lines:
        rows += 1
        if len(line.columns) >= _WIDE:
            at_once = at_once or _PlainRows(line, notation, scale)
            if at_once.store(line, matrix[line.origin]):
                continue
        for entry in line.entries():
            cell = entry[-1]
            if cell in ("", "-") or entry[2] == entry[3]:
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
    return matrix, rows


class _PlainRows:
    """Reads a whole row at once if it holds only bare numbers, as nearly all of a large one do."""

    def __init__(self, first: Line, notation: Notation, scale: Scale) -> None:
        places, _, destinations = zip(*first.columns, strict=True)
        self.pick, self.destinations = itemgetter(*places), np.array(destinations)
        self.distinct = len(set(destinations)) == len(destinations)
        self.notation, self.scale = notation, scale

    def store(self, line: Line, row: Numbers) -> bool:
        """False if the row needs a look at each cell."""
        try:
            text = " ".join(cells := self.pick(line.cells))
            marks = [mark for mark in ".," if mark in text]
            if not self.distinct or not _PLAIN.fullmatch(text) or not np.isnan(row).all():
                return False
            if not all(map(self.notation.is_settled, marks)):
                return False
            words = text.replace(",", ".").split(" ") if "," in marks else cells
            values = np.fromiter(map(float, words), float).reshape(len(cells))
        except (IndexError, TypeError, ValueError):
            return False
        values[np.isnan(values)] = np.inf
        if (factor := self.scale.factor(Measure(), cells[-1], values.max())) != 1:
            ordinary = values < LARGEST_INTEGER
            values[ordinary] = [converted(value, factor) for value in values[ordinary].tolist()]
        row[self.destinations] = values
        row[line.origin] = np.nan
        self.notation.used.update(marks)
        return True
