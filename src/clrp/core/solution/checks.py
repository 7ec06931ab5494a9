"""The checked mode: recount a plan from its links, and compare that with what it keeps up to date.

Call these under `if CHECKED:`. A check that fails raises `AssertionError` in the caller of the
kernel.
"""

from clrp.core.compiled.jit import RICH, inline
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import (
    Journey,
    cost_of,
    excess_of,
    join_journeys,
    journey_of,
    no_journey,
)
from clrp.core.evaluation.load import inbound_cost, join_further
from clrp.core.evaluation.trip import Segment, depot_stop, join, stop_at, stored
from clrp.core.solution.limits import depot_excess, route_excess
from clrp.core.solution.plan import NO_ROUTE, NO_TRIP, Plan, end_of, start_of, travel
from clrp.core.solution.quotas import depot_quota, quota_excess


@inline
def _counts(plan: Plan, route: int) -> bool:
    """Of a journey's trips, the first stands for all."""
    return plan.routes[route].size > 0 and not (RICH and plan.evaluations[route].earlier != NO_TRIP)


@inline
def is_close(problem: Problem, plan: Plan, a: float, b: float) -> bool:
    """Whether two costs differ by no more than a long run's rounding."""
    return abs(a - b) <= 1e-10 * (problem.prohibitive + abs(plan.state.cost) + abs(b))


@inline
def weighted_excess(problem: Problem, plan: Plan) -> int:
    excess = 0
    for route in range(plan.state.slots):
        excess += _counts(plan, route) * plan.routes[route].weight * plan.routes[route].excess
    for depot in range(problem.m):
        excess += plan.depots[depot].weight * plan.depots[depot].excess
    for quota in plan.quotas:
        excess += quota.weight * quota.excess
    return excess


@inline
def check_linked(problem: Problem, plan: Plan) -> None:
    state = plan.state
    cost, routed, empty, excess = 0.0, 0, 0, 0
    for route in range(state.slots):
        cost += _checked_travel(problem, plan, route)
        routed += plan.routes[route].size
        empty += plan.routes[route].size == 0
        excess += _counts(plan, route) * plan.routes[route].excess
    assert excess == state.route_excess, "the plan's excess is not that of its routes"
    assert empty == state.spare_count, "an empty route is not listed as spare"
    for customer in range(problem.n):
        routed -= plan.nodes[customer].route != NO_ROUTE
    assert routed == 0, "a customer is on no route, but is not marked as missing"
    cost += _checked_fixed_costs(problem, plan)
    assert is_close(problem, plan, cost, state.cost), "the plan's cost is not that of its routes"


@inline
def check_whole(problem: Problem, plan: Plan) -> None:
    check_linked(problem, plan)
    for customer in range(problem.n):
        node = plan.nodes[customer]
        assert node.route != NO_ROUTE, "a customer is missing"
        before = plan.nodes[node.pred]
        assert node.position == before.position + 1, "a position is stale"
        assert node.load == before.load + problem.demand[customer], "a running load is stale"
        back = before.reversal_cost + travel(problem, plan, customer, node.pred) - before.arc
        assert is_close(problem, plan, node.reversal_cost, back), "a reversal cost is stale"


@inline
def _checked_travel(problem: Problem, plan: Plan, route: int) -> float:
    nodes, totals = plan.nodes, plan.routes[route]
    node, end = start_of(problem, route), end_of(problem, route)
    site = problem.n + totals.depot
    assert nodes[node].site == nodes[end].site == site, "a route's ends are not at its depot"
    cost, load = 0.0, 0
    for _ in range(totals.size + 1):
        following = nodes[node].succ
        assert nodes[following].pred == node, "a link goes one way only"
        assert nodes[following].route == route, "a node names another route than its own"
        assert nodes[node].arc == travel(problem, plan, node, following), "an arc's cost is stale"
        cost += nodes[node].arc
        load += problem.demand[following] if following < problem.n else 0
        node = following
    assert node == end, "a route's size is stale"
    assert load == totals.load, "a route's load is stale"
    if RICH:
        return _checked_journey(problem, plan, route) if _counts(plan, route) else 0.0
    assert totals.excess == route_excess(problem, load), "a route's excess is stale"
    return cost


