"""Two routes trade their far parts, so that a step of the annealing can mend the joints.

No string is long enough to change which start leads to which end. The trade alone, 2-opt*, seldom
leaves two full routes within their capacity. With a ruin at the joints it only has to come close.
"""

from typing import NamedTuple

import numpy as np

from clrp.core.compiled.jit import RICH, inline
from clrp.core.compiled.rng import below
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.routing.moves import make_move
from clrp.core.routing.neighbourhood import NO_MOVE
from clrp.core.solution.limits import penalised_total
from clrp.core.solution.operators import CROSS_HEADS, CROSS_TAILS
from clrp.core.solution.plan import Plan


class CrossingRules(Struct):
    fewest_stops: int
    tries: int
    reach: int
    """Each try draws one of so many neighbours."""
    most_excess: int
    """That a crossing may add."""


class Crossing(NamedTuple):
    move: int
    cut_off: int
    """The customer that followed the seed."""
    cost_before: float
    rise: float
    """Of the penalised cost."""


@inline
def cross(problem: Problem, plan: Plan, rules: CrossingRules, seed: int) -> Crossing:
    """Join the seed to a neighbour in another route, if there is one whose loads nearly fit."""
    own, state = plan.routes[plan.nodes[seed].route], plan.state
    none = Crossing(NO_MOVE, int(np.int64(plan.nodes[seed].succ)), state.cost, 0.0)
    if own.size < rules.fewest_stops or none.cut_off >= problem.n:
        return none
    near = problem.neighbours[seed, : rules.reach]
    for _ in range(rules.tries):
        other = near[below(plan.rng, len(near))]
        move = _fitting_move(problem, plan, seed, other, rules.most_excess)
        if move != NO_MOVE:
            depot, excess = plan.routes[plan.nodes[other].route].depot, state.route_excess
            before = penalised_total(plan, own.depot, depot)
            make_move(problem, plan, move, seed, other)
            rise = penalised_total(plan, own.depot, depot) - before
            made = Crossing(move, none.cut_off, none.cost_before, rise)
            if state.route_excess - excess <= rules.most_excess:
                return made
            uncross(problem, plan, seed, made)
            break
    return none


@inline
def uncross(problem: Problem, plan: Plan, seed: int, crossing: Crossing) -> None:
    make_move(problem, plan, crossing.move, seed, crossing.cut_off)
    plan.state.cost = crossing.cost_before


@inline
def _fitting_move(problem: Problem, plan: Plan, u: int, v: int, most_excess: int) -> int:
    """A guess, since a node's `load` is as old as the last crossing of its route."""
    one, other = plan.nodes[u], plan.nodes[v]
    ours, theirs = plan.routes[one.route], plan.routes[other.route]
    carrier = problem.terms.carrier
    if one.route == other.route or (RICH and (ours.depot == carrier or theirs.depot == carrier)):
        return NO_MOVE
    most = problem.vehicle_capacity + most_excess
    least = ours.load + theirs.load - most
    if least <= one.load + theirs.load - other.load + problem.demand[v] <= most:
        return CROSS_TAILS
    if least <= one.load + other.load <= most and not problem.directed:
        return CROSS_HEADS
    return NO_MOVE
