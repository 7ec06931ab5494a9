"""The paper's randomised greedy heuristic (RGH)."""

import math

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below
from clrp.core.data.problem import Problem
from clrp.core.routing.insertion import Reinsertion, insert_missing
from clrp.core.solution.editing import clear, insert, open_route
from clrp.core.solution.limits import room_in_new_route
from clrp.core.solution.plan import NO_ROUTE, Plan, start_of


@inline
def _random_unused_depot(problem: Problem, plan: Plan, allowed: Flags) -> int:
    count, choice = 0, -1
    for depot in range(problem.m):
        if allowed[depot] and plan.depots[depot].routes == 0:
            count += 1
            if below(plan.rng, count) == 0:
                choice = depot
    return choice


@inline
def _nearest_unrouted(problem: Problem, plan: Plan, site: int, room: int) -> int:
    nearest, choice = math.inf, -1
    for customer in range(problem.n):
        gap = problem.cost[site, customer]
        fits = problem.demand[customer] <= room
        if gap < nearest and fits and plan.nodes[customer].route == NO_ROUTE:
            nearest, choice = gap, customer
    return choice


@inline
def _next_stop(problem: Problem, plan: Plan, last: int, room: int) -> int:
    for other in problem.neighbours[last]:
        if plan.nodes[other].route == NO_ROUTE and problem.demand[other] <= room:
            return other
    return -1


@kernel
def construct_greedily(
    problem: Problem, plan: Plan, work: Reinsertion, allowed: Flags, neighbours: int
) -> None:
    """Fill the allowed depots one by one, in random order, with nearest-neighbour routes.

    Customers left over when all are full go where they add least excess, for a repair to mend.
    """
    clear(problem, plan)
    depots = 0
    for depot in range(problem.m):
        depots += allowed[depot]
    for _ in range(depots):
        depot = _random_unused_depot(problem, plan, allowed)
        while True:
            room = room_in_new_route(problem, plan, depot, depots)
            customer = _nearest_unrouted(problem, plan, problem.n + depot, room)
            if customer < 0:
                break
            last = start_of(problem, open_route(problem, plan, depot))
            while customer >= 0:
                insert(problem, plan, customer, last)
                room -= problem.demand[customer]
                last, customer = customer, _next_stop(problem, plan, customer, room)
    insert_missing(problem, plan, work, allowed, neighbours)
