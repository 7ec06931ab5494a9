"""The project's own solution file."""

import math
from dataclasses import MISSING, asdict, fields
from itertools import compress
from pathlib import Path
from typing import Any

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, field, items, parse
from clrp.formats.text import write_text
from clrp.model.costs import paid_depots, price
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
        "min_depots": instance.min_depots,
        "max_depots": math.isfinite(instance.max_depots) and int(instance.max_depots),
        "split_orders": instance.split_orders,
    }
    return {name: value for name, value in options.items() if value}


def _entry(instance: Instance, route: Route, named: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "depot": route.depot,
        **({"vehicle": route.vehicle} if len(instance.fleet) > 1 else {}),
        "customers": route.customers,
        "depot_id": instance.depot_ids[route.depot],
        "customer_ids": [instance.customer_ids[stop] for stop in route.customers],
    }
    if named and (name := instance.fleet[route.vehicle].id):
        entry["vehicle_id"] = name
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
    customers = {customer: at for at, customer in enumerate(instance.customer_ids)}
    routes, faults = [], []
    for number, entry in enumerate(field(document, "routes", list), 1):
        where = f"route {number}"
        depot, stops = field(entry, "depot", int, where), items(entry, "customers", int, where)
        quantities = items(entry, "quantities", float, where) if "quantities" in entry else ()
        vehicle = field(entry, "vehicle", int, where, 0)
        if "vehicle_id" in entry:
            kind = field(entry, "vehicle_id", str, where)
            rows = [row for row, own in enumerate(instance.fleet) if own.id == kind]
            vehicle = vehicle if vehicle in rows or not rows else rows[0]
        if "customer_ids" in entry:
            names = items(entry, "customer_ids", str, where)
            home = field(entry, "depot_id", str, where)
            unknown = [home] * (home not in depots) + [n for n in names if n not in customers]
            faults += [f"{where} has the id {name!r}, which the instance lacks" for name in unknown]
            if len(names) != len(stops):
                faults.append(f"{where} has {len(names)} ids for {len(stops)} positions")
            if len(names) == len(quantities):
                quantities = tuple(compress(quantities, (name in customers for name in names)))
            depot, stops = (
                depots.get(home, -1),
                tuple(customers[n] for n in names if n in customers),
            )
        routes.append(Route(depot, stops, vehicle, quantities))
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
