"""Restore vehicle capacity, depot capacity and vehicle limits under a rising penalty."""

import math

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below
from clrp.core.compiled.struct import Struct
from clrp.core.routing.moves import make_move
from clrp.core.routing.neighbourhood import (
    NO_MOVE,
    Choice,
    Goal,
    Neighbourhood,
    best_move,
    make_choice,
)
from clrp.core.state.limits import excess_around, is_feasible, shortfall
from clrp.core.state.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACH_CUSTOMER,
    DETACHMENTS,
    RELOCATE,
    SWAP,
)
from clrp.core.state.plan import Plan, first_of
from clrp.core.state.problem import Problem

REPAIR_MOVES = RELOCATE + SWAP + CROSS_TAILS + CROSS_HEADS + DETACHMENTS
_SIDEWAYS_MOVES = 10


class Repair(Struct):
    near: Neighbourhood
    wide: Neighbourhood
    sideways: Neighbourhood
    penalty: float


def new_repair(problem: Problem, neighbours: int, penalty: float) -> Repair:
    return Repair(
        Neighbourhood(REPAIR_MOVES, neighbours, 4, 4),
        Neighbourhood(REPAIR_MOVES, problem.n, neighbours, problem.m),
        Neighbourhood(REPAIR_MOVES, neighbours, neighbours, 0),
        penalty,
    )


@kernel
def _relieve(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    allowed: Flags,
    goal: Goal,
    route: int,
    depot: int,
    bound: float,
    tabu_route: int,
) -> bool:
    """Make the best move out of one route, or else out of any route of one depot."""
    best, mover = Choice(bound, NO_MOVE, 0), 0
    for source in range(route, route + 1) if depot < 0 else range(plan.state.slots):
        if depot >= 0 and plan.routes[source].depot != depot:
            continue
        u = first_of(problem, plan, source)
        while u < problem.n:
            choice = best_move(problem, plan, around, allowed, goal, u, best.value, tabu_route)
            if choice.move != NO_MOVE:
                best, mover = choice, u
            u = plan.nodes[u].succ
    if best.move != NO_MOVE:
        make_choice(problem, plan, goal, mover, best)
    return best.move != NO_MOVE


@kernel
def sweep(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    allowed: Flags,
    penalty: float,
    bound: float,
    ceiling: float,
) -> None:
    """Lower each violation by moves valued below `bound`, until the cost passes `ceiling`."""
    moved, goal = True, Goal(penalty, -1)
    while moved and not is_feasible(plan) and plan.state.cost <= ceiling:
        moved = False
        for route in range(plan.state.slots):
            if plan.routes[route].excess > 0:
                moved |= _relieve(problem, plan, around, allowed, goal, route, -1, bound, -1)
        if not moved:
            for depot in range(problem.m):
                if plan.depots[depot].excess > 0:
                    moved |= _relieve(problem, plan, around, allowed, goal, 0, depot, bound, -1)


@inline
def _shed(problem: Problem, plan: Plan, around: Neighbourhood, allowed: Flags, goal: Goal) -> bool:
    """Visit each route that breaks a limit once, and make the moves that pay at this penalty."""
    moved, routes = False, plan.state.slots
    offset = below(plan.rng, routes)
    for for_depots in range(2):
        for index in range(routes):
            route = (index + offset) % routes
            totals = plan.routes[route]
            while (plan.depots[totals.depot].excess if for_depots else totals.excess) > 0:
                if not _relieve(problem, plan, around, allowed, goal, route, -1, 0.0, -1):
                    break
                moved = True
    return moved


@inline
def _open_enough(problem: Problem, plan: Plan, allowed: Flags) -> None:
    """While the open depots cannot hold the demand, send a customer to the nearest closed one."""
    while shortfall(problem, plan) > 0:
        nearest, mover, target = math.inf, -1, -1
        for u in range(problem.n):
            home = plan.depots[plan.routes[plan.nodes[u].route].depot]
            if home.excess == 0 or home.load == problem.demand[u]:
                continue
            for depot in problem.depots_by_distance[u]:
                if allowed[depot] and plan.depots[depot].routes == 0:
                    site = problem.n + depot
                    trip = problem.cost[u, site] + problem.cost_to[u, site]
                    if trip < nearest:
                        nearest, mover, target = trip, u, depot
                    break
        if mover < 0:
            return
        make_move(problem, plan, DETACH_CUSTOMER, mover, target)


@kernel
def repair(problem: Problem, plan: Plan, rules: Repair, allowed: Flags) -> bool:
    """Returns whether the plan ends feasible."""
    _open_enough(problem, plan, allowed)
    penalty = rules.penalty
    while not is_feasible(plan):
        moved = _shed(problem, plan, rules.near, allowed, Goal(penalty, -1))
        if not moved and penalty >= problem.prohibitive:
            break
        penalty = min(10 * penalty, max(penalty, problem.prohibitive))

    # A repair that is stuck looks further afield, and passes excess along to other routes.
    # The route that has just shed its excess is tabu, so that the next move does not hand it back.
    tabu_route, goal = -1, Goal(penalty, 0)
    for _ in range(_SIDEWAYS_MOVES):
        sweep(problem, plan, rules.wide, allowed, penalty, 0.0, math.inf)
        if is_feasible(plan):
            break
        for route in range(plan.state.slots):
            stuck = (
                excess_around(plan, route) > 0
                and plan.routes[route].size > 0
                and route != tabu_route
            )
            if stuck and _relieve(
                problem, plan, rules.sideways, allowed, goal, route, -1, math.inf, tabu_route
            ):
                tabu_route = route
                break
    return is_feasible(plan)
