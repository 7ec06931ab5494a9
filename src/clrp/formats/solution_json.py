"""The project's own solution file."""

import math
from collections import Counter
from dataclasses import MISSING, asdict, fields
from itertools import accumulate, compress
from pathlib import Path
from typing import Any

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, field, items, parse
from clrp.formats.text import write_text
from clrp.model.costs import left_to_carrier, paid_depots, price
from clrp.model.days import day_count, day_of, on_day
from clrp.model.fleet import alike_rows
from clrp.model.instance import Instance
from clrp.model.solution import Alternative, Progress, Route, Run, Solution
from clrp.model.validation import as_forced


def write_json(path: Path, instance: Instance, solution: Solution) -> None:
    write_text(path, format_solution(as_forced(instance, solution), solution))


def format_solution(instance: Instance, solution: Solution) -> str:
    def depot_ids(depots: tuple[int, ...]) -> list[str]:
        return [instance.depot_ids[depot] for depot in depots]

    named = len(alike_rows(instance)) > 1
    document: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "cost": int(solution.cost) if float(solution.cost).is_integer() else solution.cost,
        "costs": price(instance, solution.routes).parts(),
        "open_depot_ids": depot_ids(paid_depots(instance, solution.routes)),
        "depot_status": {
            depot: status
            for depot, status in zip(instance.depot_ids, instance.depot_status, strict=True)
            if status
        },
        **_options(instance),
        "routes": [_entry(instance, route, named) for route in solution.routes],
        **_carried(instance, solution),
        "alternatives": [
            {"depots": depots, "depot_ids": depot_ids(depots), "cost": cost}
            for depots, cost in solution.alternatives
        ],
    }
    if run := solution.run:
        record = {key: value for key, value in asdict(run).items() if value not in (None, {})}
        document["run"] = record | {"trace": [point._asdict() for point in run.trace]}
    return dumps(document)


def _options(instance: Instance) -> dict[str, Any]:
    options = {
        "currency": instance.currency,
        "days": bool(instance.days) and day_count(instance),
        "days_per_year": instance.days_per_year,
        "min_depots": instance.min_depots,
        "max_depots": math.isfinite(instance.max_depots) and int(instance.max_depots),
        "split_orders": instance.split_orders,
    }
    return {name: value for name, value in options.items() if value}


def _carried(instance: Instance, solution: Solution) -> dict[str, Any]:
    """For the reader alone: whoever is on no route goes by the carrier."""
    entries = [
        {"customer": stop, "customer_id": instance.customer_ids[stop]}
        | ({"day": instance.days[stop]} if instance.days else {})
        for stop in left_to_carrier(instance, solution.routes)
    ]
    return {"left_to_carrier": entries} if entries else {}


