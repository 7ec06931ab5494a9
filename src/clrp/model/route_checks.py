"""The validator's checks of one route. Each yields the limits that it finds broken."""

import math
from collections.abc import Iterator
from itertools import chain, pairwise

from clrp.model.days import day_of, on_day, stop_name
from clrp.model.driving import along, delays, legs_of, on_board, schedule_of, tour_of
from clrp.model.errors import listed
from clrp.model.fleet import capacity_in, type_name
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import exceeds, minutes, moment, plain, rounded
from clrp.model.solution import Route


def route_fault(instance: Instance, loads: Loads, route: Route) -> str | None:
    """The first, as the rest of a sentence about the route."""
    faults = chain(
        _day(instance, route),
        _roads(instance, route),
        _depot(instance, route),
        _vehicle(instance, route),
        _loads(instance, loads, route),
        _extent(instance, route),
        _times(instance, route),
    )
    return next(faults, None)


def _site(instance: Instance, site: int) -> str:
    m = instance.depot_count
    return repr(instance.depot_ids[site] if site < m else instance.customer_ids[site - m])


def _day(instance: Instance, route: Route) -> Iterator[str]:
    day = route.day or day_of(instance, route)
    for stop in route.customers if instance.days else ():
        if instance.days[stop] != day:
            yield f"drives{on_day(day)}, but serves customer {stop_name(instance, stop)} (day)"


def _roads(instance: Instance, route: Route) -> Iterator[str]:
    for table in instance.distances, instance.durations:
        if table is not None:
            tour = tour_of(instance, route)
            if math.inf in (legs := along(instance, table, tour)):
                start, end = (_site(instance, site) for site in tour[legs.index(math.inf) :][:2])
                yield f"drives from {start} to {end}, where there is no road"


def _depot(instance: Instance, route: Route) -> Iterator[str]:
    depot, home = instance.depot_ids[route.depot], instance.fleet[route.vehicle].depot
    if home not in (None, depot):
        yield f"starts at depot {depot!r}, but only {home!r} has its vehicle"
    for stop in route.customers:
        if (allowed := instance.allowed_depots[stop]) and depot not in allowed:
            name = instance.customer_ids[stop]
            yield f"serves customer {name!r} from depot {depot!r}, which is not among its depots"


def _vehicle(instance: Instance, route: Route) -> Iterator[str]:
    vehicle, kind = instance.fleet[route.vehicle], type_name(instance.fleet, route.vehicle)
    for stop in route.customers:
        if lacking := instance.skills[stop] - vehicle.skills:
            fault = f"lacks the skills {listed(sorted(lacking))}"
        elif (allowed := instance.allowed_vehicles[stop]) and vehicle.id not in allowed:
            fault = "is not among its vehicles"
        else:
            continue
        yield f"serves customer {instance.customer_ids[stop]!r} by {kind!r}, which {fault}"


def _loads(instance: Instance, loads: Loads, route: Route) -> Iterator[str]:
    vehicle = instance.fleet[route.vehicle]
    for trip, (start, end) in enumerate(pairwise((0, *route.reloads, len(route.customers)))):
        if loads.overfills(loads.carried(route, slice(start, end)), vehicle.capacity):
            yield _overload(instance, route, None, start + trip)
    collects = any(loads.pickups[stop] for stop in route.customers)
    for measure in [*[None] * collects, *instance.further_demands]:
        most = vehicle.capacity if measure is None else capacity_in(vehicle, measure)
        for leg, load in enumerate(on_board(instance, route, measure)):
            if load > most * (1 + 1e-9):
                yield _overload(instance, route, measure, leg)


def _overload(instance: Instance, route: Route, measure: str | None, leg: int) -> str:
    vehicle, tour = instance.fleet[route.vehicle], tour_of(instance, route)
    load, column = plain(on_board(instance, route, measure)[leg]), "pickup"
    limit = f"the vehicle capacity of {plain(vehicle.capacity)}"
    if measure is not None:
        load, column = f"{load} in {measure}", f"pickup_{measure}"
        limit = f"the vehicle's capacity_{measure} of {plain(capacity_in(vehicle, measure))}"
    if tour[leg] != route.depot:
        load += f" after the {column} at customer {_site(instance, tour[leg])}"
    elif route.reloads:
        load += f" on trip {tour[: leg + 1].count(route.depot)}"
    return f"carries {load}, more than {limit}"


def _extent(instance: Instance, route: Route) -> Iterator[str]:
    vehicle = instance.fleet[route.vehicle]
    if (trips := len(route.reloads) + 1) > vehicle.max_trips:
        yield f"makes {trips} trips, more than the max_trips of {plain(vehicle.max_trips)}"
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
    vehicle, visits = instance.fleet[route.vehicle], schedule_of(instance, route)
    held = delays(instance, route.depot, vehicle, list(route.customers))
    for site, visit in zip(tour_of(instance, route)[1:], visits[1:], strict=True):
        if exceeds(visit.arrival, latest := instance.windows[site, 1]):
            verb = "returns to depot" if site < instance.depot_count else "reaches customer"
            yield (
                f"{verb} {_site(instance, site)} at {moment(visit.arrival)}, "
                f"{minutes(visit.arrival - latest)} after its latest time of {moment(latest)}"
                + held
            )
    if exceeds(back := visits[-1].arrival, vehicle.latest):
        yield (
            f"is back at {moment(back)}, {minutes(back - vehicle.latest)} after its vehicle's "
            f"latest time of {moment(vehicle.latest)}{held}"
        )
    duration, most = back - visits[0].arrival, vehicle.max_duration
    if exceeds(duration, most):
        over = f"{rounded(duration - most)} more than the max_duration of {plain(most)}"
        yield f"takes {minutes(duration)}, {over}{held}"
