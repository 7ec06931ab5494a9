"""From the opened tables to the units and values of an `Instance`."""

from typing import Any

import numpy as np

from clrp.formats.tables.columns.further_loads import further_measures, with_loads
from clrp.formats.tables.columns.lists import Known
from clrp.formats.tables.columns.measures import load_unit, money_unit
from clrp.formats.tables.columns.orders import merged
from clrp.formats.tables.columns.places import ON_EARTH, Places, coordinates_of
from clrp.formats.tables.columns.spare import spare_columns
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.values import Units, Values, as_arguments, read_values
from clrp.formats.tables.matrices.pairs import Distances
from clrp.formats.tables.opening import Opened
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import cell_at, text_of
from clrp.model.errors import listed
from clrp.model.instance import Instance, Metric
from clrp.model.proposing import propose

_DETAIL = "detail: "
"""Before a column's header, it marks a name or an address among the values."""


def site_values(
    opened: Opened, places: Places, units: Units, known: Known, has_orders: bool
) -> tuple[Values, Values]:
    """Of the stops and of the depots, with their ids, coordinates, names and addresses."""
    tables, stops, found = opened.tables, opened.stops, {"customers": Values(), "depots": Values()}
    for title in (title for title in found if title in tables):
        table = tables[title]
        found[title] = read_values(table, units, known, not has_orders) | _details(table)
        found[title]["id"] = table.texts("id")
    customers, depots = found.values()
    if places.points is not None:
        m = len(places.points) - len(customers.get("id", ()))
        depots |= zip(places.axes, places.points[:m].T.tolist(), strict=True)
        customers |= zip(places.axes, places.points[m:].T.tolist(), strict=True)
    if orders := tables.get("orders"):
        ordered = read_values(orders, units, known)
        for axis in orders.columns.keys() & places.axes:
            ordered[axis] = coordinates_of(orders, axis, places.unit, blank=0.0)
        if stops.orders:
            customers = merged(customers, orders, ordered, stops)
            if orders.source is tables["customers"].source:
                customers |= {
                    t: [c[at] for at in stops.orders] for t, c in _details(orders).items()
                }
        elif orders.reading.sound:
            orders.reading.problem(orders.place, "has no order for any customer")
    for name, default in ("opening_cost", "0"), ("capacity", "unlimited"):
        if "depots" in tables and name not in tables["depots"].columns:
            tables["depots"].reading.notes.append(f"depots: there is no {name}, so it is {default}")
    return customers | {"day": stops.days}, depots


def _details(table: Table) -> Values:
    return {
        _DETAIL + column.title: [text_of(cell_at(cells, column.at)) for _, cells in table.rows]
        for column in spare_columns(table)
        if column.is_name_or_address
    }


def assemble(
    axes: tuple[str, ...],
    pairs: dict[str, Distances],
    customers: Values,
    depots: Values,
    reading: Reading,
    **more: Any,
) -> Instance:
    matrices = {title: table.matrix for title, table in pairs.items()}
    if reading.candidates:
        depots, matrices = _with_candidates(axes, matrices, customers, depots, reading)
    details = {}
    for kind, values in ("customer", customers), ("depot", depots):
        more |= as_arguments(f"{kind}s", values) | {f"{kind}_ids": values["id"]}
        if axes:
            more[f"{kind}_points"] = np.column_stack([values[axis] for axis in axes])
        details[f"{kind}s"] = {
            name.removeprefix(_DETAIL): texts
            for name, texts in values.items()
            if name.startswith(_DETAIL)
        }
    metric: Metric = "great_circle" if axes == ON_EARTH else "euclidean"
    more |= matrices
    return Instance(metric=metric, details=details, **more)


def _with_candidates(
    axes: tuple[str, ...],
    matrices: dict[str, Any],
    customers: Values,
    depots: Values,
    reading: Reading,
) -> tuple[Values, dict[str, Any]]:
    """Each proposed depot is at a customer's place, and has the terms of the depots' last row."""
    ids, m = customers["id"], len(depots["id"]) - 1
    firsts: dict[str, int] = {}
    first_stops = [firsts.setdefault(name, at) for at, name in enumerate(ids)]
    stops = list(firsts.values())
    points = np.column_stack([customers[axis] for axis in axes])[stops] if axes else None
    hosts = propose(
        reading.candidates,
        np.bincount(first_stops, customers["demand"])[stops].astype(float),
        points,
        axes == ON_EARTH,
        None if axes else matrices["distances"][m:, m:],
    )
    depots = {name: column[:m] + column[m:] * len(hosts) for name, column in depots.items()}
    taken = {*ids, *depots["id"]}
    for at, host in enumerate(hosts, m):
        name = f"at-{ids[stops[host]]}"
        while name in taken:
            name += "+"
        taken.add(name)
        depots["id"][at] = name
        for axis in axes:
            depots[axis].append(customers[axis][stops[host]])
    reading.notes.append(f"depots proposed at customers' places: {listed(depots['id'][m:], 12)}")
    order = np.concatenate([np.arange(m), m + hosts, m + np.arange(len(stops))])
    return depots, {title: matrix[np.ix_(order, order)] for title, matrix in matrices.items()}


def common_units(tables: dict[str, Table], place: str, reading: Reading) -> Units:
    loaded = with_loads(tables)

    def loads(suffix: str = "") -> list[tuple[Table, str]]:
        main = ("customers", "demand"), ("fleet", "capacity"), ("depots", "capacity")
        columns = [(loaded[title], name) for title, name in main if title in loaded]
        columns += [(t, name) for t in tables.values() for name in ("pickup", "inbound_capacity")]
        return [(table, name + suffix) for table, name in columns]

    costs = [
        (t, name) for t in tables.values() for name, f in t.fields.items() if f.kind == "money"
    ]
    further = {
        name: load_unit(loads(f"_{name}"), place, reading) for name in further_measures(tables)
    }
    return Units(load_unit(loads(), place, reading), money_unit(costs, place, reading), further)
