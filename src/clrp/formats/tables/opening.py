"""From the chosen sources to tables whose columns are matched and whose gaps the flags fill."""

from typing import NamedTuple

from clrp.formats.tables.columns.days import read_days, settle_year
from clrp.formats.tables.columns.matching import match_columns
from clrp.formats.tables.columns.orders import (
    Stops,
    link_orders,
    share_source,
    stops_of,
    take_link,
)
from clrp.formats.tables.columns.places import split_pairs
from clrp.formats.tables.columns.supplying import (
    add_candidate,
    add_further_loads,
    fill,
    move_depots,
    state_units,
    table_from_flags,
)
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import settle_times, split_windows
from clrp.formats.tables.naming import is_named
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Cell, Source
from clrp.model.columns import FIELDS
from clrp.model.size import MAX_CUSTOMERS, MAX_DEPOTS, MAX_ORDERS


class Opened(NamedTuple):
    tables: dict[str, Table]
    stops: Stops
    positions: list[int]
    """Where each site stands in the files: their depots, and then each id of the customers."""
    size: int
    """How many sites the files have."""


def open_tables(chosen: dict[str, Source], reading: Reading) -> Opened:
    """With `--candidates`, the last row of the depots has their terms and nothing else."""
    tables = _load(chosen, reading)
    for table in tables.values():
        add_further_loads(table, _values_for(table, tables))
    match_columns(tables)
    for table in tables.values():
        split_pairs(table)
        split_windows(table)
        state_units(table)
    _settle_notation(list(tables.values()))
    for table in tables.values():
        table.drop_total()
        if table.name in ("customers", "depots"):
            table.number_rows()
    customers, orders = tables.get("customers"), tables.get("orders")
    owners, positions, size = _arrange_sites(tables, reading) if customers else ([], [], 0)
    if reading.candidates and "depots" in tables:
        add_candidate(tables["depots"])
    for table in tables.values():
        fill(table, _values_for(table, tables))
        state_units(table)  # again, for the columns that are new
    days = read_days(customers, orders if owners else None, owners) if customers else []
    settle_year(days, reading)
    settle_times(list(tables.values()), orders if owners else customers, days)
    rows = list(range(len(customers.rows) if customers else 0))
    stops = stops_of(owners, days) if owners else Stops(rows, days, [], {})
    return Opened(tables, stops, positions, size)


def _load(chosen: dict[str, Source], reading: Reading) -> dict[str, Table]:
    tables = {}
    for title, most_rows in (
        ("customers", MAX_CUSTOMERS),
        ("orders", MAX_ORDERS),
        ("depots", MAX_DEPOTS),
        ("fleet", MAX_CUSTOMERS),
    ):
        if title in chosen and (title != "orders" or "customers" in tables):
            with reading.attempt(chosen[title].place):
                table = Table(title, chosen[title], reading)
                if title == "customers" and is_named(table.source, "orders"):
                    table.fields["day"] = FIELDS["orders"]["day"]
                table.load(MAX_ORDERS if _has_order_lines(table, chosen) else most_rows)
                tables[title] = table
        elif (
            title == "depots" and "customers" in tables and (reading.as_depot or reading.candidates)
        ):
            flag = "--as-depot" if reading.as_depot else "--candidates"
            tables[title] = table_from_flags(
                title, flag, f"{tables['customers'].place}, as depots", reading
            )
        elif title == "fleet" and reading.values[title]:
            tables[title] = table_from_flags(title, "--value", "the fleet of --value", reading)
            tables[title].rows.append((1, []))
    return tables


def _has_order_lines(table: Table, chosen: dict[str, Source]) -> bool:
    """Whether the customers' ids may repeat."""
    if table.name != "customers":
        return False
    named = {"day", "customers.day"} & table.reading.columns.keys()
    return bool(named or table.candidates("day")) or table.source is chosen.get("orders")


def _values_for(table: Table, tables: dict[str, Table]) -> dict[str, Cell]:
    """A demand goes to whichever table holds the demands."""
    values = table.reading.values
    if table.name not in ("customers", "orders"):
        return values[table.name]
    if "orders" not in tables:
        return values["customers"] | values["orders"]
    loads = {name: cell for name, cell in values["customers"].items() if name.startswith("demand")}
    if table.name == "orders":
        return loads | values["orders"]
    return {name: cell for name, cell in values["customers"].items() if name not in loads}


def _settle_notation(tables: list[Table]) -> None:
    """A table that does not show its decimal mark borrows that of tables saved the same way."""
    for table in tables:
        for name in table.columns:
            if table.fields[name].kind != "text":
                for cell in {cell for _, cell in table.cells(name)}:
                    table.notation.observe(cell)
    for table in tables:
        alike = (t.notation.evidence for t in tables if t.sheet.delimiter == table.sheet.delimiter)
        table.notation.evidence = table.notation.evidence or set[str]().union(*alike)


def _arrange_sites(tables: dict[str, Table], reading: Reading) -> tuple[list[int], list[int], int]:
    """Move the customers that are depots, and put the others in the order of their first orders.

    Returns each order's row among the customers, and the `positions` and `size` of `Opened`.
    """
    customers, depots, orders = tables["customers"], tables.get("depots"), tables.get("orders")
    names: list[str] = []
    if orders is not None:
        (share_source if orders.source is customers.source else take_link)(customers, orders)
        names = link_orders(customers, orders)
    own = len(depots.rows) if depots else 0
    position = {name: at for at, name in enumerate(dict.fromkeys(customers.texts("id")), own)}
    moved = move_depots(customers, depots) if depots is not None else []
    ids, owners = customers.texts("id"), []
    known = set(ids)
    ranks = {name: at for at, name in enumerate(n for n in dict.fromkeys(names) if n in known)}
    if orders is not None and ranks:
        if idle := len(known) - len(ranks):
            reading.notes.append(f"customers that have no order, and are not visited: {idle:,}")
        visited = sorted((ranks[name], at) for at, name in enumerate(ids) if name in ranks)
        customers.keep([customers.rows[at] for _, at in visited])
        orders.keep([row for row, name in zip(orders.rows, names, strict=True) if name in ranks])
        rows = {name: at for at, name in enumerate(customers.texts("id"))}
        ids, owners = list(rows), [rows[name] for name in names if name in rows]
    positions = [*range(own), *(position[name] for name in [*moved, *dict.fromkeys(ids)])]
    return owners, positions, own + len(position)
