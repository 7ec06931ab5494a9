"""What a route drives, carries and takes in time. The solver's kernels share none of this."""

import math
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from clrp.model.arguments import Numbers
from clrp.model.fleet import VehicleType
from clrp.model.instance import EARTH_RADIUS_KM, Instance
from clrp.model.quantities import exact
from clrp.model.solution import Route


class Visit(NamedTuple):
    """In minutes. Service starts after the wait. At a depot, the service is the loading."""

    arrival: float
    wait: float
    departure: float


def tour_of(instance: Instance, route: Route) -> list[int]:
    """The route as rows of `instance.points`: from its depot, back for each reload, and home."""
    tour, m = [route.depot], instance.depot_count
    for trip in route.trips:
        tour += [*(m + stop for stop in trip), route.depot]
    return tour


def legs_of(instance: Instance, route: Route) -> list[float]:
    """The distance to each site of the tour from the one before."""
    tour = tour_of(instance, route)
    if instance.distances is not None:
        return along(instance, instance.distances, tour)
    assert instance.points is not None
    points = instance.points[tour].tolist()
    return [instance.detour * _by_metric(instance.metric, a, b) for a, b in pairwise(points)]


def along(instance: Instance, table: Numbers, tour: list[int]) -> list[float]:
    """What the distances or the durations have for each leg."""
    rows = instance.places[tour]
    return table[rows[:-1], rows[1:]].tolist()


def quantities_of(instance: Instance, route: Route) -> list[Decimal]:
    """What each stop gets."""
    return list(map(exact, route.quantities or instance.demands[list(route.customers)].tolist()))


def load_of(instance: Instance, route: Route) -> Decimal:
    return sum(quantities_of(instance, route), Decimal(0))


def shares_of(instance: Instance, route: Route, amounts: Numbers) -> list[float]:
    """Each stop's part of a column of the customers. A split order's goes with its quantities."""
    stops = list(route.customers)
    if not route.quantities:
        return amounts[stops].tolist()
    parts = amounts[stops].tolist(), route.quantities, instance.demands[stops].tolist()
    shares = zip(*parts, strict=True)
    return [load if got == demand else load * got / demand for load, got, demand in shares]


def further_loads(instance: Instance, route: Route, measure: str) -> list[float]:
    """What each stop gets in a further measure."""
    return shares_of(instance, route, instance.further_demands[measure])


def on_board(instance: Instance, route: Route, measure: str | None = None) -> list[float]:
    """The load on each leg of the tour, in the main measure or a further one."""
    columns = instance.demands, instance.pickups
    if measure is not None:
        columns = instance.further_demands[measure], instance.further_pickups[measure]
    brought, taken = (shares_of(instance, route, column) for column in columns)
    loads: list[float] = []
    for start, end in pairwise((0, *route.reloads, len(brought))):
        to_deliver = list(accumulate(reversed(brought[start:end]), initial=0.0))[::-1]
        collected = accumulate(taken[start:end], initial=0.0)
        loads += map(sum, zip(to_deliver, collected, strict=True))
    return loads


def schedule_of(instance: Instance, route: Route) -> list[Visit]:
    """For each site of the tour. It starts as late as makes it shortest, and no later."""
    tour, vehicle = tour_of(instance, route), instance.fleet[route.vehicle]
    if instance.durations is not None:
        legs = along(instance, instance.durations, tour)
    else:
        assert vehicle.speed is not None
        legs = [60 * leg / vehicle.speed for leg in legs_of(instance, route)]
    earliest, latest = instance.windows[tour].T.tolist()
    latest[-1] = min(latest[-1], vehicle.latest)
    services: list[float] = []
    for trip in map(list, route.trips):
        released = instance.release_times[trip].tolist()
        earliest[len(services)] = max(earliest[0], vehicle.earliest, *released)
        services.append(float(instance.loading_times[route.depot]))
        services += instance.service_times[trip].tolist()
    services.append(0.0)

    def starting_at(clock: float) -> list[Visit]:
        visits = []
        for leg, opens, service in zip([0.0, *legs], earliest, services, strict=True):
            arrival = clock + leg
            start = max(arrival, opens)
            visits.append(Visit(arrival, start - arrival, clock := start + service))
        return visits

    waited, slack = 0.0, math.inf
    for visit, closes in zip(starting_at(earliest[0]), latest, strict=True):
        waited += visit.wait
        slack = min(slack, waited + max(0.0, closes - visit.arrival - visit.wait))
    return starting_at(earliest[0] + min(waited, slack))


def duration_of(instance: Instance, route: Route) -> float:
    """From the start of the first loading to the last return."""
    visits = schedule_of(instance, route)
    return visits[-1].arrival - visits[0].arrival


def delays(instance: Instance, depot: int, vehicle: VehicleType, customers: list[int]) -> str:
    """For a message: the columns that hold a vehicle back at its depot."""
    opens = instance.windows[depot, 0]
    stated = {
        "the vehicle's earliest": vehicle.earliest > opens,
        "loading_time": instance.loading_times[depot] > 0,
        "release_time": instance.release_times[customers].max() > opens,
    }
    names = [name for name, holds in stated.items() if holds]
    return f", counting {' and '.join(names)}" * bool(names)


def _by_metric(metric: str, origin: list[float], destination: list[float]) -> float:
    (ax, ay), (bx, by) = origin, destination
    if metric == "great_circle":
        haversine = math.sin(math.radians(by - ay) / 2) ** 2 + (
            math.cos(math.radians(ay))
            * math.cos(math.radians(by))
            * math.sin(math.radians(bx - ax) / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
    length = math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)
    if metric == "hundredths_up":
        return math.ceil(100 * length)
    if metric == "tenths_down":
        return math.floor(10 * length) / 10
    if metric in ("nearest", "whole_up"):
        return math.floor(length + 0.5) if metric == "nearest" else math.ceil(length)
    return round(length, 1) if metric == "tenths" else length
