"""Where a missing customer costs least in a rich plan, whose routes must all be evaluated."""

import numpy as np

from clrp.core.compiled.arrays import Indices
from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_CARRIER, NO_LIMIT
from clrp.core.evaluation.duration import earliest_end, least_warp
from clrp.core.evaluation.journey import Journey, cost_of, journey_of, penalised_cost
from clrp.core.evaluation.load import (
    copy_further,
    join_further,
    least_further,
    load_excess,
    spare_capacity,
)
from clrp.core.evaluation.trip import (
    Segment,
    depot_stop,
    detoured,
    is_barred,
    join,
    stop_at,
    stored,
)
from clrp.core.routing.detours import NO_PLACE, Place, shortest_detour
from clrp.core.routing.vehicles import switching_penalty
from clrp.core.solution.limits import depot_delta
from clrp.core.solution.pieces import trips_between, with_other_trips
from clrp.core.solution.plan import (
    NO_TRIP,
    Plan,
    arc_after,
    end_of,
    first_of,
    first_trip,
    is_chained,
    start_of,
)
from clrp.core.solution.quotas import quota_penalty

NO_VEHICLE = -1


@inline
def _penalised(
    problem: Problem, plan: Plan, route: int, trip: Segment, vehicle: int, penalty: float
) -> float:
    """The route's journey with this trip in its place, whose loads are in `plan.further`."""
    alone = journey_of(problem, trip, plan.further, vehicle)
    return penalised_cost(problem, with_other_trips(problem, plan, route, alone), vehicle, penalty)


@inline
def _least_excess(problem: Problem, plan: Plan, route: int, customer: int, vehicle: int) -> float:
    """Of the route with this customer, wherever that is put. Its loads are in `plan.further`."""
    totals = plan.routes[route]
    barred = is_barred(problem, customer, totals.depot, vehicle) * problem.vehicle_capacity
    load = totals.load + problem.demand[customer]
    return barred + load_excess(problem, load, plan.further, vehicle)


@inline
def _may_take_over(problem: Problem, plan: Plan, route: int, vehicle: int) -> bool:
    """Whether the vehicle may serve all of the route's customers."""
    terms = problem.terms
    customer = first_of(problem, plan, route) if terms.has_bars else problem.n
    while customer < problem.n and not terms.barred[terms.sites[customer].forbidden_row, vehicle]:
        customer = plan.nodes[customer].succ
    return customer >= problem.n


@inline
def _other_vehicle(
    problem: Problem, plan: Plan, route: int, customer: int, bound: float, strictness: float
) -> tuple[float, float, int]:
    """The vehicle that would best take this customer too, if that adds less than `bound`.

    Returns the journey's cost with it and the penalty for the change. Detours and times are left
    aside.
    """
    terms, totals = problem.terms, plan.routes[route]
    penalty = plan.state.route_penalty + strictness
    whole = stored(plan.prefixes, end_of(problem, route))
    journey = with_other_trips(problem, plan, route, Journey(1, 0, whole.distance, whole.time))
    room = spare_capacity(problem, 0, totals.vehicle)
    any_size = len(plan.further) > 0 or is_barred(problem, customer, totals.depot, totals.vehicle)
    best, choice = bound + plan.evaluations[route].cost, (0.0, 0.0, NO_VEHICLE)
    for vehicle in range(terms.own_vehicles):
        larger = any_size | (spare_capacity(problem, 0, vehicle) > room)
        cost = cost_of(problem, journey, vehicle)
        if larger & (cost < best) & terms.available[totals.depot, vehicle]:
            switching = switching_penalty(problem, plan, totals.vehicle, vehicle, strictness)
            excess = _least_excess(problem, plan, route, customer, vehicle)
            value = cost + switching + penalty * excess
            if value < best and vehicle != totals.vehicle:
                barred = is_barred(problem, customer, totals.depot, vehicle)
                if not barred and _may_take_over(problem, plan, route, vehicle):
                    best, choice = value, (cost, switching, vehicle)
    return choice


@inline
def _best_in_order(
    problem: Problem,
    plan: Plan,
    route: int,
    customer: int,
    vehicle: int,
    least: float,
    bound: float,
    penalty: float,
) -> tuple[float, int]:
    """The route's least penalised cost below `bound`. `least` has neither detour nor warp in it."""
    nodes, terms, totals = plan.nodes, problem.terms, plan.routes[route]
    leaving, arriving = problem.cost[customer], problem.cost_to[customer]
    stop, further = stop_at(problem, customer, totals.depot, vehicle), plan.further
    share = terms.vehicles[vehicle].least_rate / problem.rate
    lateness = penalty * terms.time_weight * (not terms.has_parts)
    # The trip starts no earlier than this, and should be back by then.
    start, due = max(stop.release, plan.prefixes[end_of(problem, route)].release), NO_LIMIT
    if is_chained(problem, plan, route):
        before = trips_between(plan, first_trip(plan, route), route)
        start = max(start, earliest_end(before.time, 0))
        due = trips_between(plan, plan.evaluations[route].later, NO_TRIP).time.latest
    node, place = start_of(problem, route), NO_PLACE
    for _ in range(totals.size + 1):
        following = nodes[node].succ
        prefix, suffix = stored(plan.prefixes, node), stored(plan.suffixes, following)
        ready = earliest_end(prefix.time, start)
        on_reaching, on_leaving = least_warp(ready, stop.time, suffix.time, due)
        if least + lateness * on_reaching >= bound:  # and it only gets later
            break
        site, next_site = nodes[node].site, nodes[following].site
        detour = arriving[site] + leaving[next_site] - arc_after(plan, node)
        if least + share * detour + lateness * on_leaving < bound:
            whole = join(problem, prefix, stop, site, customer, totals.vehicle)
            whole = join(problem, whole, suffix, customer, next_site, totals.vehicle)
            if terms.has_pickups:
                join_further(further, plan.further_prefixes[node], terms.further_demand[customer])
                join_further(further, further, plan.further_suffixes[following])
            value = _penalised(problem, plan, route, whole, vehicle, penalty)
            if value < bound:
                bound, place = value, node
        node = following
    return bound, place


