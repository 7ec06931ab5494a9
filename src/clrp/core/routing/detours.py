"""Where a missing customer adds the least travel. The annealing spends most of its time here."""

from typing import NamedTuple

import numpy as np

from clrp.core.compiled.branchless import either
from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.solution.plan import Plan, end_of, start_of

NO_PLACE = -1


class Place(NamedTuple):
    cost: float
    behind: int
    """The node that the customer would follow."""


@inline
def lesser(one: Place, other: Place) -> Place:
    less = other.cost < one.cost
    return Place(either(less, other.cost, one.cost), either(less, other.behind, one.behind))


@inline
def _between(problem: Problem, plan: Plan, customer: int, node: int, following: int) -> Place:
    before, after = plan.nodes[node], plan.nodes[following]
    arcs = problem.cost_to[customer, before.site] + problem.cost[customer, after.site]
    return Place(np.float64(arcs - before.arc), node)


@inline
def _behind_or_before(problem: Problem, plan: Plan, customer: int, one: int, other: int) -> Place:
    behind = _between(problem, plan, customer, one, plan.nodes[one].succ)
    return lesser(behind, _between(problem, plan, customer, plan.nodes[other].pred, other))


@inline
def shortest_detour(problem: Problem, plan: Plan, route: int, customer: int, near: int) -> Place:
    """A route that is too long to walk is tried only at its ends and beside `near` neighbours."""
    nodes, front, back = plan.nodes, start_of(problem, route), end_of(problem, route)
    best = _behind_or_before(problem, plan, customer, front, back)
    # From both ends at once, since each step of a walk waits for the last.
    for _ in range(0 if near else plan.routes[route].size // 2):
        front, back = nodes[front].succ, nodes[back].pred
        best = lesser(best, _behind_or_before(problem, plan, customer, front, back))
    found = 0
    for other in problem.neighbours[customer, :near]:
        plan.shortlist[found] = other
        found += nodes[other].route == route
    for other in plan.shortlist[:found]:
        best = lesser(best, _behind_or_before(problem, plan, customer, other, other))
    return best
