"""Choose the vehicles of a rich plan's routes."""

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.compiled.rng import below
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import penalised_cost
from clrp.core.solution.editing import set_vehicle
from clrp.core.solution.pieces import evaluate_if_stale, journey_with
from clrp.core.solution.plan import Plan
from clrp.core.solution.quotas import quota_penalty


@inline
def switching_penalty(problem: Problem, plan: Plan, old: int, new: int, strictness: float) -> float:
    if old == new:
        return 0.0
    freed = quota_penalty(problem, plan, old, -1, strictness)
    return freed + quota_penalty(problem, plan, new, 1, strictness)


@rich_kernel
def refit(problem: Problem, plan: Plan, route: int, strictness: float) -> float:
    """Evaluate a route, and give its journey the best vehicle. Returns the change in penalties.

    `strictness` is added to every penalty for that choice.
    """
    penalties, totals = evaluate_if_stale(problem, plan, route), plan.routes[route]
    if totals.size == 0 or not problem.terms.mixed:
        return penalties
    penalty, choice = plan.state.route_penalty + strictness, int(totals.vehicle)
    best = plan.evaluations[route].cost + penalty * totals.excess
    for vehicle in range(len(problem.terms.vehicles)):
        if problem.terms.available[totals.depot, vehicle] and vehicle != totals.vehicle:
            value = switching_penalty(problem, plan, totals.vehicle, vehicle, strictness)
            journey = journey_with(problem, plan, route, vehicle)
            value += penalised_cost(problem, journey, vehicle, penalty)
            if value < best:
                best, choice = value, vehicle
    penalties += set_vehicle(problem, plan, route, choice)
    return penalties + evaluate_if_stale(problem, plan, route)


@rich_kernel
def refit_changed(problem: Problem, plan: Plan) -> None:
    """The routes of a whole plan that are over their limits, or whose vehicles are too many."""
    for route in range(plan.state.slots):
        totals = plan.routes[route]
        if totals.excess > 0 or plan.quotas[totals.vehicle].excess > 0:
            refit(problem, plan, route, 0.0)


@inline
def random_vehicle(problem: Problem, plan: Plan, depot: int) -> int:
    count, choice = 0, 0
    for vehicle in range(len(problem.terms.vehicles)):
        if problem.terms.available[depot, vehicle]:
            count += 1
            if below(plan.rng, count) == 0:
                choice = vehicle
    return choice


@inline
def may_trade(problem: Problem, plan: Plan, route: int, other: int) -> bool:
    """Whether two routes have different vehicles, and each depot can send the other's."""
    a, b, available = plan.routes[route], plan.routes[other], problem.terms.available
    sendable = available[a.depot, b.vehicle] and available[b.depot, a.vehicle]
    return a.vehicle != b.vehicle and sendable


@rich_kernel
def trade_vehicles(problem: Problem, plan: Plan, route: int, other: int) -> float:
    """Returns the change in penalties."""
    own = plan.routes[route].vehicle
    penalties = set_vehicle(problem, plan, route, plan.routes[other].vehicle)
    penalties += set_vehicle(problem, plan, other, own)
    return (
        penalties
        + evaluate_if_stale(problem, plan, route)
        + evaluate_if_stale(problem, plan, other)
    )
