"""VRPLIB's instances and solutions."""

import math
import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solution as parse_routes
from vrplib.parse import parse_vrplib

from clrp.formats.tokens import lacking_terms
from clrp.model.costs import price
from clrp.model.errors import InputError
from clrp.model.fleet import VehicleType, alike_rows, pooled
from clrp.model.instance import Instance, Metric
from clrp.model.size import check_size
from clrp.model.solution import Route, Solution

_READ = (
    "name comment type dimension edge_weight_type edge_weight_format edge_weight node_coord "
    "node_coord_type display_data_type display_data demand depot vehicles service_time time_window "
    "distance vehicles_depot"
)
_OF_VEHICLES = {
    "capacity": "capacity",
    "vehicles_fixed_cost": "fixed_cost",
    "vehicles_unit_distance_cost": "cost_per_distance",
    "vehicles_max_distance": "max_distance",
    "vehicles_max_duration": "max_duration",
}
_COST_SCALES = 1000, 0.01
"""The published solutions with mixed fleets or windows state their costs times one of these."""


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
    terms = [key.upper() for key in data if key not in (*_READ.split(), *_OF_VEHICLES)]
    if (kind := str(data.get("type", "CVRP")).upper()) in ("OVRP", "SDVRP", "VRPB", "PDPTW"):
        terms.append(f"the rules of {kind}")
    if terms:
        raise lacking_terms(terms)


def _check_numbering(text: str) -> None:
    """The library drops the nodes' numbers unseen."""
    for title, body in re.findall(
        r"(NODE_COORD|DEMAND|SERVICE_TIME|TIME_WINDOW)_SECTION.*\n([^A-Z]*)", text
    ):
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
    if "time_window" in data:
        windows = np.array(data["time_window"], float).reshape(len(demands), 2)
        places |= {"depot_windows": windows[depots], "customer_windows": windows[customers]}
    service = np.broadcast_to(np.array(data.get("service_time", 0), float), len(demands))
    return Instance(
        name=name,
        depot_ids=[str(node + 1) for node in depots],
        customer_ids=[str(node + 1) for node in customers],
        demands=demands[customers],
        service_times=service[customers],
        opening_costs=np.zeros(len(depots)),
        fleet=_fleet(data, bool(service.any())),
        **places,
    )


def _fleet(data: dict[str, Any], has_service: bool) -> tuple[VehicleType, ...]:
    """A row for each vehicle if they are listed one by one. Travel time equals distance."""
    if "capacity" not in data:
        raise KeyError("capacity")
    columns = {field: data[key] for key, field in _OF_VEHICLES.items() if key in data}
    if "distance" in data:  # in the classic sets, it counts the service too
        columns["max_duration" if has_service else "max_distance"] = data["distance"]
    if "vehicles_depot" in data:
        columns["depot"] = [str(int(node)) for node in np.ravel(data["vehicles_depot"])]
    if "time_window" in data or "max_duration" in columns:
        columns["speed"] = 60
    listed = [len(values) for values in columns.values() if np.ndim(values)]
    if not listed:
        return (VehicleType(**columns, count=data.get("vehicles", math.inf)),)
    if {*listed, data.get("vehicles", listed[0])} != {listed[0]}:
        raise InputError("does not list each of its VEHICLES in each of their sections")
    rows = zip(*(np.broadcast_to(v, listed[0]).tolist() for v in columns.values()), strict=True)
    return pooled([VehicleType(**dict(zip(columns, row, strict=True)), count=1) for row in rows])


def _metric(data: dict[str, Any]) -> Metric:
    kind = data["edge_weight_type"]
    if kind == "CEIL_2D":
        return "whole_up"
    if kind != "EUC_2D":
        raise InputError(f"has the EDGE_WEIGHT_TYPE {kind}, not EUC_2D, CEIL_2D or EXPLICIT")
    # Every file says EUC_2D, but only the plain problem's published costs round.
    return "nearest" if str(data.get("type", "CVRP")).upper() == "CVRP" else "euclidean"


def parse_solution(text: str, instance: Instance) -> tuple[Solution, list[str], bool]:
    """Also its faults, and whether its cost is stated in other units.

    Stops are node numbers less one. Where the fleet is mixed, route k is driven by vehicle k. A
    line `Depots` has each route's, if neither the instance nor the vehicles say.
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
    vehicles = [k if len(alike_rows(fleet)) > 1 else 0 for k, _ in tours]
    if unknown := [k for k in vehicles if not 0 <= k < len(fleet)]:
        raise InputError(f"has a route #{unknown[0] + 1}, but the fleet has {len(fleet)} rows")
    nodes = dict(zip(instance.depot_ids, depots, strict=True))
    if instance.depot_count == 1:
        homes = depots * len(tours)
    homes = homes or [nodes[home] for k in vehicles if (home := fleet[k].depot) is not None]
    if len(homes) != len(tours):
        raise InputError("does not say which depot each route starts at, in a line 'Depots : ...'")
    stops = {node: at for at, node in enumerate(customers)}
    faults = [f"a route has the unknown stop {n}" for _, t in tours for n in t if n not in stops]
    routes = tuple(
        Route(
            depots.index(home) if home in depots else -1,
            tuple(stops[node] for node in tour if node in stops),
            vehicle,
        )
        for home, (_, tour), vehicle in zip(homes, tours, vehicles, strict=True)
    )
    priced = price(instance, routes).total if all(route.depot >= 0 for route in routes) else 0.0
    for scale in _COST_SCALES if cost is not None and len(fleet) > 1 else ():
        if math.isclose((cost or 0) / scale, priced, rel_tol=1e-3):
            return Solution(routes, (cost or 0) / scale), faults, True
    return Solution(routes, priced if cost is None else cost), faults, False


def format_solution(instance: Instance, solution: Solution) -> str:
    (depots, customers), groups = _nodes(instance), alike_rows(instance.fleet)
    driven = dict(enumerate(solution.routes))
    if len(groups) > 1:
        idle = {row: rows for rows in groups for row in rows}
        driven = dict(sorted((idle[route.vehicle].pop(0), route) for route in solution.routes))
    stops = {k: [customers[stop] for stop in route.customers] for k, route in driven.items()}
    lines = [
        " ".join([f"Route #{k + 1}:", *map(str, stops.get(k, ()))]) for k in range(max(driven) + 1)
    ]
    if instance.depot_count > 1:
        lines.append("Depots : " + " ".join(str(depots[route.depot]) for route in driven.values()))
    return "\n".join([*lines, f"Cost {solution.cost:.15g}", ""])


def is_vrplib(instance: Instance) -> bool:
    return instance.account is not None and instance.account.format == "VRPLIB"


def _nodes(instance: Instance) -> tuple[list[int], list[int]]:
    """What a solution calls the depots and the customers."""
    m, ids = instance.depot_count, instance.depot_ids + instance.customer_ids
    nodes = [int(name) - 1 for name in ids] if is_vrplib(instance) else list(range(len(ids)))
    return nodes[:m], nodes[m:]
