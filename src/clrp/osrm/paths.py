"""The way that each route takes along the roads."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from clrp.model.arguments import Numbers
from clrp.model.driving import tour_of
from clrp.model.errors import listed, warn
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.osrm.client import RefusalError, Server, in_turn
from clrp.osrm.sites import check_on_earth, naming_sites, warn_of_moves

_MOST_STOPS = 100
# A table lets a vehicle turn round at a stop, and so must its route.
_OPTIONS = {"overview": "full", "geometries": "geojson", "continue_straight": "false"}


class _Path(NamedTuple):
    line: Numbers
    moved: list[float]
    """For each stop, the metres to the road that it was put on."""
    on_roads: bool = True


def road_paths(server: Server, instance: Instance, solution: Solution) -> list[Numbers]:
    """For each route, rows of (longitude, latitude)."""
    points = check_on_earth(instance)
    tours = [tour_of(instance, route) for route in solution.routes]
    with naming_sites(instance):
        answers = in_turn(lambda tour: _path(server, points[tour]), tours)
        found = list(tqdm(answers, total=len(tours), unit=" routes", leave=False, disable=None))
    if straight := [number for number, path in enumerate(found, 1) if not path.on_roads]:
        warn(f"OSRM has no road for a leg of route {listed(straight)}, which is drawn straight")
    moves = (zip(tour, path.moved, strict=True) for tour, path in zip(tours, found, strict=True))
    warn_of_moves(instance, dict(sorted(chain.from_iterable(moves))))
    return [path.line for path in found]


def _path(server: Server, stops: Numbers) -> _Path:
    def read(reply: Any) -> _Path:
        line = np.array(reply["routes"][0]["geometry"]["coordinates"], np.float64)
        if line.ndim != 2 or line.shape[1] != 2 or not np.isfinite(line).all():
            raise ValueError
        points = reply.get("waypoints") or [{}] * len(stops)
        return _Path(line, [float(points[at].get("distance", 0)) for at in range(len(stops))])

    if len(stops) <= _MOST_STOPS:
        try:
            return server.ask("route", stops, read, **_OPTIONS)
        except RefusalError as refusal:
            if refusal.code == "NoRoute" and len(stops) == 2:
                return _Path(stops, [0, 0], on_roads=False)
            if refusal.code not in ("NoRoute", "TooBig") or len(stops) == 2:
                raise
    middle = len(stops) // 2
    first, second = _path(server, stops[: middle + 1]), _path(server, stops[middle:])
    line, moved = np.vstack([first.line, second.line]), first.moved + second.moved[1:]
    return _Path(line, moved, first.on_roads and second.on_roads)
