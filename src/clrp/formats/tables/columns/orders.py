"""The `orders` table: its rows become the stops of the customers that they name."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from operator import and_
from typing import Any

from clrp.formats.tables.columns.clock import ENDS
from clrp.formats.tables.columns.places import ON_EARTH, ON_PLANE
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.values import Values
from clrp.formats.tables.flags import ignore_flag, same_name
from clrp.formats.tables.sources.cells import Cell, cell_at, loosely, text_of
from clrp.model.quantities import exact

_AXES = *ON_EARTH, *ON_PLANE
_TIGHTEST: dict[str, Callable[[list[Any]], Any]] = {
    "service_time": max,
    "earliest": max,
    "latest": min,
    "depots": lambda sets: reduce(and_, sets),
    "vehicles": lambda sets: reduce(and_, sets),
    "skills": lambda sets: frozenset().union(*sets),
    "release_time": max,
    "carrier_cost": sum,
    "day": max,
}


def share_source(customers: Table, orders: Table) -> None:
    """Where one table has the order lines, the customers are its distinct ids and nothing else."""
    if "id" in customers.given:
        orders.lacks("customer")
        return
    orders.columns["customer"] = customers.columns["id"]
    customers.columns = {"id": customers.columns["id"]}
    customers.set_aside = set(range(len(customers.headers)))
    first_rows = {
        text_of(name): row
        for (_, name), row in zip(customers.cells("id"), customers.rows, strict=True)
    }
    customers.keep(list(first_rows.values()))


def take_link(customers: Table, orders: Table) -> None:
    """The column that names the customer, where its header is not a usual one."""
    ids = {text_of(cell) for _, cell in customers.cells("id")}

    def merit(at: int) -> tuple[bool, bool]:
        known = all(text_of(cell) in ids for cell in orders.filled(at))
        return known, same_name(orders.title_at(at), customers.title("id"))

    if "customer" in orders.named or (
        "customer" in orders.columns and merit(orders.columns["customer"])[0]
    ):
        return
    # Numbers can be ids by chance, so they count only under the header of the customers' ids.
    fitting = [
        at
        for at in orders.free()
        if orders.filled(at) and (merit(at)[1] or (merit(at)[0] and not orders.is_numeric(at)))
    ]
    best = max(fitting, key=merit, default=None)
    if best is not None and ("customer" not in orders.columns or merit(best)[0]):
        orders.columns["customer"] = best
    elif "customer" not in orders.columns:
        orders.lacks("customer")


def orders_by_customer(customers: Table, orders: Table) -> dict[str, list[int]]:
    """The positions of each one's orders. A place that they state replaces the customer's own."""
    rows = {
        text_of(name): cells
        for (_, name), (_, cells) in zip(customers.cells("id"), customers.rows, strict=True)
    }
    found: dict[str, list[int]] = {}
    uses = Counter(map(loosely, rows))
    spelt = {loosely(name): name for name in rows if uses[loosely(name)] == 1}
    axes, places = [axis for axis in _AXES if axis in orders.columns], dict[tuple[str, str], Cell]()
    for at, (number, cell) in enumerate(
        orders.cells("customer") if "customer" in orders.columns else ()
    ):
        if (name := text_of(cell)) not in rows:
            name = spelt.get(loosely(name), name)
        if name not in rows:
            orders.fault(number, "customer", f"no customer has the id {name!r}")
            continue
        found.setdefault(name, []).append(at)
        for axis in axes:
            if (
                place := orders.portable(axis, cell_at(orders.rows[at][1], orders.columns[axis]))
            ) != "":
                if places.setdefault((name, axis), place) != place:
                    orders.fault(
                        number, axis, f"customer {name!r} has another place in an earlier row"
                    )
                customers.add_column(axis, orders.headers[orders.columns[axis]])
                customers.put(rows[name], axis, place)
    customers.named |= orders.named & set(_AXES)
    return found


def merged(own: Values, orders: Table, ordered: Values, stops: dict[str, list[int]]) -> Values:
    """Loads are added. Of other values the tightest holds, and outranks the customer's own."""
    values: Values = {}
    for name, column in ordered.items():
        if name not in _TIGHTEST:
            sums = (sum((exact(column[at]) for at in rows), Decimal(0)) for rows in stops.values())
            values[name] = list(map(float, sums))
            continue
        stated = [cell != "" for _, cell in orders.cells(name)]
        values[name] = [
            _TIGHTEST[name](given)
            if (given := [column[at] for at in rows if stated[at]])
            else usual
            for rows, usual in zip(stops.values(), own[name], strict=True)
        ]
    for at, (customer, rows) in enumerate(stops.items()):
        names = []
        if values["earliest"][at] > values["latest"][at]:
            names, what = [end for end in ENDS if end in orders.columns], "time"
        elif not values["depots"][at] and any(ordered["depots"][row] for row in rows):
            names, what = ["depots"], "depot"
        if names:
            flags = list(dict.fromkeys(ignore_flag(orders.title(name), "orders") for name in names))
            cause = f"the orders of {customer!r} are one stop, but no {what} suits them all"
            orders.fault(
                orders.rows[rows[-1]][0],
                names[0],
                f"{cause}: mend them, or give {' '.join(flags)}",
                *flags,
            )
    return values
