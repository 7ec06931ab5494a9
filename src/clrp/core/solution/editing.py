"""The elementary changes to a plan. `plan.py` says when one is linked, and when whole."""

from clrp.core.compiled.jit import CHECKED, RICH, inline, kernel
from clrp.core.data.problem import Problem
from clrp.core.solution.checks import check_linked
from clrp.core.solution.limits import update_totals
from clrp.core.solution.pieces import STALE, UNPRICED, drives_alike, evaluate, mark_stale, note_stop
from clrp.core.solution.plan import (
    NO_ROUTE,
    NO_TRIP,
    Plan,
    arc_after,
    end_of,
    first_trip,
    is_chained,
    start_of,
    travel,
)
from clrp.core.solution.quotas import clear_quotas, use_quota


@inline
def link(problem: Problem, plan: Plan, a: int, b: int) -> None:
    """Keeps the cost right, but not the totals: `refresh` or `update_totals` must follow."""
    arc = travel(problem, plan, a, b)
    if not RICH:
        plan.state.cost += arc - arc_after(plan, a)
    plan.nodes[a].arc = arc
    plan.nodes[a].succ = b
    plan.nodes[b].pred = a


@inline
def set_depot(problem: Problem, plan: Plan, route: int, depot: int) -> None:
    """For a route that has nothing in its totals. Its first and last arcs need linking again."""
    plan.routes[route].depot = depot
    plan.nodes[start_of(problem, route)].site = problem.n + depot
    plan.nodes[end_of(problem, route)].site = problem.n + depot


@inline
def set_vehicle(problem: Problem, plan: Plan, route: int, vehicle: int) -> float:
    """For a rich route's journey, which must then be evaluated. Returns the change in penalties."""
    former, used, trip = plan.routes[route].vehicle, 0, first_trip(plan, route)
    if vehicle == former:
        return 0.0
    alike = drives_alike(problem, plan, route, plan.routes[route].depot, vehicle)
    while trip != NO_TRIP:
        mark_stale(plan, trip, UNPRICED if alike else STALE)
        plan.routes[trip].vehicle = vehicle
        used |= plan.routes[trip].size > 0
        trip = plan.evaluations[trip].later
    return use_quota(problem, plan, former, -used) + use_quota(problem, plan, vehicle, used)


@inline
def available_vehicle(problem: Problem, depot: int, wanted: int) -> int:
    """The one that is wanted if the depot can send it, and else the next that it can."""
    available = problem.terms.available[depot]
    while not available[wanted % len(available)]:
        wanted += 1
    return wanted % len(available)


@inline
def inherit_vehicle(problem: Problem, plan: Plan, route: int, vehicle: int) -> None:
    set_vehicle(problem, plan, route, available_vehicle(problem, plan.routes[route].depot, vehicle))


@inline
def open_route(problem: Problem, plan: Plan, depot: int) -> int:
    """An empty route. It costs nothing until it has a customer."""
    state = plan.state
    if state.spare_count > 0:
        state.spare_count -= 1
        route = int(plan.spare[state.spare_count])
    else:
        route = state.slots
        state.slots += 1
    totals = plan.routes[route]
    totals.load = totals.size = totals.excess = 0
    set_depot(problem, plan, route, depot)
    plan.nodes[start_of(problem, route)].arc = 0
    if RICH:
        evaluation = plan.evaluations[route]
        totals.vehicle = evaluation.former_vehicle = available_vehicle(problem, depot, 0)
        evaluation.cost, evaluation.staleness = 0.0, STALE
        evaluation.earlier = evaluation.later = NO_TRIP
    link(problem, plan, start_of(problem, route), end_of(problem, route))
    return route


@inline
def chain(plan: Plan, route: int, earlier: int, later: int) -> None:
    """Put an empty route of no journey between two trips. At least one of them is there."""
    own, totals, other = plan.evaluations[route], plan.routes[route], max(earlier, later)
    own.earlier, own.later, own.cost = earlier, later, plan.evaluations[other].cost
    totals.excess, totals.weight = plan.routes[other].excess, plan.routes[other].weight
    if earlier != NO_TRIP:
        plan.evaluations[earlier].later = route
    if later != NO_TRIP:
        plan.evaluations[later].earlier = route


