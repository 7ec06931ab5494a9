"""Give each column of customers, orders, depots and fleet its field."""

import re

from clrp.formats.tables.columns.clock import WEEKDAY, is_clock, is_several_days
from clrp.formats.tables.columns.further_loads import (
    keep_pickups_apart,
    take_named_measures,
    take_other_measures,
    take_pickups,
    with_loads,
)
from clrp.formats.tables.columns.headers import BY_UNIT
from clrp.formats.tables.columns.lists import known_items, lists_in
from clrp.formats.tables.columns.spare import Spare
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.cells import Unreadable, cell_at, text_of
from clrp.formats.tables.sources.numerals import UNLIMITED, is_number
from clrp.formats.tables.sources.units import kinds_agree

_LOADS = {"customers": "demand", "orders": "demand", "fleet": "capacity", "depots": "capacity"}


def match_columns(tables: dict[str, Table]) -> None:
    for table in tables.values():
        table.take_named()
        for name, field in table.fields.items():
            if not field.guarded and field.kind != "load":
                table.take(name, table.candidates(name))
        if "id" not in table.columns and table.name in ("customers", "depots"):
            table.take("id", _unlabelled_ids(table))
    loaded = with_loads(tables)
    keep_pickups_apart(loaded)
    take_named_measures(loaded)
    _match_loads(loaded)
    take_other_measures(loaded)
    for table in reversed(tables.values()):  # the fleet first, since customers refer to it
        if "pickup" in table.fields:
            take_pickups(table, loaded)
        # A column that is named as the day may hold a window's start as well.
        day = {name: table.columns.pop(name) for name in table.named & {"day"}}
        for name, field in table.fields.items():
            if field.guarded and name not in day:
                stated = [
                    at for at in table.candidates(name) if states_term(table, at, name, tables)
                ]
                if name == "day":  # beside dates, `Day` often holds just their weekdays
                    stated.sort(key=lambda at: Spare(table, at).mostly(WEEKDAY.fullmatch))
                table.take(name, stated)
                if not stated:
                    table.columns.pop(name, None)
        table.columns |= day


def _unlabelled_ids(table: Table) -> list[int]:
    """A first column with no header, as pandas and R save their index, or one such as `Shop ID`."""
    return [
        at
        for at in table.free()
        if table.filled(at)
        and (
            table.headers[at].words[-1:] in (("id",), ("name",))
            or not (at or table.headers[at].text)
        )
        and len(set(table.filled(at))) == len(table.filled(at))
    ][:1]


def _match_loads(tables: dict[str, Table]) -> None:
    """Of several columns for a load, take the one in the measure of the other tables' loads."""
    kinds = {
        name: {at: table.header(at).load_kind() for at in table.candidates(_LOADS[name])}
        for name, table in tables.items()
    }
    carried, demanded = (
        list(kinds.get(name, {}).values()) or [""] for name in ("fleet", "customers")
    )
    shared = (kind for kind in carried if any(kinds_agree(kind, other) for other in demanded))
    wanted = next(shared, carried[0]) if carried[0] else demanded[0]
    for name, table in tables.items():
        table.take(_LOADS[name], _in_measure(table, kinds[name], wanted))


def _in_measure(table: Table, kinds: dict[int, str], wanted: str) -> list[int]:
    """The candidates of the wanted kind of measure, or else those that state none."""
    agreeing = [at for at, kind in kinds.items() if kinds_agree(kind, wanted)]
    plain = [at for at, kind in kinds.items() if not kind]
    if plain and plain[0] == next(iter(kinds)):
        # The best name stands, but for a demand against a column that states the capacity's unit.
        field = table.fields[_LOADS[table.name]]
        rivals = (table.header(at) for at in agreeing)
        stated = any(rival.measure.unit and rival.rank(field) != (BY_UNIT, 0) for rival in rivals)
        if _LOADS[table.name] != "demand" or (
            table.headers[plain[0]].key == "demand" and not stated
        ):
            return plain
    return agreeing or (plain if wanted else []) or list(kinds)


def states_term(table: Table, at: int, name: str, tables: dict[str, Table]) -> bool:
    """Whether the cells could be what the header suggests, and not notes or nothing."""
    cells = table.filled(at)
    if cells and table.fields[name].recent and name not in table.named:
        return _fits(Spare(table, at), name, tables)
    if (
        table.fields[name].kind == "text"
        or name in table.named
        or table.headers[at].key == name.replace("_", "")
    ):
        return bool(cells)
    return any(isinstance(cell, Unreadable) or re.match(r"\D?\d", text_of(cell)) for cell in cells)


def _fits(column: Spare, name: str, tables: dict[str, Table]) -> bool:
    """Whether any cell does. The others are then faults."""
    field, cells = (
        column.table.fields[name],
        {cell_at(row, column.at) for _, row in column.table.rows},
    )
    texts = set(map(text_of, cells)) - {""}
    if any(isinstance(cell, Unreadable) for cell in cells):
        return True
    if name == "window":
        return column.has_windows(even_bare=False)
    if name == "day":
        flags = not column.numeric and column.has_yes_or_no()
        return not flags and not all(map(is_several_days, texts))
    if name == "vehicles":
        ids = known_items(tables)[name]
        lists = lists_in(texts, name, ids).values()
        return any(items & ids for items in lists) or not any(lists)
    if name == "skills" and column.table.name != "fleet":
        return bool(known_items(tables)[name]) or not (column.numeric or column.has_yes_or_no())
    if field.kind == "text":
        return True
    if field.kind == "time" and (column.has_stamps() or any(map(is_clock, texts))):
        return True
    unlimited = UNLIMITED if field.kind == "count" else ()
    return any(is_number(text) or text.lower() in unlimited for text in texts)
