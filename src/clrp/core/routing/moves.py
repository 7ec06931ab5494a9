"""The shape of each move, and how it is made. `deltas.py` says what it would change."""

from typing import NamedTuple

import numpy as np

from clrp.core.compiled.jit import RICH, inline, kernel
from clrp.core.data.problem import Problem
from clrp.core.solution.editing import inherit_vehicle, link, open_route, refresh, set_depot
from clrp.core.solution.journeys import detach_trip
from clrp.core.solution.limits import update_totals
from clrp.core.solution.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACH_HEAD,
    DETACH_TAIL,
    DETACHMENTS,
    RELOCATE,
    RELOCATE_TWO_REVERSED,
    REROOT,
    SWAP,
    SWAP_TWO_ONE,
    SWAP_TWO_TWO,
    SWAP_TWO_TWO_REVERSED,
    TWO_OPT,
)
from clrp.core.solution.plan import Plan, arc_after, end_of, first_of, last_of, start_of, travel


class Exchange(NamedTuple):
    """`taken` customers from u on trade places with `given` from v on. For none, they follow v."""

    taken: int
    given: int
    reverses: bool


@inline
def exchange_of(move: int) -> Exchange:
    """The shape of a relocation or a swap."""
    taken = 1 if move & (RELOCATE + SWAP) else 2
    given = 1 if move & (SWAP + SWAP_TWO_ONE) else 0
    if move & (SWAP_TWO_TWO + SWAP_TWO_TWO_REVERSED):
        given = 2
    return Exchange(taken, given, move & (RELOCATE_TWO_REVERSED + SWAP_TWO_TWO_REVERSED) != 0)


@inline
def detached_segment(problem: Problem, plan: Plan, move: int, u: int) -> tuple[int, int]:
    route = plan.nodes[u].route
    first = first_of(problem, plan, route) if move == DETACH_HEAD else u
    last = last_of(problem, plan, route) if move == DETACH_TAIL else u
    return first, last


@inline
def in_route_order(plan: Plan, u: int, v: int) -> tuple[int, int]:
    return (u, v) if plan.nodes[u].position < plan.nodes[v].position else (v, u)


@inline
def joining_cost(
    problem: Problem, plan: Plan, before: int, first: int, last: int, after: int
) -> float:
    """The two arcs that put the segment from `first` to `last` between two nodes."""
    return travel(problem, plan, before, first) + travel(problem, plan, last, after)


@kernel
def best_rotation(problem: Problem, plan: Plan, route: int, depot: int) -> tuple[float, int]:
    """The change in travel when `depot` serves the route's ring, and who goes first."""
    cost, site = problem.cost, problem.n + depot
    first, last = first_of(problem, plan, route), last_of(problem, plan, route)
    closing = travel(problem, plan, last, first)
    best, head = np.float64(cost[last, site]) + cost[site, first] - closing, first
    node = first
    while node != last:
        following = plan.nodes[node].succ
        detour = np.float64(cost[node, site]) + cost[site, following] - arc_after(plan, node)
        if detour < best:
            best, head = detour, following
        node = following
    change = best + closing - arc_after(plan, start_of(problem, route)) - arc_after(plan, last)
    return change, head


@inline
def ring_head(problem: Problem, plan: Plan, route: int, depot: int) -> int:
    """Who goes first when `depot` takes the route. Windows fix the order."""
    if RICH and (problem.terms.has_windows or depot == plan.routes[route].depot):
        return first_of(problem, plan, route)
    return best_rotation(problem, plan, route, depot)[1]


@kernel
def reroot(problem: Problem, plan: Plan, route: int, depot: int, head: int) -> None:
    """Serve the route's ring from this depot, `head` first. Leaves the plan linked, not whole."""
    load, size = plan.routes[route].load, plan.routes[route].size
    update_totals(problem, plan, route, -load, -size)
    set_depot(problem, plan, route, depot)
    update_totals(problem, plan, route, load, size)
    link(problem, plan, last_of(problem, plan, route), first_of(problem, plan, route))
    link(problem, plan, plan.nodes[head].pred, end_of(problem, route))
    link(problem, plan, start_of(problem, route), head)


@kernel
def _splice(
    problem: Problem, plan: Plan, first: int, last: int, behind: int, reverse: bool
) -> None:
    """Move the customers from `first` to `last` to just after `behind`."""
    nodes = plan.nodes
    link(problem, plan, nodes[first].pred, nodes[last].succ)
    after = nodes[behind].succ
    if reverse:
        node = last
        while behind != first:
            earlier = nodes[node].pred
            link(problem, plan, behind, node)
            behind, node = node, earlier
        link(problem, plan, first, after)
    else:
        link(problem, plan, behind, first)
        link(problem, plan, last, after)


@inline
def _relink_pair(problem: Problem, plan: Plan, move: int, u: int, v: int) -> None:
    nodes = plan.nodes
    before_u, after_u = nodes[u].pred, nodes[u].succ
    before_v, after_v = nodes[v].pred, nodes[v].succ
    if move == TWO_OPT:
        a, b = in_route_order(plan, u, v)
        _splice(problem, plan, nodes[a].succ, b, a, True)
    elif move & (CROSS_TAILS + CROSS_HEADS):
        heads, v_start = move == CROSS_HEADS, start_of(problem, nodes[v].route)
        u_last = last_of(problem, plan, nodes[u].route)
        first, last = detached_segment(problem, plan, DETACH_HEAD if heads else DETACH_TAIL, v)
        _splice(problem, plan, first, last, u, heads)
        if after_u < problem.n:
            _splice(problem, plan, after_u, u_last, v_start if heads else before_v, heads)
    else:
        taken, given, reverses = exchange_of(move)
        _splice(problem, plan, u, after_u if taken == 2 else u, before_v if given else v, reverses)
        if given:
            _splice(problem, plan, v, after_v if given == 2 else v, before_u, reverses)


@kernel
def make_move(problem: Problem, plan: Plan, move: int, u: int, v: int) -> None:
    """For a new route, v is its depot, plus m times its vehicle."""
    source, depot = plan.nodes[u].route, v % problem.m if RICH else v
    if move == REROOT:
        target = source
        if RICH:
            detach_trip(problem, plan, source)
        reroot(problem, plan, source, depot, ring_head(problem, plan, source, depot))
    elif move & DETACHMENTS:
        target = open_route(problem, plan, depot)
        plan.routes[target].weight = plan.routes[source].weight
        first, last = detached_segment(problem, plan, move, u)
        _splice(problem, plan, first, last, start_of(problem, target), False)
    else:
        target = plan.nodes[v].route
        _relink_pair(problem, plan, move, u, v)
    if RICH and move & (DETACHMENTS + REROOT):
        inherit_vehicle(problem, plan, target, v // problem.m)
    refresh(problem, plan, source)
    if target != source:
        refresh(problem, plan, target)
