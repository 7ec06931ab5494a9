"""Quick routes for a configuration: assign customers to depots, then join them by savings."""

import math

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Integers, IntegerTable
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.solution.editing import clear, insert, open_route, refresh_all
from clrp.core.solution.limits import depot_room, route_excess
from clrp.core.solution.plan import NO_ROUTE, Plan, start_of
from clrp.tuning import SavingsTuning


class Savings(Struct):
    """Working space. A route is known by its two end customers, which point at each other."""

    depot: Integers
    depot_load: Integers
    other_end: Integers
    load: Integers
    degree: Integers
    regret: Floats
    gains: Floats
    pairs: IntegerTable
    partners: IntegerTable
    """For each customer, the `degree` others that it has been joined to."""


def new_savings(problem: Problem, neighbours: int) -> Savings:
    n, most = problem.n, problem.n * neighbours

    def integers(count: int) -> Integers:
        return np.zeros(count, np.int64)

    return Savings(
        integers(n),
        integers(problem.m),
        integers(n),
        integers(n),
        integers(n),
        np.zeros(n),
        np.zeros(most),
        np.zeros((most, 2), np.int64),
        np.zeros((n, 2), np.int64),
    )


@inline
def _round_trip(problem: Problem, customer: int, depot: int) -> float:
    site = problem.n + depot
    return problem.cost[customer, site] + problem.cost_to[customer, site]


@kernel
def measure_regrets(problem: Problem, work: Savings, mask: Flags) -> None:
    """What each customer would lose by going to its second nearest depot."""
    for customer in range(problem.n):
        nearest, work.regret[customer] = math.nan, 0.0
        for depot in problem.depots_by_distance[customer]:
            if mask[depot] and math.isnan(nearest):
                nearest = _round_trip(problem, customer, depot)
            elif mask[depot]:
                work.regret[customer] = _round_trip(problem, customer, depot) - nearest
                break


@kernel
def assign(problem: Problem, work: Savings, mask: Flags, order: Integers) -> None:
    """Give each customer in turn its nearest depot with room."""
    for depot in range(problem.m):
        work.depot_load[depot] = 0
    for customer in order:
        choice, most_room = -1, 0
        for depot in problem.depots_by_distance[customer]:
            room = depot_room(problem, depot, work.depot_load[depot] + problem.demand[customer])
            if mask[depot] and (choice < 0 or room > most_room):
                choice, most_room = depot, room
                if room >= 0:
                    break
        work.depot[customer] = choice
        work.depot_load[choice] += problem.demand[customer]


def sideways_weight(problem: Problem, depots: int, tuning: SavingsTuning) -> float:
    """Many long routes are best as narrow loops that point at their depot (Daganzo 1984).

    Plain savings make round ones, and no later move is large enough to change that.
    """
    routes = max(1.0, problem.total_demand / max(1, problem.vehicle_capacity))
    narrowness = min(problem.n / routes, 2 * routes / depots) / tuning.short_route
    return min(tuning.most_sideways_weight, math.log2(max(1.0, narrowness)))


@kernel
def list_savings(
    problem: Problem, work: Savings, neighbours: int, arc_weight: float, sideways: float
) -> int:
    """List what joining two customers of a depot saves. Returns the number of such pairs.

    What of an arc leads neither to the depot nor away from it counts `sideways` times more.
    """
    count = 0
    for a in range(problem.n):
        depot = work.depot[a]
        for b in problem.neighbours[a, :neighbours]:
            if work.depot[b] == depot and a < b:
                trip_a, trip_b = _round_trip(problem, a, depot), _round_trip(problem, b, depot)
                arcs = problem.cost[a, b] + problem.cost_to[a, b]
                aside = sideways * max(0.0, arcs - abs(trip_a - trip_b))
                gain = (trip_a + trip_b - arc_weight * arcs - aside) / 2
                work.gains[count] = gain + problem.vehicle_cost
                work.pairs[count, 0], work.pairs[count, 1] = a, b
                count += 1
    return count


def separate(problem: Problem, work: Savings) -> None:
    """Give each customer a route of its own."""
    work.other_end[:], work.degree[:], work.load[:] = np.arange(problem.n), 0, problem.demand


@kernel
def separate_cost(problem: Problem, work: Savings) -> float:
    cost = 0.0
    for customer in range(problem.n):
        cost += _round_trip(problem, customer, work.depot[customer]) + problem.vehicle_cost
    return cost


@kernel
def join(problem: Problem, work: Savings, order: Integers, cost: float) -> float:
    """Clarke and Wright's merges, in order. Returns `cost` less their gains. It reads no table."""
    for index in order:
        a, b = work.pairs[index, 0], work.pairs[index, 1]
        load = work.load[a] + work.load[b]
        at_ends = work.degree[a] < 2 and work.degree[b] < 2 and work.other_end[a] != b
        if at_ends and route_excess(problem, load) == 0 and work.gains[index] > 0:
            first, last = work.other_end[a], work.other_end[b]
            work.other_end[first], work.other_end[last] = last, first
            work.load[first] = work.load[last] = load
            work.partners[a, work.degree[a]], work.partners[b, work.degree[b]] = b, a
            work.degree[a] += 1
            work.degree[b] += 1
            cost -= work.gains[index]
    return cost


@kernel
def lay_routes(problem: Problem, work: Savings, plan: Plan) -> None:
    """Put the joined routes in `plan`. They may break the depots' limits."""
    clear(problem, plan)
    for first in range(problem.n):
        if work.degree[first] == 2 or plan.nodes[first].route != NO_ROUTE:
            continue
        last, customer = start_of(problem, open_route(problem, plan, work.depot[first])), first
        while customer >= 0:
            insert(problem, plan, customer, last)
            last, customer = customer, -1
            for partner in work.partners[last, : work.degree[last]]:
                if plan.nodes[partner].route == NO_ROUTE:
                    customer = partner
    refresh_all(problem, plan)
