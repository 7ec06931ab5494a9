"""The validator's checks of one route. Each yields the limits that it finds broken."""

import math
from collections.abc import Iterator
from itertools import chain, pairwise

from clrp.model.driving import duration_of, further_loads, legs_of, load_of, schedule_of, tour_of
from clrp.model.fleet import capacity_in
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import exceeds, minutes, moment, plain, rounded
from clrp.model.solution import Route


def route_fault(instance: Instance, loads: Loads, route: Route) -> str | None:
    """The first, as the rest of a sentence about the route."""
    faults = chain(
        _roads(instance, route),
        _depot(instance, route),
        _loads(instance, loads, route),
        _extent(instance, route),
        _times(instance, route),
    )
    return next(faults, None)


def _site(instance: Instance, site: int) -> str:
    m = instance.depot_count
    return repr(instance.depot_ids[site] if site < m else instance.customer_ids[site - m])


def _roads(instance: Instance, route: Route) -> Iterator[str]:
    for table in instance.distances, instance.durations:
        for a, b in pairwise(tour_of(instance, route)) if table is not None else ():
            if table is not None and math.isinf(table[a, b]):
                ends = f"from {_site(instance, a)} to {_site(instance, b)}"
                yield f"drives {ends}, where there is no road"


def _depot(instance: Instance, route: Route) -> Iterator[str]:
    depot, home = instance.depot_ids[route.depot], instance.fleet[route.vehicle].depot
    if home not in (None, depot):
        yield f"starts at depot {depot!r}, but only {home!r} has its vehicle"
    for stop in route.customers:
        if (allowed := instance.allowed_depots[stop]) and depot not in allowed:
            name = instance.customer_ids[stop]
            yield f"serves customer {name!r} from depot {depot!r}, which is not among its depots"


def _loads(instance: Instance, loads: Loads, route: Route) -> Iterator[str]:
    vehicle = instance.fleet[route.vehicle]
    if loads.carried(route) > loads.vehicles[route.vehicle]:
        yield (
            f"carries {plain(load_of(instance, route))}, "
            f"more than the vehicle capacity of {plain(vehicle.capacity)}"
        )
    for measure in instance.further_demands:
        load = math.fsum(further_loads(instance, route, measure))
        if load > (capacity := capacity_in(vehicle, measure)) * (1 + 1e-9):
            yield (
                f"carries {plain(load)} in {measure}, "
                f"more than the vehicle's capacity_{measure} of {plain(capacity)}"
            )


def _extent(instance: Instance, route: Route) -> Iterator[str]:
    vehicle = instance.fleet[route.vehicle]
    if (stops := len(route.customers)) > vehicle.max_stops:
        yield f"has {stops} stops, more than the max_stops of {plain(vehicle.max_stops)}"
    if math.isfinite(most := vehicle.max_distance):
        distance = math.fsum(legs_of(instance, route))
        if exceeds(distance, most):
            over = f"{rounded(distance - most)} more than the max_distance of {plain(most)}"
            yield f"drives {rounded(distance)}, {over}"


def _times(instance: Instance, route: Route) -> Iterator[str]:
    if not instance.timed:
        return
    for site, visit in zip(tour_of(instance, route), schedule_of(instance, route), strict=True):
        if exceeds(visit.arrival, latest := instance.windows[site, 1]):
            verb = "returns to depot" if site < instance.depot_count else "reaches customer"
            yield (
                f"{verb} {_site(instance, site)} at {moment(visit.arrival)}, "
                f"{minutes(visit.arrival - latest)} after its latest time of {moment(latest)}"
            )
    duration, most = duration_of(instance, route), instance.fleet[route.vehicle].max_duration
    if exceeds(duration, most):
        over = f"{rounded(duration - most)} more than the max_duration of {plain(most)}"
        yield f"takes {minutes(duration)}, {over}"
