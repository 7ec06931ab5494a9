"""Restore the limits by moves that lower the excess, under a penalty that rises until they pay.

Where no route or depot near the excess has room, it must pass through several to reach one. So
whatever stays over its limit grows in weight, until its excess counts for less at a full neighbour
(the breakout method, Morris 1993). Weights only rise, which keeps the excess from coming back.
"""

import math

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.routing.neighbourhood import (
    NO_MOVE,
    Choice,
    Goal,
    Neighbourhood,
    best_move,
    make_choice,
)
from clrp.core.solution.limits import is_feasible, is_in_breach
from clrp.core.solution.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACHMENTS,
    RELOCATE,
    REROOT,
    SWAP,
    SWAP_TWO_ONE,
    SWAP_TWO_TWO,
)
from clrp.core.solution.plan import Plan, first_of

_ALL_MOVES = (
    RELOCATE + SWAP + SWAP_TWO_ONE + SWAP_TWO_TWO + CROSS_TAILS + CROSS_HEADS + DETACHMENTS + REROOT
)


class Repair(Struct):
    near: Neighbourhood
    wide: Neighbourhood
    """Takes over once excess is being passed on."""
    penalty: float
    growth: float
    """The factor on the penalty after each sweep. If infinite, the best is made, paying or not."""
    passing_penalty: float
    """Excess is passed on once the penalty has risen to this."""
    patience: int
    """From then on, how many customers are looked at before the repair gives up."""


def widest_neighbourhood(problem: Problem) -> Neighbourhood:
    return Neighbourhood(_ALL_MOVES, problem.n, 0, problem.m)


@kernel
def repair(problem: Problem, plan: Plan, rules: Repair, allowed: Flags, ceiling: float) -> bool:
    """Returns whether a whole plan ends feasible. It gives up once the cost passes `ceiling`."""
    around, penalty, passing = rules.near, rules.penalty, False
    bound = math.inf if rules.growth == math.inf else 0.0
    patience = rules.patience
    while not is_feasible(plan) and plan.state.cost <= ceiling:
        moved, looked_at = _sweep(problem, plan, around, allowed, Goal(penalty, -1), bound, ceiling)
        patience -= passing * looked_at
        if not moved and penalty >= min(rules.passing_penalty, problem.prohibitive):
            if patience <= 0:
                break
            around, passing = rules.wide, True
            _raise_weights(problem, plan)
        if bound == 0:
            penalty = min(rules.growth * penalty, max(penalty, problem.prohibitive))
    if passing:
        _reset_weights(problem, plan)
    return is_feasible(plan) and plan.state.cost <= ceiling


@inline
def _sweep(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    allowed: Flags,
    goal: Goal,
    bound: float,
    ceiling: float,
) -> tuple[bool, int]:
    """Relieve each route, then each depot, as far as it goes. Counts the customers looked at."""
    moved, looked_at, routes = False, 0, plan.state.slots
    for route in range(routes):
        while is_in_breach(problem, plan, route) and plan.state.cost <= ceiling:
            looked_at += plan.routes[route].size
            u, choice = _best_from(problem, plan, around, allowed, goal, route, bound)
            if choice.move == NO_MOVE:
                break
            make_choice(problem, plan, goal, u, choice)
            moved = True
    for depot in range(problem.m):
        route = below(plan.rng, routes) if plan.depots[depot].excess > 0 else 0
        while plan.depots[depot].excess > 0 and plan.state.cost <= ceiling:
            mover, best = 0, Choice(bound, NO_MOVE, 0)
            for _ in range(routes):
                if plan.routes[route].depot == depot:
                    looked_at += plan.routes[route].size
                    u, choice = _best_from(problem, plan, around, allowed, goal, route, best.value)
                    if choice.move != NO_MOVE:
                        mover, best = u, choice
                    if best.value < 0:
                        break  # it pays, and a depot can have very many routes
                route = route + 1 if route + 1 < routes else 0
            if best.move == NO_MOVE:
                break
            make_choice(problem, plan, goal, mover, best)
            moved = True
    return moved, looked_at


@kernel
def _best_from(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    allowed: Flags,
    goal: Goal,
    route: int,
    bound: float,
) -> tuple[int, Choice]:
    """The customer of this route that has the best move below `bound`, and that move."""
    mover, best = 0, Choice(bound, NO_MOVE, 0)
    u = first_of(problem, plan, route)
    while u < problem.n:
        choice = best_move(problem, plan, around, allowed, goal, u, best.value)
        if choice.move != NO_MOVE:
            mover, best = u, choice
        u = plan.nodes[u].succ
    return mover, best


@inline
def _raise_weights(problem: Problem, plan: Plan) -> None:
    for route in range(plan.state.slots):
        plan.routes[route].weight += plan.routes[route].excess > 0
    for depot in range(problem.m):
        plan.depots[depot].weight += plan.depots[depot].excess > 0
    for quota in plan.quotas:
        quota.weight += quota.excess > 0


@inline
def _reset_weights(problem: Problem, plan: Plan) -> None:
    for route in range(plan.state.slots):
        plan.routes[route].weight = 1
    for depot in range(problem.m):
        plan.depots[depot].weight = 1
    for quota in plan.quotas:
        quota.weight = 1
