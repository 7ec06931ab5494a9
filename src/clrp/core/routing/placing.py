"""Where a missing customer costs least in a rich plan, whose routes must all be evaluated."""

import numpy as np

from clrp.core.compiled.arrays import Indices
from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.compiled.rng import uniform
from clrp.core.data.problem import Problem
from clrp.core.evaluation.duration import least_warp
from clrp.core.evaluation.load import (
    LoadSegment,
    copy_further,
    join_further,
    join_loads,
    load_excess,
    spare_capacity,
)
from clrp.core.evaluation.route import Segment, cost_of, detoured, excess_of, join, stop_at, stored
from clrp.core.routing.vehicles import switching_penalty
from clrp.core.solution.limits import depot_delta
from clrp.core.solution.plan import NO_ROUTE, Plan, arc_after, end_of, start_of
from clrp.core.solution.quotas import quota_penalty

NO_PLACE = NO_VEHICLE = -1


@inline
def _penalised(problem: Problem, plan: Plan, route: Segment, vehicle: int, penalty: float) -> float:
    """With the loads that are in `plan.further`."""
    excess = excess_of(problem, route, plan.further, vehicle)
    return cost_of(problem, route, vehicle) + penalty * excess


@inline
def _larger_vehicle(
    problem: Problem, plan: Plan, route: int, load: LoadSegment, bound: float, strictness: float
) -> tuple[float, int]:
    """The vehicle that would best take this load, if that adds less than `bound`.

    Returns the penalty for the change with it. Detours and times are left aside.
    """
    terms, totals = problem.terms, plan.routes[route]
    penalty = plan.state.route_penalty + strictness
    whole, room = (
        stored(plan.prefixes, end_of(problem, route)),
        spare_capacity(problem, 0, totals.vehicle),
    )
    best, fee, choice = bound + plan.evaluations[route].cost, 0.0, NO_VEHICLE
    for vehicle in range(len(terms.vehicles)):
        larger = len(plan.further) > 0 or spare_capacity(problem, 0, vehicle) > room
        value = cost_of(problem, whole, vehicle)
        if larger and value < best and terms.available[totals.depot, vehicle]:
            switching = switching_penalty(problem, plan, totals.vehicle, vehicle, strictness)
            value += switching + penalty * load_excess(problem, load, plan.further, vehicle)
            if value < best:
                best, fee, choice = value, switching, vehicle
    return fee, choice


@inline
def _shorter(
    problem: Problem, plan: Plan, customer: int, node: int, best: tuple[float, int], blink: float
) -> tuple[float, int]:
    """The detour for a customer behind this node, and the node, if that beats the best so far."""
    site, next_site = plan.nodes[node].site, plan.nodes[plan.nodes[node].succ].site
    detour = problem.cost_to[customer, site] + problem.cost[customer, next_site]
    detour -= arc_after(plan, node)
    return (detour, node) if detour < best[0] and uniform(plan.rng) >= blink else best


