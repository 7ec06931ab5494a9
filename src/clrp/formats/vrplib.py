"""VRPLIB's instances and solutions."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vrplib.parse import parse_solution as parse_routes

from clrp.formats.tokens import lacking_terms, number
from clrp.formats.tsplib import Document, parse_document
from clrp.model.arguments import Numbers
from clrp.model.costs import price
from clrp.model.errors import InputError
from clrp.model.fleet import VehicleType, alike_rows, pool
from clrp.model.instance import Instance, Metric
from clrp.model.quantities import plain
from clrp.model.size import check_size
from clrp.model.solution import Route, Solution

Positions = NDArray[np.int64]

_TYPES = "CVRP VRP ACVRP DCVRP ADCVRP MDVRP MDCVRP HFVRP HVRP FSMVRP VRPTW CVRPTW MDVRPTW HFVRPTW"
"""Those whose problem clrp solves."""
_READ = (
    "NAME COMMENT TYPE DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT EDGE_WEIGHT NODE_COORD "
    "NODE_COORD_TYPE DISPLAY_DATA_TYPE DISPLAY_DATA DEMAND DEPOT VEHICLES SERVICE_TIME TIME_WINDOW "
    "DISTANCE VEHICLES_DEPOT"
)
_OF_VEHICLES = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "depot",
}
_COST_SCALES = 1000, 0.01
"""The published solutions with mixed fleets or windows state their costs times one of these."""


def parse_instance(text: str, name: str) -> Instance:
    document = parse_document(text)
    _check_terms(document)
    nodes = document.numbering("DEMAND")
    if len(nodes) != (document.number("DIMENSION") or len(nodes)):
        raise InputError(
            f"has {len(nodes)} demands, but the DIMENSION {document.text('DIMENSION')}"
        )
    demands = document.rows("DEMAND", nodes)
    depots = _depots(document, nodes, demands)
    customers = np.setdiff1d(np.arange(len(nodes)), depots)
    check_size(len(customers), len(depots))
    more = _places(document, nodes, depots, customers)
    if "TIME_WINDOW" in document.sections:
        windows = document.rows("TIME_WINDOW", nodes, 2)
        more |= {"depot_windows": windows[depots], "customer_windows": windows[customers]}
    service = np.full(len(nodes), document.number("SERVICE_TIME") or 0.0)
    if "SERVICE_TIME" in document.sections:
        service = document.rows("SERVICE_TIME", nodes, 1)[:, 0]
    return Instance(
        name=name,
        depot_ids=[str(nodes[at]) for at in depots],
        customer_ids=[str(nodes[at]) for at in customers],
        demands=demands[customers, 0],
        further_demands=_further(demands[customers].T),
        service_times=service[customers],
        opening_costs=np.zeros(len(depots)),
        fleet=_fleet(document, demands.shape[1], bool(service.any())),
        **more,
    )


def _check_terms(document: Document) -> None:
    known = {*_READ.split(), *_OF_VEHICLES}
    terms = [key for key in (*document.keys, *document.sections) if key not in known]
    if (kind := document.text("TYPE", "CVRP")) not in _TYPES.split():
        terms.append(f"the rules of the TYPE {kind[:40]} (it solves {', '.join(_TYPES.split())})")
    if terms:
        raise lacking_terms(terms)


def _further(loads: Any) -> dict[str, Any]:
    """The loads after the first are called 2, 3 and so on."""
    return {str(at): load for at, load in enumerate(loads[1:], 2)}


def _depots(document: Document, nodes: list[int], demands: Numbers) -> Positions:
    lines = document.sections.get("DEPOT", [(0, [document.text("DEPOT", str(nodes[0]))])])
    named = {number(token, line) for line, tokens in lines for token in tokens} - {-1}
    if not named or named.difference(nodes):
        raise InputError("DEPOT_SECTION must name nodes of the file")
    depots = np.flatnonzero(np.isin(nodes, list(named)))
    if nodes[0] != 1 and demands[depots].any():
        raise InputError(
            f"numbers its nodes from {nodes[0]}, and DEPOT_SECTION names one that has a demand: "
            "give the depot's own number there"
        )
    return depots


def _places(
    document: Document, nodes: list[int], depots: Positions, customers: Positions
) -> dict[str, Any]:
    explicit = "EDGE_WEIGHT" in document.sections
    kind = document.text("EDGE_WEIGHT_TYPE", "EXPLICIT" * explicit)
    if explicit != (kind == "EXPLICIT"):
        raise InputError(
            f"has the EDGE_WEIGHT_TYPE {kind}, but {'also an' if explicit else 'no'} "
            "EDGE_WEIGHT_SECTION: the type is EXPLICIT with that section, and another without"
        )
    places: dict[str, Any] = {}
    if explicit:
        order = np.concatenate([depots, customers])
        places["distances"] = document.matrix(len(nodes))[np.ix_(order, order)]
    else:
        places["metric"] = _metric(kind, document.text("TYPE", "CVRP"))
    drawn = [name for name in ("NODE_COORD", "DISPLAY_DATA") if name in document.sections]
    for name in drawn[:1] if explicit else ["NODE_COORD"]:
        points = document.rows(name, nodes, 2)
        places |= {"depot_points": points[depots], "customer_points": points[customers]}
    return places


def _fleet(document: Document, loads: int, has_service: bool) -> tuple[VehicleType, ...]:
    """A row for each vehicle if they are listed one by one. Travel time equals distance."""
    shared: dict[str, Any] = {}
    listed: dict[str, Numbers] = {}
    count = document.number("VEHICLES")
    for key, field in _OF_VEHICLES.items():
        width = loads if key == "CAPACITY" else 1
        if key in document.sections:
            listed[field] = document.rows(key, document.numbering(key), width)
        elif key in document.keys:
            text, line = document.keys[key]
            shared[field] = [number(token, line) for token in text.split()]
            if len(shared[field]) != width:
                raise InputError(
                    f"line {line} has {len(shared[field])} values, but {key} needs {width}"
                )
    if "capacity" not in shared | listed:
        raise InputError("is a VRPLIB file without CAPACITY")
    if limit := document.number("DISTANCE"):  # in the classic sets, it counts the service too
        shared["max_duration" if has_service else "max_distance"] = [limit]
    if "TIME_WINDOW" in document.sections or "max_duration" in shared | listed:
        shared["speed"] = [60]

    def vehicle(row: dict[str, Any], count: float) -> VehicleType:
        terms = {field: values[0] for field, values in row.items()}
        if "depot" in terms:
            terms["depot"] = plain(terms["depot"])
        return VehicleType(**terms, further_capacities=_further(row["capacity"]), count=count)

    if not listed:
        return (vehicle(shared, math.inf if count is None else count),)
    if len({*map(len, listed.values()), *filter(None, [count])}) > 1:
        raise InputError("does not list each of its VEHICLES in each of their sections")
    rows = zip(*listed.values(), strict=True)
    return pool(
        [
            vehicle(
                dict(zip(listed, row, strict=True))
                | {f: v for f, v in shared.items() if f not in listed},
                1,
            )
            for row in rows
        ]
    )


def _metric(kind: str, problem: str) -> Metric:
    if kind == "CEIL_2D":
        return "whole_up"
    if kind != "EUC_2D":
        has = f"the EDGE_WEIGHT_TYPE {kind[:40]}" if kind else "no EDGE_WEIGHT_TYPE"
        raise InputError(f"has {has}, and needs EUC_2D, CEIL_2D or EXPLICIT")
    # Every file says EUC_2D, but only the plain problem's published costs round.
    return "nearest" if problem == "CVRP" else "euclidean"


def parse_solution(text: str, instance: Instance) -> tuple[Solution, list[str], bool]:
    """Also its faults, and whether its cost is stated in other units.

    Stops count the nodes from 0. Where the fleet is mixed, route k is driven by vehicle k. A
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
    vehicles = [k if len(alike_rows(instance)) > 1 else 0 for k, _ in tours]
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
    (depots, customers), groups = _nodes(instance), alike_rows(instance)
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
