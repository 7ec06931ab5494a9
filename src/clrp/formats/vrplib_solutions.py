"""VRPLIB's solutions."""

import math
import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solution as parse_routes

from clrp.model.costs import price
from clrp.model.driving import tour_of
from clrp.model.errors import InputError
from clrp.model.fleet import alike_rows
from clrp.model.instance import Instance
from clrp.model.solution import Route, Solution

_COST_SCALES = 1000, 0.01
"""The published solutions with mixed fleets or windows state their costs times one of these."""


def parse_solution(text: str, instance: Instance) -> tuple[Solution, list[str], bool]:
    """Also its faults, and whether its cost is stated in other units.

    Stops count the nodes from 0. Where the fleet is mixed, route k is driven by vehicle k. A
    line `Depots` has each route's, if neither the instance nor the vehicles say. A depot among
    the stops is a reload.
    """
    try:
        data: dict[str, Any] = parse_routes(text.replace("\t", " "))
        numbers = [int(k) - 1 for k in re.findall(r"^[ \t]*Route\s*#\s*(\d+)", text, re.MULTILINE)]
        tours = [(k, tour) for k, tour in zip(numbers, data["routes"], strict=True) if tour]
        homes = [int(node) for node in str(data.get("depots", "")).split()]
        cost = float(data["cost"]) if "cost" in data else None
    except (ValueError, IndexError) as fault:
        raise InputError(f"is not a valid VRPLIB solution: {fault}") from None
    (depots, customers), fleet = _nodes(instance), instance.fleet
    vehicles = [k if len(alike_rows(instance)) > 1 else 0 for k, _ in tours]
    if unknown := [k for k in vehicles if not 0 <= k < len(fleet)]:
        raise InputError(f"has a route #{unknown[0] + 1}, but the fleet has {len(fleet)} rows")
    nodes = dict(zip(instance.depot_ids, depots, strict=True))
    if instance.depot_count == 1:
        homes = depots * len(tours)
    homes = homes or [nodes[own] for k in vehicles if (own := fleet[k].depot) is not None]
    if len(homes) != len(tours):
        raise InputError("does not say which depot each route starts at, in a line 'Depots : ...'")
    stops = {node: at for at, node in enumerate(customers)}
    routes, faults = [], []
    for home, (_, tour), vehicle in zip(homes, tours, vehicles, strict=True):
        faults += [
            f"a route has the unknown stop {n}" for n in tour if n not in stops and n != home
        ]
        served, reloads = list[int](), set[int]()
        for node in tour:
            if node in stops:
                served.append(stops[node])
            elif node == home:
                reloads.add(len(served))
        depot = depots.index(home) if home in depots else -1
        routes.append(
            Route(depot, tuple(served), vehicle, (), tuple(sorted(reloads - {0, len(served)})))
        )
    priced = price(instance, routes).total if all(route.depot >= 0 for route in routes) else 0.0
    scales = [*_COST_SCALES * (len(fleet) > 1), *[10] * (instance.metric == "tenths_down")]
    for scale in scales if cost is not None else ():
        if math.isclose((cost or 0) / scale, priced, rel_tol=1e-3):
            return Solution(tuple(routes), (cost or 0) / scale), faults, True
    return Solution(tuple(routes), priced if cost is None else cost), faults, False


def format_solution(instance: Instance, solution: Solution) -> str:
    (depots, customers), groups = _nodes(instance), alike_rows(instance)
    driven = dict(enumerate(solution.routes))
    if len(groups) > 1:
        idle = {row: rows for rows in groups for row in rows}
        driven = dict(sorted((idle[route.vehicle].pop(0), route) for route in solution.routes))
    nodes = depots + customers
    stops = {k: [nodes[at] for at in tour_of(instance, route)[1:-1]] for k, route in driven.items()}
    lines = [
        " ".join([f"Route #{k + 1}:", *map(str, stops.get(k, ()))])
        for k in range(max(driven, default=0) + 1)
    ]
    if instance.depot_count > 1:
        lines.append("Depots : " + " ".join(str(depots[route.depot]) for route in driven.values()))
    return "\n".join([*lines, f"Cost {solution.cost:.15g}", ""])


def is_vrplib(instance: Instance) -> bool:
    return instance.account is not None and instance.account.format == "VRPLIB"


def numbered_by_line(instance: Instance) -> Instance:
    """A copy whose ids count the nodes from 1, as in plans that an earlier release stored."""
    copy = instance.forcing()
    copy.depot_ids, copy.customer_ids = (
        tuple(str(at + 1) for at in nodes) for nodes in _nodes(instance)
    )
    return copy


def _nodes(instance: Instance) -> tuple[list[int], list[int]]:
    """What a solution calls the depots and the customers."""
    m, ids = instance.depot_count, instance.depot_ids + instance.customer_ids
    nodes = list(range(len(ids)))
    if is_vrplib(instance):
        nodes = np.argsort(np.argsort([int(name) for name in ids])).tolist()
    return nodes[:m], nodes[m:]
