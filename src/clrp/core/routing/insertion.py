"""Take customers out of a plan, and put each back where it costs least."""

import math

import numpy as np

from clrp.core.compiled.arrays import Floats, Indices
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import shuffle, uniform
from clrp.core.compiled.struct import Struct
from clrp.core.state.plan import (
    UNROUTED,
    Plan,
    arc_after,
    book,
    depot_change,
    link,
    open_route,
    overload,
    refresh_all,
    start_of,
)
from clrp.core.state.problem import Problem


class Ruin(Struct):
    """Working space for removal and reinsertion."""

    removed: Indices
    origins: Indices
    """The node that each removed customer followed."""
    queue: Indices
    keys: Floats
    candidates: Indices
    """The routes to try."""


def new_ruin(problem: Problem) -> Ruin:
    def indices(count: int) -> Indices:
        return np.zeros(count, np.uint32)

    n = problem.n
    return Ruin(indices(n), indices(n), indices(n), np.zeros(n), indices(2 * n + 2))


@inline
def take_out(problem: Problem, plan: Plan, customer: int) -> float:
    """Returns the change in penalties, as `put_in` does."""
    node = plan.nodes[customer]
    link(problem, plan, node.pred, node.succ)
    plan.state.cost -= node.arc
    node.arc = 0
    route, node.route = node.route, UNROUTED
    return book(problem, plan, route, -problem.demand[customer], -1)


@inline
def put_in(problem: Problem, plan: Plan, customer: int, behind: int) -> float:
    route = plan.nodes[behind].route
    link(problem, plan, customer, plan.nodes[behind].succ)
    link(problem, plan, behind, customer)
    plan.nodes[customer].route = route
    return book(problem, plan, route, problem.demand[customer], 1)


@inline
def best_place(
    problem: Problem,
    plan: Plan,
    ruin: Ruin,
    candidates: int,
    customer: int,
    bound: float,
    strictness: float,
    blink: float,
) -> tuple[float, int]:
    """The cheapest node to follow in the candidate routes, or -1 if none costs less than `bound`.

    `strictness` is added to every penalty, and each place is overlooked with probability `blink`.
    """
    nodes, demand = plan.nodes, problem.demand[customer]
    leaving, arriving = problem.cost[customer], problem.cost_to[customer]
    route_penalty = plan.state.route_penalty + strictness
    best, place = bound, -1
    for index in range(candidates):
        route = ruin.candidates[index]
        totals = plan.routes[route]
        extra = route_penalty * min(demand, overload(problem, totals.load + demand))
        if extra >= best or totals.size == 0:
            continue
        depot = plan.depots[totals.depot]
        surplus = depot.load + demand - problem.depot_capacity[totals.depot]
        extra += (depot.penalty + strictness) * min(demand, max(0, surplus))
        if extra >= best:
            continue
        node = start_of(problem, route) & UNROUTED
        site = nodes[node].site
        for _ in range(totals.size + 1):
            following = nodes[node].succ
            next_site = nodes[following].site
            value = extra + arriving[site] + leaving[next_site] - arc_after(plan, node)
            if value < best and uniform(plan.rng) >= blink:
                best, place = value, node
            node, site = following, next_site
    return best, place


@inline
def best_depot(
    problem: Problem, plan: Plan, customer: int, bound: float, strictness: float, prepaid: bool
) -> int:
    """The cheapest depot for a new route, or -1. With `prepaid`, fixed costs do not count."""
    best, choice = bound, -1
    for rank in range(problem.m):
        depot = problem.depots_by_distance[customer, rank]
        site = problem.n + depot
        value = np.float64(problem.cost[customer, site]) + problem.cost_to[customer, site]
        if value + (0.0 if prepaid else problem.vehicle_cost) >= best:
            break
        if plan.allowed[depot]:
            fixed, excess = depot_change(problem, plan, depot, problem.demand[customer], 1)
            value += (0.0 if prepaid else fixed) + (
                plan.depots[depot].penalty + strictness
            ) * excess
            if value < best:
                best, choice = value, depot
    return choice


@inline
def list_route(plan: Plan, ruin: Ruin, candidates: int, route: int) -> int:
    """Add a route to the candidates, once for each `state.stamp`. Returns their new count."""
    if plan.routes[route].stamp == plan.state.stamp:
        return candidates
    plan.routes[route].stamp = plan.state.stamp
    ruin.candidates[candidates] = route
    return candidates + 1


@kernel
def insert_missing(
    problem: Problem, plan: Plan, ruin: Ruin, neighbours: int, strictness: float
) -> None:
    """Insert every unrouted customer, in random order, into a neighbour's route or a new one."""
    missing = 0
    for customer in range(problem.n):
        if plan.nodes[customer].route == UNROUTED:
            ruin.queue[missing] = customer
            missing += 1
    shuffle(plan.rng, ruin.queue, missing)
    for customer in ruin.queue[:missing]:
        plan.state.stamp += 1
        candidates = seen = 0
        for other in problem.neighbours[customer]:
            if plan.nodes[other].route != UNROUTED:
                candidates = list_route(plan, ruin, candidates, plan.nodes[other].route)
                seen += 1
                if seen == neighbours:
                    break
        cost, place = best_place(
            problem, plan, ruin, candidates, customer, math.inf, strictness, 0.0
        )
        depot = best_depot(problem, plan, customer, cost, strictness, False)
        if depot >= 0:
            place = start_of(problem, open_route(problem, plan, depot))
        put_in(problem, plan, customer, place)
    refresh_all(problem, plan)
