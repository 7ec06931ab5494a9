"""VRPLIB's instances."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clrp.formats.tokens import lacking_terms, number
from clrp.formats.tsplib import Document, parse_document
from clrp.model.arguments import Numbers
from clrp.model.errors import InputError
from clrp.model.fleet import VehicleType, pool
from clrp.model.instance import Instance, Metric
from clrp.model.quantities import plain
from clrp.model.size import MAX_CUSTOMERS, check_size

Positions = NDArray[np.int64]

_TYPES = (
    "CVRP VRP ACVRP DCVRP ADCVRP MDVRP MDCVRP HFVRP HVRP FSMVRP VRPTW CVRPTW MDVRPTW HFVRPTW "
    "MTVRP MTVRPTW MTVRPTWR SDVRPTW PCVRP PCVRPTW VRPSPD VRPSPDTW VRPMPD"
)
"""Those whose problem clrp solves. In VRPB, all deliveries must come before the first pick-up."""
_WITH_PICKUPS = "VRPSPD", "VRPSPDTW", "VRPMPD"
_METRICS: dict[str, Metric] = {
    "CVRP": "nearest",
    "MTVRPTWR": "tenths_down",
    "PCVRPTW": "tenths_down",
}
"""Every file says EUC_2D, but the published costs of these types round."""
_READ = (
    "NAME COMMENT TYPE DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT EDGE_WEIGHT NODE_COORD "
    "NODE_COORD_TYPE DISPLAY_DATA_TYPE DISPLAY_DATA DEMAND DEPOT VEHICLES SERVICE_TIME TIME_WINDOW "
    "DISTANCE RELEASE_TIME PRIZE VEHICLES_RELOAD_DEPOT VEHICLES_ALLOWED_CLIENTS"
)
_OF_VEHICLES = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "depot",
    "VEHICLES_MAX_RELOADS": "max_trips",
}


def parse_instance(text: str, name: str) -> Instance:
    document = parse_document(text)
    _check_terms(document)
    _part_pickups(document)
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
    if "RELEASE_TIME" in document.sections:
        more["release_times"] = document.rows("RELEASE_TIME", nodes, 1)[customers, 0]
    if "PRIZE" in document.sections:  # a customer without one must be visited
        prizes = document.rows("PRIZE", nodes, 1)[customers, 0]
        more["carrier_costs"] = np.where(prizes == 0, np.inf, prizes)
    if "BACKHAUL" in document.sections:
        pickups = document.rows("BACKHAUL", nodes, demands.shape[1])[customers].T
        more |= {"pickups": pickups[0], "further_pickups": _further(pickups)}
    allowed = _allowed_vehicles(document, [nodes[at] for at in customers])
    fleet = _fleet(document, demands.shape[1], bool(service.any()), [nodes[at] for at in depots])
    if "SERVICE_TIME" in document.sections and any(vehicle.max_trips > 1 for vehicle in fleet):
        more["loading_times"] = service[depots]
    return Instance(
        name=name,
        depot_ids=[str(nodes[at]) for at in depots],
        customer_ids=[str(nodes[at]) for at in customers],
        demands=demands[customers, 0],
        further_demands=_further(demands[customers].T),
        service_times=service[customers],
        opening_costs=np.zeros(len(depots)),
        fleet=pool(fleet, allowed or ()),
        allowed_vehicles=allowed,
        **more,
    )


def _check_terms(document: Document) -> None:
    known = {*_READ.split(), *_OF_VEHICLES}
    if document.text("TYPE") in _WITH_PICKUPS:
        known |= {"LINEHAUL", "BACKHAUL", "PICKUP_AND_DELIVERY"}
    terms = [key for key in (*document.keys, *document.sections) if key not in known]
    if (kind := document.text("TYPE", "CVRP")) not in _TYPES.split():
        terms.append(f"the rules of the TYPE {kind[:40]} (it solves {', '.join(_TYPES.split())})")
    if terms:
        raise lacking_terms(terms)


def _part_pickups(document: Document) -> None:
    """LKH has one section for a node's window, service time, pick-up and delivery."""
    sections = document.sections
    if "LINEHAUL" in sections:
        sections["DEMAND"] = sections.pop("LINEHAUL")
    if "PICKUP_AND_DELIVERY" not in sections:
        return
    document.rows("PICKUP_AND_DELIVERY", document.numbering("PICKUP_AND_DELIVERY"), 6)
    lines = sections.pop("PICKUP_AND_DELIVERY")
    parts = {"SERVICE_TIME": [4], "BACKHAUL": [5], "DEMAND": [6]}
    if document.text("TYPE").endswith("TW"):
        parts["TIME_WINDOW"] = [2, 3]
    for name, columns in parts.items():
        if name != "SERVICE_TIME" or name not in document.keys:
            sections[name] = [(line, [row[at] for at in (0, *columns)]) for line, row in lines]


