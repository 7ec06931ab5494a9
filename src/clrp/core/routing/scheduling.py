"""Which vehicle makes a trip, and when. The plan is linked and evaluated, before and after."""

from typing import NamedTuple

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.compiled.rng import below, uniform
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import (
    join_journeys,
    no_journey,
    penalised_cost,
    stored_journey,
)
from clrp.core.routing.vehicles import random_vehicle
from clrp.core.solution.editing import available_vehicle
from clrp.core.solution.journeys import (
    Turn,
    detach_trip,
    is_in_journey,
    move_trip,
    new_turn,
    turn_at,
)
from clrp.core.solution.limits import depot_delta, shortfall
from clrp.core.solution.pieces import Span, new_span, spliced, trip_of, trips_between
from clrp.core.solution.plan import (
    NO_TRIP,
    Plan,
    end_of,
    first_of,
    first_trip,
    is_chained,
    last_of,
    last_trip,
    start_of,
)
from clrp.core.solution.quotas import quota_penalty

_TRIED_JOURNEYS = 12
"""For a customer's new trip. They are drawn at random, as any vehicle of a depot is as near."""
_DRAWS = 4


class _Run(NamedTuple):
    """Trips in a row, or none, and where they are."""

    first: int
    last: int
    turn: Turn


@inline
def _run(first: int, last: int, turn: Turn) -> _Run:
    return _Run(first, last, turn)


@rich_kernel
def best_turn(
    problem: Problem, plan: Plan, stops: Span, own: int, bound: float, strictness: float
) -> tuple[float, Turn]:
    """Where a trip to these stops adds least to another journey, if less than `bound`.

    They are a missing customer, or else the route `own`, which stays at its depot.
    """
    terms, slots, penalty = problem.terms, plan.state.slots, plan.state.route_penalty + strictness
    best, choice = bound, new_turn(NO_TRIP, NO_TRIP, 0, 0)
    tries, offset = _TRIED_JOURNEYS if own == NO_TRIP else slots, below(plan.rng, slots)
    ordered = terms.has_windows or terms.has_releases
    for index in range(offset, offset + slots):
        first = index - slots * (index >= slots)
        totals, evaluation = plan.routes[first], plan.evaluations[first]
        depot, vehicle = totals.depot, totals.vehicle
        if evaluation.earlier != NO_TRIP or first == own or terms.vehicles[vehicle].max_trips == 1:
            continue
        legs = problem.cost_to[stops.first, problem.n + depot]
        legs += problem.cost[stops.last, problem.n + depot]
        if legs * terms.vehicles[vehicle].least_rate >= best * problem.rate:
            continue
        after = trips_between(plan, first, NO_TRIP)
        if not 0 < after.trips < terms.vehicles[vehicle].max_trips:
            continue
        extra = -evaluation.cost - penalty * totals.excess
        if own == NO_TRIP:
            handling, excess = depot_delta(problem, plan, depot, problem.demand[stops.first], 0)
            extra += handling + (plan.depots[depot].penalty + strictness) * excess
        elif depot != plan.routes[own].depot:
            continue
        proposal = spliced(start_of(problem, first), stops, end_of(problem, first))
        trip = trip_of(problem, plan, proposal, depot, vehicle).journey
        before, earlier, later = no_journey(), NO_TRIP, first
        while True:
            journey = join_journeys(join_journeys(before, trip), after)
            value = extra + penalised_cost(problem, journey, vehicle, penalty)
            if value < best:
                best, choice = value, turn_at(plan, first, earlier, later)
            if later == NO_TRIP or not ordered:
                break
            before = join_journeys(before, stored_journey(plan.trips, later))
            earlier, later = later, plan.evaluations[later].later
            after = trips_between(plan, later, NO_TRIP)
        tries -= 1
        if tries == 0:
            break
    return best, choice