@inline
def _agree(a: Segment, b: Segment) -> bool:
    """When they can start may differ with the order of joining."""
    return a[:2] == b[:2] and a.distance == b.distance and a.time[:2] == b.time[:2]


@inline
def _checked_journey(problem: Problem, plan: Plan, first: int) -> float:
    totals, journey, trip = plan.routes[first], no_journey(), first
    assert problem.terms.available[totals.depot, totals.vehicle], "a vehicle is not at home"
    while trip != NO_TRIP:
        own, later = plan.routes[trip], plan.evaluations[trip].later
        assert (own.depot, own.vehicle) == (totals.depot, totals.vehicle), "a trip has strayed"
        assert (own.excess, own.weight) == (totals.excess, totals.weight), "trips disagree"
        assert later == NO_TRIP or plan.evaluations[later].earlier == trip, "a journey is torn"
        journey, trip = join_journeys(journey, _checked_trip(problem, plan, trip)), later
    assert totals.excess == excess_of(problem, journey, totals.vehicle), "its excess is stale"
    return cost_of(problem, journey, totals.vehicle)


@inline
def _checked_trip(problem: Problem, plan: Plan, route: int) -> Journey:
    totals, node, further = plan.routes[route], start_of(problem, route), plan.further
    depot, vehicle, site = totals.depot, totals.vehicle, plan.nodes[node].site
    assert totals.size > 0, "a journey has an empty trip"
    prefix = home = depot_stop(problem, depot, vehicle)
    whole = stored(plan.prefixes, end_of(problem, route))
    further[:] = 0
    for _ in range(totals.size + 1):
        node, before = plan.nodes[node].succ, site
        site = plan.nodes[node].site
        if not problem.terms.additive:
            both = join(problem, prefix, stored(plan.suffixes, node), before, site, vehicle)
            assert _agree(both, whole), "a suffix is stale"
        stop = stop_at(problem, site, depot, vehicle) if site < problem.n else home
        prefix = join(problem, prefix, stop, before, site, vehicle)
        if site >= problem.n or not problem.terms.additive:
            assert _agree(prefix, stored(plan.prefixes, node)), "a prefix is stale"
        join_further(further, further, problem.terms.further_demand[site])
    return journey_of(problem, prefix, further, vehicle)


@inline
def _checked_quotas(problem: Problem, plan: Plan) -> int:
    excess = 0
    for quota in range(len(plan.quotas)):
        used = 0
        for route in range(plan.state.slots):
            used += RICH and _counts(plan, route) and plan.routes[route].vehicle == quota
        for depot in range(problem.m):
            counted = quota == depot_quota(plan) and problem.quotas.counted[depot]
            if counted or quota == problem.quotas.of_site[depot]:
                used += plan.depots[depot].routes > 0
        assert used == plan.quotas[quota].used, "a quota's use is stale"
        excess += quota_excess(problem, quota, used)
    return excess


@inline
def _checked_fixed_costs(problem: Problem, plan: Plan) -> float:
    cost, excess, capacity = 0.0, 0, 0
    for depot in range(problem.m):
        load = routes = 0
        for route in range(plan.state.slots):
            if plan.routes[route].depot == depot:
                load += plan.routes[route].load
                routes += _counts(plan, route)
        totals = plan.depots[depot]
        assert (load, routes) == (totals.load, totals.routes), "a depot's totals are stale"
        assert totals.excess == depot_excess(problem, depot, load, routes), "its excess is stale"
        cost += (routes > 0) * problem.opening_cost[depot]
        cost += load * problem.handling_cost[depot] + (0 if RICH else routes * problem.vehicle_cost)
        if RICH:
            cost += inbound_cost(problem, depot, load)
        excess += totals.excess
        capacity += (routes > 0) * problem.depot_capacity[depot]
    excess += _checked_quotas(problem, plan)
    assert excess == plan.state.depot_excess, "the plan's excess is not that of its depots"
    assert capacity == plan.state.open_capacity, "the open depots' capacity is stale"
    return cost
