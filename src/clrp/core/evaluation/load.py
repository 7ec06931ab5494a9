"""What a run of stops carries (Vidal et al. 2014, for pick-ups and deliveries).

The main dimension is a sum of deliveries. A network may have any number of further ones, so those
are a row of an array, with a `LoadSegment`'s fields for each. Where there are pick-ups in the main
dimension, it is among the further ones too, and the sum alone serves to rule moves out.
"""

from typing import NamedTuple

from clrp.core.compiled.arrays import Integers
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem


class LoadSegment(NamedTuple):
    delivery: int
    """What it brings from the depot."""
    pickup: int
    """What it takes back."""
    peak: int
    """The most that it has on board."""


_FIELDS = len(LoadSegment._fields)


@inline
def join_loads(a: LoadSegment, b: LoadSegment) -> LoadSegment:
    peak = max(a.peak + b.delivery, a.pickup + b.peak)
    return LoadSegment(a.delivery + b.delivery, a.pickup + b.pickup, peak)


@inline
def _load_at(row: Integers, at: int) -> LoadSegment:
    return LoadSegment(row[at], row[at + 1], row[at + 2])


@inline
def join_further(joined: Integers, a: Integers, b: Integers) -> None:
    """`joined` may be either of the two."""
    for at in range(0, len(joined), _FIELDS):
        joined[at], joined[at + 1], joined[at + 2] = join_loads(_load_at(a, at), _load_at(b, at))


@inline
def least_further(joined: Integers, route: Integers, stop: Integers) -> None:
    """A bound on the loads of a route with one more stop, wherever that is put."""
    for at in range(0, len(joined), _FIELDS):
        delivery, pickup, _ = join_loads(_load_at(route, at), _load_at(stop, at))
        joined[at], joined[at + 1] = delivery, pickup
        joined[at + 2] = max(delivery, pickup, _load_at(route, at).peak)


@inline
def copy_further(target: Integers, source: Integers) -> None:
    for at in range(len(target)):
        target[at] = source[at]


@inline
def load_excess(problem: Problem, delivery: int, further: Integers, vehicle: int) -> float:
    terms = problem.terms
    excess = float(max(0, delivery - terms.vehicles[vehicle].capacity))
    for dimension in range(len(terms.further_weight)):
        peak = _load_at(further, _FIELDS * dimension).peak
        over = max(0, peak - terms.further_capacity[vehicle, dimension])
        excess += terms.further_weight[dimension] * over
    return excess


@inline
def spare_capacity(problem: Problem, load: int, vehicle: int) -> int:
    """The most that a route with this load can take on. Negative if it is overloaded."""
    return problem.terms.vehicles[vehicle].capacity - load


@inline
def inbound_cost(problem: Problem, depot: int, load: int) -> float:
    """Of the whole trucks that bring a depot this load."""
    truck = problem.terms.inbound[depot]
    return truck.cost * -(-max(0, load - truck.room) // truck.capacity)
