"""The instances and solutions of the SMIO-Hexaly Location Routing Challenge."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clrp.formats.tokens import number, whole
from clrp.model.arguments import Numbers
from clrp.model.costs import paid_depots
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.size import check_size
from clrp.model.solution import Route, Solution

Lines = list[tuple[int, str]]


def parse_instance(text: str, name: str) -> Instance:
    header: dict[str, tuple[str, int]] = {}
    sections: dict[str, Lines] = {}
    rows: Lines | None = None
    for at, line in _lines(text):
        if (title := line.rstrip(": ").upper()).endswith("_SECTION"):
            rows = sections.setdefault(title, [])
        elif ":" in line:
            key, _, value = line.partition(":")
            header[key.strip().upper()] = value.strip(), at
        elif rows is None:
            raise InputError(f"line {at} is neither 'KEY : value' nor in a section")
        else:
            rows.append((at, line))

    def stated(key: str) -> tuple[str, int]:
        if key not in header:
            raise InputError(f"has no '{key} :' line")
        return header[key]

    n, m = whole(*stated("CUSTOMERS")), whole(*stated("DEPOTS"))
    check_size(n, m)
    depot_ids, depots = _table(sections, "DEPOT_SECTION", m, 6)
    customer_ids, customers = _table(sections, "CUSTOMER_SECTION", n, 4)
    distances = None
    if "DISTANCE_SECTION" in sections:
        distances = _matrix(sections["DISTANCE_SECTION"], m + n)
    elif (form := header.get("DISTANCE_FORMAT", ("COORDS",))[0]).upper() != "COORDS":
        raise InputError(f"has the DISTANCE_FORMAT {form!r} but no DISTANCE_SECTION")
    return Instance(
        name=name,
        depot_ids=depot_ids,
        depot_points=depots[:, :2],
        opening_costs=depots[:, 2],
        depot_capacities=depots[:, 3],
        max_vehicles=depots[:, 4],
        customer_ids=customer_ids,
        customer_points=customers[:, :2],
        demands=customers[:, 2],
        metric="tenths",
        distances=distances,
        vehicle_capacity=number(*stated("VEHICLE_CAPACITY")),
        vehicle_cost=number(*stated("ROUTE_FIXED_COST")),
    )


def parse_solution(text: str, instance: Instance) -> tuple[Solution, list[str]]:
    """The solution, less any ids that the instance lacks, and a sentence for each such fault."""
    depots = {depot: at for at, depot in enumerate(instance.depot_ids)}
    customers = {customer: at for at, customer in enumerate(instance.customer_ids)}
    stated: dict[str, float] = {}
    routes, faults, depot, listed = [], [], None, set[int]()
    for at, line in _lines(text):
        key, *values = re.split(r"[\s:]+", line, maxsplit=1)
        key, rest = key.upper(), "".join(values)
        if key in ("COST", "DEPOTS_OPENED", "ROUTES"):
            stated[key] = number(rest, at)
        elif key == "DEPOT":
            depot = depots.get(rest, -1)
            listed.add(depot)
            faults += [f"line {at} names the unknown depot {rest!r}"] * (depot < 0)
        elif key == "ROUTE" and depot is not None:
            stops = rest.split()
            faults += [
                f"line {at} names the unknown customer {s!r}" for s in stops if s not in customers
            ]
            routes.append(Route(depot, tuple(customers[s] for s in stops if s in customers)))
        else:
            raise InputError(f"line {at} does not belong in an SMIO solution: {line[:40]!r}")
    if "COST" not in stated:
        raise InputError("has no 'COST :' line")
    if stated.get("ROUTES", len(routes)) != len(routes):
        faults.append(f"the file states {stated['ROUTES']:g} routes but lists {len(routes)}")
    solution = Solution(tuple(routes), stated["COST"])
    paid = set(paid_depots(instance, routes))
    if stated.get("DEPOTS_OPENED") == len(paid | listed):
        # A depot that counts as opened but has no route was forced open.
        solution = replace(solution, forced_open=tuple(sorted(listed - paid - {-1})))
    opened = len(paid) + len(solution.forced_open)
    if stated.get("DEPOTS_OPENED", opened) != opened:
        faults.append(f"the file states {stated['DEPOTS_OPENED']:g} open depots but uses {opened}")
    return solution, faults


def check_ids(instance: Instance) -> None:
    for name in (*instance.depot_ids, *instance.customer_ids):
        if len(name.split()) != 1 or name.startswith((":", "#")):
            raise InputError(f"the SMIO format cannot hold the id {name!r}")


def format_solution(instance: Instance, solution: Solution) -> str:
    check_ids(instance)
    depots = paid_depots(instance, solution.routes)
    lines = [
        f"COST : {solution.cost:.15g}",
        f"DEPOTS_OPENED : {len(depots)}",
        f"ROUTES : {len(solution.routes)}",
    ]
    for depot in depots:
        lines.append(f"DEPOT {instance.depot_ids[depot]}")
        lines += [
            "ROUTE : " + " ".join(instance.customer_ids[stop] for stop in route.customers)
            for route in solution.routes
            if route.depot == depot
        ]
    return "\n".join([*lines, "EOF", ""])


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for at, raw in enumerate(text.split("\n"), 1):
        line = re.sub(r"(^|\s)#.*", "", raw).strip() if "#" in raw else raw.strip()
        if line.upper() == "EOF":
            return
        if line:
            yield at, line


def _table(
    sections: dict[str, Lines], title: str, count: int, width: int
) -> tuple[list[str], Numbers]:
    rows = [(at, line.split()) for at, line in sections.get(title, [])]
    if len(rows) != count:
        raise InputError(f"{title} has {len(rows)} lines, but the header announces {count}")
    for at, tokens in rows:
        if len(tokens) != width:
            raise InputError(f"line {at} has {len(tokens)} values, but {title} needs {width}")
    values = [[number(token, at) for token in tokens[1:]] for at, tokens in rows]
    return [tokens[0] for _, tokens in rows], np.array(values)


def _matrix(lines: Lines, size: int) -> Numbers:
    values = np.fromiter((number(token, at) for at, line in lines for token in line.split()), float)
    if len(values) != size**2:
        raise InputError(f"DISTANCE_SECTION has {len(values)} numbers, but needs {size} × {size}")
    return values.reshape(size, size)
