"""A sheet with a header: which column is which field, and the cells as ids and numbers."""

import math
from collections.abc import Iterator
from itertools import chain, islice

from clrp.formats.tables.cells import Cell, Row, Sheet, Source, Unreadable, cell_at, text_of
from clrp.formats.tables.fields import FIELDS
from clrp.formats.tables.headers import BY_KEYWORD, USUAL, Header, key_of, parse_header
from clrp.formats.tables.numerals import Notation, is_number, measure_in
from clrp.formats.tables.reading import HIDDEN_ROWS, Reading, column_flag, ignore_flag, same_name
from clrp.formats.tables.scale import Scale
from clrp.formats.tables.units import Measure, Unit, converted, measure_of
from clrp.model.account import ColumnAccount, TableAccount
from clrp.model.errors import InputError, listed
from clrp.model.instance import MAX_MAGNITUDE
from clrp.model.quantities import as_meant, plain

HEADER_WITHIN = 30
_TOTALS = {"total", "totals", "sum", "grandtotal", "subtotal"}
_UNLIMITED = {"", "-", "–", "—", "inf", "infinity", "∞", "unlimited", "none", "no limit"}


class Table:
    """It reads its sheet's head at once, and the rest when `load` or `rows_below` is called."""

    def __init__(self, name: str, source: Source, reading: Reading) -> None:
        self.name, self.source, self.place, self.reading = name, source, source.place, reading
        self.fields = FIELDS[name]
        self.sheet: Sheet = source.open()
        self.notation = Notation(reading.decimal, self.sheet.delimiter)
        self.head = list(islice(self.sheet.rows, HEADER_WITHIN))
        if not self.head:
            raise InputError("is empty")
        self.rows: list[Row] = []
        self.columns: dict[str, int] = {}
        """Where each field is."""
        self.named: set[str] = set()
        """The fields whose column the user has named."""
        self._wanted = {
            key: header
            for key, header in sorted(reading.columns.items(), key=lambda item: "." in item[0])
            if key.removeprefix(f"{name}.") in self.fields and key not in reading.tables
        }
        self.header_index = max(range(len(self.head)), key=self._score)
        self.header_number, cells = self.head[self.header_index]
        self._first_index = self.header_index + 1
        self.headers = [parse_header(text) for text in self._with_units(cells)]

    def _score(self, index: int) -> tuple[int, int]:
        """How many fields the row names. Failing any, the header is the first wide row of text."""
        texts = [
            cell for cell in self.head[index][1] if isinstance(cell, str) and not is_number(cell)
        ]
        headers = [parse_header(text) for text in texts[:200] if text]
        named = sum(same_name(text, wanted) for wanted in self._wanted.values() for text in texts)
        usual = sum(
            any((header.rank(field) or (BY_KEYWORD,)) < (BY_KEYWORD,) for header in headers)
            for field in self.fields.values()
            if field.applied
        )
        return named + usual, 0 if named + usual else min(2, len(headers))

    def _with_units(self, cells: list[Cell]) -> list[str]:
        """The headers, with their units where those have a row of their own."""
        texts = [text_of(cell) for cell in cells]
        for _, below in self.head[self._first_index :][:1]:
            units = [text_of(cell).strip("()[]-") for cell in below]
            if all(not unit or (measure_of(unit) and not is_number(unit)) for unit in units):
                self._first_index += 1
                for at, unit in enumerate(units[: len(texts)]):
                    texts[at] += f" ({unit})" * bool(unit)
        return texts

    def rows_below(self, header: list[Cell] | None, start: int) -> Iterator[Row]:
        """From `head[start]` on, less the header's repeats from pasted-together exports."""
        hidden = self.sheet.hidden_rows
        drop_hidden = self.reading.ignores(HIDDEN_ROWS, self.name)
        shown, dropped = list[int](), 0
        for number, cells in chain(self.head[start:], self.sheet.rows):
            if header and self.sheet.delimiter == "," and len(cells) > len(header):
                # An unquoted decimal comma or thousands separator has shifted the cells after it.
                cause = f"row {number} has {len(cells)} cells, but the header has {len(header)}"
                self.reading.problem(self.place, f"{cause}: {listed(cells, 12)}", "such rows")
            elif number in hidden and drop_hidden:
                dropped += 1
            elif cells != header:
                shown += [number] * (number in hidden)
                yield number, cells
        if dropped:
            self.reading.notes.append(f"{self.name}: hidden rows left out: {dropped:,}")
        if shown:
            self.reading.warn(
                self.place,
                f"hidden rows are read like the others (row {listed(shown)}): unhide them, or "
                f"leave them out with {ignore_flag(HIDDEN_ROWS)}",
            )

    def body(self) -> Iterator[Row]:
        return self.rows_below(self.head[self.header_index][1], self._first_index)

    def load(self, most_rows: int) -> None:
        self.rows = list(islice(self.body(), most_rows + 1))
        if len(self.rows) > most_rows:
            raise InputError(f"has more rows than the limit of {most_rows:,}")
        if not self.rows:
            raise InputError(f"has no rows below its header in row {self.header_number}")
        width = max(len(cells) for _, cells in self.rows)
        self.headers += [parse_header("")] * (width - len(self.headers))

    def filled(self, at: int) -> list[Cell]:
        """The first cells of a column that are not empty."""
        rows = self.rows or self.head[self._first_index :]
        return list(islice((cells[at] for _, cells in rows if cell_at(cells, at) != ""), 50))

    def header(self, at: int) -> Header:
        """With the unit of its first cells, where it has none of its own."""
        header = self.headers[at]
        inside = next(filter(None, map(measure_in, self.filled(at))), Measure())
        unit, per = header.measure
        return header._replace(measure=Measure(unit or inside.unit, per or inside.per))

    def free(self) -> list[int]:
        """The columns that are neither read nor ignored."""
        return [
            at
            for at, header in enumerate(self.headers)
            if at not in self.columns.values()
            and not self.reading.ignores(header.text or f"column {at + 1}", self.name)
        ]

    def take_named(self) -> None:
        for key, wanted in self._wanted.items():
            texts = [header.text or f"column {at + 1}" for at, header in enumerate(self.headers)]
            alike = [at for at, text in enumerate(texts) if same_name(text, wanted)]
            if found := [at for at in alike if texts[at] == wanted] or alike:
                field = key.removeprefix(f"{self.name}.")
                self.columns[field] = found[0]
                self.named.add(field)
                self.reading.answered.add(key)

    def candidates(self, name: str) -> list[int]:
        """The columns that could be the field, best first."""
        if name in self.columns:
            return [self.columns[name]]
        field, ranks = self.fields[name], {}
        if (
            field.applied
            and self.reading.ignores(name, self.name)
            and not any(same_name(header.text, name) for header in self.headers)
        ):
            return []
        for at in self.free():
            if rank := self.header(at).rank(field):
                cells = self.filled(at)
                numeric = any(is_number(cell) or isinstance(cell, Unreadable) for cell in cells)
                if rank[0] == USUAL or numeric or field.kind in ("text", "time"):
                    ranks[at] = rank
        return sorted(ranks, key=ranks.__getitem__)

    def take(self, name: str, candidates: list[int]) -> None:
        if not candidates:
            return
        self.columns[name] = candidates[0]
        best, *others = (self.header(at) for at in candidates)
        field = self.fields[name]
        twins = [other.text for other in others if other.rank(field) == best.rank(field)]
        needed = field.applied and name != "coordinates" and (self.name, name) != ("fleet", "id")
        if twins and needed:
            self.reading.problem(
                self.place,
                f"row {self.header_number} has two columns for {name!r} "
                f"({listed([best.text, *twins])}): choose with {column_flag(self.name, name)}",
            )

    def lacks(self, name: str, way_out: str = "") -> None:
        headers = ", ".join(repr(header.text) for header in self.headers[:20] if header.text)
        self.reading.problem(
            self.place,
            f"has no column {name!r} (row {self.header_number} has: {headers}): add it, or name "
            f"it with {column_flag(self.name, name)}{way_out}",
        )

    def cells(self, name: str) -> Iterator[tuple[int, Cell]]:
        at = self.columns.get(name)
        for number, cells in self.rows:
            yield number, cells[at] if at is not None and at < len(cells) else ""

    def title(self, name: str) -> str:
        return self.headers[self.columns[name]].text

    def fault(self, number: int, name: str, cause: object) -> None:
        column = f"column {self.title(name)!r}"
        self.reading.problem(self.place, f"row {number}, {column}: {cause}", column)

    def texts(self, name: str) -> Iterator[tuple[int, str]]:
        for number, cell in self.cells(name):
            if isinstance(cell, Unreadable):
                self.fault(number, name, cell.cause)
            else:
                yield number, text_of(cell)

    def ids(self) -> list[str]:
        if "id" not in self.columns:
            if not self.reading.ignores("id", self.name):
                self.reading.warn(
                    self.place,
                    f"has no column 'id', so its rows are numbered from 1: name one with "
                    f"{column_flag(self.name, 'id')}, or accept that with "
                    f"{ignore_flag('id', self.name)}",
                )
            return [str(number) for number in range(1, len(self.rows) + 1)]
        first_rows: dict[str, int] = {}
        for number, name in self.texts("id"):
            if not name:
                self.fault(number, "id", "the id is empty")
            elif (first := first_rows.setdefault(name, number)) != number:
                self.fault(number, "id", f"the id {name!r} is used twice, first in row {first}")
        foreign = [name for name in first_rows if not name.isascii()] if self.sheet.guessed else []
        if foreign:
            self.reading.warn(
                self.place,
                f"is not UTF-8, and its encoding was guessed to be {self.sheet.encoding}, which "
                f"gives ids such as {listed(foreign[:2])}: confirm with --encoding "
                f"{self.sheet.encoding}, or name another",
            )
        return [text_of(cell) for _, cell in self.cells("id")]

    def measure(self, name: str) -> Measure:
        if name not in self.columns:
            return Measure()
        header = self.header(self.columns[name])
        return header.rate() if self.fields[name].kind == "money" else header.measure

    def numbers(
        self,
        name: str,
        unit: Unit | None = None,
        low: float = 0,
        high: float = MAX_MAGNITUDE,
        blank: float | None = None,
    ) -> list[float]:
        """A column in this unit. An empty cell or no column gives `blank`, and a problem NaN."""
        if name not in self.columns:
            if blank is None:
                self.lacks(name)
            return [math.nan if blank is None else blank] * len(self.rows)
        header = self.headers[self.columns[name]]
        stated = header.rate() if self.fields[name].kind == "money" else header.measure
        scale = Scale(stated, Measure(unit, self.measure(name).per), self.fields[name].kind)
        values, factors = list[float](), list[float]()
        for number, cell in self.cells(name):
            value, factor = math.nan, 1.0
            try:
                if blank is not None and (cell == "" or (blank == math.inf and _unlimited(cell))):
                    value = blank
                else:
                    read, measure = self.notation.read(cell)
                    factor = scale.factor(measure, cell, read)
                    value = in_range(read, low, high / max(factor, 1))
            except InputError as fault:
                self.fault(number, name, fault)
            values.append(value)
            factors.append(factor)
        if doubt := scale.doubt():
            self.reading.problem(self.place, f"column {header.text!r}: {doubt}")
        if self.fields[name].kind == "load":
            values = as_meant(values).tolist()
        values = list(map(converted, values, factors))
        self._refuse_totals(name, values)
        return values

    def whole_numbers(self, name: str) -> list[float]:
        """A column of limits on a number of things."""
        limits = self.numbers(name, blank=math.inf)
        for (number, _), limit in zip(self.rows, limits, strict=True):
            if math.isfinite(limit) and not limit.is_integer():
                self.fault(number, name, f"{limit:g} is not a whole number")
        return limits

    def _refuse_totals(self, name: str, values: list[float]) -> None:
        number, cells = self.rows[-1]
        *others, last = values
        labelled = any(key_of(text_of(cell)) in _TOTALS for cell in cells)
        if labelled and len(others) > 1 and 0 < last < math.inf and math.isclose(last, sum(others)):
            self.fault(number, name, "this is the total of the rows above: remove the row")

    def account(self) -> TableAccount:
        used = {name: at for name, at in self.columns.items() if self.fields[name].applied}
        columns = [ColumnAccount(name, self.title(name), str(self.measure(name))) for name in used]
        unused = [
            header.text or f"column {at + 1}"
            for at, header in enumerate(self.headers)
            if at not in used.values() and (header.text or self.filled(at))
        ]
        return self.account_of(len(self.rows), columns, unused)

    def account_of(
        self, rows: int, columns: list[ColumnAccount], unused: list[str]
    ) -> TableAccount:
        encoding = self.sheet.encoding + " (guessed)" * self.sheet.guessed
        decimal = " and ".join(sorted(self.notation.used))
        return TableAccount(
            self.name, self.source.name, rows, tuple(columns), tuple(unused), encoding, decimal
        )


def _unlimited(cell: Cell) -> bool:
    return cell == math.inf or (isinstance(cell, str) and cell.lower() in _UNLIMITED)


def in_range(value: float, low: float = 0, high: float = MAX_MAGNITUDE) -> float:
    if low <= value <= high:
        return value
    if math.isnan(value):
        raise InputError("NaN is not a number")
    if value < 0 <= low:
        raise InputError(f"{plain(value)} is negative")
    raise InputError(f"{plain(value)} is outside the range {low:g} to {high:g}")
