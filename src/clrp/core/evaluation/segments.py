"""A run of stops in a few numbers, from which its cost and all its limits follow.

Two runs join in constant time. The four times are those of Vidal et al. (2013): a vehicle that is
late goes back in time, and that *warp* is what the run breaks its windows by.
"""

import math
from typing import Annotated, Any, NamedTuple

import numba
import numpy as np

from clrp.core.compiled.arrays import Integers, record
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_ROAD

_MOST_EXCESS = 1e15


class Segment(NamedTuple):
    load: int
    stops: int
    length: int
    breaches: int
    """Legs with no road, and customers that the depot may not serve."""
    duration: int
    """The shortest, with service and waiting."""
    warp: int
    earliest: int
    latest: int
    """Between these it can start and have that duration and warp."""


class Leg(NamedTuple):
    length: int
    time: int


SEGMENT = record(**dict.fromkeys(Segment._fields, np.int64))
Segments = Annotated[Any, numba.from_dtype(SEGMENT)[::1]]


@inline
def stored(trips: Segments, at: int) -> Segment:
    t = trips[at]
    return Segment(t.load, t.stops, t.length, t.breaches, t.duration, t.warp, t.earliest, t.latest)


@inline
def store(trips: Segments, at: int, trip: Segment) -> None:
    t = trips[at]
    t.load, t.stops, t.length, t.breaches, t.duration, t.warp, t.earliest, t.latest = trip


@inline
def joined(a: Segment, b: Segment, length: int, time: int, stops: int) -> Segment:
    """One after the other, with a leg between that adds this length, time and number of stops."""
    reached = a.duration - a.warp + time
    wait = max(0, b.earliest - reached - a.latest)
    warp = max(0, a.earliest + reached - b.latest)
    return Segment(
        a.load + b.load,
        a.stops + b.stops + stops,
        a.length + b.length + length,
        a.breaches + b.breaches + (length >= NO_ROAD),
        a.duration + b.duration + time + wait,
        a.warp + b.warp + warp,
        max(a.earliest, b.earliest - reached) - wait,
        min(a.latest, b.latest - reached) + warp,
    )


@inline
def stop_at(problem: Problem, site: int, depot: int) -> Segment:
    """A customer that is served from this depot, or the depot itself."""
    terms = problem.terms
    at, load = terms.sites[site], problem.demand[site] if site < problem.n else 0
    forbidden = int(terms.forbidden[at.forbidden_row, depot])
    return Segment(load, at.stops, 0, forbidden, at.service, 0, at.earliest, at.latest)


@inline
def joined_by(problem: Problem, a: Segment, b: Segment, end: int, start: int, leg: Leg) -> Segment:
    """`a` ends at one site and `b` starts at the other. Parts of an order in a row are one stop."""
    sites = problem.terms.sites
    if sites[end].place == sites[start].place:
        return joined(a, b, 0, -sites[end].service, -min(1, sites[end].stops))
    return joined(a, b, leg.length, leg.time, 0)


@inline
def leg_of(problem: Problem, length: int, time: int, vehicle: int) -> Leg:
    """From its entries in the tables."""
    if not problem.terms.timed:
        return Leg(length, 0)
    return Leg(length, int(min(time * problem.terms.vehicles[vehicle].time_factor + 0.5, NO_ROAD)))


@inline
def onward(problem: Problem, a: Segment, b: Segment, end: int, start: int, vehicle: int) -> Segment:
    """`joined_by` the leg in the problem's tables."""
    terms = problem.terms
    leg = leg_of(problem, terms.lengths[end, start], terms.times[end, start], vehicle)
    return joined_by(problem, a, b, end, start, leg)


@inline
def detoured(
    problem: Problem,
    trip: Segment,
    sites: tuple[int, int, int],
    depot: int,
    vehicle: int,
    sign: int,
) -> Segment:
    """An additive route with (1) or without (-1) the middle site, between the other two."""
    terms, (before, customer, after) = problem.terms, sites
    stop, home = stop_at(problem, customer, depot), terms.sites[problem.n + depot]
    length, time, breaches = 0, stop.duration, stop.breaches
    for a, b, count in (before, customer, 1), (customer, after, 1), (before, after, -1):
        leg = leg_of(problem, terms.lengths[a, b], terms.lengths[a, b], vehicle)
        length, time = length + count * leg.length, time + count * leg.time
        breaches += count * (leg.length >= NO_ROAD)
    duration = trip.duration + sign * time
    return Segment(
        trip.load + sign * stop.load,
        trip.stops + sign * stop.stops,
        trip.length + sign * length,
        trip.breaches + sign * breaches,
        duration,
        max(0, home.earliest + duration - home.latest),
        home.earliest,
        home.latest,
    )


@inline
def route_cost(problem: Problem, trip: Segment, vehicle: int) -> float:
    rates = problem.terms.vehicles[vehicle]
    driving = rates.length_cost * trip.length + rates.time_cost * trip.duration
    return rates.fixed_cost + driving if trip.stops else 0.0


@inline
def overload(problem: Problem, load: int, vehicle: int, measures: Integers) -> float:
    terms = problem.terms
    over = float(max(0, load - terms.vehicles[vehicle].capacity))
    for measure in range(len(measures)):
        spill = max(0, measures[measure] - terms.measure_capacity[vehicle, measure])
        over += terms.measure_weight[measure] * spill
    return over


@inline
def segment_excess(problem: Problem, trip: Segment, vehicle: int, measures: Integers) -> int:
    """What a whole route is over its limits by, in units of load. A breach is a full load."""
    terms = problem.terms
    limits = terms.vehicles[vehicle]
    over = terms.time_weight * (trip.warp + max(0, trip.duration - trip.warp - limits.max_duration))
    over += terms.length_weight * max(0, trip.length - limits.max_length)
    over += terms.unit * max(0, trip.stops - limits.max_stops)
    over += trip.breaches * float(problem.vehicle_capacity)
    return math.ceil(min(over + overload(problem, trip.load, vehicle, measures), _MOST_EXCESS))