@rich_kernel
def best_rich_place(
    problem: Problem,
    plan: Plan,
    candidates: Indices,
    customer: int,
    bound: float,
    strictness: float,
    near: int,
) -> Place:
    """As `best_place`. It may count on another vehicle, so `refit` must follow the insertion."""
    terms, demand, further = problem.terms, problem.demand[customer], plan.further
    best, place, penalty = bound, NO_PLACE, plan.state.route_penalty + strictness
    for route in candidates:
        totals, end = plan.routes[route], end_of(problem, route)
        if totals.size == 0 or totals.depot == terms.carrier:
            continue
        least_further(further, plan.further_prefixes[end], terms.further_demand[customer])
        vehicle, cost, fee = int(np.int64(totals.vehicle)), plan.evaluations[route].cost, 0.0
        overload = penalty * _least_excess(problem, plan, route, customer, vehicle)
        if overload > 0 and terms.mixed:
            enough = min(overload, best + penalty * totals.excess)
            change = _other_vehicle(problem, plan, route, customer, enough, strictness)
            if change[2] != NO_VEHICLE:
                cost, fee, vehicle = change
                overload = penalty * _least_excess(problem, plan, route, customer, vehicle)
        # The insertion adds the route's new penalised cost, which is at least `least`, and `extra`.
        extra, least = fee - plan.evaluations[route].cost - penalty * totals.excess, cost + overload
        if extra + least >= best:
            continue
        handling, excess = depot_delta(problem, plan, totals.depot, demand, 0)
        extra += handling + (plan.depots[totals.depot].penalty + strictness) * excess
        if extra + least >= best:
            continue
        share = terms.vehicles[vehicle].least_rate / problem.rate
        detour, behind = shortest_detour(problem, plan, route, customer, near * terms.additive)
        if not extra + least + share * detour < best:
            continue
        if terms.additive:
            sites = plan.nodes[behind].site, customer, plan.nodes[plan.nodes[behind].succ].site
            stop, whole = stop_at(problem, customer, totals.depot, vehicle), plan.prefixes
            trip = detoured(
                problem, stored(whole, end), stop, sites, totals.depot, totals.vehicle, 1
            )
            value = _penalised(problem, plan, route, trip, vehicle, penalty)
        else:
            value, behind = _best_in_order(
                problem, plan, route, customer, vehicle, least, best - extra, penalty
            )
        if behind != NO_PLACE and extra + value < best:
            best, place = extra + value, behind
    return Place(best, place)


@rich_kernel
def least_lone_route(
    problem: Problem, plan: Plan, customer: int, depot: int, strictness: float, prepaid: bool
) -> float:
    """The penalised cost of a route to this customer alone, by the depot's best vehicle."""
    terms, home, best = problem.terms, problem.n + depot, np.inf
    copy_further(plan.further, terms.further_demand[customer])
    for vehicle in range(terms.own_vehicles):
        if terms.available[depot, vehicle]:
            stop = stop_at(problem, customer, depot, vehicle)
            base = depot_stop(problem, depot, vehicle)
            trip = join(problem, base, stop, home, customer, vehicle)
            trip = join(problem, trip, base, customer, home, vehicle)
            journey = journey_of(problem, trip, plan.further, vehicle)
            value = penalised_cost(problem, journey, vehicle, plan.state.route_penalty + strictness)
            value += quota_penalty(problem, plan, vehicle, 1, strictness)
            best = min(
                best, value - prepaid * min(terms.vehicles[vehicle].fixed_cost, problem.big_m)
            )
    return best


@inline
def is_optional(problem: Problem, customer: int) -> bool:
    terms = problem.terms
    return terms.carrier != NO_CARRIER and terms.sites[customer].carrier_price < NO_LIMIT


@inline
def carrier_fee(problem: Problem, customer: int) -> float:
    """Infinite if the carrier cannot take it, or not without the other parts of its order."""
    if not is_optional(problem, customer) or problem.terms.sites[customer].parts > 1:
        return np.inf
    return 2 * problem.cost[customer, problem.n + problem.terms.carrier]
