"""A plan in the planner's terms: its costs, its depots, its routes and their stops."""

from decimal import Decimal
from itertools import accumulate
from math import fsum, isinf
from typing import Any

from clrp.model.costs import paid_depots, price, route_costs
from clrp.model.driving import (
    duration_of,
    further_loads,
    legs_of,
    load_of,
    quantities_of,
    schedule_of,
    tour_of,
)
from clrp.model.fleet import alike_rows, type_name
from clrp.model.instance import Instance
from clrp.model.solution import Route, Solution

Record = dict[str, Any]


class Time(float):
    """Minutes from midnight, which a workbook shows as a time of day."""


def cost_records(instance: Instance, solution: Solution) -> list[Record]:
    costs, routes = price(instance, solution.routes), solution.routes
    distance = fsum(leg for route in routes for leg in legs_of(instance, route))
    rows: list[tuple[Any, ...]] = [
        ("Opening depots", len(paid_depots(instance, routes)), "depots", costs.opening),
        ("Vehicles", len(routes), "routes", costs.vehicles),
        ("Travel", distance, distance_unit(instance), costs.travel),
    ]
    if costs.time:
        hours = fsum(duration_of(instance, route) for route in routes) / 60
        rows.append(("Time", hours, "hours", costs.time))
    if costs.handling:
        unit = (instance.account and instance.account.load_unit) or "units"
        rows.append(("Handling", fsum(instance.demands), unit, costs.handling))
    rows.append(("Total", None, None, costs.total))
    if days := instance.account and instance.account.days_per_year:
        rows.append(("A year", days, "days", days * costs.total))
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
    """Vehicles, times, further measures and the cost's parts appear where the instance has them."""
    records, named = [], _names_vehicles(instance)
    parts = list(price(instance, solution.routes).parts())[1:]
    for number, route in enumerate(solution.routes, 1):
        load, costs = float(load_of(instance, route)), route_costs(instance, route)
        record: Record = {
            "route": number,
            "depot": instance.depot_ids[route.depot],
            "customers": len(route.customers),
            "load": load,
            "use_percent": 100 * load / instance.fleet[route.vehicle].capacity,
            "distance": fsum(legs_of(instance, route)),
            "cost": costs.total,
        }
        if named:
            record["vehicle"] = type_name(instance.fleet, route.vehicle)
        if instance.timed:
            first, *_, last = visits = schedule_of(instance, route)
            record["departure"], record["return"] = Time(first.departure), Time(last.arrival)
            record["duration"] = last.arrival - first.departure
            record["wait"] = fsum(visit.wait for visit in visits)
        for measure in instance.further_demands:
            record[f"load_{measure}"] = fsum(further_loads(instance, route, measure))
        if named or len(parts) > 2:
            record |= {f"cost_{part}": getattr(costs, part) for part in parts}
        records.append(record)
    return records


def stop_records(instance: Instance, solution: Solution) -> list[Record]:
    """Each route from its depot, through its customers, and back."""
    ids, records = instance.depot_ids + instance.customer_ids, []
    axes = ("longitude", "latitude") if instance.metric == "great_circle" else ("x", "y")
    named = _names_vehicles(instance)
    for number, route in enumerate(solution.routes, 1):
        tour, legs = tour_of(instance, route), [0.0, *legs_of(instance, route)]
        demands = [Decimal(0), *quantities_of(instance, route), Decimal(0)]
        columns: dict[str, Any] = {
            "route": [number] * len(tour),
            "depot": [ids[route.depot]] * len(tour),
            "stop": range(len(tour)),
            "kind": ["depot", *["customer"] * len(route.customers), "depot"],
            "id": [ids[node] for node in tour],
        }
        if instance.points is not None:
            columns |= zip(axes, instance.points[tour].T.tolist(), strict=True)
        delivered = list(accumulate(demands))
        columns |= {"demand": map(float, demands), "delivered": map(float, delivered)}
        columns |= {"distance": legs, "distance_so_far": accumulate(legs)}
        if named:
            columns["vehicle"] = [type_name(instance.fleet, route.vehicle)] * len(tour)
            columns["load"] = [float(delivered[-1] - done) for done in delivered]
        if instance.timed:
            columns |= _times(instance, route)
        for measure in instance.further_demands:
            columns[f"demand_{measure}"] = [0.0, *further_loads(instance, route, measure), 0.0]
        rows = zip(*columns.values(), strict=True)
        records += [dict(zip(columns, row, strict=True)) for row in rows]
    return records


def _names_vehicles(instance: Instance) -> bool:
    """The tables of a plain network keep the columns that programs know."""
    return instance.timed or len(alike_rows(instance)) > 1


def _times(instance: Instance, route: Route) -> dict[str, list[Any]]:
    visits, windows = schedule_of(instance, route), instance.windows[tour_of(instance, route)]
    return {
        "arrival": [Time(visit.arrival) for visit in visits],
        "wait": [visit.wait for visit in visits],
        "departure": [Time(visit.departure) for visit in visits],
        "earliest": [Time(time) if time else None for time in windows[:, 0]],
        "latest": [None if isinf(time) else Time(time) for time in windows[:, 1]],
    }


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
