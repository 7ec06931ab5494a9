"""What a run of stops carries.

The main dimension is a `LoadSegment`. A network may have any number of further ones, so those are a
row of an array, with one segment's fields for each.
"""

from typing import NamedTuple

from clrp.core.compiled.arrays import Integers
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem


class LoadSegment(NamedTuple):
    delivery: int
    """What it brings from the depot."""


@inline
def join_loads(a: LoadSegment, b: LoadSegment) -> LoadSegment:
    return LoadSegment(a.delivery + b.delivery)


@inline
def join_further(joined: Integers, a: Integers, b: Integers) -> None:
    """`joined` may be either of the two."""
    for dimension in range(len(joined)):
        load = join_loads(LoadSegment(a[dimension]), LoadSegment(b[dimension]))
        joined[dimension] = load.delivery


@inline
def copy_further(target: Integers, source: Integers) -> None:
    for dimension in range(len(target)):
        target[dimension] = source[dimension]


@inline
def load_excess(problem: Problem, load: LoadSegment, further: Integers, vehicle: int) -> float:
    terms = problem.terms
    excess = float(max(0, load.delivery - terms.vehicles[vehicle].capacity))
    for dimension in range(len(further)):
        over = max(0, further[dimension] - terms.further_capacity[vehicle, dimension])
        excess += terms.further_weight[dimension] * over
    return excess


@inline
def spare_capacity(problem: Problem, load: int, vehicle: int) -> int:
    """The most that a route with this load can take on. Negative if it is overloaded."""
    return problem.terms.vehicles[vehicle].capacity - load
