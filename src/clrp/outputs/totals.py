"""A plan's totals as tables: its costs, its depots, its days and its runners-up."""

from collections import Counter, defaultdict
from decimal import Decimal
from math import fsum, isinf
from typing import Any

from clrp.model.days import date_of
from clrp.model.driving import duration_of, legs_of
from clrp.model.instance import Instance
from clrp.model.quantities import counted
from clrp.outputs.money import money
from clrp.outputs.period import Period, PricedRoute, has_inbound

Record = dict[str, Any]


def cost_records(period: Period) -> list[Record]:
    """With several days, each quantity and cost is that of a mean day."""
    instance, costs, days = period.instance, period.costs, len(period.days)
    routes = [priced.route for priced in period.routes]

    def daily(quantity: float) -> float:
        return quantity / days if days > 1 else quantity

    rows: list[tuple[Any, ...]] = [
        ("Opening depots", len(period.open_depots), "depots", costs.opening),
        ("Vehicles", daily(len(routes)), "routes", costs.vehicles),
        ("Travel", daily(_distance(period)), distance_unit(instance), costs.travel),
    ]
    if costs.time:
        hours = fsum(duration_of(instance, route) for route in routes) / 60
        rows.append(("Time", daily(hours), "hours", costs.time))
    if costs.handling:
        unit = (instance.account and instance.account.load_unit) or "units"
        rows.append(("Handling", daily(_load(period.routes)), unit, costs.handling))
    if period.by_carrier:
        rows.append(("Carrier", daily(len(period.by_carrier)), "customers", costs.carrier))
    if trucks := period.inbound_trucks.total():
        rows.append(("Inbound", daily(trucks), "trucks", costs.inbound))
    rows.append(
        ("Total", None, "a mean day" if period.averaged else period.day or None, costs.total)
    )
    records = [dict(zip(("item", "quantity", "unit", "cost"), row, strict=True)) for row in rows]
    if (year := instance.days_per_year) and not period.day:
        records.append({"item": "A year", "quantity": year, "unit": "days"})
        records[-1]["cost"] = year * costs.total
        for record in records if period.averaged else ():
            record["cost_a_year"] = None if record is records[-1] else year * record["cost"]
    return records


def depot_totals(period: Period) -> list[Record]:
    """With several days, those of a mean day, and then each depot's own peaks."""
    instance, days, records = period.instance, len(period.days), []
    by_depot, peak_loads, peak_vehicles = _by_depot(period), Counter[int](), Counter[int]()
    for day in period.days if period.averaged else ():
        for depot, routes in _by_depot(day).items():
            peak_loads[depot] = max(peak_loads[depot], _load(routes))  # type: ignore[assignment]
            peak_vehicles[depot] = max(peak_vehicles[depot], len(routes))
    paid, supplied = set(period.open_depots), has_inbound(instance)
    for depot, name in enumerate(instance.depot_ids):
        routes, capacity = by_depot[depot], finite(instance.depot_capacities[depot])
        load, limit = _load(routes) / days, finite(instance.max_vehicles[depot])
        customers = sum(len(priced.route.customers) for priced in routes)
        record = {
            "depot": name,
            "open": "yes" if depot in paid else "no",
            "forced": instance.depot_status[depot] or None,
            "opening_cost": float(instance.opening_costs[depot]),
            "load": load,
            "capacity": capacity,
            "use_percent": 100 * load / capacity if capacity else None,
            "vehicles": len(routes) / days if days > 1 else len(routes),
            "max_vehicles": limit and int(limit),
            "customers": customers / days if days > 1 else customers,
        }
        if period.averaged:
            record["peak_load"] = float(peak_loads[depot])
            record["peak_use_percent"] = 100 * peak_loads[depot] / capacity if capacity else None
            record["peak_vehicles"] = peak_vehicles[depot]
        if supplied:
            trucks = period.inbound_trucks[depot]
            record["inbound_trucks"] = trucks / days if days > 1 else trucks
            record["cost_inbound"] = trucks * float(instance.inbound_costs[depot]) / days
        for title, texts in instance.details.get("depots", {}).items():
            header = detail_header(title)
            record[header + "_" * (header in record)] = texts[depot] or None
        records.append(record)
    return records


def day_records(period: Period) -> list[Record]:
    """The days' costs have the plan's cost as their mean."""
    records, parts = [], period.costs.parts()
    for day in period.days:
        record = {
            "day": day.day,
            "customers": len(day.stops),
            "demand": day.demand,
            "routes": len(day.routes),
            "distance": _distance(day),
            "cost": day.costs.total,
        }
        record |= {f"cost_{part}": getattr(day.costs, part) for part in parts}
        if period.by_carrier:
            record["by_carrier"] = len(day.by_carrier)
        records.append(record)
    return records


def alternative_records(period: Period) -> list[Record]:
    instance, solution = period.instance, period.solution
    options = (period.open_depots, solution.cost), *solution.alternatives
    return [
        {
            "rank": rank,
            "cost": cost,
            "extra_cost": cost - solution.cost,
            "open_depots": ", ".join(instance.depot_ids[depot] for depot in depots),
        }
        for rank, (depots, cost) in enumerate(options, 1)
    ]


def main_depots(period: Period) -> dict[str, Counter[int | None]]:
    """For each customer's id, on how many days each depot serves it. None is the carrier."""
    ids, counts = period.instance.customer_ids, defaultdict[str, Counter[int | None]](Counter)
    for day in period.days:
        served: dict[tuple[int, int | None], None] = {
            (stop, p.route.depot): None for p in day.routes for stop in p.route.customers
        }
        for stop, depot in [*served, *((stop, None) for stop in day.by_carrier)]:
            counts[ids[stop]][depot] += 1
    return counts


def headline(period: Period) -> str:
    """For the title of a picture."""
    cost = money(
        period.costs.total if period.day else period.solution.cost, period.instance.currency
    )
    if period.averaged:
        return f"cost {cost} a mean day, over {len(period.days):,} days"
    facts = [f"cost {cost}", counted(len(period.routes), "route")]
    facts += [f"{len(period.by_carrier):,} by carrier"] * bool(period.by_carrier)
    return ", ".join([day_title(period.day)] * bool(period.day) + facts)


def day_title(name: str) -> str:
    """A date with its weekday."""
    return f"{date:%a} {name}" if (date := date_of(name)) else name


def detail_header(title: str) -> str:
    """The column of a name or an address. Those of depots and of customers share it."""
    return title.strip().lower()


def distance_unit(instance: Instance) -> str:
    if instance.account and instance.account.distance_unit:
        return instance.account.distance_unit
    return "km" if instance.metric == "great_circle" and instance.distances is None else "distance"


def finite(limit: float) -> float | None:
    return None if isinf(limit) else float(limit)


def _by_depot(period: Period) -> defaultdict[int, list[PricedRoute]]:
    routes = defaultdict(list)
    for priced in period.routes:
        routes[priced.route.depot].append(priced)
    return routes


def _load(routes: list[PricedRoute]) -> float:
    return float(sum((priced.load for priced in routes), Decimal(0)))


def _distance(period: Period) -> float:
    return fsum(leg for priced in period.routes for leg in legs_of(period.instance, priced.route))
