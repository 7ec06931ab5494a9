"""A plan as GeoJSON (RFC 7946): a point for each depot and customer, and a line for each route."""

import json
import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from clrp.model.arguments import Numbers
from clrp.model.driving import tour_of
from clrp.outputs.itinerary import Itinerary, rows_of
from clrp.outputs.period import Period
from clrp.outputs.totals import Record, depot_totals

Line = list[list[float]]
_FIRST = "kind", "id", "demand", "depot", "route", "stop", "vehicle", "arrival", "wait", "load"
_LEFT_OUT = {"x", "y", "longitude", "latitude", "delivered", "distance", "distance_so_far"}


def geojson_text(period: Period, paths: Mapping[int, Numbers]) -> Iterator[str]:
    """Piece by piece, with a line for each feature. `paths` are roads, by the routes' numbers."""
    members: Record = {"type": "FeatureCollection"}
    if period.instance.metric != "great_circle":
        members["note"] = "The coordinates are x and y, not longitude and latitude."
    if paths:
        members["attribution"] = "Roads © OpenStreetMap contributors"
    if period.instance.currency:
        members["currency"] = period.instance.currency
    yield "{\n" + "".join(f' "{key}": {_json(value)},\n' for key, value in members.items())
    yield ' "features": ['
    for at, feature in enumerate(_features(period, paths)):
        yield f"{',' * bool(at)}\n  {_json(feature)}"
    yield "\n ]\n}\n"


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _features(period: Period, paths: Mapping[int, Numbers]) -> Iterator[Record]:
    instance, itinerary = period.instance, Itinerary(period)
    on_earth = instance.metric == "great_circle"

    def points(sites: list[int]) -> Line:
        assert instance.points is not None
        rows = instance.points[sites].tolist()
        return [[math.remainder(x, 360) if on_earth else x, y] for x, y in rows]

    def customer(point: list[float], record: Record) -> Record:
        keys = [*_FIRST, *(key for key in record if key not in _LEFT_OUT)]
        return _feature("Point", point, {key: record[key] for key in keys if key in record})

    m = instance.depot_count
    for point, record in zip(points(list(range(m))), depot_totals(period), strict=True):
        yield _feature("Point", point, {"kind": "depot", "id": record["depot"], **record})
    for priced in itinerary.routes():
        tour, stops = points(tour_of(instance, priced.route)), rows_of(itinerary.stops(priced))
        for point, record in zip(tour, stops, strict=True):
            if record["kind"] == "customer":
                yield customer(point, record)
    for day in period.days:
        left = points([m + stop for stop in day.by_carrier])
        for point, record in zip(left, rows_of(itinerary.carrier(day)), strict=True):
            yield customer(point, {"kind": "carrier", **record})
    for priced in itinerary.routes():
        tour = paths[priced.number].tolist() if paths else points(tour_of(instance, priced.route))
        lines = _cut_at_date_line(tour) if on_earth else [tour]
        shape, coordinates = (
            ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        )
        yield _feature(shape, coordinates, {"kind": "route", **itinerary.route(priced)})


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