def _entry(instance: Instance, route: Route, named: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {
        **({"day": day} if (day := day_of(instance, route)) else {}),
        "depot": route.depot,
        **({"vehicle": route.vehicle} if len(instance.fleet) > 1 else {}),
        "customers": route.customers,
        "depot_id": instance.depot_ids[route.depot],
        "customer_ids": [instance.customer_ids[stop] for stop in route.customers],
    }
    if named and (name := instance.fleet[route.vehicle].id):
        entry["vehicle_id"] = name
    if route.reloads:
        entry["reloads"] = route.reloads
    if route.quantities:
        entry["quantities"] = [int(q) if q.is_integer() else q for q in route.quantities]
    return entry


def parse_solution(text: str, instance: Instance) -> tuple[Solution, list[str]]:
    """The solution, and a sentence for each id that the instance lacks.

    Where ids and positions disagree, the routes follow the ids: rows get added, sorted and removed.
    """
    document = parse(text)
    check_version(document)
    depots = {depot: at for at, depot in enumerate(instance.depot_ids)}
    customers = _stops(instance)
    routes, faults = [], list[str]()
    for number, entry in enumerate(field(document, "routes", list), 1):
        where = f"route {number}"
        route = _route(entry, instance, where)
        if "customer_ids" in entry:
            names = items(entry, "customer_ids", str, where)
            home = field(entry, "depot_id", str, where)
            day = route.day if instance.days else ""
            stops = [customers.get((name, day)) for name in names]
            unknown = [repr(home)] * (home not in depots) + [
                repr(name) + (on_day(day) or " with no 'day'" * bool(instance.days))
                for name, stop in zip(names, stops, strict=True)
                if stop is None
            ]
            faults += [f"{where} has the id {name}, which the instance lacks" for name in unknown]
            if len(names) != len(route.customers):
                faults.append(f"{where} has {len(names)} ids for {len(route.customers)} positions")
            route = _with_stops(route, stops)._replace(depot=depots.get(home, -1))
        if not instance.days:
            route = route._replace(day="")
        elif not route.day and all(0 <= at < instance.customer_count for at in route.customers):
            route = route._replace(day=day_of(instance, route))
        routes.append(route)
    status = field(document, "depot_status", dict, default={})
    opened, closed = (
        tuple(at for depot, at in depots.items() if status.get(depot) == state)
        for state in ("open", "closed")
    )
    run = _run(document["run"]) if document.get("run") else None
    cost = field(document, "cost", float)
    solution = Solution(
        tuple(routes),
        cost,
        run,
        _alternatives(document, depots),
        opened,
        closed,
        field(document, "min_depots", int, default=0),
        field(document, "max_depots", int, default=math.inf),
        field(document, "split_orders", bool, default=False),
    )
    return solution, faults


def _stops(instance: Instance) -> dict[tuple[str, str], int]:
    """By id and day. An id that comes only once needs no day."""
    ids, uses = instance.customer_ids, Counter(instance.customer_ids)
    stops = {(name, ""): at for at, name in enumerate(ids) if uses[name] == 1}
    return stops | {stop: at for at, stop in enumerate(zip(ids, instance.days, strict=False))}


def _route(entry: Any, instance: Instance, where: str) -> Route:
    """By its positions."""
    depot, stops = field(entry, "depot", int, where), items(entry, "customers", int, where)
    quantities, reloads = (
        items(entry, key, kind, where) if key in entry else ()
        for key, kind in (("quantities", float), ("reloads", int))
    )
    vehicle = field(entry, "vehicle", int, where, 0)
    if "vehicle_id" in entry:
        name = field(entry, "vehicle_id", str, where)
        rows = [row for row, own in enumerate(instance.fleet) if own.id == name]
        vehicle = vehicle if vehicle in rows or not rows else rows[0]
    return Route(depot, stops, vehicle, quantities, reloads, field(entry, "day", str, where, ""))


def _with_stops(route: Route, stops: list[int | None]) -> Route:
    """Less those that are None. Quantities and reloads stay with the others."""
    kept = [stop is not None for stop in stops]
    route = route._replace(customers=tuple(compress(stops, kept)))
    if all(kept):
        return route
    before = list(accumulate(kept, initial=0))
    reloads = {before[at] for at in route.reloads if 0 <= at < len(before)} - {0, before[-1]}
    return route._replace(
        quantities=tuple(compress(route.quantities, kept)), reloads=tuple(sorted(reloads))
    )


def _alternatives(document: Any, depots: dict[str, int]) -> tuple[Alternative, ...]:
    """Those whose depots are all still there."""
    alternatives, where = [], "an alternative"
    for entry in field(document, "alternatives", list, default=[]):
        chosen = items(entry, "depots", int, where)
        if "depot_ids" in entry:
            chosen = tuple(depots.get(name, -1) for name in items(entry, "depot_ids", str, where))
        if all(0 <= depot < len(depots) for depot in chosen):
            alternatives.append(
                Alternative(tuple(sorted(chosen)), field(entry, "cost", float, where))
            )
    return tuple(alternatives)


def _run(entry: Any) -> Run:
    values: dict[str, Any] = {
        item.name: field(
            entry,
            item.name,
            item.type,
            "'run'",
            item.type() if item.default is MISSING else item.default,
        )
        for item in fields(Run)
        if isinstance(item.type, type)
    }
    trace = tuple(
        Progress(
            *(
                field(point, key, kind, "the trace")
                for key, kind in Progress.__annotations__.items()
            )
        )
        for point in field(entry, "trace", list, "'run'", [])
    )
    return Run(
        **values,
        trace=trace,
        parameters=field(entry, "parameters", dict, "'run'", {}),
        time_limit=field(entry, "time_limit", float, "'run'", None),
        iteration_limit=field(entry, "iteration_limit", int, "'run'", None),
    )
