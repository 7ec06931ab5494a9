"""The paper's ways of taking a solution apart; `insert_missing` puts it together again."""

import math

from clrp.core.compiled.jit import kernel
from clrp.core.compiled.rng import below, biased_below
from clrp.core.data.problem import Problem
from clrp.core.routing.insertion import Reinsertion
from clrp.core.solution.editing import remove
from clrp.core.solution.limits import share_used
from clrp.core.solution.plan import NO_ROUTE, Plan


@kernel
def remove_related(
    problem: Problem, plan: Plan, work: Reinsertion, count: int, bias: float
) -> None:
    """Remove `count` customers, each drawn by its rank in distance from one removed before."""
    customer = below(plan.rng, problem.n)
    for removed in range(count):
        while plan.nodes[customer].route == NO_ROUTE:
            customer = (customer + 1) % problem.n
        remove(problem, plan, customer)
        work.removed[removed] = customer
        skipped = biased_below(plan.rng, problem.neighbours.shape[1], bias)
        for other in problem.neighbours[work.removed[below(plan.rng, removed + 1)]]:
            if plan.nodes[other].route != NO_ROUTE:
                customer = other
                if skipped == 0:
                    break
                skipped -= 1


@kernel
def remove_least_used_depot(problem: Problem, plan: Plan) -> int:
    """ChangeDepot: remove the customers of the depot that uses the least share of its capacity."""
    least, choice = math.inf, 0
    for depot in range(problem.m):
        share = share_used(problem, plan, depot)
        if plan.depots[depot].routes > 0 and share < least:
            least, choice = share, depot
    for customer in range(problem.n):
        if plan.routes[plan.nodes[customer].route].depot == choice:
            remove(problem, plan, customer)
    return choice
