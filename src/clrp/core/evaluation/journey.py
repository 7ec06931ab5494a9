"""The cost and the excess of a vehicle's day, its *journey*, from the segments of its trips.

A trip's load and release time concern no other. So once it is complete they are settled, and what
is left of it joins the other trips as stops would.
"""

import math
from typing import Annotated, Any, NamedTuple

import numba
import numpy as np

from clrp.core.compiled.arrays import Integers, record
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.evaluation.distance import DistanceSegment, distance_excess, join_distances
from clrp.core.evaluation.duration import (
    DurationSegment,
    duration_excess,
    join_durations,
    not_before,
)
from clrp.core.evaluation.load import load_excess
from clrp.core.evaluation.trip import Segment

_MOST_EXCESS = 1e15


class Journey(NamedTuple):
    """Complete trips in a row."""

    trips: int
    overload: int
    """The sum of their own."""
    distance: DistanceSegment
    time: DurationSegment


JOURNEY = record(
    **dict.fromkeys(
        ("trips", "overload", *DistanceSegment._fields, *DurationSegment._fields), np.int64
    )
)
Journeys = Annotated[Any, numba.from_dtype(JOURNEY)[::1]]


@inline
def stored_journey(journeys: Journeys, at: int) -> Journey:
    j = journeys[at]
    return Journey(
        j.trips,
        j.overload,
        DistanceSegment(j.length, j.stops, j.breaches),
        DurationSegment(j.duration, j.warp, j.earliest, j.latest),
    )


@inline
def store_journey(journeys: Journeys, at: int, journey: Journey) -> None:
    j = journeys[at]
    j.trips, j.overload = journey.trips, journey.overload
    j.length, j.stops, j.breaches = journey.distance
    j.duration, j.warp, j.earliest, j.latest = journey.time


@inline
def no_journey() -> Journey:
    return Journey(0, 0, DistanceSegment(0, 0, 0), not_before(0))


@inline
def _whole(excess: float) -> int:
    return math.ceil(min(excess, _MOST_EXCESS))


@inline
def journey_of(problem: Problem, trip: Segment, further: Integers, vehicle: int) -> Journey:
    """Of one trip that has a customer."""
    time, overload = trip.time, load_excess(problem, trip.delivery, further, vehicle)
    if problem.terms.has_releases:
        time = join_durations(not_before(trip.release), time, 0)
    return Journey(1, _whole(overload), trip.distance, time)


@inline
def join_journeys(a: Journey, b: Journey) -> Journey:
    distance, time = join_distances(a.distance, b.distance, 1), join_durations(a.time, b.time, 0)
    return Journey(a.trips + b.trips, a.overload + b.overload, distance, time)


@inline
def cost_of(problem: Problem, journey: Journey, vehicle: int) -> float:
    """Without handling, which is the depot's."""
    rates = problem.terms.vehicles[vehicle]
    driving = rates.length_cost * journey.distance.length + rates.time_cost * journey.time.duration
    return min(rates.fixed_cost + driving, problem.most_cost) if journey.trips else 0.0


@inline
def excess_of(problem: Problem, journey: Journey, vehicle: int) -> int:
    """What it is over its limits by, in units of load. A trip too many counts as a full load."""
    trips = max(0, journey.trips - problem.terms.vehicles[vehicle].max_trips)
    excess = distance_excess(problem, journey.distance, vehicle)
    excess += duration_excess(problem, journey.time, vehicle)
    return journey.overload + trips * problem.vehicle_capacity + _whole(excess)


@inline
def penalised_cost(problem: Problem, journey: Journey, vehicle: int, penalty: float) -> float:
    return cost_of(problem, journey, vehicle) + penalty * excess_of(problem, journey, vehicle)
