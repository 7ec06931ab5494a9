"""Steps 5 to 7 of mdEAX: apply an E-set to parent A, split mega tours and join subtours."""

import math

from clrp.core.compiled.jit import inline, kernel
from clrp.core.genetic.cycles import Cycles
from clrp.core.routing.insertion import Ruin, best_depot
from clrp.core.state.genome import NOWHERE, Genome, copy_genome, start_from
from clrp.core.state.plan import (
    UNROUTED,
    Plan,
    arc_after,
    book,
    end_of,
    link,
    move_depot,
    open_route,
    refresh_all,
    start_of,
    travel,
)
from clrp.core.state.problem import Problem


@inline
def _replace(problem: Problem, links: Genome, site: int, side: int, old: int, new: int) -> None:
    if site < problem.n:
        links[side if links[side, site] == old else 1 - side, site] = new


@inline
def _apply_e_set(problem: Problem, cycles: Cycles, e_set: int, links: Genome) -> None:
    for parent in range(2):
        for edge in range(cycles.counts[0]):
            if cycles.e_set[cycles.cycle[edge]] == e_set and cycles.parent[edge] == parent:
                tail, head = cycles.ends[2 * edge], cycles.ends[2 * edge + 1]
                if parent == 0:
                    _replace(problem, links, tail, 1, head, NOWHERE)
                    _replace(problem, links, head, 0, tail, NOWHERE)
                else:
                    _replace(problem, links, tail, 1, NOWHERE, head)
                    _replace(problem, links, head, 0, NOWHERE, tail)


@inline
def _onward(links: Genome, customer: int, came_from: int) -> int:
    return links[1, customer] if links[0, customer] == came_from else links[0, customer]


@inline
def _trace_routes(problem: Problem, plan: Plan, links: Genome, ruin: Ruin) -> int:
    """Make a route of each path between depots. Returns how many end at another depot.

    Those are listed in `ruin.candidates`, with that depot in `ruin.origins` and no load booked.
    """
    n, split = problem.n, 0
    for first in range(n):
        site = links[0, first] if problem.directed else max(links[0, first], links[1, first])
        if site < n or plan.nodes[first].route != UNROUTED:
            continue
        route = open_route(problem, plan, site - n)
        last, customer, came_from = start_of(problem, route), first, int(site)
        load = size = 0
        while customer < n:
            link(problem, plan, last, customer)
            plan.nodes[customer].route = route
            load += problem.demand[customer]
            size += 1
            last, came_from, customer = customer, customer, _onward(links, customer, came_from)
        link(problem, plan, last, end_of(problem, route))
        if customer == site:
            book(problem, plan, route, load, size)
        else:
            ruin.candidates[split], ruin.origins[split] = route, customer - n
            ruin.keys[split], ruin.removed[split] = load, size
            split += 1
    return split


@inline
def _choose_depot(
    problem: Problem, plan: Plan, route: int, other: int, load: int, thrifty: bool
) -> None:
    """Keep the depot with more room, or the cheaper one where room is no concern."""
    own, start = plan.routes[route].depot, start_of(problem, route)
    first, last = plan.nodes[start].succ, plan.nodes[start + 1].pred
    own_room = problem.depot_capacity[own] - plan.depots[own].load
    other_room = problem.depot_capacity[other] - plan.depots[other].load
    change = other_room > own_room
    unlimited = (
        min(problem.depot_capacity[own], problem.depot_capacity[other]) >= problem.total_demand
    )
    if unlimited or (thrifty and min(own_room, other_room) >= load):
        site = problem.n + other
        trips = problem.cost[site, first] + problem.cost[last, site]
        change = trips < arc_after(plan, start) + arc_after(plan, last)
    if change:
        move_depot(problem, plan, route, other)
        link(problem, plan, start, first)
        link(problem, plan, last, start + 1)


@inline
def _join_subtour(
    problem: Problem, plan: Plan, links: Genome, ruin: Ruin, first: int, neighbours: int
) -> None:
    """Open the ring through `first` at its cheapest arc, into a route next to a neighbour."""
    nodes, ring = plan.nodes, ruin.queue
    size, customer, came_from = 0, first, int(links[0, first])
    while size == 0 or customer != first:
        ring[size] = customer
        size += 1
        came_from, customer = customer, _onward(links, customer, came_from)

    best, place, cut, flip = math.inf, -1, 0, False
    for index in range(size):
        head, tail = ring[index], ring[index - 1 if index else size - 1]
        opened = travel(problem, plan, tail, head)
        for other in problem.neighbours[head, :neighbours]:
            if nodes[other].route == UNROUTED:
                continue
            for backwards in range(1 if problem.directed else 2):
                behind = nodes[other].pred if backwards else other
                enter, leave = (tail, head) if backwards else (head, tail)
                value = travel(problem, plan, behind, enter) - arc_after(plan, behind) - opened
                value += travel(problem, plan, leave, nodes[behind].succ)
                if value < best:
                    best, place, cut, flip = value, behind, index, backwards == 1
    if place < 0:
        depot = best_depot(problem, plan, first, math.inf, problem.prohibitive, False)
        place = start_of(problem, open_route(problem, plan, depot))

    after, route = nodes[place].succ, nodes[place].route
    for step in range(size):
        customer = ring[(cut + size - 1 - step if flip else cut + step) % size]
        link(problem, plan, place, customer)
        nodes[customer].route = route
        place = customer
    link(problem, plan, place, after)


@kernel
def build_child(
    problem: Problem,
    plan: Plan,
    cycles: Cycles,
    ruin: Ruin,
    links: Genome,
    a: Genome,
    e_set: int,
    neighbours: int,
    thrifty: bool,
) -> None:
    """Put the child in `plan`. It visits each customer once, but may break capacities."""
    copy_genome(a, links)
    _apply_e_set(problem, cycles, e_set, links)
    start_from(problem, plan, a)
    for index in range(_trace_routes(problem, plan, links, ruin)):
        route, load = ruin.candidates[index], int(ruin.keys[index])
        _choose_depot(problem, plan, route, ruin.origins[index], load, thrifty)
        book(problem, plan, route, load, ruin.removed[index])
    for customer in range(problem.n):
        if plan.nodes[customer].route == UNROUTED:
            _join_subtour(problem, plan, links, ruin, customer, neighbours)
    refresh_all(problem, plan)
