"""Steps 5 to 7 of mdEAX: apply an E-set to parent A, split mega tours and join subtours."""

import math
from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import Indices, record, records
from clrp.core.compiled.jit import CHECKED, RICH, inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import NOWHERE, Genome, blank_genomes
from clrp.core.data.problem import Problem
from clrp.core.genetic.cycles import Cycles
from clrp.core.routing.insertion import best_depot
from clrp.core.routing.scheduling import schedule_trips
from clrp.core.routing.vehicles import refit_changed
from clrp.core.solution.checks import check_whole
from clrp.core.solution.editing import (
    clear,
    inherit_vehicle,
    link,
    open_route,
    refresh,
    release_if_empty,
    set_depot,
    site_pair,
)
from clrp.core.solution.journeys import load_journeys
from clrp.core.solution.limits import depot_room, is_unlimited, update_totals
from clrp.core.solution.pieces import evaluate
from clrp.core.solution.plan import (
    NO_ROUTE,
    Plan,
    arc_after,
    end_of,
    first_of,
    last_of,
    route_count,
    start_of,
    travel,
)
from clrp.core.solution.storage import copy_genome

_MEGA_TOUR = record(route=np.int64, last_depot=np.int64, load=np.int64, size=np.int64)


class Crossover(Struct):
    """Working space."""

    links: Genome
    """The child's two neighbours of each customer, in either order where costs are symmetric."""
    mega_tours: Annotated[Any, numba.from_dtype(_MEGA_TOUR)[::1]]
    """Paths that end at another depot than they start from."""
    subtour: Indices
    """The customers of a ring that has no depot."""
    loose: Indices
    """The customers whose routes are laid anew."""


def new_crossover(problem: Problem) -> Crossover:
    subtour, loose = np.zeros((2, problem.n), np.uint32)
    return Crossover(blank_genomes(1, problem)[0], records(problem.n, _MEGA_TOUR), subtour, loose)


@kernel
def _take_apart(problem: Problem, plan: Plan, work: Crossover, route: int, loose: int) -> int:
    """Its customers join the loose ones. Returns their new count."""
    customer, totals = first_of(problem, plan, route), plan.routes[route]
    while customer < problem.n:
        node = plan.nodes[customer]
        if not RICH:
            plan.state.cost -= node.arc
        node.route, node.arc, work.loose[loose] = NO_ROUTE, 0, customer
        customer, loose = node.succ, loose + 1
    link(problem, plan, start_of(problem, route), end_of(problem, route))
    update_totals(problem, plan, route, -totals.load, -totals.size)
    if RICH:
        evaluate(problem, plan, route)
    release_if_empty(problem, plan, route)
    return loose


@inline
def _loosen(
    problem: Problem, plan: Plan, cycles: Cycles, work: Crossover, a: Genome, e_set: int
) -> int:
    """Keep only the routes that are A's and that the E-set spares. Counts the loose customers."""
    n, nodes, loose = problem.n, plan.nodes, 0
    if route_count(plan) == 0 or (RICH and problem.terms.has_trips):
        clear(problem, plan)
        for customer in range(n):
            work.loose[customer] = customer
        return n
    for customer in plan.awake[: plan.state.awake_count]:
        nodes[customer].awake = False
    plan.state.awake_count = 0
    for customer in range(n):
        node = nodes[customer]
        differs = node.adjacent_sites != site_pair(a[0, customer], a[1, customer])
        if problem.directed:
            differs |= nodes[node.pred].site != a[0, customer]
        if RICH and node.route != NO_ROUTE:
            differs |= plan.routes[node.route].vehicle != a[2, customer]
        if differs and node.route != NO_ROUTE:
            loose = _take_apart(problem, plan, work, node.route, loose)
    for end in range(2 * cycles.counts.edges):
        site, chosen = cycles.ends[end], cycles.e_set[cycles.cycle[end >> 1]] == e_set
        if chosen and site < n and nodes[site].route != NO_ROUTE:
            loose = _take_apart(problem, plan, work, nodes[site].route, loose)
    return loose


@inline
def _replace(problem: Problem, links: Genome, site: int, side: int, old: int, new: int) -> None:
    if site < problem.n:
        links[side if links[side, site] == old else 1 - side, site] = new


