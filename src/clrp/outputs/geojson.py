"""A plan as GeoJSON (RFC 7946): a point for each depot and customer, and a line for each route."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from clrp.formats.documents import dumps
from clrp.model.arguments import Numbers
from clrp.model.driving import tour_of
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.outputs.itinerary import Record, depot_records, route_records, stop_records

Line = list[list[float]]
_OF_A_STOP = "kind", "id", "demand", "depot", "route", "stop", "vehicle", "arrival", "wait", "load"


def format_geojson(instance: Instance, solution: Solution, paths: Sequence[Numbers] = ()) -> str:
    """`paths` are the routes' ways along the roads."""
    assert instance.points is not None
    on_earth = instance.metric == "great_circle"
    points = [[math.remainder(x, 360) if on_earth else x, y] for x, y in instance.points.tolist()]
    features = [
        _feature("Point", point, {"kind": "depot", "id": record["depot"], **record})
        for point, record in zip(points, depot_records(instance, solution), strict=False)
    ]
    tours = [[points[node] for node in tour_of(instance, route)] for route in solution.routes]
    visited = (point for tour in tours for point in tour)
    for point, record in zip(visited, stop_records(instance, solution), strict=True):
        if record["kind"] == "customer":
            keys = (key for key in _OF_A_STOP if key in record)
            features.append(_feature("Point", point, {key: record[key] for key in keys}))
    tours = [path.tolist() for path in paths] or tours
    for tour, record in zip(tours, route_records(instance, solution), strict=True):
        lines = _cut_at_date_line(tour) if on_earth else [tour]
        shape, coordinates = (
            ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        )
        features.append(_feature(shape, coordinates, {"kind": "route", **record}))
    remark = (
        {} if on_earth else {"note": "The coordinates are x and y, not longitude and latitude."}
    )
    remark |= {"attribution": "Roads © OpenStreetMap contributors"} if paths else {}
    return dumps({"type": "FeatureCollection", **remark, "features": features})


def _feature(shape: str, coordinates: Any, properties: Record) -> Record:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _cut_at_date_line(tour: Line) -> list[Line]:
    """Without the cut, a map would draw a short crossing all the way round the world."""
    lines = [[tour[0]]]
    for (ax, ay), (bx, by) in pairwise(tour):
        if abs(bx - ax) > 180:
            edge, span = math.copysign(180, ax), 360 - abs(bx - ax)
            latitude = ay + (by - ay) * (abs(edge - ax) / span if span else 0)
            lines[-1].append([edge, latitude])
            lines.append([[-edge, latitude]])
        lines[-1].append([bx, by])
    return lines
