"""The paper's ways of taking a solution apart; `insert_missing` puts it together again."""

import math

from clrp.core.compiled.jit import kernel
from clrp.core.compiled.rng import below, biased_below
from clrp.core.routing.insertion import Ruin, take_out
from clrp.core.state.plan import UNROUTED, Plan
from clrp.core.state.problem import Problem

_NEARNESS_BIAS = 6.0


@kernel
def remove_related(problem: Problem, plan: Plan, ruin: Ruin, count: int) -> None:
    """Remove `count` customers, each drawn by its rank in distance from one removed before."""
    customer = below(plan.rng, problem.n)
    for removed in range(count):
        while plan.nodes[customer].route == UNROUTED:
            customer = (customer + 1) % problem.n
        take_out(problem, plan, customer)
        ruin.removed[removed] = customer
        skipped = biased_below(plan.rng, problem.neighbours.shape[1], _NEARNESS_BIAS)
        for other in problem.neighbours[ruin.removed[below(plan.rng, removed + 1)]]:
            if plan.nodes[other].route != UNROUTED:
                customer = other
                if skipped == 0:
                    break
                skipped -= 1


@kernel
def remove_least_used_depot(problem: Problem, plan: Plan) -> int:
    """ChangeDepot: remove the customers of the depot that uses the least share of its capacity."""
    least, choice = math.inf, 0
    for depot in range(problem.m):
        share = plan.depots[depot].load / max(1, problem.depot_capacity[depot])
        if plan.depots[depot].routes > 0 and share < least:
            least, choice = share, depot
    for customer in range(problem.n):
        if plan.routes[plan.nodes[customer].route].depot == choice:
            take_out(problem, plan, customer)
    return choice
