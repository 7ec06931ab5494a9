"""Make a start of routes that were laid with no regard to a rich network's terms."""

from clrp.core.compiled.jit import RICH, inline, kernel
from clrp.core.data.problem import Problem
from clrp.core.evaluation.load import copy_further, join_further
from clrp.core.evaluation.route import excess_of, join, stop_at
from clrp.core.routing.vehicles import refit
from clrp.core.solution.editing import release_if_empty, remove
from clrp.core.solution.pieces import STALE, mark_stale
from clrp.core.solution.plan import Plan, end_of, first_of


@kernel
def shed_excess(problem: Problem, plan: Plan, tolerated: int, penalty: float) -> None:
    """Give each route its best vehicle, and remove customers until it has no more excess than this.

    A vehicle's excess is weighed against its cost at this `penalty`. Then remove the routes that
    there are no vehicles for. The plan is whole before, and only linked after.
    """
    if RICH:
        plan.state.route_penalty = 0.0
        for route in range(plan.state.slots):
            if plan.routes[route].size > 0:
                refit(problem, plan, route, penalty)
            if plan.routes[route].excess > tolerated:
                _keep_what_fits(problem, plan, route, tolerated)
                refit(problem, plan, route, penalty)
                release_if_empty(plan, route)
    # Nothing leads a search towards one route less, but it can mend the routes that are then full.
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
def _keep_what_fits(problem: Problem, plan: Plan, route: int, tolerated: int) -> None:
    depot, vehicle, end = (
        plan.routes[route].depot,
        plan.routes[route].vehicle,
        end_of(problem, route),
    )
    home, demands = problem.n + depot, problem.terms.further_demand
    kept = back = stop_at(problem, home, depot)
    site, customer = home, first_of(problem, plan, route)
    # The last node's row serves as working space, as the route will be evaluated afresh.
    carried = plan.further_prefixes[end]
    carried[:] = 0
    mark_stale(plan, route, STALE)
    while customer != end:
        longer = join(problem, kept, stop_at(problem, customer, depot), site, customer, vehicle)
        join_further(plan.further, carried, demands[customer])
        whole, following = (
            join(problem, longer, back, customer, home, vehicle),
            plan.nodes[customer].succ,
        )
        if excess_of(problem, whole, plan.further, vehicle) <= tolerated:
            kept, site = longer, customer
            copy_further(carried, plan.further)
        else:
            remove(problem, plan, customer)
        customer = following
