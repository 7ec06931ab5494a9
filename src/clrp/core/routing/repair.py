"""Restore vehicle capacity, depot capacity and vehicle limits under a rising penalty."""

import math

from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below
from clrp.core.routing.descent import NEAR_DEPOTS, SURE_NEIGHBOURS, Choice, Scope, best_move
from clrp.core.routing.moves import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACH_CUSTOMER,
    DETACHMENTS,
    RELOCATE,
    SWAP,
    make_move,
)
from clrp.core.state.plan import UNROUTED, Plan, is_feasible, start_of
from clrp.core.state.problem import Problem

REPAIR_MOVES = RELOCATE + SWAP + CROSS_TAILS + CROSS_HEADS + DETACHMENTS
_SIDEWAYS_MOVES = 10


@kernel
def _relieve(
    problem: Problem,
    plan: Plan,
    scope: Scope,
    route: int,
    depot: int,
    bound: float,
    tabu_route: int,
) -> bool:
    """Make the best move out of one route, or else out of any route of one depot."""
    best, mover = Choice(bound, 0, 0), 0
    for source in range(route, route + 1) if depot < 0 else range(plan.state.slots):
        if depot >= 0 and plan.routes[source].depot != depot:
            continue
        u = plan.nodes[start_of(problem, source)].succ
        while u < problem.n:
            choice = best_move(problem, plan, scope, u, best.value, tabu_route)
            if choice.move:
                best, mover = choice, u
            u = plan.nodes[u].succ
    if best.move:
        make_move(problem, plan, best.move, mover, best.v)
    return best.move != 0


@kernel
def sweep(problem: Problem, plan: Plan, scope: Scope, bound: float, ceiling: float) -> None:
    """Lower each violation by moves valued below `bound`, until the cost passes `ceiling`."""
    moved = True
    while moved and not is_feasible(plan) and plan.state.cost <= ceiling:
        moved = False
        for route in range(plan.state.slots):
            if plan.routes[route].load > problem.vehicle_capacity:
                moved |= _relieve(problem, plan, scope, route, -1, bound, UNROUTED)
        if not moved:
            for depot in range(problem.m):
                if plan.depots[depot].excess > 0:
                    moved |= _relieve(problem, plan, scope, 0, depot, bound, UNROUTED)


@inline
def _shed(problem: Problem, plan: Plan, scope: Scope) -> bool:
    """Visit each route that breaks a limit once, and make the moves that pay at this penalty."""
    moved, routes = False, plan.state.slots
    offset = below(plan.rng, routes)
    for for_depots in range(2):
        for index in range(routes):
            route = (index + offset) % routes
            totals = plan.routes[route]
            while (
                plan.depots[totals.depot].excess > 0
                if for_depots
                else totals.load > problem.vehicle_capacity
            ):
                if not _relieve(problem, plan, scope, route, -1, 0.0, UNROUTED):
                    break
                moved = True
    return moved


@inline
def _open_enough(problem: Problem, plan: Plan) -> None:
    """While the open depots cannot hold the demand, send a customer to the nearest closed one."""
    while plan.state.open_capacity < problem.total_demand:
        nearest, mover, target = math.inf, -1, -1
        for u in range(problem.n):
            home = plan.depots[plan.routes[plan.nodes[u].route].depot]
            if home.excess == 0 or home.load == problem.demand[u]:
                continue
            for depot in problem.depots_by_distance[u]:
                if plan.allowed[depot] and plan.depots[depot].routes == 0:
                    site = problem.n + depot
                    trip = problem.cost[u, site] + problem.cost_to[u, site]
                    if trip < nearest:
                        nearest, mover, target = trip, u, depot
                    break
        if mover < 0:
            return
        make_move(problem, plan, DETACH_CUSTOMER, mover, target)


@kernel
def repair(problem: Problem, plan: Plan, neighbours: int, penalty: float) -> bool:
    """Returns whether the plan ends feasible. `penalty` is the first one tried."""
    _open_enough(problem, plan)
    while not is_feasible(plan):
        scope = Scope(REPAIR_MOVES, neighbours, SURE_NEIGHBOURS, NEAR_DEPOTS, penalty, -1)
        if not _shed(problem, plan, scope) and penalty >= problem.prohibitive:
            break
        penalty = min(10 * penalty, max(penalty, problem.prohibitive))

    # A repair that is stuck looks further afield, and passes excess along to other routes.
    # The route that has just shed its excess is tabu, so that the next move does not hand it back.
    tabu_route = UNROUTED
    for _ in range(_SIDEWAYS_MOVES):
        sweep(
            problem,
            plan,
            Scope(REPAIR_MOVES, problem.n, neighbours, problem.m, penalty, -1),
            0.0,
            math.inf,
        )
        if is_feasible(plan):
            break
        for route in range(plan.state.slots):
            totals = plan.routes[route]
            stuck = totals.load > problem.vehicle_capacity or plan.depots[totals.depot].excess > 0
            if stuck and totals.size > 0 and route != tabu_route:
                scope = Scope(REPAIR_MOVES, neighbours, neighbours, 0, penalty, 0)
                if _relieve(problem, plan, scope, route, -1, math.inf, tabu_route):
                    tabu_route = route
                    break
    return is_feasible(plan)
