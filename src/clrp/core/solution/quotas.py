"""What a plan uses of the quotas. A plain one keeps only that of the open depots."""

from clrp.core.compiled.jit import RICH, inline
from clrp.core.data.problem import NO_QUOTA, Problem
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
    loads = _LOADS_FOR_A_DEPOT if quota >= max(1, len(problem.terms.vehicles)) else 1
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
def _opened(plan: Plan, depot: int, routes: int) -> int:
    """Whether so many more routes open a depot (1) or close it (-1)."""
    now = plan.depots[depot].routes
    return (now + routes > 0) - (now > 0)


@inline
def opening_penalty(problem: Problem, plan: Plan, depot: int, strictness: float) -> float:
    """At the quotas of depots, for one more route at this one."""
    opened, site = _opened(plan, depot, 1), problem.quotas.of_site[depot]
    counted = problem.quotas.counted[depot] * opened
    penalty = quota_penalty(problem, plan, depot_quota(plan), counted, strictness)
    if RICH and site != NO_QUOTA:
        penalty += quota_penalty(problem, plan, site, opened, strictness)
    return penalty


@inline
def weighted_opening_delta(
    problem: Problem, plan: Plan, source: int, target: int, lost: int, gained: int
) -> int:
    """At the quotas of depots, if one loses so many routes and another gains so many."""
    counted, sites = problem.quotas.counted, problem.quotas.of_site
    a, b = _opened(plan, source, -lost), _opened(plan, target, gained)
    opened = counted[source] * a + counted[target] * b
    excess = weighted_quota_delta(problem, plan, depot_quota(plan), opened)
    if RICH and sites[source] != sites[target]:
        excess += weighted_quota_delta(problem, plan, sites[source], a * (sites[source] >= 0))
        excess += weighted_quota_delta(problem, plan, sites[target], b * (sites[target] >= 0))
    elif RICH and sites[source] != NO_QUOTA:
        excess += weighted_quota_delta(problem, plan, sites[source], a + b)
    return excess


@inline
def count_route(problem: Problem, plan: Plan, route: int, routes: int) -> float:
    """Before its depot gains it (1) or loses it (-1). Returns the change in penalties."""
    depot = plan.routes[route].depot
    opened, site = _opened(plan, depot, routes), problem.quotas.of_site[depot]
    plan.state.vehicles += routes * (depot != problem.terms.carrier)
    penalties = use_quota(problem, plan, plan.routes[route].vehicle, routes) if RICH else 0.0
    if RICH and site != NO_QUOTA:
        penalties += use_quota(problem, plan, site, opened)
    counted = problem.quotas.counted[depot] * opened
    return penalties + use_quota(problem, plan, depot_quota(plan), counted)


@inline
def quota_excess_around(problem: Problem, plan: Plan, route: int) -> int:
    totals, depots = plan.routes[route], plan.quotas[depot_quota(plan)]
    excess = depots.weight * depots.excess
    if RICH:
        site = problem.quotas.of_site[totals.depot]
        excess += plan.quotas[totals.vehicle].weight * plan.quotas[totals.vehicle].excess
        if site != NO_QUOTA:
            excess += plan.quotas[site].weight * plan.quotas[site].excess
    return excess


@inline
def clear_quotas(problem: Problem, plan: Plan) -> None:
    for quota in range(len(plan.quotas)):
        plan.quotas[quota].used = plan.quotas[quota].excess = 0
        use_quota(problem, plan, quota, 0)