@inline
def unchain(plan: Plan, route: int) -> None:
    """Take a route out of its journey, which has been evaluated with that route empty."""
    own = plan.evaluations[route]
    if own.earlier != NO_TRIP:
        plan.evaluations[own.earlier].later = own.later
    if own.later != NO_TRIP:
        plan.evaluations[own.later].earlier = own.earlier
    own.earlier, own.later, own.cost, plan.routes[route].excess = NO_TRIP, NO_TRIP, 0.0, 0


@inline
def release_if_empty(problem: Problem, plan: Plan, route: int) -> None:
    """A rich route has been evaluated."""
    if plan.routes[route].size == 0:
        if RICH and is_chained(problem, plan, route):
            unchain(plan, route)
        plan.spare[plan.state.spare_count] = route
        plan.state.spare_count += 1


@inline
def remove(problem: Problem, plan: Plan, customer: int) -> float:
    """Leaves the plan linked but not whole, and returns the change in penalties."""
    node = plan.nodes[customer]
    link(problem, plan, node.pred, node.succ)
    if RICH:
        note_stop(problem, plan, node.route, customer, -1)
    else:
        plan.state.cost -= node.arc
    node.arc = 0
    route, node.route = node.route, NO_ROUTE
    return update_totals(problem, plan, route, -problem.demand[customer], -1)


@inline
def insert(problem: Problem, plan: Plan, customer: int, behind: int) -> float:
    """Leaves the plan linked but not whole, and returns the change in penalties."""
    route = plan.nodes[behind].route
    link(problem, plan, customer, plan.nodes[behind].succ)
    link(problem, plan, behind, customer)
    plan.nodes[customer].route = route
    if RICH:
        note_stop(problem, plan, route, customer, 1)
    return update_totals(problem, plan, route, problem.demand[customer], 1)


@inline
def site_pair(a: int, b: int) -> int:
    """One number for two sites, in either order."""
    return (max(a, b) << 16) + min(a, b)


@kernel
def clear(problem: Problem, plan: Plan) -> None:
    """Leaves no route. Each customer will wake wherever it is put."""
    for customer in range(problem.n):
        node = plan.nodes[customer]
        node.route = NO_ROUTE
        node.arc = 0
        node.adjacent_sites = site_pair(customer, customer)
        node.awake = False
    for depot in range(problem.m):
        totals = plan.depots[depot]
        totals.load = totals.routes = totals.excess = 0
    state = plan.state
    state.cost = 0.0
    state.route_excess = state.depot_excess = state.open_capacity = 0
    state.slots = state.spare_count = state.awake_count = state.vehicles = 0
    clear_quotas(problem, plan)


@kernel
def refresh(problem: Problem, plan: Plan, route: int) -> None:
    """Make a relinked route whole or release it, and wake the customers whose arcs changed."""
    nodes, state = plan.nodes, plan.state
    start = nodes[start_of(problem, route)]
    customer, site = start.succ, start.site
    load, size, reversal_cost = 0, 0, 0.0
    while customer < problem.n:
        node = nodes[customer]
        load += problem.demand[customer]
        size += 1
        if problem.directed:
            reversal_cost += problem.cost[customer, site] - arc_after(plan, node.pred)
        node.route, node.position, node.load, node.reversal_cost = route, size, load, reversal_cost
        adjacent_sites = site_pair(site, nodes[node.succ].site)
        if adjacent_sites != node.adjacent_sites:
            node.adjacent_sites = adjacent_sites
            if not node.awake:
                node.awake = True
                plan.awake[state.awake_count] = customer
                state.awake_count += 1
        customer, site = node.succ, customer
    totals = plan.routes[route]
    update_totals(problem, plan, route, load - totals.load, size - totals.size)
    if RICH:
        evaluate(problem, plan, route)
    release_if_empty(problem, plan, route)


@kernel
def refresh_all(problem: Problem, plan: Plan) -> None:
    """Make the plan whole, if no customer is missing."""
    plan.state.spare_count = 0
    for route in range(plan.state.slots):
        refresh(problem, plan, route)
    if CHECKED:
        check_linked(problem, plan)
