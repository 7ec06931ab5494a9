"""A sheet with a header: where the header is, and which column is which field."""

from collections.abc import Iterator
from itertools import chain, islice

from clrp.formats.tables.columns.headers import BY_KEYWORD, USUAL, Header, parse_header
from clrp.formats.tables.flags import column_flag, ignore_flag, same_name, value_flag
from clrp.formats.tables.reading import HIDDEN_ROWS, Reading
from clrp.formats.tables.sources.cells import Cell, Row, Sheet, Source, Unreadable, text_of
from clrp.formats.tables.sources.numerals import Notation, is_number, measure_in
from clrp.formats.tables.sources.units import Measure, measure_of
from clrp.model.columns import FIELDS, FURTHER_LOAD, FURTHER_PREFIXES, OF_PAIRS
from clrp.model.errors import InputError, listed

_HEADER_WITHIN = 30
_WIDEST_HEADER = 500
_ARRIVAL = {"drop", "dropoff", "des", "dest", "destination", "delivery", "customer", "to", "end"}


class Columns:
    """It reads its sheet's head at once, and the rest when `load` or `rows_below` is called."""

    def __init__(self, name: str, source: Source, reading: Reading) -> None:
        self.name, self.source, self.place, self.reading = name, source, source.place, reading
        keys = (key.removeprefix(f"{name}.") for key in reading.columns)
        further = [key for key in keys if key.startswith(FURTHER_PREFIXES.get(name, ()))]
        self.fields = FIELDS[name] | dict.fromkeys(further, FURTHER_LOAD)
        self.value = OF_PAIRS.get(name, "")
        """In a table of pairs, the field that has their values."""
        self.sheet: Sheet = source.open()
        self.notation = Notation(reading.decimal, self.sheet.delimiter)
        self.head = list(islice(self.sheet.rows, _HEADER_WITHIN))
        if not self.head:
            raise InputError("is empty")
        self.rows: list[Row] = []
        self._samples: dict[int, list[Cell]] = {}
        self.columns: dict[str, int] = {}
        """Where each field is."""
        self.named: set[str] = set()
        """The fields whose column the user has named."""
        self.given: set[str] = set()
        """The fields that have no column but what `--value` gives."""
        self.set_aside: set[int] = set()
        """Columns that are not applied, and have been warned of."""
        self.no_load: set[int] = set()
        """Columns that only look like the main load."""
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
        cells = self.head[index][1][:_WIDEST_HEADER]
        texts = [cell for cell in cells if isinstance(cell, str) and not is_number(cell)]
        headers = [parse_header(text) for text in texts[:200] if text]
        named = sum(same_name(text, wanted) for wanted in self._wanted.values() for text in texts)
        usual = sum(
            any((header.rank(field) or (BY_KEYWORD,)) < (BY_KEYWORD,) for header in headers)
            for field in self.fields.values()
            if not field.guarded
        )
        return named + usual, min(2, len(headers))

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
                self.reading.problem(self.place, f"{cause}: {listed(cells, 12)}", group="such rows")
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
        too_many = self.sheet.exceeds(most_rows + _HEADER_WITHIN)
        self.rows = [] if too_many else list(islice(self.body(), most_rows + 1))
        if too_many or len(self.rows) > most_rows:
            raise InputError(f"has more rows than the limit of {most_rows:,}")
        if not self.rows:
            raise InputError(f"has no rows below its header in row {self.header_number}")
        width = max(len(cells) for _, cells in self.rows)
        self.headers += [parse_header("")] * (width - len(self.headers))

    def filled(self, at: int) -> list[Cell]:
        """The first cells of a column that are not empty."""
        if at not in self._samples:
            rows = self.rows or self.head[self._first_index :]
            column = (cells[at] for _, cells in rows if at < len(cells) and cells[at] != "")
            self._samples[at] = list(islice(column, 50))
        return self._samples[at]

    def put(self, cells: list[Cell], name: str, cell: Cell) -> None:
        """Set a field in one of the rows. The table gains its column if need be."""
        at = self.add_column(name)
        cells += [""] * (at + 1 - len(cells))
        cells[at] = cell
        self._samples.pop(at, None)

    def add_column(self, name: str, header: Header | None = None) -> int:
        if name not in self.columns:
            self.columns[name] = len(self.headers)
            self.headers.append(header or parse_header("")._replace(text=name))
        return self.columns[name]

    def keep(self, rows: list[Row]) -> None:
        self.rows, self._samples = rows, {}

    def title_at(self, at: int) -> str:
        return self.headers[at].text or f"column {at + 1}"

    def is_numeric(self, at: int) -> bool:
        return any(is_number(cell) or isinstance(cell, Unreadable) for cell in self.filled(at))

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
            for at in range(len(self.headers))
            if at not in self.columns.values()
            and at not in self.set_aside
            and not self.reading.ignores(self.title_at(at), self.name)
        ]

    def take_named(self) -> None:
        for key, wanted in self._wanted.items():
            texts = list(map(self.title_at, range(len(self.headers))))
            alike = [at for at, text in enumerate(texts) if same_name(text, wanted)]
            if found := [at for at in alike if texts[at] == wanted] or alike:
                field = key.removeprefix(f"{self.name}.")
                self.reading.answered.add(key)
                # Advice may be to ignore a limit that earlier advice has had named.
                if not (self.fields[field].guarded and self.reading.ignores(wanted, self.name)):
                    self.columns[field] = found[0]
                    self.named.add(field)

    def candidates(self, name: str) -> list[int]:
        """The columns that could be the field, best first."""
        if name in self.columns:
            return [self.columns[name]]
        field, ranks = self.fields[name], {}
        if self.reading.ignores(name, self.name) and not any(
            same_name(header.text, name) for header in self.headers
        ):
            return []
        for at in sorted(set(self.free()) - self.no_load):
            if field.kind == "text" and not self.headers[at].rank(field):
                continue  # its cells' unit could not help, and a matrix has thousands of columns
            if rank := self.header(at).rank(field):
                if field.guarded and not self.header(at).can_only_mean(field):
                    continue
                if rank[0] == USUAL or self.is_numeric(at) or field.kind in ("text", "time"):
                    ranks[at] = rank
        return sorted(ranks, key=ranks.__getitem__)

    def take(self, name: str, candidates: list[int]) -> None:
        if not candidates:
            return
        self.columns[name] = candidates[0]
        best, *others = (self.header(at) for at in candidates)
        field = self.fields[name]
        twins = [best.text, *(o.text for o in others if o.rank(field) == best.rank(field))]
        if len(twins) > 1 and name != "coordinates" and (self.name, name) != ("fleet", "id"):
            self.named.add(name)
            self.set_aside.update(candidates[: len(twins)])
            count = {2: "two", 3: "three", 4: "four"}.get(len(twins), len(twins))
            flags, or_else = [column_flag(self.name, name, best.text)], ""
            if field.kind == "money":  # such as fuel, tyres and tolls
                flags = [*(ignore_flag(t, self.name) for t in twins), value_flag(self.name, name)]
                or_else = f"add them up, in one column or with {' '.join(flags)}, or else "
            self.reading.problem(
                self.place,
                f"row {self.header_number} has {count} columns for {name!r} ({listed(twins)}): "
                f"{or_else}choose with {column_flag(self.name, name)}",
                *flags,
            )

    def suggested(self, name: str) -> list[int]:
        """The free columns of numbers whose header hints at the field. Deliveries come first."""
        field = self.fields[name]
        found = [
            at for at in self.free() if self.headers[at].suggests(field) and self.is_numeric(at)
        ]
        return sorted(found, key=lambda at: not _ARRIVAL & set(self.headers[at].words))

    def lacks(self, name: str) -> None:
        field, guess = self.fields[name], [self.title_at(at) for at in self.suggested(name)]
        flag = column_flag(self.name, name, *guess[:1])
        advice = f"add it, or name it with {flag}"
        if field.kind in ("load", "money"):
            advice += f", or give one for all rows with {value_flag(self.name, name)}"
            flag = flag if guess else value_flag(self.name, name)
        elif not self.value and field.kind in ("distance", "angle"):
            advice += "; clrp looks up no addresses, but a table of distances needs no coordinates"
        if name == "opening_cost":
            advice += "; if depots cost nothing, give --ignore opening_cost"
        self.set_aside.update(self.suggested(name)[:1])
        headers = ", ".join(
            repr(text_of(cell)) for cell in self.head[self.header_index][1][:20] if cell != ""
        )
        has = f" (row {self.header_number} has: {headers})" if headers else ""
        self.reading.problem(self.place, f"has no column {name!r}{has}: {advice}", flag)