@rich_kernel
def schedule_trips(problem: Problem, plan: Plan, strictness: float) -> None:
    """Give the best turn to each trip that has a vehicle to itself, or whose journey has excess.

    At a prohibitive `strictness` none is added to a journey that it does not fit.
    """
    for route in range(plan.state.slots):
        totals = plan.routes[route]
        settled = is_chained(problem, plan, route) and totals.excess == 0
        if settled or totals.size == 0 or totals.depot == problem.terms.carrier:
            continue
        detach_trip(problem, plan, route)
        freed = depot_delta(problem, plan, totals.depot, 0, -1).excess
        penalties = (plan.state.route_penalty + strictness) * totals.excess
        penalties -= (plan.depots[totals.depot].penalty + strictness) * freed
        penalties -= quota_penalty(problem, plan, totals.vehicle, -1, strictness)
        alone = plan.evaluations[route].cost + min(penalties, problem.prohibitive / 2)
        stops = new_span(first_of(problem, plan, route), last_of(problem, plan, route), False)
        turn = best_turn(problem, plan, stops, route, alone + problem.epsilon, strictness)[1]
        if is_in_journey(turn):
            move_trip(problem, plan, route, turn)


@inline
def _run_of(plan: Plan, first: int, last: int) -> _Run:
    links = plan.evaluations
    return _run(first, last, turn_at(plan, first, links[first].earlier, links[last].later))


@rich_kernel
def _move_run(problem: Problem, plan: Plan, run: _Run, turn: Turn) -> float:
    penalties, trip = 0.0, run.first
    while trip != NO_TRIP:
        following = NO_TRIP if trip == run.last else plan.evaluations[trip].later
        penalties += move_trip(problem, plan, trip, turn)
        turn, trip = new_turn(trip, turn.later, turn.depot, turn.vehicle), following
    return penalties


@inline
def _exchange(problem: Problem, plan: Plan, a: _Run, b: _Run) -> float:
    """Returns the change in penalties."""
    earlier = b.turn.earlier if b.last == NO_TRIP else b.last
    behind_b = new_turn(earlier, b.turn.later, b.turn.depot, b.turn.vehicle)
    return _move_run(problem, plan, a, behind_b) + _move_run(problem, plan, b, a.turn)


@rich_kernel
def _try_exchange(
    problem: Problem, plan: Plan, a: _Run, b: _Run, kept: Flags, slack: float
) -> None:
    """Undo it if it adds `slack` or more, or does what no step of the annealing may."""
    state = plan.state
    cost, lacking = state.cost, shortfall(problem, plan)
    penalties = _exchange(problem, plan, a, b)
    closes = kept[a.turn.depot] and plan.depots[a.turn.depot].routes == 0
    strays = closes or shortfall(problem, plan) > lacking or state.vehicles > state.most_routes
    if strays or state.cost - cost + penalties >= slack:
        _exchange(problem, plan, _run(a.first, a.last, b.turn), _run(b.first, b.last, a.turn))
        state.cost = cost


@inline
def reroot_journey(
    problem: Problem, plan: Plan, route: int, depot: int, kept: Flags, slack: float
) -> None:
    """Serve all of its trips from this depot, unless that adds `slack` or more."""
    vehicle = available_vehicle(problem, depot, plan.routes[route].vehicle)
    trips = _run_of(plan, first_trip(plan, route), last_trip(plan, route))
    there = _run(NO_TRIP, NO_TRIP, new_turn(NO_TRIP, NO_TRIP, depot, vehicle))
    _try_exchange(problem, plan, trips, there, kept, slack)


@rich_kernel
def trip_step(problem: Problem, plan: Plan, seed: int, kept: Flags, slack: float) -> None:
    """The seed's trip, alone or with the later ones, goes to another turn or trades with others."""
    rng, links, route = plan.rng, plan.evaluations, plan.nodes[seed].route
    depot, other = plan.routes[route].depot, route
    for _ in range(_DRAWS):  # mostly from the same depot
        other = plan.nodes[below(rng, problem.n)].route
        if plan.routes[other].depot == depot:
            break
    if max(depot, plan.routes[other].depot) == problem.terms.carrier:
        return
    apart = first_trip(plan, route) != first_trip(plan, other)
    tails, trades = apart and uniform(rng) < 0.3, apart and uniform(rng) < 0.5
    a = _run_of(plan, route, last_trip(plan, route) if tails else route)
    if trades:
        b = _run_of(plan, other, last_trip(plan, other) if tails else other)
    else:
        turn = turn_at(plan, other, other, links[other].later)
        if other == route:
            turn = new_turn(NO_TRIP, NO_TRIP, depot, random_vehicle(problem, plan, depot))
        elif uniform(rng) < 0.5:
            turn = turn_at(plan, other, links[other].earlier, other)
        if route in (turn.earlier, turn.later):
            return
        b = _run(NO_TRIP, NO_TRIP, turn)
    _try_exchange(problem, plan, a, b, kept, slack)