@inline
def _shortest_detour(
    problem: Problem, plan: Plan, route: int, customer: int, bound: float, blink: float, near: int
) -> int:
    nodes, node, best = plan.nodes, start_of(problem, route), (bound, NO_PLACE)
    if not near:
        for _ in range(plan.routes[route].size + 1):
            best, node = _shorter(problem, plan, customer, node, best, blink), nodes[node].succ
        return best[1]
    best = _shorter(problem, plan, customer, node, best, blink)
    best = _shorter(problem, plan, customer, nodes[end_of(problem, route)].pred, best, blink)
    for other in problem.neighbours[customer]:
        if nodes[other].route == route:
            best = _shorter(problem, plan, customer, nodes[other].pred, best, blink)
            best = _shorter(problem, plan, customer, other, best, blink)
        near -= nodes[other].route != NO_ROUTE
        if near == 0:
            break
    return best[1]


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
    blink: float,
) -> tuple[float, int]:
    """The route's least penalised cost below `bound`. `least` has neither detour nor warp in it."""
    nodes, terms, totals = plan.nodes, problem.terms, plan.routes[route]
    leaving, arriving = problem.cost[customer], problem.cost_to[customer]
    stop = stop_at(problem, customer, totals.depot)
    share = terms.vehicles[vehicle].least_rate / problem.rate
    lateness = penalty * terms.time_weight * (not terms.has_parts)
    node, place = start_of(problem, route), NO_PLACE
    for _ in range(totals.size + 1):
        following = nodes[node].succ
        prefix, suffix = stored(plan.prefixes, node), stored(plan.suffixes, following)
        on_reaching, on_leaving = least_warp(prefix.time, stop.time, suffix.time)
        if least + lateness * on_reaching >= bound:  # and it only gets later
            break
        site, next_site = nodes[node].site, nodes[following].site
        detour = arriving[site] + leaving[next_site] - arc_after(plan, node)
        if least + share * detour + lateness * on_leaving < bound:
            whole = join(problem, prefix, stop, site, customer, totals.vehicle)
            whole = join(problem, whole, suffix, customer, next_site, totals.vehicle)
            value = _penalised(problem, plan, whole, vehicle, penalty)
            if value < bound and uniform(plan.rng) >= blink:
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
    blink: float,
    near: int,
) -> tuple[float, int]:
    """As `best_place`. It may count on a larger vehicle, so `refit` must follow the insertion."""
    terms, demand, further = problem.terms, problem.demand[customer], plan.further
    best, place, penalty = bound, NO_PLACE, plan.state.route_penalty + strictness
    for route in candidates:
        totals, end = plan.routes[route], end_of(problem, route)
        load = join_loads(LoadSegment(totals.load), LoadSegment(demand))
        join_further(further, plan.further_prefixes[end], terms.further_demand[customer])
        vehicle, cost, fee = int(np.int64(totals.vehicle)), plan.evaluations[route].cost, 0.0
        overload = penalty * load_excess(problem, load, further, vehicle)
        if overload > 0 and terms.mixed:
            enough = min(overload, best + penalty * totals.excess)
            fee, larger = _larger_vehicle(problem, plan, route, load, enough, strictness)
            if larger != NO_VEHICLE:
                vehicle, cost = larger, cost_of(problem, stored(plan.prefixes, end), larger)
                overload = penalty * load_excess(problem, load, further, vehicle)
        # The insertion adds the route's new penalised cost, which is at least `least`, and `extra`.
        extra, least = fee - plan.evaluations[route].cost - penalty * totals.excess, cost + overload
        if extra + least >= best or totals.size == 0:
            continue
        handling, excess = depot_delta(problem, plan, totals.depot, demand, 0)
        extra += handling + (plan.depots[totals.depot].penalty + strictness) * excess
        if extra + least >= best:
            continue
        if terms.additive:
            share = max(1e-30, terms.vehicles[vehicle].least_rate / problem.rate)
            longest = (best - extra - least) / share
            behind = _shortest_detour(problem, plan, route, customer, longest, blink, near)
            if behind == NO_PLACE:
                continue
            sites = plan.nodes[behind].site, customer, plan.nodes[plan.nodes[behind].succ].site
            whole = stored(plan.prefixes, end)
            whole = detoured(problem, whole, sites, totals.depot, totals.vehicle, 1)
            value = _penalised(problem, plan, whole, vehicle, penalty)
        else:
            value, behind = _best_in_order(
                problem, plan, route, customer, vehicle, least, best - extra, penalty, blink
            )
        if behind != NO_PLACE and extra + value < best:
            best, place = extra + value, behind
    return best, place


@rich_kernel
def least_lone_route(
    problem: Problem, plan: Plan, customer: int, depot: int, strictness: float, prepaid: bool
) -> float:
    """The penalised cost of a route to this customer alone, by the depot's best vehicle."""
    terms, home, best = problem.terms, problem.n + depot, np.inf
    stop, base = stop_at(problem, customer, depot), stop_at(problem, home, depot)
    copy_further(plan.further, terms.further_demand[customer])
    for vehicle in range(len(terms.vehicles)):
        if terms.available[depot, vehicle]:
            route = join(problem, base, stop, home, customer, vehicle)
            route = join(problem, route, base, customer, home, vehicle)
            value = _penalised(problem, plan, route, vehicle, plan.state.route_penalty + strictness)
            value += quota_penalty(problem, plan, vehicle, 1, strictness)
            best = min(
                best, value - prepaid * min(terms.vehicles[vehicle].fixed_cost, problem.big_m)
            )
    return best
