"""From the chosen sources to tables whose columns are matched and whose gaps the flags fill."""

from typing import NamedTuple

from clrp.formats.tables.columns.matching import match_columns
from clrp.formats.tables.columns.orders import (
    orders_by_customer,
    share_source,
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
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Cell, Source, text_of
from clrp.model.size import MAX_CUSTOMERS, MAX_DEPOTS

_ORDERS_A_CUSTOMER = 4


class Opened(NamedTuple):
    tables: dict[str, Table]
    stops: dict[str, list[int]]
    """Where there are orders, the positions of each customer's."""
    positions: list[int]
    """Where each site stands in the files: their depots, and then all rows of the customers."""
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
    opened = _arrange_sites(tables, reading) if "customers" in tables else Opened(tables, {}, [], 0)
    if reading.candidates and "depots" in tables:
        add_candidate(tables["depots"])
    for table in tables.values():
        fill(table, _values_for(table, tables))
        state_units(table)  # again, for the columns that are new
    settle_times(list(tables.values()))
    return opened


def _load(chosen: dict[str, Source], reading: Reading) -> dict[str, Table]:
    tables = {}
    for title, most_rows in (
        ("customers", MAX_CUSTOMERS),
        ("orders", _ORDERS_A_CUSTOMER * MAX_CUSTOMERS),
        ("depots", MAX_DEPOTS),
        ("fleet", MAX_CUSTOMERS),
    ):
        if title in chosen and (title != "orders" or "customers" in tables):
            with reading.attempt(chosen[title].place):
                table = Table(title, chosen[title], reading)
                table.load(most_rows)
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
                for _, cell in table.cells(name):
                    table.notation.observe(cell)
    for table in tables:
        alike = (t.notation.evidence for t in tables if t.sheet.delimiter == table.sheet.delimiter)
        table.notation.evidence = table.notation.evidence or set[str]().union(*alike)


def _arrange_sites(tables: dict[str, Table], reading: Reading) -> Opened:
    """Move the customers that are depots, and leave out those that have no order."""
    customers, depots, orders = tables["customers"], tables.get("depots"), tables.get("orders")
    stops: dict[str, list[int]] = {}
    if orders is not None:
        (share_source if orders.source is customers.source else take_link)(customers, orders)
        stops = orders_by_customer(customers, orders)
    own = len(depots.rows) if depots else 0
    position = {number: at for at, (number, _) in enumerate(customers.rows, own)}
    if depots is not None:
        move_depots(customers, depots)
    if stops:
        ids = [text_of(cell) for _, cell in customers.cells("id")]
        rows = [row for name, row in zip(ids, customers.rows, strict=True) if name in stops]
        if idle := len(ids) - len(rows):
            reading.notes.append(f"customers that have no order, and are not visited: {idle:,}")
        customers.keep(rows or customers.rows)
        stops = {name: stops[name] for name in ids if name in stops}
    moved = [*(depots.rows[own:] if depots else ()), *customers.rows]
    positions = [*range(own), *(position[number] for number, _ in moved)]
    return Opened(tables, stops, positions, own + len(position))
