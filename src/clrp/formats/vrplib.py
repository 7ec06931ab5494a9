"""VRPLIB's instances and solutions."""

import math
import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solution as parse_routes
from vrplib.parse import parse_vrplib

from clrp.formats.tokens import lacking_terms
from clrp.model.errors import InputError
from clrp.model.instance import Instance, Metric, check_size
from clrp.model.solution import Route, Solution
from clrp.model.validation import price

_READ = (
    "name comment type dimension edge_weight_type edge_weight_format edge_weight node_coord "
    "node_coord_type display_data_type display_data demand depot capacity vehicles "
    "vehicles_fixed_cost vehicles_unit_distance_cost service_time"  # which alone limits nothing
)
_TERMS = {
    "time_window": "time windows",
    "distance": "max_distance",
    "vehicles_max_distance": "max_distance",
    "vehicles_max_duration": "max_duration",
    "vehicles_depot": "a home depot for each vehicle",
}
_OF_VEHICLES = {"capacity": math.nan, "vehicles_fixed_cost": 0, "vehicles_unit_distance_cost": 1}


def parse_instance(text: str, name: str) -> Instance:
    try:
        data: dict[str, Any] = parse_vrplib(text, compute_edge_weights=False)
        _check_terms(data)
        _check_numbering(text)
        return _instance(data, name)
    except InputError:
        raise
    except KeyError as fault:
        raise InputError(f"is a VRPLIB file without {str(fault.args[0]).upper()}") from None
    except (ValueError, TypeError, RuntimeError, IndexError, OverflowError) as fault:
        raise InputError(f"is not valid VRPLIB: {fault}") from None


def _check_terms(data: dict[str, Any]) -> None:
    terms = [
        f"{_TERMS[key]} ({key.upper()})" if key in _TERMS else key.upper()
        for key in data
        if key not in _READ.split()
    ]
    if any(len(np.unique(data.get(key, 0))) > 1 for key in _OF_VEHICLES):
        terms.append("several vehicle types (a mixed fleet)")
    if (kind := str(data.get("type", "CVRP")).upper()) in ("OVRP", "SDVRP", "VRPB", "PDPTW"):
        terms.append(f"the rules of {kind}")
    if terms:
        raise lacking_terms(terms)


def _check_numbering(text: str) -> None:
    """The library drops the nodes' numbers unseen."""
    for title, body in re.findall(r"(NODE_COORD|DEMAND)_SECTION.*\n([^A-Z]*)", text):
        numbers = [int(number) for number in re.findall(r"^[ \t]*(\d+)\s", body, re.MULTILINE)]
        if numbers != sorted(set(numbers)):
            raise InputError(f"{title}_SECTION does not list the nodes in their order")


def _instance(data: dict[str, Any], name: str) -> Instance:
    demands = np.array(data["demand"], float)
    depots = np.array(sorted({int(node) for node in np.ravel(data.get("depot", 0))}), int)
    if len(demands) != data.get("dimension", len(demands)):
        raise InputError(f"has {len(demands)} demands, but the DIMENSION {data['dimension']}")
    if not len(depots) or depots[0] < 0 or depots[-1] >= len(demands):
        raise InputError("DEPOT_SECTION must name nodes of the file")
    customers = np.setdiff1d(np.arange(len(demands)), depots)
    check_size(len(customers), len(depots))
    places: dict[str, Any] = {}
    if "node_coord" in data or "edge_weight" not in data:
        points = np.array(data["node_coord"], float).reshape(len(demands), 2)
        places = {"depot_points": points[depots], "customer_points": points[customers]}
    if "edge_weight" in data:
        order = np.concatenate([depots, customers])
        matrix = np.array(data["edge_weight"], float).reshape(len(demands), len(demands))
        places["distances"] = matrix[np.ix_(order, order)]
    else:
        places["metric"] = _metric(data)
    if "capacity" not in data:
        raise KeyError("capacity")
    capacity, fixed_cost, rate = (np.ravel(data.get(*item))[0] for item in _OF_VEHICLES.items())
    return Instance(
        name=name,
        depot_ids=[str(node + 1) for node in depots],
        customer_ids=[str(node + 1) for node in customers],
        demands=demands[customers],
        opening_costs=np.zeros(len(depots)),
        vehicle_capacity=capacity,
        vehicle_cost=fixed_cost,
        cost_per_distance=rate,
        fleet_size=data.get("vehicles", math.inf),
        **places,
    )


def _metric(data: dict[str, Any]) -> Metric:
    kind = data["edge_weight_type"]
    if kind == "CEIL_2D":
        return "whole_up"
    if kind != "EUC_2D":
        raise InputError(f"has the EDGE_WEIGHT_TYPE {kind}, not EUC_2D, CEIL_2D or EXPLICIT")
    # Every file says EUC_2D, but only the plain problem's published costs round.
    return "nearest" if str(data.get("type", "CVRP")).upper() == "CVRP" else "euclidean"


def parse_solution(text: str, instance: Instance) -> tuple[Solution, list[str]]:
    """Stops are node numbers less one. With several depots, a line `Depots` has each route's."""
    try:
        data: dict[str, Any] = parse_routes(text.replace("\t", " "))
        tours = [tour for tour in data["routes"] if tour]
        homes = [int(node) for node in str(data.get("depots", "")).split()]
        cost = float(data["cost"]) if "cost" in data else None
    except (ValueError, IndexError) as fault:
        raise InputError(f"is not a valid VRPLIB solution: {fault}") from None
    depots, customers = _nodes(instance)
    if instance.depot_count == 1:
        homes = depots * len(tours)
    if len(homes) != len(tours):
        raise InputError("does not say which depot each route starts at, in a line 'Depots : ...'")
    stops = {node: at for at, node in enumerate(customers)}
    faults = [
        f"a route has the unknown stop {node}" for t in tours for node in t if node not in stops
    ]
    routes = tuple(
        Route(
            depots.index(home) if home in depots else -1,
            tuple(stops[n] for n in tour if n in stops),
        )
        for home, tour in zip(homes, tours, strict=True)
    )
    if cost is None:
        cost = price(instance, routes).total if all(r.depot >= 0 for r in routes) else 0.0
    return Solution(routes, cost), faults


def format_solution(instance: Instance, solution: Solution) -> str:
    depots, customers = _nodes(instance)
    lines = [
        f"Route #{number}: " + " ".join(str(customers[stop]) for stop in route.customers)
        for number, route in enumerate(solution.routes, 1)
    ]
    if instance.depot_count > 1:
        lines.append("Depots : " + " ".join(str(depots[route.depot]) for route in solution.routes))
    return "\n".join([*lines, f"Cost {solution.cost:.15g}", ""])


def is_vrplib(instance: Instance) -> bool:
    return instance.account is not None and instance.account.format == "VRPLIB"


def _nodes(instance: Instance) -> tuple[list[int], list[int]]:
    """What a solution calls the depots and the customers."""
    m, ids = instance.depot_count, instance.depot_ids + instance.customer_ids
    nodes = [int(name) - 1 for name in ids] if is_vrplib(instance) else list(range(len(ids)))
    return nodes[:m], nodes[m:]
