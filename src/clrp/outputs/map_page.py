"""A plan as one HTML page with a map that zooms and names what is under the pointer."""

import numpy as np

from clrp.model.instance import Instance
from clrp.model.quantities import amount, plain
from clrp.model.solution import Solution
from clrp.model.validation import tour_of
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


def format_map(instance: Instance, solution: Solution) -> str:
    points, aspect = map_points(instance)
    points *= (1, -aspect)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    points *= _SIZE / (np.ptp(points, axis=0).max() or 1)
    places = [f"{x:.4f},{y:.4f}" for x, y in points.tolist()]
    m, colours = instance.depot_count, depot_colours(instance, solution)

    routes, customers = [], []
    for route, record in zip(solution.routes, route_records(instance, solution), strict=True):
        number, depot = record["route"], record["depot"]
        label = (
            f"Route {number} from {depot}\n{record['customers']} customers, "
            f"load {plain(record['load'])} of {plain(instance.vehicle_capacity)}\n"
            f"{distance_unit(instance)}: {amount(record['distance'])}, cost: "
            f"{amount(record['cost'])}"
        )
        shared = {"route": number, "colour": colours[route.depot]}
        path = " ".join(places[node] for node in tour_of(instance, route))
        routes.append(shared | {"path": path, "label": label})
        for stop, customer in enumerate(route.customers, 1):
            label = (
                f"Customer {instance.customer_ids[customer]}\ndemand "
                f"{plain(instance.demands[customer])}\n"
                f"stop {stop} on route {number} from {depot}"
            )
            customers.append(shared | {"place": places[m + customer], "label": label})
    depots = [
        record
        | {"place": places[depot], "colour": colours.get(depot), "label": _depot_label(record)}
        for depot, record in enumerate(depot_records(instance, solution))
    ]
    width, height = np.maximum(np.ptp(points, axis=0), _SIZE / 10) * 1.12
    return render(
        "outputs/map_page.jinja",
        name=instance.name or "Plan",
        view=f"{-width / 2:.1f} {-height / 2:.1f} {width:.1f} {height:.1f}",
        dot=max(3, min(8, round(150 / instance.customer_count**0.5))),
        interrupted=bool(solution.run and solution.run.interrupted),
        routes=routes,
        customers=customers,
        depots=depots,
        costs=cost_records(instance, solution),
        alternatives=alternative_records(instance, solution)[1:],
        amount=amount,
    )


def _depot_label(record: Record) -> str:
    state = "open" if record["open"] == "yes" else "closed"
    capacity = "unlimited" if record["capacity"] is None else plain(record["capacity"])
    return (
        f"Depot {record['depot']}\n{'forced ' * bool(record['forced'])}{state}, "
        f"opening cost {amount(record['opening_cost'])}\n"
        f"load {plain(record['load'])} of {capacity}, vehicles: {record['vehicles']}"
    )
