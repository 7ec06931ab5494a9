"""Where a missing customer costs least in a rich plan, whose routes must all be appraised."""

import math

from clrp.core.compiled.arrays import Flags, Indices
from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.compiled.rng import uniform
from clrp.core.routing.vehicles import switching_penalty
from clrp.core.state.appraisal import drives_alike
from clrp.core.state.limits import depot_delta
from clrp.core.state.plan import Plan, arc_after, end_of, start_of
from clrp.core.state.problem import Problem
from clrp.core.state.quotas import depot_quota, depots_opened, quota_penalty
from clrp.core.state.trips import Trip, onward, stop_at, stored, trip_cost, trip_excess

NO_PLACE = NO_DEPOT = -1


@inline
def _penalised(problem: Problem, plan: Plan, trip: Trip, vehicle: int, penalty: float) -> float:
    """With the measures that are in the tally."""
    excess = trip_excess(problem, trip, vehicle, plan.tally)
    return trip_cost(problem, trip, vehicle) + penalty * excess


@inline
def _carrier(
    problem: Problem, plan: Plan, route: int, stop: Trip, bound: float, strictness: float
) -> tuple[float, float, int]:
    """The vehicle that would best carry the route and the stop, leaving the detour aside.

    Returns the penalised cost, the penalty for the change of vehicle, and the vehicle.
    """
    totals, penalty = plan.routes[route], plan.state.route_penalty + strictness
    now, own = stored(plan.heads, end_of(problem, route)), int(totals.vehicle)
    stops = now.stops + stop.stops * (not problem.terms.has_parts)
    loaded = Trip(
        now.load + stop.load,
        stops,
        now.length,
        now.breaches + stop.breaches,
        now.duration,
        now.warp,
        0,
        0,
    )
    excess = trip_excess(problem, loaded, own, plan.tally)
    best, switching, choice = plan.appraisals[route].cost + penalty * excess, 0.0, own
    for vehicle in range(len(problem.terms.vehicles) * (excess > totals.excess)):
        sendable = vehicle != own and problem.terms.stationed[totals.depot, vehicle]
        if sendable and trip_cost(problem, loaded, vehicle) < min(bound, best + switching):
            fee = switching_penalty(problem, plan, own, vehicle, strictness)
            value = _penalised(problem, plan, loaded, vehicle, penalty)
            if value + fee < best + switching:
                best, switching, choice = value, fee, vehicle
    return best, switching, choice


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
    """As `best_place`. It may count on another vehicle, so `refit` must follow the insertion."""
    nodes, terms, penalty = plan.nodes, problem.terms, plan.state.route_penalty + strictness
    leaving, arriving = problem.cost[customer], problem.cost_to[customer]
    best, place = bound, NO_PLACE
    for route in candidates:
        totals = plan.routes[route]
        if totals.size == 0:
            continue
        stop = stop_at(problem, customer, totals.depot)
        extra, excess = depot_delta(problem, plan, totals.depot, stop.load, 0)
        extra += (plan.depots[totals.depot].penalty + strictness) * excess
        extra -= plan.appraisals[route].cost + penalty * totals.excess
        for measure in range(len(plan.tally)):
            carried = plan.measures[end_of(problem, route), measure]
            plan.tally[measure] = carried + terms.measures[customer, measure]
        least, fee, vehicle = _carrier(problem, plan, route, stop, best - extra, strictness)
        extra += fee
        if extra + least >= best:
            continue
        # Where the new vehicle has another pace, the old one's stands in.
        alike = drives_alike(problem, plan, route, totals.depot, vehicle)
        pacer, factor = vehicle if alike else totals.vehicle, terms.vehicles[vehicle].arc_factor
        node = start_of(problem, route)
        site = nodes[node].site
        for _ in range(totals.size + 1):
            following = nodes[node].succ
            next_site = nodes[following].site
            detour = arriving[site] + leaving[next_site] - arc_after(plan, node)
            if extra + least + factor * detour < best:
                trip = onward(problem, stored(plan.heads, node), stop, site, customer, pacer)
                tail = stored(plan.tails, following)
                trip = onward(problem, trip, tail, customer, next_site, pacer)
                value = extra + _penalised(problem, plan, trip, vehicle, penalty)
                if value < best and uniform(plan.rng) >= blink:
                    best, place = value, node
            node, site = following, next_site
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
            if terms.stationed[depot, vehicle]:
                trip = onward(problem, base, stop, home, customer, vehicle)
                trip = onward(problem, trip, base, customer, home, vehicle)
                value = extra + _penalised(problem, plan, trip, vehicle, penalty)
                value += quota_penalty(problem, plan, vehicle, 1, strictness)
                value -= prepaid * terms.vehicles[vehicle].fixed_cost
                if value < best:
                    best, choice = value, depot
    return choice