@inline
def _apply_e_set(problem: Problem, cycles: Cycles, e_set: int, links: Genome) -> None:
    for parent in range(2):
        for edge in range(cycles.counts.edges):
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
def _trace_routes(problem: Problem, plan: Plan, work: Crossover, loose: Indices) -> int:
    """Make a route of each path between depots. Returns the number of mega tours.

    Those are not yet in the totals.
    """
    n, links, mega_tours = problem.n, work.links, 0
    for first in loose:
        site = links[0, first] if problem.directed else max(links[0, first], links[1, first])
        if site < n or plan.nodes[first].route != NO_ROUTE:
            continue
        route = open_route(problem, plan, site - n)
        if RICH:
            inherit_vehicle(problem, plan, route, links[2, first])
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
            update_totals(problem, plan, route, load, size)
        else:
            tour = work.mega_tours[mega_tours]
            tour.route, tour.last_depot, tour.load, tour.size = route, customer - n, load, size
            mega_tours += 1
    return mega_tours


@inline
def _choose_depot(
    problem: Problem, plan: Plan, route: int, other: int, load: int, thrifty: bool
) -> None:
    """Keep the depot with more room, or the cheaper one where room is no concern."""
    own, start = plan.routes[route].depot, start_of(problem, route)
    first, last = first_of(problem, plan, route), last_of(problem, plan, route)
    own_room = depot_room(problem, own, plan.depots[own].load + load)
    other_room = depot_room(problem, other, plan.depots[other].load + load)
    change = other_room > own_room
    unlimited = is_unlimited(problem, own) and is_unlimited(problem, other)
    if unlimited or (thrifty and min(own_room, other_room) >= 0):
        site = problem.n + other
        trips = problem.cost[site, first] + problem.cost[last, site]
        change = trips < arc_after(plan, start) + arc_after(plan, last)
    if RICH and max(own, other) == problem.terms.carrier:
        change = own == problem.terms.carrier
    if change:
        set_depot(problem, plan, route, other)
        if RICH:
            inherit_vehicle(problem, plan, route, plan.routes[route].vehicle)
        link(problem, plan, start, first)
        link(problem, plan, last, end_of(problem, route))


@inline
def _join_subtour(
    problem: Problem, plan: Plan, work: Crossover, first: int, neighbours: int
) -> None:
    """Open the ring through `first` at its cheapest arc, into a route next to a neighbour."""
    nodes, links, ring = plan.nodes, work.links, work.subtour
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
            route = nodes[other].route
            if route == NO_ROUTE or (RICH and plan.routes[route].depot == problem.terms.carrier):
                continue
            for backwards in range(1 if problem.directed else 2):
                behind = nodes[other].pred if backwards else other
                enter, leave = (tail, head) if backwards else (head, tail)
                value = travel(problem, plan, behind, enter) - arc_after(plan, behind) - opened
                value += travel(problem, plan, leave, nodes[behind].succ)
                if value < best:
                    best, place, cut, flip = value, behind, index, backwards == 1
    if place < 0:
        depot = best_depot(
            problem, plan, problem.every_depot, first, math.inf, problem.prohibitive, False
        )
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
    work: Crossover,
    a: Genome,
    e_set: int,
    neighbours: int,
    thrifty: bool,
) -> None:
    """Put the child in `plan`. It is whole, but may break limits. Trips keep their turns in A.

    The plan is cleared or whole before. A sibling there has most of the routes already.
    """
    copy_genome(a, work.links)
    _apply_e_set(problem, cycles, e_set, work.links)
    loose = work.loose[: _loosen(problem, plan, cycles, work, a, e_set)]
    for customer in loose:  # it wakes if it ends up placed otherwise than in A
        plan.nodes[customer].adjacent_sites = site_pair(a[0, customer], a[1, customer])
    for index in range(_trace_routes(problem, plan, work, loose)):
        tour = work.mega_tours[index]
        _choose_depot(problem, plan, tour.route, tour.last_depot, tour.load, thrifty)
        update_totals(problem, plan, tour.route, tour.load, tour.size)
    for customer in loose:
        if plan.nodes[customer].route == NO_ROUTE:
            _join_subtour(problem, plan, work, customer, neighbours)
    plan.state.stamp += 1
    for customer in loose:
        route = plan.nodes[customer].route
        if plan.routes[route].stamp != plan.state.stamp:
            plan.routes[route].stamp = plan.state.stamp
            refresh(problem, plan, route)
    if RICH and problem.terms.has_trips:
        load_journeys(problem, plan, a)
        schedule_trips(problem, plan, 0.0)
    if RICH:
        refit_changed(problem, plan)
    if CHECKED:
        check_whole(problem, plan)
