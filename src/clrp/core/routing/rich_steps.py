"""What the annealing does besides in a rich plan: it evaluates routes, and varies vehicles."""

from clrp.core.compiled.arrays import Indices
from clrp.core.compiled.jit import rich_kernel
from clrp.core.compiled.rng import below, uniform
from clrp.core.data.problem import Problem
from clrp.core.routing.vehicles import (
    may_trade,
    random_vehicle,
    refit,
    trade_vehicles,
)
from clrp.core.solution.editing import set_vehicle
from clrp.core.solution.pieces import evaluate_if_stale, join_around
from clrp.core.solution.plan import Plan, is_chained


@rich_kernel
def reevaluate_ruined(
    problem: Problem, plan: Plan, routes: Indices, refit_rate: float, switch_rate: float
) -> float:
    """Returns the change in penalties.

    Greedy insertion fills the vehicles that are there. So at times each ruined route first gets the
    one that suits what is left, or the first gets any, if need be in a trade.
    """
    draw, penalties, first = uniform(plan.rng), 0.0, routes[0]
    if draw < switch_rate and problem.terms.mixed:
        wanted = random_vehicle(problem, plan, plan.routes[first].depot)
        if plan.quotas[wanted].used < problem.quotas.most[wanted]:
            penalties += set_vehicle(problem, plan, first, wanted)
        else:
            for other in routes[1:]:
                if plan.routes[other].vehicle == wanted and may_trade(problem, plan, first, other):
                    penalties += trade_vehicles(problem, plan, first, other)
                    break
    for route in routes:
        if plan.evaluations[route].staleness and 1 - draw < refit_rate:
            penalties += refit(problem, plan, route, 0.0)
        penalties += evaluate_if_stale(problem, plan, route)
    return penalties


@rich_kernel
def take_in(problem: Problem, plan: Plan, customer: int, switch_rate: float) -> float:
    """After it has joined a route. Returns the change in penalties."""
    route = plan.nodes[customer].route
    totals, before = plan.routes[route], plan.routes[route].excess
    join_around(problem, plan, customer)
    penalties = evaluate_if_stale(problem, plan, route)
    fresh = totals.size == 1 and not is_chained(problem, plan, route)
    if fresh and uniform(plan.rng) < switch_rate:
        vehicle = random_vehicle(problem, plan, totals.depot)
        penalties += set_vehicle(problem, plan, route, vehicle)
        return penalties + evaluate_if_stale(problem, plan, route)
    if fresh or totals.excess > before:
        penalties += refit(problem, plan, route, 0.0)
    return penalties


@rich_kernel
def restore_vehicles(problem: Problem, plan: Plan, routes: Indices) -> None:
    """The end of undoing a step. Backwards, as a new trip knows only the vehicle that it met."""
    for index in range(len(routes) - 1, -1, -1):
        set_vehicle(problem, plan, routes[index], plan.evaluations[routes[index]].former_vehicle)
    for route in routes:
        evaluate_if_stale(problem, plan, route)


@rich_kernel
def trade_step(problem: Problem, plan: Plan, seed: int, slack: float) -> None:
    """Two routes anywhere trade their vehicles, unless that adds `slack` or more."""
    route, other = plan.nodes[seed].route, plan.nodes[below(plan.rng, problem.n)].route
    if may_trade(problem, plan, route, other):
        cost = plan.state.cost
        penalties = trade_vehicles(problem, plan, route, other)
        if plan.state.cost - cost + penalties >= slack:
            trade_vehicles(problem, plan, route, other)
            plan.state.cost = cost
