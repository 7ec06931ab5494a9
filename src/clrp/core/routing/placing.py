"""Where a missing customer costs least in a rich plan, whose routes must all be evaluated."""

import math

import numpy as np

from clrp.core.compiled.arrays import Flags, Indices
from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.compiled.rng import uniform
from clrp.core.data.problem import Problem
from clrp.core.evaluation.segments import (
    Segment,
    detoured,
    onward,
    overload,
    route_cost,
    segment_excess,
    stop_at,
    stored,
)
from clrp.core.routing.vehicles import switching_penalty
from clrp.core.solution.limits import depot_delta
from clrp.core.solution.plan import Plan, arc_after, end_of, start_of
from clrp.core.solution.quotas import depot_quota, depots_opened, quota_penalty

NO_PLACE = NO_DEPOT = NO_VEHICLE = -1
_FARTHER_RATE = 0.3


@inline
def _penalised(problem: Problem, plan: Plan, trip: Segment, vehicle: int, penalty: float) -> float:
    """With the measures that are in the tally."""
    excess = segment_excess(problem, trip, vehicle, plan.tally)
    return route_cost(problem, trip, vehicle) + penalty * excess


@inline
def _larger_vehicle(
    problem: Problem, plan: Plan, route: int, demand: int, bound: float, strictness: float
) -> tuple[float, int]:
    """The vehicle that would best take the demand and the tally, if that adds less than `bound`.

    Returns the penalty for the change with it. Detours and times are left aside.
    """
    terms, totals = problem.terms, plan.routes[route]
    penalty = plan.state.route_penalty + strictness
    trip, own = stored(plan.prefixes, end_of(problem, route)), terms.vehicles[totals.vehicle]
    best, fee, choice = bound + plan.evaluations[route].cost, 0.0, NO_VEHICLE
    for vehicle in range(len(terms.vehicles)):
        larger = len(plan.tally) > 0 or terms.vehicles[vehicle].capacity > own.capacity
        value = route_cost(problem, trip, vehicle)
        if larger and value < best and terms.available[totals.depot, vehicle]:
            switching = switching_penalty(problem, plan, totals.vehicle, vehicle, strictness)
            spill = overload(problem, trip.load + demand, vehicle, plan.tally)
            value += switching + penalty * spill
            if value < best:
                best, fee, choice = value, switching, vehicle
    return fee, choice


@inline
def _shortest_detour(
    problem: Problem, plan: Plan, route: int, customer: int, bound: float, blink: float
) -> int:
    nodes, leaving, arriving = plan.nodes, problem.cost[customer], problem.cost_to[customer]
    node, place = start_of(problem, route), NO_PLACE
    site = nodes[node].site
    for _ in range(plan.routes[route].size + 1):
        following = nodes[node].succ
        next_site = nodes[following].site
        detour = arriving[site] + leaving[next_site] - arc_after(plan, node)
        if detour < bound and uniform(plan.rng) >= blink:
            bound, place = detour, node
        node, site = following, next_site
    return place


