"""The limits on loads and vehicles that a plan must keep, and what a change does to them.

What a route or a depot is over its limits by is its *excess*, in units of load. `route_excess` and
`depot_excess` define it, and all else here follows from them or bounds them. `quotas.py` adds the
limits of the whole network. In a rich problem, the evaluator defines a route's cost and excess.
"""

from typing import NamedTuple

from clrp.core.compiled.branchless import either
from clrp.core.compiled.jit import RICH, inline
from clrp.core.data.problem import Problem
from clrp.core.evaluation.load import inbound_cost, spare_capacity
from clrp.core.solution.plan import Plan, shares_vehicle
from clrp.core.solution.quotas import count_route, quota_excess_around, weighted_opening_delta


class Delta(NamedTuple):
    """What a change to a plan adds."""

    cost: float
    excess: int


@inline
def route_excess(problem: Problem, load: int) -> int:
    return max(0, load - problem.vehicle_capacity)


@inline
def depot_excess(problem: Problem, depot: int, load: int, routes: int) -> int:
    """A vehicle too many counts as a full load."""
    overload = max(0, load - problem.depot_capacity[depot])
    return overload + problem.vehicle_capacity * _extra_vehicles(problem, depot, routes)


@inline
def _extra_vehicles(problem: Problem, depot: int, routes: int) -> int:
    return max(0, routes - problem.max_routes[depot])


@inline
def is_feasible(plan: Plan) -> bool:
    return plan.state.route_excess + plan.state.depot_excess == 0


@inline
def shortfall(problem: Problem, plan: Plan) -> int:
    """The demand that the open depots cannot hold, however it is shared out."""
    return max(0, problem.total_demand - plan.state.open_capacity)


@inline
def penalised_total(plan: Plan, own: int, other: int) -> float:
    """The plan's cost with its penalties, but of the depots' only those of these two."""
    value = plan.state.cost + plan.state.route_penalty * plan.state.route_excess
    value += plan.depots[own].penalty * plan.depots[own].excess
    value += plan.depots[other].penalty * plan.depots[other].excess
    for quota in plan.quotas:
        value += quota.penalty * quota.excess
    return value


# What a change would do.


@inline
def depot_delta(problem: Problem, plan: Plan, depot: int, load: int, routes: int) -> Delta:
    """What it adds when a depot gains this load and these routes, apart from quotas."""
    now, cost = plan.depots[depot], load * problem.handling_cost[depot]
    excess = depot_excess(problem, depot, now.load + load, now.routes + routes) - now.excess
    if RICH and problem.terms.has_inbound:
        cost += inbound_cost(problem, depot, now.load + load)
        cost -= inbound_cost(problem, depot, now.load)
    if routes:
        cost += ((now.routes + routes > 0) - (now.routes > 0)) * problem.opening_cost[depot]
        cost += 0.0 if RICH else routes * problem.vehicle_cost
    return Delta(cost, excess)


@inline
def added_to_route(problem: Problem, plan: Plan, route: int, load: int) -> int:
    """The excess that this much more load adds to a route."""
    return route_excess(problem, plan.routes[route].load + load) - plan.routes[route].excess


@inline
def depots_delta(
    problem: Problem, plan: Plan, source: int, target: int, load: int, lost: int, gained: int
) -> Delta:
    """Load goes from a depot that loses so many routes to one that gains so many.

    The excess is weighted.
    """
    if source == target:
        cost, excess = depot_delta(problem, plan, source, 0, gained - lost)
        return Delta(cost, plan.depots[source].weight * excess)
    a = depot_delta(problem, plan, source, -load, -lost)
    b = depot_delta(problem, plan, target, load, gained)
    excess = plan.depots[source].weight * a.excess + plan.depots[target].weight * b.excess
    if lost or gained:
        excess += weighted_opening_delta(problem, plan, source, target, lost, gained)
    return Delta(a.cost + b.cost, excess)


@inline
def shift_delta(
    problem: Problem, plan: Plan, source: int, target: int, load: int, emptied: bool
) -> Delta:
    """Load goes from one route to another, which may leave the first empty. Excess is weighted."""
    a, b = plan.routes[source], plan.routes[target]
    cost, excess = depots_delta(problem, plan, a.depot, b.depot, load, int(emptied), 0)
    excess += a.weight * added_to_route(problem, plan, source, -load)
    return Delta(cost, excess + b.weight * added_to_route(problem, plan, target, load))


@inline
def new_route_delta(
    problem: Problem, plan: Plan, source: int, depot: int, load: int, emptied: bool
) -> Delta:
    """Load goes from a route to a new one at this depot, which has the same weight."""
    old = plan.routes[source]
    cost, excess = depots_delta(problem, plan, old.depot, depot, load, int(emptied), 1)
    at_routes = added_to_route(problem, plan, source, -load) + route_excess(problem, load)
    return Delta(cost, excess + old.weight * at_routes)


@inline
def closes_needed_depot(problem: Problem, plan: Plan, route: int, depot: int) -> bool:
    """Whether the open depots would fall short if the route moved to this other depot."""
    home = plan.routes[route].depot
    left = plan.state.open_capacity - problem.depot_capacity[home]
    left += problem.depot_capacity[depot] * (plan.depots[depot].routes == 0)
    return plan.depots[home].routes == 1 and left < problem.total_demand


