"""The way that each route takes along the roads."""

from typing import Any

import numpy as np
from tqdm import tqdm

from clrp.model.arguments import Numbers
from clrp.model.driving import tour_of
from clrp.model.errors import InputError, listed, warn
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.osrm.client import RefusalError, Server, in_turn

_MOST_STOPS = 100
# A table lets a vehicle turn round at a stop, and so must its route.
_OPTIONS = {"overview": "full", "geometries": "geojson", "continue_straight": "false"}


def check_on_earth(instance: Instance) -> Numbers:
    if instance.points is None or instance.metric != "great_circle":
        raise InputError("roads need the latitude and longitude of each depot and customer")
    return instance.points


def road_paths(server: Server, instance: Instance, solution: Solution) -> list[Numbers]:
    """For each route, rows of (longitude, latitude)."""
    points = check_on_earth(instance)
    tours = [points[tour_of(instance, route)] for route in solution.routes]
    answers = in_turn(lambda tour: _path(server, tour), tours)
    found = list(tqdm(answers, total=len(tours), unit=" routes", leave=False, disable=None))
    if straight := [number for number, (_, whole) in enumerate(found, 1) if not whole]:
        warn(f"OSRM has no road for a leg of route {listed(straight)}, which is drawn straight")
    return [path for path, _ in found]


def _path(server: Server, stops: Numbers) -> tuple[Numbers, bool]:
    """Also whether all of it is on roads."""
    if len(stops) <= _MOST_STOPS:
        try:
            return server.ask("route", stops, _line, **_OPTIONS), True
        except RefusalError as refusal:
            if refusal.code == "NoRoute" and len(stops) == 2:
                return stops, False
            if refusal.code not in ("NoRoute", "TooBig") or len(stops) == 2:
                raise
    middle = len(stops) // 2
    first, second = _path(server, stops[: middle + 1]), _path(server, stops[middle:])
    return np.vstack([first[0], second[0]]), first[1] and second[1]


def _line(reply: Any) -> Numbers:
    line = np.array(reply["routes"][0]["geometry"]["coordinates"], np.float64)
    if line.ndim != 2 or line.shape[1] != 2 or not np.isfinite(line).all():
        raise ValueError
    return line
