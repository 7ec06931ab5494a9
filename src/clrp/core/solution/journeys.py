"""Move a rich plan's trips between journeys, and keep the journeys in a genome."""

from typing import NamedTuple

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.genome import NOWHERE, Genome
from clrp.core.data.problem import Problem
from clrp.core.solution.editing import chain, link, open_route, set_depot, unchain
from clrp.core.solution.limits import update_totals
from clrp.core.solution.pieces import (
    STALE,
    UNPRICED,
    drives_alike,
    evaluate_if_stale,
    mark_stale,
)
from clrp.core.solution.plan import (
    NO_TRIP,
    Plan,
    end_of,
    first_of,
    is_chained,
    last_of,
    start_of,
)


class Turn(NamedTuple):
    """A place for a trip, between two others. With neither, it gets a vehicle of its own."""

    earlier: int
    later: int
    depot: int
    vehicle: int


@inline
def turn_at(plan: Plan, route: int, earlier: int, later: int) -> Turn:
    """With this route's depot and vehicle."""
    return new_turn(earlier, later, plan.routes[route].depot, plan.routes[route].vehicle)


@inline
def new_turn(earlier: int, later: int, depot: int, vehicle: int) -> Turn:
    """A call casts any integers to the fields' own, which the tuple by itself would not."""
    return Turn(earlier, later, depot, vehicle)


@inline
def open_trip(problem: Problem, plan: Plan, turn: Turn) -> int:
    """An empty route in a journey."""
    route = open_route(problem, plan, turn.depot)
    plan.routes[route].vehicle = plan.evaluations[route].former_vehicle = turn.vehicle
    chain(plan, route, turn.earlier, turn.later)
    return route


@rich_kernel
def move_trip(problem: Problem, plan: Plan, route: int, turn: Turn) -> float:
    """The plan is linked and evaluated, before and after. Returns the change in penalties."""
    totals = plan.routes[route]
    load, size = totals.load, totals.size
    alike = drives_alike(problem, plan, route, turn.depot, turn.vehicle)
    penalties = update_totals(problem, plan, route, -load, -size)
    mark_stale(plan, route, UNPRICED)
    penalties += evaluate_if_stale(problem, plan, route)
    unchain(plan, route)
    totals.vehicle = turn.vehicle
    set_depot(problem, plan, route, turn.depot)
    link(problem, plan, last_of(problem, plan, route), end_of(problem, route))
    link(problem, plan, start_of(problem, route), first_of(problem, plan, route))
    if is_in_journey(turn):
        chain(plan, route, turn.earlier, turn.later)
    penalties += update_totals(problem, plan, route, load, size)
    mark_stale(plan, route, UNPRICED if alike else STALE)
    return penalties + evaluate_if_stale(problem, plan, route)


@inline
def is_in_journey(turn: Turn) -> bool:
    return max(turn.earlier, turn.later) != NO_TRIP


@inline
def detach_trip(problem: Problem, plan: Plan, route: int) -> None:
    """It gets a vehicle of its own, of the same type."""
    if is_chained(problem, plan, route):
        move_trip(problem, plan, route, turn_at(plan, route, NO_TRIP, NO_TRIP))


@rich_kernel
def save_journeys(problem: Problem, plan: Plan, genome: Genome) -> None:
    for first in range(plan.state.slots):
        if plan.routes[first].size == 0 or plan.evaluations[first].earlier != NO_TRIP:
            continue
        alone, trip, rank = not is_chained(problem, plan, first), first, 0
        while trip != NO_TRIP:
            customer = first_of(problem, plan, trip)
            while customer < problem.n:
                genome[3, customer] = NOWHERE if alone else first_of(problem, plan, first)
                genome[4, customer] = NOWHERE if alone else rank
                customer = plan.nodes[customer].succ
            trip, rank = plan.evaluations[trip].later, rank + 1


@rich_kernel
def load_journeys(problem: Problem, plan: Plan, genome: Genome) -> None:
    """Give each route of a whole plan the turn that its first customer has in the genome."""
    plan.named_trips[:] = NO_TRIP
    for route in range(plan.state.slots):
        first = first_of(problem, plan, route)
        if first >= problem.n or genome[3, first] == NOWHERE:
            continue
        name, earlier = genome[3, first], NO_TRIP
        later = leader = plan.named_trips[name]
        if leader != NO_TRIP and plan.routes[leader].depot != plan.routes[route].depot:
            continue
        while later != NO_TRIP and genome[4, first_of(problem, plan, later)] <= genome[4, first]:
            earlier, later = later, plan.evaluations[later].later
        if leader != NO_TRIP:
            move_trip(problem, plan, route, turn_at(plan, leader, earlier, later))
        if earlier == NO_TRIP:
            plan.named_trips[name] = route
