"""Make a start of routes that were laid with no regard to a rich network's terms."""

from clrp.core.compiled.jit import RICH, inline, kernel
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import excess_of, journey_of
from clrp.core.evaluation.load import copy_further, join_further
from clrp.core.evaluation.trip import depot_stop, join, stop_at
from clrp.core.routing.scheduling import schedule_trips
from clrp.core.routing.vehicles import refit
from clrp.core.solution.editing import release_if_empty, remove
from clrp.core.solution.journeys import detach_trip
from clrp.core.solution.pieces import STALE, evaluate_if_stale, mark_stale, trips_between
from clrp.core.solution.plan import NO_TRIP, Plan, end_of, first_of, first_trip, is_chained


@kernel
def shed_excess(problem: Problem, plan: Plan, tolerated: int, penalty: float) -> None:
    """Give each route its best vehicle, and remove customers until it has no more excess than this.

    A vehicle's excess is weighed against its cost at this `penalty`. Then join trips into journeys,
    and remove the routes that there are no vehicles for. The plan is whole before, and only linked
    after.
    """
    if RICH:
        plan.state.route_penalty = 0.0
        for route in range(plan.state.slots):
            if plan.routes[route].size > 0:
                refit(problem, plan, route, penalty)
            if plan.routes[route].excess > tolerated:
                detach_trip(problem, plan, route)
                _keep_what_fits(problem, plan, route, tolerated)
                refit(problem, plan, route, penalty)
                release_if_empty(problem, plan, route)
        if problem.terms.has_trips:
            schedule_trips(problem, plan, problem.prohibitive)
    # Nothing leads a search towards one route less, but it can mend the routes that are then full.
    surplus = _smallest_surplus_route(problem, plan)
    while surplus >= 0:
        while plan.routes[surplus].size > 0:
            remove(problem, plan, first_of(problem, plan, surplus))
        if RICH:
            evaluate_if_stale(problem, plan, surplus)
        release_if_empty(problem, plan, surplus)
        surplus = _smallest_surplus_route(problem, plan)


@inline
def _smallest_surplus_route(problem: Problem, plan: Plan) -> int:
    """Of those with a vehicle that the fleet or the depot has too few of. -1 if there is none."""
    fewest, choice = 2**62, -1
    for route in range(plan.state.slots):
        totals = plan.routes[route]
        surplus = plan.quotas[totals.vehicle].excess > 0
        surplus |= plan.depots[totals.depot].routes > problem.max_routes[totals.depot]
        size = totals.size
        if RICH and surplus and is_chained(problem, plan, route):
            size = trips_between(plan, first_trip(plan, route), NO_TRIP).distance.stops
        if surplus and totals.size > 0 and size < fewest:
            fewest, choice = size, route
    return choice


@inline
def _keep_what_fits(problem: Problem, plan: Plan, route: int, tolerated: int) -> None:
    depot, vehicle, end = (
        plan.routes[route].depot,
        plan.routes[route].vehicle,
        end_of(problem, route),
    )
    home, demands = problem.n + depot, problem.terms.further_demand
    kept = back = depot_stop(problem, depot, vehicle)
    site, customer = home, first_of(problem, plan, route)
    # The last node's row serves as working space, as the route will be evaluated afresh.
    carried = plan.further_prefixes[end]
    carried[:] = 0
    mark_stale(plan, route, STALE)
    while customer != end:
        stop = stop_at(problem, customer, depot, vehicle)
        longer = join(problem, kept, stop, site, customer, vehicle)
        join_further(plan.further, carried, demands[customer])
        whole = join(problem, longer, back, customer, home, vehicle)
        journey = journey_of(problem, whole, plan.further, vehicle)
        following = plan.nodes[customer].succ
        if excess_of(problem, journey, vehicle) <= tolerated:
            kept, site = longer, customer
            copy_further(carried, plan.further)
        else:
            remove(problem, plan, customer)
        customer = following
