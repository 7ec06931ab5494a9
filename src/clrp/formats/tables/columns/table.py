"""The cells of a table's fields, as ids and numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import repeat

from clrp.formats.tables.columns.clock import clock_minutes
from clrp.formats.tables.columns.headers import key_of
from clrp.formats.tables.columns.layout import Columns
from clrp.formats.tables.columns.scale import Scale
from clrp.formats.tables.flags import column_flag, ignore_flag, value_flag
from clrp.formats.tables.sources.cells import Cell, Unreadable, cell_at, formatted, text_of
from clrp.formats.tables.sources.numerals import UNLIMITED, is_number
from clrp.formats.tables.sources.units import Measure, Unit, agree, converted
from clrp.model.account import ColumnAccount, TableAccount
from clrp.model.arguments import MAX_MAGNITUDE
from clrp.model.days import on_day
from clrp.model.errors import InputError, listed
from clrp.model.quantities import as_meant, plain

_DASHES = "", "-", "–", "—", "none"
_TOTALS = {"total", "totals", "sum", "grandtotal", "subtotal"}


class Table(Columns):
    """It notes each problem with its row and column, and goes on."""

    def cells(self, name: str) -> Iterator[tuple[int, Cell]]:
        at = self.columns.get(name)
        for number, cells in self.rows:
            yield number, cells[at] if at is not None and at < len(cells) else ""

    def title(self, name: str) -> str:
        return self.headers[self.columns[name]].text

    def fault(self, number: int, name: str, cause: object, *flags: str) -> None:
        column = f"column {self.title(name)!r}"
        self.reading.problem(self.place, f"row {number}, {column}: {cause}", *flags, group=column)

    def texts(self, name: str) -> list[str]:
        """A cell that cannot be read is a problem."""
        if name not in self.columns:
            return [""] * len(self.rows)
        column = [cell for _, cell in self.cells(name)]
        texts = {cell: text_of(cell) for cell in set(column)}
        if any(isinstance(cell, Unreadable) for cell in texts):
            for number, cell in self.cells(name):
                if isinstance(cell, Unreadable):
                    self.fault(number, name, cell.cause)
        return [texts[cell] for cell in column]

    def number_rows(self) -> None:
        """Where there are no ids."""
        if "id" in self.columns:
            return
        if self.rows and not self.reading.ignores("id", self.name):
            self.reading.warn(
                self.place,
                f"has no column 'id', so its rows are numbered from 1: name one with "
                f"{column_flag(self.name, 'id')}, or accept that with "
                f"{ignore_flag('id', self.name)}",
            )
        self.given.add("id")
        for number, (_, cells) in enumerate(self.rows, 1):
            self.put(cells, "id", str(number))

    def ids(
        self, advise: Callable[[], tuple[str, list[str]]], days: Sequence[str] = ()
    ) -> list[str]:
        """An id may repeat on other `days`. `advise` gives what to say of one that repeats else."""
        ids, first_rows, advised = self.texts("id"), dict[tuple[str, str], int](), False
        for (number, cell), name, day in zip(
            self.cells("id"), ids, days or repeat(""), strict=False
        ):
            if isinstance(cell, Unreadable):
                continue
            if not name:
                self.fault(number, "id", "the id is empty")
            elif (first := first_rows.setdefault((name, day), number)) != number:
                (advice, flags), advised = ("", []) if advised else advise(), True
                cause = f"the id {name!r} is used twice{on_day(day)}, first in row {first}{advice}"
                self.fault(number, "id", cause, *flags)
        foreign = [name for name in dict.fromkeys(ids) if self.sheet.guessed and not name.isascii()]
        if foreign:
            self.reading.warn(
                self.place,
                f"is not UTF-8, and its encoding was guessed to be {self.sheet.encoding}, which "
                f"gives ids such as {listed(foreign[:2])}: confirm with --encoding "
                f"{self.sheet.encoding}, or name another",
            )
        return ids

    def measure(self, name: str) -> Measure:
        if name not in self.columns or self.fields[name].kind == "text":
            return Measure()
        header = self.header(self.columns[name])
        return header.rate() if self.fields[name].kind == "money" else header.measure

    def portable(self, name: str, cell: Cell) -> Cell:
        """The cell with its column's decimal mark and unit applied, for use in another table."""
        with suppress(InputError):
            if self.fields[name].kind != "text":
                value, own = self.notation.read(cell)
                return formatted(value, own or self.headers[self.columns[name]].measure)
        return cell

    def bare_numbers(self, *names: str) -> dict[str, float]:
        """By their text, the numbers that have no unit in their cell or their header."""
        found = {}
        for name in names:
            if name in self.columns and not self.headers[self.columns[name]].measure.unit:
                for cell in {cell for _, cell in self.cells(name)}:
                    with suppress(InputError):
                        value, own = self.notation.read(cell)
                        if not own.unit and math.isfinite(value):
                            found[text_of(cell)] = value
        return found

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
        is_time = self.fields[name].kind == "time"
        values, factors = list[float](), list[float]()
        unlimited = blank == math.inf or self.fields[name].kind == "count"
        known: dict[Cell, tuple[float, float]] = {}  # a year of orders repeats most of its cells
        for number, cell in self.cells(name):
            value, factor = math.nan, 1.0
            try:
                if cell in known:
                    value, factor = known[cell]
                elif blank is not None and (cell == "" or (unlimited and _unlimited(cell))):
                    value = math.inf if unlimited and cell not in _DASHES else blank
                elif is_time and (minutes := clock_minutes(cell)) is not None:
                    value = minutes
                else:
                    read, measure = self.notation.read(cell)
                    factor = scale.factor(measure, cell, read)
                    value = in_range(read, low, high / max(factor, 1))
                if isinstance(cell, str):
                    known[cell] = value, factor
            except InputError as fault:
                if cell == "" and self.fields[name].required:
                    flag = value_flag(self.name, name)
                    self.fault(number, name, f"{fault}: fill it, or give {flag}", flag)
                else:
                    self.fault(number, name, fault)
            values.append(value)
            factors.append(factor)
        if doubt := scale.doubt():
            self.reading.problem(self.place, f"column {header.text!r}: {doubt}")
        if self.fields[name].kind == "load":
            values = as_meant(values).tolist()
        values = list(map(converted, values, factors))
        if values:
            self._refuse_totals(name, values)
        return values

    def rates(self, name: str, money: Unit | None, per: Unit | None, blank: float) -> list[float]:
        """A column of costs, for one of this unit. "Per unit" means just that."""
        rates, stated = self.numbers(name, money, blank=blank), self.measure(name).per
        if per is None or stated is None or stated.kind in ("units", "period"):
            return rates
        if not agree(stated, per):
            cause = f"is per {stated.symbol}, which does not convert to one per {per.symbol}"
            self.reading.problem(self.place, f"column {self.title(name)!r} {cause}")
        elif stated.size != per.size:
            note = f"the cost per {stated.symbol} is converted to one per {per.symbol}"
            self.reading.notes.append(note)
        return [converted(rate, per.size / stated.size) for rate in rates]

    def whole_numbers(self, name: str) -> list[float]:
        """A column of limits on a number of things."""
        limits = self.numbers(name, blank=self.fields[name].blank)
        for (number, _), limit in zip(self.rows, limits, strict=True):
            if math.isfinite(limit) and not limit.is_integer():
                self.fault(number, name, f"{limit:g} is not a whole number")
        return limits

    def drop_total(self) -> None:
        """A last row that is called a total, and has only the sums of the numbers above it."""
        if len(self.rows) < 3 or not _is_called_total(self.rows[-1][1]):
            return
        *above, (number, cells) = self.rows
        with suppress(InputError):
            sums = [
                math.isclose(
                    self.notation.read(cells[at])[0],
                    sum(self.notation.read(cell_at(row, at) or 0.0)[0] for _, row in above),
                    rel_tol=1e-6,
                )
                for name, at in self.columns.items()
                if self.fields[name].kind != "text" and is_number(cell_at(cells, at))
            ]
            if sums and all(sums):
                self.rows.pop()
                self.reading.notes.append(f"{self.name}: row {number} is a total, and is left out")

    def _refuse_totals(self, name: str, values: list[float]) -> None:
        number, cells = self.rows[-1]
        *others, last = values
        labelled = _is_called_total(cells)
        if labelled and len(others) > 1 and 0 < last < math.inf and math.isclose(last, sum(others)):
            self.fault(number, name, "this is the total of the rows above: remove the row")

    def account(self) -> TableAccount:
        columns = [
            ColumnAccount(name, self.title(name), str(self.measure(name)))
            for name in self.columns
            if name not in self.given
        ]
        unused = [
            self.title_at(at)
            for at, header in enumerate(self.headers)
            if at not in self.columns.values() and (header.text or self.filled(at))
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


def _is_called_total(cells: list[Cell]) -> bool:
    return any(key_of(text_of(cell)) in _TOTALS for cell in cells)


def _unlimited(cell: Cell) -> bool:
    return cell == math.inf or (isinstance(cell, str) and cell.lower() in UNLIMITED)


def in_range(value: float, low: float = 0, high: float = MAX_MAGNITUDE) -> float:
    if low <= value <= high:
        return value
    if math.isnan(value):
        raise InputError("NaN is not a number")
    if value < 0 <= low:
        raise InputError(f"{plain(value)} is negative")
    hint = ": are latitude and longitude swapped?" * (high == 90 and abs(value) <= 180)
    raise InputError(f"{plain(value)} is outside the range {low:g} to {high:g}{hint}")
