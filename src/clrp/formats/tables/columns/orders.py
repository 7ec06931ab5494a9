"""The `orders` table: its rows become the stops of the customers that they name."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple

from clrp.formats.tables.columns.clock import ENDS
from clrp.formats.tables.columns.places import ON_EARTH, ON_PLANE
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.values import Values
from clrp.formats.tables.flags import ignore_flag, same_name
from clrp.formats.tables.sources.cells import cell_at, loosely, text_of
from clrp.model.days import on_day
from clrp.model.quantities import exact

_AXES = *ON_EARTH, *ON_PLANE
_TIGHTEST: dict[str, Callable[[list[Any]], Any]] = {
    "service_time": max,
    "earliest": max,
    "latest": min,
    "release_time": max,
    "skills": lambda sets: reduce(or_, sets),
    **dict.fromkeys(
        ("depots", "vehicles"), lambda sets: reduce(and_, [*filter(None, sets)] or sets)
    ),
    **dict.fromkeys(_AXES, max),
}


class Stops(NamedTuple):
    """In the order in which they first appear in the table that holds the demands."""

    customers: list[int]
    """Each one's row in the table of customers."""
    days: list[str]
    """Empty without days."""
    orders: list[int]
    """Each one's first order. Empty without a table of orders."""
    several: dict[int, list[int]]
    """All orders of each stop that has more than one."""


def share_source(customers: Table, orders: Table) -> None:
    """Where one table has the order lines, the customers are its distinct ids and nothing else."""
    if "id" in customers.given:
        orders.lacks("customer")
        return
    orders.columns["customer"] = customers.columns["id"]
    customers.columns = {"id": customers.columns["id"]}
    customers.set_aside = set(range(len(customers.headers)))
    rows = dict(zip(customers.texts("id"), customers.rows, strict=True))
    customers.keep([(number, list(cells)) for number, cells in rows.values()])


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


def link_orders(customers: Table, orders: Table) -> list[str]:
    """Each order's customer. The places that orders state go to the customers."""
    if "customer" not in orders.columns:
        return [""] * len(orders.rows)
    rows = dict(zip(customers.texts("id"), (cells for _, cells in customers.rows), strict=True))
    uses = Counter(map(loosely, rows))
    spelt = {loosely(name): name for name in rows if uses[loosely(name)] == 1}
    texts = orders.texts("customer")
    ids = {text: text if text in rows else spelt.get(loosely(text), text) for text in set(texts)}
    names, axes = [ids[text] for text in texts], [axis for axis in _AXES if axis in orders.columns]
    placed = set[tuple[str, str]]()
    for name, (number, cells) in zip(names, orders.rows, strict=True):
        if name not in rows:
            orders.fault(number, "customer", f"no customer has the id {name!r}")
            continue
        for axis in axes:
            if (name, axis) not in placed and (place := cell_at(cells, orders.columns[axis])) != "":
                placed.add((name, axis))
                at = customers.add_column(axis, orders.headers[orders.columns[axis]])
                # With days, the customer's own place still holds where an order states none.
                if "day" not in orders.columns or cell_at(rows[name], at) == "":
                    customers.put(rows[name], axis, orders.portable(axis, place))
    customers.named |= orders.named & set(_AXES)
    return names


def stops_of(owners: list[int], days: list[str]) -> Stops:
    """A customer's orders on one day are one stop. `owners` has each order's customer."""
    keys = zip(owners, days, strict=True) if days else owners
    numbers: dict[Any, int] = {}
    first, several = list[int](), dict[int, list[int]]()
    for order, key in enumerate(keys):
        if (stop := numbers.setdefault(key, len(first))) == len(first):
            first.append(order)
        else:
            several.setdefault(stop, [first[stop]]).append(order)
    return Stops([owners[at] for at in first], days and [days[at] for at in first], first, several)


def merged(own: Values, orders: Table, ordered: Values, stops: Stops) -> Values:
    """Loads and prices are added, and of other values the tightest holds.

    What the orders state outranks the customer's own.
    """
    values: Values = {name: [own[name][at] for at in stops.customers] for name in own}
    for name, column in ordered.items():
        if name not in orders.columns:
            values.setdefault(name, column[: len(stops.orders)])
            continue
        stated = [cell != "" or name not in own for _, cell in orders.cells(name)]
        usual = values.get(name, column)
        values[name] = [
            column[order] if stated[order] else usual[at] for at, order in enumerate(stops.orders)
        ]
        for at, rows in stops.several.items():
            if given := [column[row] for row in rows if stated[row]]:
                values[name][at] = _TIGHTEST.get(name, _added)(given)
                if name == "carrier_cost" and len(given) < len(rows):  # not all have a price
                    values[name][at] = max(values[name][at], usual[at])
                elif name in _AXES and len(set(given)) > 1:
                    customer = _customer(orders, stops, at)
                    cause = f"customer {customer} has another place in an earlier row"
                    orders.fault(orders.rows[rows[-1]][0], name, cause)
    _check_agreement(values, orders, ordered, stops)
    return values


def _added(amounts: list[float]) -> float:
    return float(sum(map(exact, amounts), Decimal(0)))


def _customer(orders: Table, stops: Stops, stop: int) -> str:
    name = text_of(cell_at(orders.rows[stops.orders[stop]][1], orders.columns["customer"]))
    return repr(name) + on_day(stops.days[stop] if stops.days else "")


def _check_agreement(values: Values, orders: Table, ordered: Values, stops: Stops) -> None:
    windows = enumerate(zip(values["earliest"], values["latest"], strict=True))
    ends = [end for end in ENDS if end in orders.columns]
    clashes = [(at, ends, "time") for at, (opens, closes) in windows if opens > closes and ends]
    for name in "depots", "vehicles":
        clashes += [
            (at, [name], name[:-1])
            for at, rows in stops.several.items()
            if not values[name][at] and any(ordered[name][row] for row in rows)
        ]
    for at, names, what in clashes:
        flags = list(dict.fromkeys(ignore_flag(orders.title(name), "orders") for name in names))
        customer = _customer(orders, stops, at)
        cause = f"the orders of {customer} are one stop, but no {what} suits them all"
        last = stops.several.get(at, [stops.orders[at]])[-1]
        advice = f"mend them, or give {' '.join(flags)}"
        orders.fault(orders.rows[last][0], names[0], f"{cause}: {advice}", *flags)
