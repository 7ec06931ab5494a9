"""The paper's randomised greedy heuristic (RGH)."""

import math

from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below
from clrp.core.routing.insertion import Ruin, insert_missing, put_in
from clrp.core.state.plan import UNROUTED, Plan, clear, open_route, start_of
from clrp.core.state.problem import Problem


@inline
def _random_unused_depot(problem: Problem, plan: Plan) -> int:
    count, choice = 0, -1
    for depot in range(problem.m):
        if plan.allowed[depot] and plan.depots[depot].routes == 0:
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
        if gap < nearest and fits and plan.nodes[customer].route == UNROUTED:
            nearest, choice = gap, customer
    return choice


@inline
def _next_stop(problem: Problem, plan: Plan, last: int, room: int) -> int:
    for other in problem.neighbours[last]:
        if plan.nodes[other].route == UNROUTED and problem.demand[other] <= room:
            return other
    return -1


@kernel
def construct(problem: Problem, plan: Plan, ruin: Ruin, neighbours: int) -> None:
    """Fill the allowed depots one by one, in random order, with nearest-neighbour routes.

    Customers left over when all are full go where they add least excess, for a repair to mend.
    """
    clear(problem, plan)
    allowed = 0
    for depot in range(problem.m):
        allowed += int(plan.allowed[depot])
    for _ in range(allowed):
        depot = _random_unused_depot(problem, plan)
        totals, supply = plan.depots[depot], problem.depot_capacity[depot]
        if supply >= problem.total_demand:
            # An unlimited depot would take everything and leave the others unused.
            supply = problem.total_demand // allowed + 1
        while totals.routes < problem.max_routes[depot]:
            room = min(problem.vehicle_capacity, supply - totals.load)
            customer = _nearest_unrouted(problem, plan, problem.n + depot, room)
            if customer < 0:
                break
            last = start_of(problem, open_route(problem, plan, depot))
            while customer >= 0:
                put_in(problem, plan, customer, last)
                room -= problem.demand[customer]
                last, customer = customer, _next_stop(problem, plan, customer, room)
    insert_missing(problem, plan, ruin, neighbours, problem.prohibitive)
