"""From the opened tables to the units and values of an `Instance`."""

from typing import Any

import numpy as np

from clrp.formats.tables.columns.further_loads import further_measures
from clrp.formats.tables.columns.matching import with_loads
from clrp.formats.tables.columns.measures import load_unit, money_unit
from clrp.formats.tables.columns.orders import merged
from clrp.formats.tables.columns.places import ON_EARTH
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.values import Units, Values, as_arguments, read_values
from clrp.formats.tables.matrices.pairs import Distances, Sites
from clrp.formats.tables.opening import Opened
from clrp.formats.tables.reading import Reading
from clrp.model.errors import listed
from clrp.model.instance import Instance, Metric
from clrp.model.proposing import propose


def site_values(
    opened: Opened, units: Units, depot_ids: set[str], has_orders: bool
) -> tuple[Values, Values]:
    """Of the customers and of the depots."""
    tables, customers, depots = opened.tables, Values(), Values()
    if "customers" in tables:
        customers = read_values(tables["customers"], units, depot_ids, not has_orders)
    if orders := tables.get("orders"):
        ordered = read_values(orders, units, depot_ids)
        if len(opened.stops) == len(tables["customers"].rows):
            customers = merged(customers, orders, ordered, opened.stops)
        elif orders.reading.sound:
            orders.reading.problem(orders.place, "has no order for any customer")
    if table := tables.get("depots"):
        depots = read_values(table, units, depot_ids)
        for name, default in ("opening_cost", "0"), ("capacity", "unlimited"):
            if name not in table.columns:
                table.reading.notes.append(f"depots: there is no {name}, so it is {default}")
    return customers, depots


def assemble(
    sites: Sites,
    pairs: dict[str, Distances],
    customers: Values,
    depots: Values,
    reading: Reading,
    **more: Any,
) -> Instance:
    """With the depots that `--candidates` asks for, each of which is at a customer's place."""
    ids, m, points = sites.ids, sites.depots, sites.places.points
    on_earth, depot_ids = sites.places.axes == ON_EARTH, ids[:m]
    matrices = {title: table.matrix for title, table in pairs.items()}
    if reading.candidates:
        table = matrices["distances"][m:, m:] if points is None else None
        hosts = m + propose(
            reading.candidates,
            np.array(customers["demand"]),
            None if points is None else points[m:],
            on_earth,
            table,
        )
        taken = set(ids)
        for host in hosts:
            depot_ids.append(f"at-{ids[host]}")
            while depot_ids[-1] in taken:
                depot_ids[-1] += "+"
            taken.add(depot_ids[-1])
        reading.notes.append(f"depots proposed at customers' places: {listed(depot_ids[m:], 12)}")
        depots = {name: column[:-1] + column[-1:] * len(hosts) for name, column in depots.items()}
        order = np.concatenate([np.arange(m), hosts, np.arange(m, len(ids))])
        matrices = {title: matrix[np.ix_(order, order)] for title, matrix in matrices.items()}
        points = None if points is None else points[order]
    if points is not None:
        more["depot_points"], more["customer_points"] = np.split(points, [len(depot_ids)])
    more |= matrices | as_arguments("customers", customers) | as_arguments("depots", depots)
    metric: Metric = "great_circle" if on_earth else "euclidean"
    return Instance(depot_ids=depot_ids, customer_ids=ids[m:], metric=metric, **more)


def common_units(tables: dict[str, Table], place: str, reading: Reading) -> Units:
    loaded = with_loads(tables)

    def columns(*names: str) -> list[tuple[Table, str]]:
        pairs = (name.split(".", 1) for name in names)
        return [(loaded[title], field) for title, field in pairs if title in loaded]

    loads = columns("customers.demand", "fleet.capacity", "depots.capacity")
    costs = [
        (t, name) for t in tables.values() for name, f in t.fields.items() if f.kind == "money"
    ]
    further = {
        name: load_unit(
            columns(f"customers.demand_{name}", f"fleet.capacity_{name}"), place, reading
        )
        for name in further_measures(loaded)
    }
    return Units(load_unit(loads, place, reading), money_unit(costs, place, reading), further)
