"""What a plan uses of the quotas. A plain one keeps only that of the open depots."""

from clrp.core.compiled.jit import RICH, inline
from clrp.core.data.problem import Problem
from clrp.core.solution.plan import Plan

_LOADS_FOR_A_DEPOT = 100
"""The excess of a depot too many or too few. That of a vehicle is one full load.

Were it small, a repair would open a depot to mend its routes, and no step could close it again.
"""


@inline
def depot_quota(plan: Plan) -> int:
    return len(plan.quotas) - 1


@inline
def quota_excess(problem: Problem, quota: int, used: int) -> int:
    least, most = problem.quotas.least, problem.quotas.most
    loads = _LOADS_FOR_A_DEPOT if quota == len(most) - 1 else 1
    off = max(0, used - most[quota], least[quota] - used)
    return off * loads * problem.vehicle_capacity


@inline
def added_to_quota(problem: Problem, plan: Plan, quota: int, change: int) -> int:
    return (
        quota_excess(problem, quota, plan.quotas[quota].used + change) - plan.quotas[quota].excess
    )


@inline
def weighted_quota_delta(problem: Problem, plan: Plan, quota: int, change: int) -> int:
    return plan.quotas[quota].weight * added_to_quota(problem, plan, quota, change) if change else 0


@inline
def quota_penalty(
    problem: Problem, plan: Plan, quota: int, change: int, strictness: float
) -> float:
    return (plan.quotas[quota].penalty + strictness) * added_to_quota(problem, plan, quota, change)


@inline
def use_quota(problem: Problem, plan: Plan, quota: int, change: int) -> float:
    """Returns the change in penalties."""
    added, totals = added_to_quota(problem, plan, quota, change), plan.quotas[quota]
    totals.used += change
    totals.excess += added
    plan.state.depot_excess += added
    return totals.penalty * added


@inline
def depots_opened(problem: Problem, plan: Plan, depot: int, routes: int) -> int:
    """What so many more routes at a depot add to the count of open ones."""
    now = plan.depots[depot].routes
    return problem.quotas.counted[depot] * ((now + routes > 0) - (now > 0))


@inline
def count_route(problem: Problem, plan: Plan, route: int, routes: int) -> float:
    """Before its depot gains it (1) or loses it (-1). Returns the change in penalties."""
    opened = depots_opened(problem, plan, plan.routes[route].depot, routes)
    penalties = use_quota(problem, plan, plan.routes[route].vehicle, routes) if RICH else 0.0
    return penalties + use_quota(problem, plan, depot_quota(plan), opened)


@inline
def quota_excess_around(plan: Plan, route: int) -> int:
    own, depots = plan.quotas[plan.routes[route].vehicle], plan.quotas[depot_quota(plan)]
    return (own.weight * own.excess if RICH else 0) + depots.weight * depots.excess


@inline
def clear_quotas(problem: Problem, plan: Plan) -> None:
    for quota in range(len(plan.quotas)):
        plan.quotas[quota].used = plan.quotas[quota].excess = 0
        use_quota(problem, plan, quota, 0)
