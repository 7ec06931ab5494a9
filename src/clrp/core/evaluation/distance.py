"""What a run of stops adds up, whatever the time of day: its length, stops and breaches."""

from typing import NamedTuple

from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_ROAD, TIE


class DistanceSegment(NamedTuple):
    length: int
    stops: int
    breaches: int
    """Legs with no road, customers that the depot or the vehicle may not serve, and broken ties."""


@inline
def distance_of_leg(length: int) -> DistanceSegment:
    """The first end of a tie counts as a breach, which only the tie's own leg takes back."""
    return DistanceSegment(length, 0, (length >= NO_ROAD) - (length == TIE))


@inline
def join_distances(a: DistanceSegment, b: DistanceSegment, sign: int) -> DistanceSegment:
    """With a `sign` of -1, `b` is taken out of `a`."""
    return DistanceSegment(
        a.length + sign * b.length, a.stops + sign * b.stops, a.breaches + sign * b.breaches
    )


@inline
def distance_excess(problem: Problem, distance: DistanceSegment, vehicle: int) -> float:
    """A stop too many counts as a typical demand, and a breach as a full load."""
    terms = problem.terms
    limits = terms.vehicles[vehicle]
    excess = terms.length_weight * max(0, distance.length - limits.max_length)
    excess += terms.mean_demand * max(0, distance.stops - limits.max_stops)
    return excess + distance.breaches * float(problem.vehicle_capacity)
