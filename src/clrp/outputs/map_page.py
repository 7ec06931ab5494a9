"""A plan as one HTML page with a map that zooms and names what is under the pointer."""

import numpy as np

from clrp.model.driving import tour_of
from clrp.model.instance import Instance
from clrp.model.quantities import amount, plain
from clrp.model.solution import Solution
from clrp.outputs.html import render
from clrp.outputs.itinerary import (
    Record,
    alternative_records,
    cost_records,
    depot_records,
    distance_unit,
    route_records,
)
from clrp.outputs.picture import depot_colours, map_points

_SIZE = 1000
"""The map's longer side, as its script takes it."""


def format_map(instance: Instance, solution: Solution) -> str:
    points, aspect = map_points(instance)
    points *= (1, -aspect)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    points *= _SIZE / (np.ptp(points, axis=0).max() or 1)
    colours = depot_colours(instance, solution)
    depots = [
        record | {"colour": colours.get(depot)}
        for depot, record in enumerate(depot_records(instance, solution))
    ]
    routes = zip(solution.routes, route_records(instance, solution), strict=True)
    plan = {
        "places": points.round(4).tolist(),
        "ids": instance.depot_ids + instance.customer_ids,
        "demands": list(map(plain, instance.demands)),
        "depots": [{"colour": depot["colour"], "label": _depot_label(depot)} for depot in depots],
        "routes": [
            {
                "number": record["route"],
                "tour": list(map(int, tour_of(instance, route))),
                "label": _route_label(instance, record),
            }
            for route, record in routes
        ],
    }
    return render(
        "outputs/map_page.jinja",
        name=instance.name or "Plan",
        interrupted=bool(solution.run and solution.run.interrupted),
        plan=plan,
        depots=depots,
        costs=cost_records(instance, solution),
        alternatives=alternative_records(instance, solution)[1:],
        amount=amount,
    )


def _route_label(instance: Instance, record: Record) -> str:
    return (
        f"Route {record['route']} from {record['depot']}\n{record['customers']} customers, "
        f"load {plain(record['load'])} of {plain(instance.vehicle_capacity)}\n"
        f"{distance_unit(instance)}: {amount(record['distance'])}, cost: {amount(record['cost'])}"
    )


def _depot_label(record: Record) -> str:
    state = "open" if record["open"] == "yes" else "closed"
    capacity = "unlimited" if record["capacity"] is None else plain(record["capacity"])
    return (
        f"Depot {record['depot']}\n{'forced ' * bool(record['forced'])}{state}, "
        f"opening cost {amount(record['opening_cost'])}\n"
        f"load {plain(record['load'])} of {capacity}, vehicles: {record['vehicles']}"
    )