@inline
def _best_in_time(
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
    stop, factor = stop_at(problem, customer, totals.depot), terms.vehicles[vehicle].arc_factor
    lateness = penalty * terms.time_weight * (not terms.has_parts)
    node, place = start_of(problem, route), NO_PLACE
    for _ in range(totals.size + 1):
        following, head = nodes[node].succ, plan.prefixes[node]
        ready = head.earliest + head.duration - head.warp
        if least + lateness * max(0, ready - stop.latest) >= bound:
            break
        late = max(ready, stop.earliest) + stop.duration - plan.suffixes[following].latest
        site, next_site = nodes[node].site, nodes[following].site
        detour = arriving[site] + leaving[next_site] - arc_after(plan, node)
        if least + factor * detour + lateness * max(0, late) < bound:
            trip = onward(
                problem, stored(plan.prefixes, node), stop, site, customer, totals.vehicle
            )
            tail = stored(plan.suffixes, following)
            trip = onward(problem, trip, tail, customer, next_site, totals.vehicle)
            value = _penalised(problem, plan, trip, vehicle, penalty)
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
) -> tuple[float, int]:
    """As `best_place`. It may count on a larger vehicle, so `refit` must follow the insertion."""
    terms, demand = problem.terms, problem.demand[customer]
    best, place, penalty = bound, NO_PLACE, plan.state.route_penalty + strictness
    for route in candidates:
        totals, end, tally = plan.routes[route], end_of(problem, route), plan.tally
        for measure in range(len(tally)):
            tally[measure] = plan.measures[end, measure] + terms.measures[customer, measure]
        vehicle, cost, fee = int(np.int64(totals.vehicle)), plan.evaluations[route].cost, 0.0
        spill = penalty * overload(problem, totals.load + demand, vehicle, tally)
        if spill > 0 and terms.mixed:
            enough = min(spill, best + penalty * totals.excess)
            fee, larger = _larger_vehicle(problem, plan, route, demand, enough, strictness)
            if larger != NO_VEHICLE:
                vehicle, cost = larger, route_cost(problem, stored(plan.prefixes, end), larger)
                spill = penalty * overload(problem, totals.load + demand, vehicle, tally)
        # A route's penalised cost, plus `extra`, is what the insertion adds.
        extra, least = fee - plan.evaluations[route].cost - penalty * totals.excess, cost + spill
        if extra + least >= best or totals.size == 0:
            continue
        handling, excess = depot_delta(problem, plan, totals.depot, demand, 0)
        extra += handling + (plan.depots[totals.depot].penalty + strictness) * excess
        if extra + least >= best:
            continue
        if terms.additive:
            longest = (best - extra - least) / max(1e-30, terms.vehicles[vehicle].arc_factor)
            behind = _shortest_detour(problem, plan, route, customer, longest, blink)
            if behind == NO_PLACE:
                continue
            sites = plan.nodes[behind].site, customer, plan.nodes[plan.nodes[behind].succ].site
            trip = stored(plan.prefixes, end)
            trip = detoured(problem, trip, sites, totals.depot, totals.vehicle, 1)
            value = _penalised(problem, plan, trip, vehicle, penalty)
        else:
            value, behind = _best_in_time(
                problem, plan, route, customer, vehicle, least, best - extra, penalty, blink
            )
        if behind != NO_PLACE and extra + value < best:
            best, place = extra + value, behind
    return best, place


@rich_kernel
def best_rich_depot(
    problem: Problem,
    plan: Plan,
    allowed: Flags,
    customer: int,
    bound: float,
    strictness: float,
    prepaid: bool,
) -> int:
    """As `best_depot`, with the best vehicle at each. `refit` must follow the insertion."""
    terms, penalty = problem.terms, plan.state.route_penalty + strictness
    for measure in range(len(plan.tally)):
        plan.tally[measure] = terms.measures[customer, measure]
    best, choice = bound, NO_DEPOT
    least_fixed, least_factor = math.inf, math.inf
    for rates in terms.vehicles:
        least_fixed = min(least_fixed, 0.0 if prepaid else rates.fixed_cost)
        least_factor = min(least_factor, rates.arc_factor)
    # A depot too few makes a new route gain what no bound here foresees.
    lacking = plan.quotas[depot_quota(plan)].used < terms.least[depot_quota(plan)]
    for depot in problem.depots_by_distance[customer]:
        home = problem.n + depot
        legs = problem.cost[customer, home] + problem.cost_to[customer, home]
        if least_fixed + least_factor * legs >= best and not lacking:
            break
        if not allowed[depot]:
            continue
        stop, base = stop_at(problem, customer, depot), stop_at(problem, home, depot)
        extra, excess = depot_delta(problem, plan, depot, stop.load, 1)
        opened = depots_opened(problem, plan, depot, 1)
        extra = extra * (not prepaid) + (plan.depots[depot].penalty + strictness) * excess
        extra += quota_penalty(problem, plan, depot_quota(plan), opened, strictness)
        for vehicle in range(len(terms.vehicles)):
            if terms.available[depot, vehicle]:
                trip = onward(problem, base, stop, home, customer, vehicle)
                trip = onward(problem, trip, base, customer, home, vehicle)
                value = extra + _penalised(problem, plan, trip, vehicle, penalty)
                value += quota_penalty(problem, plan, vehicle, 1, strictness)
                value -= prepaid * terms.vehicles[vehicle].fixed_cost
                if value < best:
                    best, choice = value, depot
        # A route that is forced open may suit its later customers better from a farther depot.
        if prepaid and choice == depot and uniform(plan.rng) < _FARTHER_RATE:
            best = bound
    return choice
