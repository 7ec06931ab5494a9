"""What a route drives, carries and takes in time. The solver's kernels share none of this."""

import math
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clrp.model.instance import EARTH_RADIUS_KM, Instance
from clrp.model.quantities import exact
from clrp.model.solution import Route


class Visit(NamedTuple):
    """In minutes. Service starts after the wait."""

    arrival: float
    wait: float
    departure: float


def tour_of(instance: Instance, route: Route) -> list[int]:
    """The route as rows of `instance.points`, from its depot and back."""
    return [route.depot, *(instance.depot_count + stop for stop in route.customers), route.depot]


def legs_of(instance: Instance, route: Route) -> list[float]:
    """The distance to each stop from the one before, and then back to the depot."""
    return [_distance(instance, a, b) for a, b in pairwise(tour_of(instance, route))]


def quantities_of(instance: Instance, route: Route) -> list[Decimal]:
    """What each stop gets."""
    return list(map(exact, route.quantities or instance.demands[list(route.customers)].tolist()))


def load_of(instance: Instance, route: Route) -> Decimal:
    return sum(quantities_of(instance, route), Decimal(0))


def further_loads(instance: Instance, route: Route, measure: str) -> list[float]:
    """What each stop gets in a further measure. A split order's goes with its quantities."""
    stops = list(route.customers)
    loads, demands = instance.further_demands[measure][stops], instance.demands[stops].tolist()
    shares = zip(loads.tolist(), route.quantities or demands, demands, strict=True)
    return [load if got == demand else load * got / demand for load, got, demand in shares]


def schedule_of(instance: Instance, route: Route) -> list[Visit]:
    """For each site of the tour. It leaves as late as makes it shortest, and no later."""
    tour, speed = tour_of(instance, route), instance.fleet[route.vehicle].speed
    if instance.durations is not None:
        legs = instance.durations[tour[:-1], tour[1:]].tolist()
    else:
        assert speed is not None
        legs = [60 * leg / speed for leg in legs_of(instance, route)]
    earliest, latest = instance.windows[tour].T.tolist()
    services = [*instance.service_times[list(route.customers)].tolist(), 0.0]

    def leaving_at(clock: float) -> list[Visit]:
        visits = [Visit(clock, 0.0, clock)]
        for leg, opens, service in zip(legs, earliest[1:], services, strict=True):
            arrival = visits[-1].departure + leg
            start = max(arrival, opens)
            visits.append(Visit(arrival, start - arrival, start + service))
        return visits

    waited, slack = 0.0, math.inf
    for visit, closes in zip(leaving_at(earliest[0]), latest, strict=True):
        waited += visit.wait
        slack = min(slack, waited + max(0.0, closes - visit.arrival - visit.wait))
    return leaving_at(earliest[0] + min(waited, slack))


def duration_of(instance: Instance, route: Route) -> float:
    visits = schedule_of(instance, route)
    return visits[-1].arrival - visits[0].departure


def _distance(instance: Instance, origin: int, destination: int) -> float:
    if instance.distances is not None:
        return float(instance.distances[origin, destination])
    return instance.detour * _by_metric(instance, origin, destination)


def _by_metric(instance: Instance, origin: int, destination: int) -> float:
    assert instance.points is not None
    (ax, ay), (bx, by) = instance.points[origin].tolist(), instance.points[destination].tolist()
    if instance.metric == "great_circle":
        haversine = math.sin(math.radians(by - ay) / 2) ** 2 + (
            math.cos(math.radians(ay))
            * math.cos(math.radians(by))
            * math.sin(math.radians(bx - ax) / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
    length = math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)
    if instance.metric == "hundredths_up":
        return math.ceil(100 * length)
    if instance.metric in ("nearest", "whole_up"):
        return math.floor(length + 0.5) if instance.metric == "nearest" else math.ceil(length)
    return round(length, 1) if instance.metric == "tenths" else length
