"""Find where a missing customer costs least, and put it there."""

import math

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Indices
from clrp.core.compiled.branchless import either
from clrp.core.compiled.jit import RICH, inline, kernel
from clrp.core.compiled.rng import shuffle, uniform
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_CARRIER
from clrp.core.routing.detours import NO_PLACE, Place, lesser, shortest_detour
from clrp.core.routing.placing import best_rich_place, carrier_fee, least_lone_route
from clrp.core.routing.scheduling import best_turn
from clrp.core.routing.vehicles import refit
from clrp.core.solution.editing import insert, open_route, refresh_all
from clrp.core.solution.journeys import is_in_journey, new_turn, open_trip
from clrp.core.solution.limits import added_to_route, depot_delta
from clrp.core.solution.pieces import evaluate_if_stale, new_span
from clrp.core.solution.plan import NO_ROUTE, NO_TRIP, Plan, start_of
from clrp.core.solution.quotas import depot_quota, opening_penalty

NO_DEPOT = -1
_FARTHER_RATE = 0.3


class Reinsertion(Struct):
    """Working space for removing customers and putting them back."""

    removed: Indices
    former_preds: Indices
    """The node that each removed customer followed."""
    queue: Indices
    """The customers in the order of their insertion."""
    sort_keys: Floats
    candidates: Indices
    """The routes to try."""


def new_reinsertion(problem: Problem) -> Reinsertion:
    def indices(count: int) -> Indices:
        return np.zeros(count, np.uint32)

    n = problem.n
    return Reinsertion(indices(n), indices(n), indices(n), np.zeros(n), indices(2 * n + 2))


@inline
def best_place(
    problem: Problem,
    plan: Plan,
    candidates: Indices,
    customer: int,
    bound: float,
    strictness: float,
    near: int,
) -> Place:
    """The cheapest in the candidate routes, if any costs less than `bound`.

    `strictness` is added to every penalty. `shortest_detour` says what `near` is.
    """
    if RICH:
        return best_rich_place(problem, plan, candidates, customer, bound, strictness, near)
    demand, best = problem.demand[customer], Place(bound, NO_PLACE)
    route_penalty = plan.state.route_penalty + strictness
    for route in candidates:
        totals = plan.routes[route]
        extra, excess = depot_delta(problem, plan, totals.depot, demand, 0)
        extra += (plan.depots[totals.depot].penalty + strictness) * excess
        extra += route_penalty * added_to_route(problem, plan, route, demand)
        if either(totals.size == 0, math.inf, extra) < best.cost:
            detour = shortest_detour(problem, plan, route, customer, near)
            best = lesser(best, Place(extra + detour.cost, detour.behind))
    return best


@inline
def best_depot(
    problem: Problem,
    plan: Plan,
    allowed: Flags,
    customer: int,
    bound: float,
    strictness: float,
    prepaid: bool,
) -> int:
    """The cheapest depot for a new route below `bound`. If `prepaid`, fixed costs do not count.

    In a rich plan it counts on the best vehicle, so `refit` must follow the insertion.
    """
    best, choice, quota = bound, NO_DEPOT, depot_quota(plan)
    least_fixed = 0.0 if prepaid else problem.least_fixed_cost
    least_share = problem.least_rate / problem.rate if RICH else 1.0
    # While depots are too few, opening one gains more than any trip costs.
    lacking = plan.quotas[quota].used < problem.quotas.least[quota]
    for rank in range(problem.m):
        depot = problem.depots_by_distance[customer, rank]
        site = problem.n + depot
        value = np.float64(problem.cost[customer, site]) + problem.cost_to[customer, site]
        if least_fixed + least_share * value >= best and not lacking:
            break
        if not allowed[depot] or (RICH and depot == problem.terms.carrier):
            continue
        if RICH:
            value = least_lone_route(problem, plan, customer, depot, strictness, prepaid)
        fixed, excess = depot_delta(problem, plan, depot, problem.demand[customer], 1)
        value += (0.0 if prepaid else fixed) + (plan.depots[depot].penalty + strictness) * excess
        value += opening_penalty(problem, plan, depot, strictness)
        if value < best:
            choice = depot
            # A route that is forced open may suit its later customers better from farther away.
            best = bound if prepaid and uniform(plan.rng) < _FARTHER_RATE else value
    return choice


