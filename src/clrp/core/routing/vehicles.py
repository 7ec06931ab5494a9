"""Choose the vehicles of a rich plan's routes."""

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.compiled.rng import below
from clrp.core.data.problem import Problem
from clrp.core.evaluation.segments import onward, segment_excess, stop_at
from clrp.core.solution.editing import release_if_empty, remove, set_vehicle
from clrp.core.solution.pieces import evaluate_if_stale, evaluate_with
from clrp.core.solution.plan import Plan, end_of, first_of
from clrp.core.solution.quotas import quota_penalty


@inline
def switching_penalty(problem: Problem, plan: Plan, old: int, new: int, strictness: float) -> float:
    if old == new:
        return 0.0
    freed = quota_penalty(problem, plan, old, -1, strictness)
    return freed + quota_penalty(problem, plan, new, 1, strictness)


@rich_kernel
def refit(problem: Problem, plan: Plan, route: int, strictness: float) -> float:
    """Appraise a route, and give it its best vehicle. Returns the change in penalties.

    `strictness` is added to every penalty for that choice.
    """
    penalties, totals = evaluate_if_stale(problem, plan, route), plan.routes[route]
    if totals.size == 0 or not problem.terms.mixed:
        return penalties
    penalty, choice = plan.state.route_penalty + strictness, int(totals.vehicle)
    best = plan.evaluations[route].cost + penalty * totals.excess
    for vehicle in range(len(problem.terms.vehicles)):
        if problem.terms.available[totals.depot, vehicle] and vehicle != totals.vehicle:
            cost, excess, _, _ = evaluate_with(problem, plan, route, vehicle)
            cost += switching_penalty(problem, plan, totals.vehicle, vehicle, strictness)
            if cost + penalty * excess < best:
                best, choice = cost + penalty * excess, vehicle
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


@rich_kernel
def shed_excess(problem: Problem, plan: Plan) -> None:
    """Give each route of a whole plan its best vehicle, and remove the customers that do not fit.

    That leaves it linked. It is how routes that were laid for a plain problem become a start.
    """
    for route in range(plan.state.slots):
        if plan.routes[route].size > 0:
            refit(problem, plan, route, problem.prohibitive)
        if plan.routes[route].excess > 0:
            _keep_what_fits(problem, plan, route)
            refit(problem, plan, route, problem.prohibitive)
            release_if_empty(plan, route)
    # Nothing leads a search towards one route less, but it can mend the routes that are then late.
    surplus = _smallest_surplus_route(problem, plan)
    while surplus >= 0:
        while plan.routes[surplus].size > 0:
            remove(problem, plan, first_of(problem, plan, surplus))
        release_if_empty(plan, surplus)
        surplus = _smallest_surplus_route(problem, plan)


@inline
def _smallest_surplus_route(problem: Problem, plan: Plan) -> int:
    """Of those with a vehicle that the fleet or the depot has too few of. -1 if there is none."""
    fewest, choice = problem.n + 1, -1
    for route in range(plan.state.slots):
        totals = plan.routes[route]
        surplus = plan.quotas[totals.vehicle].excess > 0
        surplus |= plan.depots[totals.depot].routes > problem.max_routes[totals.depot]
        if surplus and 0 < totals.size < fewest:
            fewest, choice = totals.size, route
    return choice


@inline
def _keep_what_fits(problem: Problem, plan: Plan, route: int) -> None:
    depot, vehicle, tally = plan.routes[route].depot, plan.routes[route].vehicle, plan.tally
    home, measures = problem.n + depot, problem.terms.measures
    trip = back = stop_at(problem, home, depot)
    site, customer = home, first_of(problem, plan, route)
    tally[:] = 0
    while customer != end_of(problem, route):
        longer = onward(problem, trip, stop_at(problem, customer, depot), site, customer, vehicle)
        for measure in range(len(tally)):
            tally[measure] += measures[customer, measure]
        whole = onward(problem, longer, back, customer, home, vehicle)
        following = plan.nodes[customer].succ
        if segment_excess(problem, whole, vehicle, tally) == 0:
            trip, site = longer, customer
        else:
            remove(problem, plan, customer)
            for measure in range(len(tally)):
                tally[measure] -= measures[customer, measure]
        customer = following
