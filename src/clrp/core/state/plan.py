"""The solution being worked on: doubly linked routes with running totals.

Nodes 0 to n - 1 are the customers. Route r runs from node n + 2r to node n + 2r + 1, which both
stand on its depot's site, so that no move treats the ends of a route specially.
"""

from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import Flags, Indices, record, records
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import Rng, new_rng
from clrp.core.compiled.struct import Struct
from clrp.core.state.problem import Problem

UNROUTED = 2**32 - 1

_NODE = record(
    succ=np.uint32,
    pred=np.uint32,
    site=np.uint32,
    route=np.uint32,
    arc=np.float32,  # the cost of going on to `succ`
    position=np.uint32,
    load=np.int64,  # of the route up to and including this node
    skew=np.float64,  # what the route up to here would cost more if driven backwards
    company=np.uint32,  # the two adjacent sites when last refreshed
    awake=np.bool_,
)
_ROUTE = record(load=np.int64, size=np.int64, stamp=np.int64, depot=np.uint32)
_DEPOT = record(load=np.int64, routes=np.int64, excess=np.int64, penalty=np.float64)
_STATE = record(
    cost=np.float64,
    route_excess=np.int64,
    depot_excess=np.int64,
    open_capacity=np.int64,  # of the depots that have a route
    route_penalty=np.float64,
    slots=np.int64,  # routes below this number are in use, or empty and listed in `spare`
    spare_count=np.int64,
    awake_count=np.int64,
    stamp=np.int64,
)
Nodes = Annotated[Any, numba.from_dtype(_NODE)[::1]]
Routes = Annotated[Any, numba.from_dtype(_ROUTE)[::1]]
Depots = Annotated[Any, numba.from_dtype(_DEPOT)[::1]]
State = Annotated[Any, numba.from_dtype(_STATE)]


class Plan(Struct):
    nodes: Nodes
    routes: Routes
    depots: Depots
    state: State
    allowed: Flags
    """The depots at which a new route may start."""
    spare: Indices
    awake: Indices
    """The customers that local search still has to look at."""
    rng: Rng


def new_plan(problem: Problem, *seeds: int) -> Plan:
    n, slots = problem.n, 2 * problem.n + 2
    plan = Plan(
        nodes=records(n + 2 * slots, _NODE),
        routes=records(slots, _ROUTE),
        depots=records(problem.m, _DEPOT),
        state=records(2, _STATE)[0],
        allowed=np.ones(problem.m, np.bool_),
        spare=np.zeros(slots, np.uint32),
        awake=np.zeros(n, np.uint32),
        rng=new_rng(*seeds),
    )
    plan.nodes.site[:n] = np.arange(n)
    plan.nodes.route[n:] = np.arange(2 * slots) // 2
    return plan


def wake_all(problem: Problem, plan: Plan) -> None:
    plan.nodes.awake[: problem.n] = True
    plan.awake[:] = np.arange(problem.n)
    plan.state.awake_count = problem.n


@inline
def start_of(problem: Problem, route: int) -> int:
    return problem.n + 2 * route


@inline
def end_of(problem: Problem, route: int) -> int:
    return problem.n + 2 * route + 1


@inline
def travel(problem: Problem, plan: Plan, a: int, b: int) -> float:
    return problem.cost[plan.nodes[a].site, plan.nodes[b].site]


@inline
def arc_after(plan: Plan, node: int) -> float:
    return plan.nodes[node].arc


@inline
def is_feasible(plan: Plan) -> bool:
    return plan.state.route_excess + plan.state.depot_excess == 0


@inline
def overload(problem: Problem, load: int) -> int:
    return max(0, load - problem.vehicle_capacity)


@inline
def depot_change(
    problem: Problem, plan: Plan, depot: int, load: int, routes: int
) -> tuple[float, int]:
    """The change in fixed costs and in excess when a depot gains this load and these routes.

    A vehicle over the depot's limit counts as a full load of excess.
    """
    now = plan.depots[depot]
    fleet = now.routes + routes
    excess = max(0, now.load + load - problem.depot_capacity[depot])
    excess += problem.vehicle_capacity * max(0, fleet - problem.max_routes[depot])
    if routes == 0:
        return 0.0, excess - now.excess
    opened = int(fleet > 0) - int(now.routes > 0)
    return routes * problem.vehicle_cost + opened * problem.opening_cost[depot], excess - now.excess