@inline
def place_or_open(
    problem: Problem,
    plan: Plan,
    allowed: Flags,
    customer: int,
    best: Place,
    strictness: float,
    forced: bool,
) -> int:
    """The `best` place so far, or the start of a new route or trip if that costs less.

    A route that is `forced` pays no fixed costs.
    """
    (cost, place), turn = best, new_turn(NO_TRIP, NO_TRIP, 0, 0)
    if RICH and problem.terms.has_trips and (not forced or uniform(plan.rng) < 0.5):
        nearest = problem.n + problem.depots_by_distance[customer, 0]
        legs = problem.cost[customer, nearest] + problem.cost_to[customer, nearest]
        if legs * problem.least_rate < cost * problem.rate:
            stops, forced = new_span(customer, customer, False), False
            cost, turn = best_turn(problem, plan, stops, NO_TRIP, cost, strictness)
    if RICH and problem.terms.carrier != NO_CARRIER:
        # A vehicle too many would fill with the carrier's customers, and no step could empty it.
        strictness = problem.prohibitive
    depot = best_depot(problem, plan, allowed, customer, cost, strictness, forced)
    if depot != NO_DEPOT:
        return start_of(problem, open_route(problem, plan, depot))
    if RICH and is_in_journey(turn):
        return start_of(problem, open_trip(problem, plan, turn))
    return place


@inline
def carrier_place(problem: Problem, plan: Plan) -> int:
    return start_of(problem, open_route(problem, plan, problem.terms.carrier))


@inline
def add_candidate(plan: Plan, work: Reinsertion, candidates: int, route: int) -> int:
    """Add a route to the candidates, once for each `state.stamp`. Returns their new count."""
    if plan.routes[route].stamp == plan.state.stamp:
        return candidates
    plan.routes[route].stamp = plan.state.stamp
    work.candidates[candidates] = route
    if RICH:
        plan.evaluations[route].former_vehicle = plan.routes[route].vehicle
    return candidates + 1


@kernel
def insert_missing(
    problem: Problem, plan: Plan, work: Reinsertion, allowed: Flags, neighbours: int
) -> None:
    """Make the plan whole. In random order, each customer joins a neighbour's route or a new one.

    It breaks a limit only where it must.
    """
    missing, strictness, serves = 0, problem.prohibitive, False
    for depot in range(problem.m):
        serves |= allowed[depot] and depot != problem.terms.carrier
    for customer in range(problem.n):
        if plan.nodes[customer].route == NO_ROUTE:
            work.queue[missing] = customer
            missing += 1
    if RICH:
        for route in range(plan.state.slots):
            evaluate_if_stale(problem, plan, route)
    shuffle(plan.rng, work.queue, missing)
    for customer in work.queue[:missing]:
        plan.state.stamp += 1
        candidates = seen = 0
        for other in problem.neighbours[customer]:
            if plan.nodes[other].route != NO_ROUTE:
                candidates = add_candidate(plan, work, candidates, plan.nodes[other].route)
                seen += 1
                if seen == neighbours:
                    break
        routes = work.candidates[:candidates]
        price = carrier_fee(problem, customer) if RICH else math.inf
        best = best_place(problem, plan, routes, customer, price, strictness, 0)
        depots = allowed if serves else problem.every_depot
        place = place_or_open(problem, plan, depots, customer, best, strictness, False)
        if RICH and place == NO_PLACE:
            place = carrier_place(problem, plan)
        insert(problem, plan, customer, place)
        if RICH:
            refit(problem, plan, plan.nodes[customer].route, strictness)
    refresh_all(problem, plan)