def _allowed_vehicles(document: Document, customers: list[int]) -> list[frozenset[str]] | None:
    if not (served := document.lists("VEHICLES_ALLOWED_CLIENTS")):
        return None
    allowed = [frozenset(str(k) for k in served if node in served[k]) for node in customers]
    if not all(allowed):
        node = customers[allowed.index(frozenset())]
        raise InputError(f"VEHICLES_ALLOWED_CLIENTS_SECTION lets no vehicle serve node {node}")
    return allowed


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


def _fleet(
    document: Document, loads: int, has_service: bool, depots: list[int]
) -> list[VehicleType]:
    """A row for each vehicle if they are listed one by one. Travel time equals distance."""
    shared: dict[str, Any] = {}
    listed: dict[str, Any] = {}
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
    has_times = {"TIME_WINDOW", "RELEASE_TIME"} & document.sections.keys()
    if has_times or "max_duration" in shared | listed:
        shared["speed"] = [60]
    if "VEHICLES_ALLOWED_CLIENTS" in document.sections:
        listed["id"] = [[str(k)] for k in document.numbering("VEHICLES_ALLOWED_CLIENTS")]
    if reloads := document.lists("VEHICLES_RELOAD_DEPOT"):
        listed["reloads"] = [
            [reloads.get(k, set())]
            for k in range(1, int(min(count or max(reloads), MAX_CUSTOMERS)) + 1)
        ]
    elif document.text("TYPE").startswith("MT"):
        shared.setdefault("max_trips", [math.inf])

    def vehicle(row: dict[str, Any], count: float) -> VehicleType:
        terms = {field: values[0] for field, values in row.items()}
        terms["max_trips"] = terms.get("max_trips", math.inf if reloads else 0) + 1
        if (places := terms.pop("reloads", None)) == set():
            terms["max_trips"] = 1
        elif places and places != {terms.get("depot", depots[0] if len(depots) == 1 else None)}:
            raise lacking_terms(["reloads at another depot than the vehicle's own"])
        if "depot" in terms:
            terms["depot"] = plain(terms["depot"])
        return VehicleType(**terms, further_capacities=_further(row["capacity"]), count=count)

    if not listed:
        return [vehicle(shared, math.inf if count is None else count)]
    if len({*map(len, listed.values()), *filter(None, [count])}) > 1:
        raise InputError("does not list each of its VEHICLES in each of their sections")
    rows = zip(*listed.values(), strict=True)
    return [vehicle(shared | dict(zip(listed, row, strict=True)), 1) for row in rows]


def _metric(kind: str, problem: str) -> Metric:
    if kind == "CEIL_2D":
        return "whole_up"
    if kind != "EUC_2D":
        has = f"the EDGE_WEIGHT_TYPE {kind[:40]}" if kind else "no EDGE_WEIGHT_TYPE"
        raise InputError(f"has {has}, and needs EUC_2D, CEIL_2D or EXPLICIT")
    return _METRICS.get(problem, "euclidean")
