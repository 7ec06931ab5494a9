"""The evaluator of a rich network: the cost and the excess of a route, from its segments.

A *segment* is a run of stops in a few numbers, and two join in constant time. So a route that is
made of pieces of others is priced without walking it. No code outside this package knows a limit.
"""

import math
from typing import Annotated, Any, NamedTuple

import numba
import numpy as np

from clrp.core.compiled.arrays import Integers, record
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_ROAD
from clrp.core.evaluation.distance import (
    DistanceSegment,
    distance_excess,
    distance_of_leg,
    join_distances,
)
from clrp.core.evaluation.duration import (
    DurationSegment,
    duration_excess,
    join_durations,
    lengthened,
)
from clrp.core.evaluation.load import LoadSegment, join_loads, load_excess

_MOST_EXCESS = 1e15


class Segment(NamedTuple):
    load: LoadSegment
    distance: DistanceSegment
    time: DurationSegment


class Leg(NamedTuple):
    """Its entries in the tables of lengths and times."""

    length: int
    time: int


SEGMENT = record(
    **dict.fromkeys(
        LoadSegment._fields + DistanceSegment._fields + DurationSegment._fields, np.int64
    )
)
Segments = Annotated[Any, numba.from_dtype(SEGMENT)[::1]]


@inline
def stored(segments: Segments, at: int) -> Segment:
    s = segments[at]
    return Segment(
        LoadSegment(s.delivery),
        DistanceSegment(s.length, s.stops, s.breaches),
        DurationSegment(s.duration, s.warp, s.earliest, s.latest),
    )


@inline
def store(segments: Segments, at: int, segment: Segment) -> None:
    s = segments[at]
    s.delivery = segment.load.delivery
    s.length, s.stops, s.breaches = segment.distance
    s.duration, s.warp, s.earliest, s.latest = segment.time


@inline
def stop_at(problem: Problem, site: int, depot: int) -> Segment:
    """A customer that is served from this depot, or the depot itself."""
    s = problem.terms.sites[site]
    forbidden = problem.terms.forbidden[s.forbidden_row, depot]
    return Segment(
        LoadSegment(problem.demand[site] if site < problem.n else 0),
        DistanceSegment(s.length, np.int64(s.stops), np.int64(s.breaches + forbidden)),  # type: ignore[arg-type]
        DurationSegment(s.duration, 0, s.earliest, s.latest),
    )


@inline
def _travel_time(problem: Problem, time: int, vehicle: int) -> int:
    return int(min(time * problem.terms.vehicles[vehicle].time_factor + 0.5, NO_ROAD))


@inline
def join_by(
    problem: Problem, a: Segment, b: Segment, end: int, start: int, leg: Leg, vehicle: int
) -> Segment:
    """`a` ends at one site, and `b` starts at the other."""
    terms = problem.terms
    between = distance_of_leg(leg.length)
    travel = _travel_time(problem, leg.time, vehicle) if terms.timed else 0
    if terms.sites[end].place == terms.sites[start].place:
        # Parts of one order in a row are one stop, with one service time.
        between = DistanceSegment(0, -min(1, terms.sites[end].stops), between.breaches)
        travel = -terms.sites[end].duration
    return Segment(
        join_loads(a.load, b.load),
        join_distances(join_distances(a.distance, between, 1), b.distance, 1),
        join_durations(a.time, b.time, travel),
    )


@inline
def join(problem: Problem, a: Segment, b: Segment, end: int, start: int, vehicle: int) -> Segment:
    """By the leg in the problem's tables."""
    leg = Leg(problem.terms.lengths[end, start], problem.terms.times[end, start])
    return join_by(problem, a, b, end, start, leg, vehicle)


@inline
def detoured(
    problem: Problem,
    route: Segment,
    sites: tuple[int, int, int],
    depot: int,
    vehicle: int,
    sign: int,
) -> Segment:
    """An additive route with (1) or without (-1) the middle site, between the other two."""
    before, customer, after = sites
    stop, home = stop_at(problem, customer, depot), stop_at(problem, problem.n + depot, depot)
    detour, time = stop.distance, stop.time.duration
    for a, b, count in (before, customer, 1), (customer, after, 1), (before, after, -1):
        length = problem.terms.lengths[a, b]
        detour = join_distances(detour, distance_of_leg(length), count)
        time += count * _travel_time(problem, length, vehicle) if problem.terms.timed else 0
    return Segment(
        LoadSegment(route.load.delivery + sign * stop.load.delivery),
        join_distances(route.distance, detour, sign),
        lengthened(route.time, home.time, sign * time),
    )


@inline
def have_same_segments(problem: Problem, vehicle: int, other: int) -> bool:
    vehicles = problem.terms.vehicles
    return vehicles[vehicle].time_factor == vehicles[other].time_factor


@inline
def cost_of(problem: Problem, route: Segment, vehicle: int) -> float:
    """Without handling, which is the depot's."""
    rates = problem.terms.vehicles[vehicle]
    driving = rates.length_cost * route.distance.length + rates.time_cost * route.time.duration
    return min(rates.fixed_cost + driving, problem.most_cost) if route.distance.stops else 0.0


@inline
def excess_of(problem: Problem, route: Segment, further: Integers, vehicle: int) -> int:
    """What a whole route is over its limits by, in units of load."""
    excess = load_excess(problem, route.load, further, vehicle)
    excess += distance_excess(problem, route.distance, vehicle)
    excess += duration_excess(problem, route.time, vehicle)
    return math.ceil(min(excess, _MOST_EXCESS))