@inline
def update_totals(problem: Problem, plan: Plan, route: int, load: int, size: int) -> float:
    """Add load and customers to a route and its depot. Returns the change in penalties."""
    totals, state = plan.routes[route], plan.state
    routes = (totals.size + size > 0) - (totals.size > 0)
    if RICH and routes and shares_vehicle(problem, plan, route):
        routes = 0
    at_depot = depot_delta(problem, plan, totals.depot, load, routes)
    at_route = 0 if RICH else added_to_route(problem, plan, route, load)
    depot = plan.depots[totals.depot]
    at_quotas = 0.0
    totals.load += load
    totals.size += size
    totals.excess += at_route
    depot.load += load
    if routes:
        at_quotas = count_route(problem, plan, route, routes)
        opened = (depot.routes + routes > 0) - (depot.routes > 0)
        state.open_capacity += opened * problem.depot_capacity[totals.depot]
        depot.routes += routes
    depot.excess += at_depot.excess
    state.cost += at_depot.cost
    state.depot_excess += at_depot.excess
    state.route_excess += at_route
    return depot.penalty * at_depot.excess + state.route_penalty * at_route + at_quotas


# Bounds that rule moves out before they are evaluated.


@inline
def route_room(problem: Problem, load: int) -> int:
    """Negative for a route that is overloaded, as `depot_room` is for a depot."""
    return problem.vehicle_capacity - load


@inline
def depot_room(problem: Problem, depot: int, load: int) -> int:
    return problem.depot_capacity[depot] - load


@inline
def is_full(problem: Problem, plan: Plan, route: int) -> bool:
    """Whether no customer at all would fit."""
    if RICH and plan.routes[route].depot == problem.terms.carrier:
        return True
    return plan.routes[route].load + problem.smallest_demand > problem.largest_load


@inline
def excess_around(problem: Problem, plan: Plan, route: int) -> int:
    """The weighted excess of a route and its depot: the most that the route can shed."""
    totals = plan.routes[route]
    depot = plan.depots[totals.depot]
    excess = totals.weight * totals.excess + depot.weight * depot.excess
    return excess + quota_excess_around(problem, plan, route)


@inline
def is_in_breach(problem: Problem, plan: Plan, route: int) -> bool:
    """Whether the route is over a limit of its own, or has a part in a broken quota."""
    if quota_excess_around(problem, plan, route) > 0:
        return plan.routes[route].size > 0
    return plan.routes[route].excess > 0


@inline
def _most_passed(excess: int, weight: int, room: int, other_weight: int) -> int:
    """What goes into the room counts no more, and the rest counts with the other's weight."""
    fitting = min(excess, max(0, room))
    return weight * fitting + max(0, weight - other_weight) * (excess - fitting)


@inline
def _room_on(problem: Problem, plan: Plan, route: int) -> int:
    totals = plan.routes[route]
    if RICH:
        return spare_capacity(problem, totals.load, totals.vehicle)
    return route_room(problem, totals.load)


@inline
def _other_excess(problem: Problem, plan: Plan, route: int) -> int:
    """The weighted excess around a route that is no overload, so that any move may mend it."""
    totals, excess = plan.routes[route], quota_excess_around(problem, plan, route)
    home = plan.depots[totals.depot]
    if home.excess > 0 and _extra_vehicles(problem, totals.depot, home.routes):
        excess += home.weight * home.excess
    if RICH:
        excess += totals.weight * (totals.excess + min(0, _room_on(problem, plan, route)))
    return excess


@inline
def most_relief(problem: Problem, plan: Plan, source: int, target: int) -> int:
    """The most that the weighted excess around one route can fall by in a move with another."""
    a, b = plan.routes[source], plan.routes[target]
    home, there = plan.depots[a.depot], plan.depots[b.depot]
    relief, overload = _other_excess(problem, plan, source), -_room_on(problem, plan, source)
    if overload > 0:
        passed = _most_passed(overload, a.weight, _room_on(problem, plan, target), b.weight)
        relief += either(source != target, passed, 0)
    if home.excess > 0:
        room = depot_room(problem, b.depot, there.load)
        passed = _most_passed(home.excess, home.weight, room, there.weight)
        relief += either(a.depot != b.depot, passed, 0)
    return relief


@inline
def useful_shifts(
    problem: Problem, plan: Plan, source: int, target: int, repairing: bool
) -> tuple[int, int]:
    """The least and the most load that it can pay to shift from one route to another."""
    a, b = plan.routes[source], plan.routes[target]
    least, room = min(0, -_room_on(problem, plan, source)), _room_on(problem, plan, target)
    if repairing:
        other = _other_excess(problem, plan, source)
        least = least - other if other else 1
    if a.depot != b.depot:
        room = min(room, depot_room(problem, b.depot, plan.depots[b.depot].load))
    return least, max(0, room) + excess_around(problem, plan, source)


# For the heuristics that fill depots before there are routes.


@inline
def is_unlimited(problem: Problem, depot: int) -> bool:
    return problem.depot_capacity[depot] >= problem.total_demand


@inline
def share_used(problem: Problem, plan: Plan, depot: int) -> float:
    return plan.depots[depot].load / max(1, problem.depot_capacity[depot])


@inline
def fewest_vehicles(problem: Problem, load: int) -> int:
    return -(-load // problem.vehicle_capacity)


@inline
def room_in_new_route(problem: Problem, plan: Plan, depot: int, sharers: int) -> int:
    """Negative if the depot has no vehicle left.

    An unlimited depot would take everything, so it gets its share among so many.
    """
    now = plan.depots[depot]
    if _extra_vehicles(problem, depot, now.routes + 1):
        return -1
    room = depot_room(problem, depot, now.load)
    if is_unlimited(problem, depot):
        room = problem.total_demand // sharers + 1 - now.load
    return min(route_room(problem, 0), room)