@inline
def book(problem: Problem, plan: Plan, route: int, load: int, size: int) -> float:
    """Add load and customers to a route's totals. Returns the change in penalties."""
    totals, state = plan.routes[route], plan.state
    routes = int(totals.size + size > 0) - int(totals.size > 0)
    fixed, depot_excess = depot_change(problem, plan, totals.depot, load, routes)
    route_excess = overload(problem, totals.load + load) - overload(problem, totals.load)
    depot = plan.depots[totals.depot]
    totals.load += load
    totals.size += size
    depot.load += load
    if routes:
        opened = int(depot.routes + routes > 0) - int(depot.routes > 0)
        state.open_capacity += opened * problem.depot_capacity[totals.depot]
        depot.routes += routes
    depot.excess += depot_excess
    state.cost += fixed
    state.depot_excess += depot_excess
    state.route_excess += route_excess
    return depot.penalty * depot_excess + state.route_penalty * route_excess


@inline
def link(problem: Problem, plan: Plan, a: int, b: int) -> None:
    arc = travel(problem, plan, a, b)
    plan.state.cost += arc - arc_after(plan, a)
    plan.nodes[a].arc = arc
    plan.nodes[a].succ = b
    plan.nodes[b].pred = a


@inline
def move_depot(problem: Problem, plan: Plan, route: int, depot: int) -> None:
    plan.routes[route].depot = depot
    plan.nodes[start_of(problem, route)].site = problem.n + depot
    plan.nodes[end_of(problem, route)].site = problem.n + depot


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
    plan.routes[route].load = 0
    plan.routes[route].size = 0
    move_depot(problem, plan, route, depot)
    plan.nodes[start_of(problem, route)].arc = 0
    link(problem, plan, start_of(problem, route), end_of(problem, route))
    return route


@inline
def release_if_empty(plan: Plan, route: int) -> None:
    if plan.routes[route].size == 0:
        plan.spare[plan.state.spare_count] = route
        plan.state.spare_count += 1


@inline
def company_of(before: int, after: int) -> int:
    return (max(before, after) << 16) + min(before, after)


@inline
def wake(plan: Plan, customer: int) -> None:
    if not plan.nodes[customer].awake:
        plan.nodes[customer].awake = True
        plan.awake[plan.state.awake_count] = customer
        plan.state.awake_count += 1


@inline
def clear(problem: Problem, plan: Plan) -> None:
    for customer in range(problem.n):
        node = plan.nodes[customer]
        node.route = UNROUTED
        node.arc = 0
        node.company = UNROUTED
        node.awake = False
    for depot in range(problem.m):
        totals = plan.depots[depot]
        totals.load = totals.routes = totals.excess = 0
    state = plan.state
    state.cost = 0.0
    state.route_excess = state.depot_excess = state.open_capacity = 0
    state.slots = state.spare_count = state.awake_count = 0


@inline
def refresh(problem: Problem, plan: Plan, route: int) -> None:
    """Recompute a relinked route's totals, and wake the customers whose arcs changed."""
    nodes = plan.nodes
    before = nodes[start_of(problem, route)]
    customer, site = before.succ, before.site
    load, size, skew = 0, 0, 0.0
    while customer < problem.n:
        node = nodes[customer]
        load += problem.demand[customer]
        size += 1
        if problem.directed:
            skew += np.float64(problem.cost[customer, site]) - arc_after(plan, node.pred)
        node.route, node.position, node.load, node.skew = route, size, load, skew
        company = company_of(site, nodes[node.succ].site)
        if company != node.company:
            node.company = company
            wake(plan, customer)
        customer, site = node.succ, customer
    book(problem, plan, route, load - plan.routes[route].load, size - plan.routes[route].size)


@kernel
def refresh_all(problem: Problem, plan: Plan) -> None:
    plan.state.spare_count = 0
    for route in range(plan.state.slots):
        refresh(problem, plan, route)
        release_if_empty(plan, route)
