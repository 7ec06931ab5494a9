"""The solution files and progressive-filtering lists that He, Hao and Wu published."""

import re

from clrp.formats.tokens import number, whole
from clrp.model.candidates import Candidates
from clrp.model.errors import InputError
from clrp.model.solution import Route, Solution


def parse_solution(text: str) -> Solution:
    lines = [(at, line.strip()) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) < 2:
        raise InputError("states no objective")
    routes, depot = [], None
    for at, line in lines:
        if found := re.match(r"Location:\s*([^\s(]+)", line):
            depot = whole(found[1], at)
        elif line.startswith("Route"):
            if depot is None:
                raise InputError(f"line {at} has a route before any 'Location:' line")
            stops = line.partition(")")[2].split()
            routes.append(Route(depot, tuple(whole(stop, at) for stop in stops)))
    at, objective = lines[1]
    return Solution(tuple(routes), number(objective, at))


def parse_configurations(text: str) -> Candidates:
    tokens = [(token, at) for at, line in enumerate(text.split("\n"), 1) for token in line.split()]
    if not tokens:
        raise InputError("is empty")
    configurations, depots = [], set[int]()
    for token, at in tokens[1:]:
        if token == "e":
            configurations.append(tuple(sorted(depots)))
            depots.clear()
        else:
            depots.add(whole(token, at))
    if depots:
        raise InputError("its last configuration is not closed by 'e'")
    if whole(*tokens[0]) != len(configurations):
        raise InputError(f"announces {tokens[0][0]} configurations but lists {len(configurations)}")
    return Candidates(tuple(configurations))
