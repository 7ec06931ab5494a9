"""A plan as one HTML page, with a map that zooms, and the details of what is selected on it."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.costs import paid_depots
from clrp.model.driving import tour_of
from clrp.model.instance import Instance
from clrp.model.quantities import amount, clock, plain
from clrp.model.solution import Solution
from clrp.outputs.html import render
from clrp.outputs.itinerary import (
    Record,
    alternative_records,
    cost_records,
    depot_records,
    distance_unit,
    route_records,
    stop_records,
)
from clrp.outputs.picture import depot_colours, map_points, unwrapped
from clrp.outputs.timeline import ACTIVITIES

_SIZE = 1000
"""The map's longer side, as its script takes it."""
_OF_A_STOP = "demand", "arrival", "wait", "departure", "earliest", "latest"


def format_map(instance: Instance, solution: Solution, paths: Sequence[Numbers] = ()) -> str:
    """`paths` are the routes' ways along the roads."""
    sites, on_earth = map_points(instance)[0], instance.metric == "great_circle"
    project = _mercator if on_earth else _flipped
    points = project(sites)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    scale = _SIZE / (np.ptp(points, axis=0).max() or 1e-5)

    def drawn(places: Numbers) -> Any:
        return ((project(places) - middle) * scale).round(4).tolist()

    colours = depot_colours(instance, paid_depots(instance, solution.routes))
    trips, spent = route_records(instance, solution), Counter[str]()
    for record in trips:
        spent[record["depot"]] += record["cost"]
    depots = [
        record | {"colour": colours.get(depot), "routes_cost": spent[record["depot"]]}
        for depot, record in enumerate(depot_records(instance, solution))
    ]
    stops = groupby(stop_records(instance, solution), lambda stop: stop["route"])
    routes = [
        {
            "number": record["route"],
            "tour": list(map(int, tour_of(instance, route))),
            "label": _route_label(instance, record, instance.fleet[route.vehicle].capacity),
            "summary": [plain(record["load"]), amount(record["cost"])],
            **_stop_columns(list(visits)),
        }
        for route, record, (_, visits) in zip(solution.routes, trips, stops, strict=False)
    ]
    for route, path in zip(routes, paths, strict=False):
        route["path"] = drawn(unwrapped(path, sites))
    plan = {
        "places": drawn(sites),
        "world": {"corner": (-middle * scale).tolist(), "size": scale} if on_earth else None,
        "ids": instance.depot_ids + instance.customer_ids,
        "depots": [{"colour": depot["colour"], "label": _depot_label(depot)} for depot in depots],
        "routes": routes,
        "activities": ACTIVITIES,
    }
    return render(
        "outputs/map_page.jinja",
        name=instance.name or "Plan",
        interrupted=bool(solution.run and solution.run.interrupted),
        plan=plan,
        timed=instance.timed,
        on_roads=bool(paths),
        depots=depots,
        costs=cost_records(instance, solution),
        alternatives=alternative_records(instance, solution)[1:],
        amount=amount,
    )


def _flipped(points: Numbers) -> Numbers:
    return points * (1, -1)


def _mercator(points: Numbers) -> Numbers:
    """As street tiles are drawn: the world is the square from (0, 0) to (1, 1)."""
    height = np.arcsinh(np.tan(np.radians(points[:, 1].clip(-89.9, 89.9))))
    return np.column_stack([points[:, 0] / 360 + 0.5, 0.5 - height / (2 * np.pi)])


def _stop_columns(stops: list[Record]) -> dict[str, list[float | None]]:
    def short(key: str, value: float | None) -> float | None:
        return value and (float(plain(value)) if key == "demand" else round(value, 2))

    return {key: [short(key, stop[key]) for stop in stops] for key in _OF_A_STOP if key in stops[0]}


def _route_label(instance: Instance, record: Record, capacity: float) -> str:
    vehicle = f", by {record['vehicle']}" if "vehicle" in record else ""
    lines = [
        f"Route {record['route']} from {record['depot']}{vehicle}",
        f"{record['customers']} customers, load {plain(record['load'])} of {plain(capacity)}",
        *(f"{name}: {plain(record[f'load_{name}'])}" for name in instance.further_demands),
        f"{distance_unit(instance)}: {amount(record['distance'])}, cost: {amount(record['cost'])}",
    ]
    parts = (f"{key[5:]} {amount(cost)}" for key, cost in record.items() if key[:5] == "cost_")
    lines += filter(None, [", ".join(parts)])
    if instance.timed:
        times = f"{clock(record['departure'])} to {clock(record['return'])}"
        lines.append(f"{times}, with {record['wait']:.0f} min of waiting")
    return "\n".join(lines)


def _depot_label(record: Record) -> str:
    state = "open" if record["open"] == "yes" else "closed"
    capacity = "unlimited" if record["capacity"] is None else plain(record["capacity"])
    return (
        f"Depot {record['depot']}\n{'forced ' * bool(record['forced'])}{state}, "
        f"opening cost {amount(record['opening_cost'])}\n"
        f"load {plain(record['load'])} of {capacity}, vehicles: {record['vehicles']}"
        + f"\nits routes cost {amount(record['routes_cost'])}"
        * bool(record["vehicles"])
    )
