"""The segments of a trip, from its depot and back.

A *segment* is a run of stops in a few numbers, and two join in constant time. So a trip that is
made of pieces of others is priced without walking it. No code outside this package knows a limit.
"""

from typing import Annotated, Any, NamedTuple

import numba
import numpy as np

from clrp.core.compiled.arrays import record
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_ROAD
from clrp.core.evaluation.distance import DistanceSegment, distance_of_leg, join_distances
from clrp.core.evaluation.duration import DurationSegment, join_durations, lengthened, not_before


class Segment(NamedTuple):
    delivery: int
    release: int
    """Loading for its trip starts no earlier."""
    distance: DistanceSegment
    time: DurationSegment


class Leg(NamedTuple):
    """Its entries in the tables of lengths and times."""

    length: int
    time: int


# It fills one cache line.
SEGMENT = record(
    **dict.fromkeys(("delivery", "release", "length", *DurationSegment._fields), np.int64),
    stops=np.int32,
    breaches=np.int32,
)
Segments = Annotated[Any, numba.from_dtype(SEGMENT)[::1]]


@inline
def stored(segments: Segments, at: int) -> Segment:
    s = segments[at]
    return Segment(
        s.delivery,
        s.release,
        DistanceSegment(s.length, np.int64(s.stops), np.int64(s.breaches)),  # type: ignore[arg-type]
        DurationSegment(s.duration, s.warp, s.earliest, s.latest),
    )


@inline
def store(segments: Segments, at: int, segment: Segment) -> None:
    s = segments[at]
    s.delivery, s.release = segment.delivery, segment.release
    s.length, s.stops, s.breaches = segment.distance
    s.duration, s.warp, s.earliest, s.latest = segment.time


@inline
def is_barred(problem: Problem, customer: int, depot: int, vehicle: int) -> bool:
    row = problem.terms.sites[customer].forbidden_row
    return problem.terms.forbidden[row, depot] | problem.terms.barred[row, vehicle]


@inline
def stop_at(problem: Problem, customer: int, depot: int, vehicle: int) -> Segment:
    """A customer that this vehicle serves from this depot."""
    s, demand = problem.terms.sites[customer], problem.demand[customer]
    barred = is_barred(problem, customer, depot, vehicle)
    if depot == problem.terms.carrier:
        # Each missing part of its order is a breach. `join_by` takes back those that are there.
        breaches = s.breaches + barred + s.parts - 1
        return Segment(demand, 0, DistanceSegment(s.carrier_price, 1, breaches), not_before(0))
    return Segment(
        demand,
        s.release,
        DistanceSegment(s.length, np.int64(s.stops), np.int64(s.breaches + barred)),  # type: ignore[arg-type]
        DurationSegment(s.duration, 0, s.earliest, s.latest),
    )


@inline
def depot_stop(problem: Problem, depot: int, vehicle: int) -> Segment:
    """Either end of a trip. It lies within both the depot's hours and the vehicle's shift."""
    hours, shift = problem.terms.sites[problem.n + depot], problem.terms.vehicles[vehicle]
    earliest, latest = max(hours.earliest, shift.earliest), min(hours.latest, shift.latest)
    distance = DistanceSegment(0, 0, int(latest < earliest))
    return Segment(0, 0, distance, DurationSegment(0, 0, earliest, max(earliest, latest)))


@inline
def _travel_time(problem: Problem, time: int, vehicle: int) -> int:
    return int(min(time * problem.terms.vehicles[vehicle].time_factor + 0.5, NO_ROAD))


@inline
def join_by(
    problem: Problem, a: Segment, b: Segment, end: int, start: int, leg: Leg, vehicle: int
) -> Segment:
    """`a` ends at one site, and `b` starts at the other. Loading counts with the first leg."""
    terms, last = problem.terms, problem.terms.sites[end]
    between = distance_of_leg(leg.length)
    travel = _travel_time(problem, leg.time, vehicle) if terms.timed else 0
    if last.place == terms.sites[start].place:
        # Parts of one order in a row are one stop, with one service time.
        found = last.parts if vehicle == terms.own_vehicles else 0
        between = DistanceSegment(0, -min(1, last.stops), between.breaches - found)
        travel = -last.duration
    return Segment(
        a.delivery + b.delivery,
        max(a.release, b.release),
        join_distances(join_distances(a.distance, between, 1), b.distance, 1),
        join_durations(a.time, b.time, last.loading + travel),
    )


@inline
def join(problem: Problem, a: Segment, b: Segment, end: int, start: int, vehicle: int) -> Segment:
    """By the leg in the problem's tables."""
    leg = Leg(problem.terms.lengths[end, start], problem.terms.times[end, start])
    return join_by(problem, a, b, end, start, leg, vehicle)


@inline
def detoured(
    problem: Problem,
    trip: Segment,
    stop: Segment,
    sites: tuple[int, int, int],
    depot: int,
    vehicle: int,
    sign: int,
) -> Segment:
    """An additive trip with (1) or without (-1) a stop at the middle site, between the others."""
    before, customer, after = sites
    detour, time = stop.distance, stop.time.duration
    for a, b, count in (before, customer, 1), (customer, after, 1), (before, after, -1):
        length = problem.terms.lengths[a, b]
        detour = join_distances(detour, distance_of_leg(length), count)
        time += count * _travel_time(problem, length, vehicle) if problem.terms.timed else 0
    return Segment(
        trip.delivery + sign * stop.delivery,
        0,
        join_distances(trip.distance, detour, sign),
        lengthened(trip.time, depot_stop(problem, depot, vehicle).time, sign * time),
    )


@inline
def have_same_segments(problem: Problem, vehicle: int, other: int) -> bool:
    return problem.terms.vehicles[vehicle].kind == problem.terms.vehicles[other].kind
