"""A plan in the planner's terms: its costs, its depots, its routes and their stops."""

from decimal import Decimal
from itertools import accumulate
from math import fsum, isinf
from typing import Any

from clrp.model.costs import paid_depots, price
from clrp.model.driving import legs_of, load_of, tour_of
from clrp.model.instance import Instance
from clrp.model.quantities import exact
from clrp.model.solution import Route, Solution

Record = dict[str, Any]


def cost_records(instance: Instance, solution: Solution) -> list[Record]:
    costs = price(instance, solution.routes)
    distance = fsum(leg for route in solution.routes for leg in legs_of(instance, route))
    rows = (
        ("Opening depots", len(paid_depots(instance, solution.routes)), "depots", costs.opening),
        ("Vehicles", len(solution.routes), "routes", costs.vehicles),
        ("Travel", distance, distance_unit(instance), costs.travel),
        ("Total", None, None, costs.total),
    )
    return [dict(zip(("item", "quantity", "unit", "cost"), row, strict=True)) for row in rows]


def depot_records(instance: Instance, solution: Solution) -> list[Record]:
    paid, records = set(paid_depots(instance, solution.routes)), []
    by_depot: list[list[Route]] = [[] for _ in instance.depot_ids]
    for route in solution.routes:
        by_depot[route.depot].append(route)
    for depot, (name, routes) in enumerate(zip(instance.depot_ids, by_depot, strict=True)):
        load = float(sum((load_of(instance, route) for route in routes), Decimal(0)))
        capacity, limit = (
            float(instance.depot_capacities[depot]),
            float(instance.max_vehicles[depot]),
        )
        records.append(
            {
                "depot": name,
                "open": "yes" if depot in paid else "no",
                "forced": instance.depot_status[depot] or None,
                "opening_cost": float(instance.opening_costs[depot]),
                "load": load,
                "capacity": None if isinf(capacity) else capacity,
                "use_percent": 100 * load / capacity if capacity and not isinf(capacity) else None,
                "vehicles": len(routes),
                "max_vehicles": None if isinf(limit) else int(limit),
                "customers": sum(len(route.customers) for route in routes),
            }
        )
    return records


def route_records(instance: Instance, solution: Solution) -> list[Record]:
    records = []
    for number, route in enumerate(solution.routes, 1):
        load, distance = float(load_of(instance, route)), fsum(legs_of(instance, route))
        records.append(
            {
                "route": number,
                "depot": instance.depot_ids[route.depot],
                "customers": len(route.customers),
                "load": load,
                "use_percent": 100 * load / instance.vehicle_capacity,
                "distance": distance,
                "cost": instance.vehicle_cost + instance.cost_per_distance * distance,
            }
        )
    return records


def stop_records(instance: Instance, solution: Solution) -> list[Record]:
    """Each route from its depot, through its customers, and back."""
    ids, records = instance.depot_ids + instance.customer_ids, []
    axes = ("longitude", "latitude") if instance.metric == "great_circle" else ("x", "y")
    for number, route in enumerate(solution.routes, 1):
        demands = [
            Decimal(0),
            *(exact(instance.demands[stop]) for stop in route.customers),
            Decimal(0),
        ]
        legs = [0.0, *legs_of(instance, route)]
        columns = tour_of(instance, route), demands, accumulate(demands), legs, accumulate(legs)
        for stop, (node, demand, delivered, leg, driven) in enumerate(zip(*columns, strict=True)):
            point = (
                {}
                if instance.points is None
                else dict(zip(axes, instance.points[node].tolist(), strict=True))
            )
            records.append(
                {
                    "route": number,
                    "depot": ids[route.depot],
                    "stop": stop,
                    "kind": "depot" if node < instance.depot_count else "customer",
                    "id": ids[node],
                    **point,
                    "demand": float(demand),
                    "delivered": float(delivered),
                    "distance": leg,
                    "distance_so_far": driven,
                }
            )
    return records


def alternative_records(instance: Instance, solution: Solution) -> list[Record]:
    options = (paid_depots(instance, solution.routes), solution.cost), *solution.alternatives
    return [
        {
            "rank": rank,
            "cost": cost,
            "extra_cost": cost - solution.cost,
            "open_depots": ", ".join(instance.depot_ids[depot] for depot in depots),
        }
        for rank, (depots, cost) in enumerate(options, 1)
    ]


def distance_unit(instance: Instance) -> str:
    if instance.account and instance.account.distance_unit:
        return instance.account.distance_unit
    return "km" if instance.metric == "great_circle" and instance.distances is None else "distance"
