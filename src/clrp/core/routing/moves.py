"""The neighbourhoods: what each move would change, and how it is made.

A price is a pair: the change in cost, and the change in excess load. Prices take constant time,
except for SWAP* and re-rooting, which scan their routes.
"""

import math

import numpy as np

from clrp.core.compiled.jit import inline, kernel
from clrp.core.state.plan import (
    Plan,
    arc_after,
    book,
    depot_change,
    end_of,
    link,
    move_depot,
    open_route,
    overload,
    refresh,
    release_if_empty,
    start_of,
    travel,
)
from clrp.core.state.problem import Problem

Price = tuple[float, int]

# Each move is one bit, so that a set of moves is their sum. These join a customer u and a node v.
RELOCATE, RELOCATE_TWO, RELOCATE_TWO_REVERSED = 1, 2, 4
SWAP, SWAP_TWO_ONE, SWAP_TWO_TWO, SWAP_TWO_TWO_REVERSED = 8, 16, 32, 64
TWO_OPT, CROSS_TAILS, CROSS_HEADS = 128, 256, 512
SWAP_STAR = 1024
# These take u, or part or all of its route, to a new route at the depot v.
DETACH_CUSTOMER, DETACH_HEAD, DETACH_TAIL, REROOT = 2048, 4096, 8192, 16384

TEN_MOVES = 1023
DETACHMENTS = DETACH_CUSTOMER + DETACH_HEAD + DETACH_TAIL


@inline
def _with_shift(
    problem: Problem,
    plan: Plan,
    change: float,
    source: int,
    target: int,
    load: int,
    emptied: int,
    cutoff: float,
) -> Price:
    """Add the effects of shifting load between routes. `emptied` is 1 if the source ends empty."""
    if change >= cutoff and emptied == 0:
        return math.inf, 0
    if source == target:
        return change, 0
    a, b = plan.routes[source], plan.routes[target]
    excess = overload(problem, a.load - load) - overload(problem, a.load)
    excess += overload(problem, b.load + load) - overload(problem, b.load)
    if a.depot == b.depot:
        load = 0
    else:
        excess += depot_change(problem, plan, b.depot, load, 0)[1]
    fixed, relief = depot_change(problem, plan, a.depot, -load, -emptied)
    return change + fixed, excess + relief


@inline
def _span(problem: Problem, plan: Plan, before: int, first: int, last: int, after: int) -> float:
    return travel(problem, plan, before, first) + travel(problem, plan, last, after)


@inline
def price_exchange(
    problem: Problem, plan: Plan, u: int, v: int, taken: int, given: int, flip: bool, cutoff: float
) -> Price:
    """Exchange `taken` customers from u on with `given` from v on; with none given, go after v.

    `flip` reverses both segments. A change in travel of `cutoff` or more is not worth pricing.
    """
    nodes, n = plan.nodes, problem.n
    u_last = nodes[u].succ if taken == 2 else u
    v_last = nodes[v].succ if given == 2 else v
    if u_last >= n or (given > 0 and max(v, v_last) >= n):
        return math.inf, 0
    before_u, after_u, after_v = nodes[u].pred, nodes[u_last].succ, nodes[v_last].succ
    before_v = nodes[v].pred if given > 0 else v
    if before_v == before_u or before_v == u or before_v == u_last:
        return math.inf, 0
    if given > 0 and (v_last == before_u or v_last == u):
        return math.inf, 0

    change = -arc_after(plan, before_u) - arc_after(plan, u_last) - arc_after(plan, before_v)
    load = problem.demand[u] + (problem.demand[u_last] if taken == 2 else 0)
    if flip:
        change += _span(problem, plan, before_v, u_last, u, after_v)
        change += nodes[u_last].skew - nodes[u].skew + nodes[v_last].skew - nodes[v].skew
    else:
        change += _span(problem, plan, before_v, u, u_last, after_v)
    if given == 0:
        change += travel(problem, plan, before_u, after_u)
    else:
        first, last = (v_last, v) if flip else (v, v_last)
        change += _span(problem, plan, before_u, first, last, after_u) - arc_after(plan, v_last)
        load -= problem.demand[v] + (problem.demand[v_last] if given == 2 else 0)
    emptied = int(given == 0 and before_u >= n and after_u >= n)
    return _with_shift(problem, plan, change, nodes[u].route, nodes[v].route, load, emptied, cutoff)


@inline
def price_two_opt(problem: Problem, plan: Plan, u: int, v: int) -> Price:
    """Make u and v, in one route, adjacent by reversing what follows the earlier of them."""
    nodes = plan.nodes
    a, b = (u, v) if nodes[u].position < nodes[v].position else (v, u)
    first = nodes[a].succ
    change = _span(problem, plan, a, b, first, nodes[b].succ) + nodes[b].skew - nodes[first].skew
    return change - arc_after(plan, a) - arc_after(plan, b), 0


@inline
def price_cross_tails(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> Price:
    """2-opt*: u's route goes on with v and what follows it, and v's with what followed u."""
    nodes = plan.nodes
    u_route, v_route = nodes[u].route, nodes[v].route
    u_end, v_end = end_of(problem, u_route), end_of(problem, v_route)
    after_u, before_v = nodes[u].succ, nodes[v].pred
    u_last, v_last = nodes[u_end].pred, nodes[v_end].pred
    change = _span(problem, plan, u, v, v_last, u_end) - arc_after(plan, u)
    change -= arc_after(plan, before_v) + arc_after(plan, v_last)
    if after_u == u_end:
        change += travel(problem, plan, before_v, v_end)
    else:
        change += _span(problem, plan, before_v, after_u, u_last, v_end) - arc_after(plan, u_last)
    load = nodes[v_last].load - nodes[before_v].load - nodes[u_last].load + nodes[u].load
    emptied = int(before_v >= problem.n and after_u == u_end)
    return _with_shift(problem, plan, change, v_route, u_route, load, emptied, cutoff)


@inline
def price_cross_heads(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> Price:
    """2-opt*: u's route goes on with v and back along its head; what followed u takes its place."""
    nodes = plan.nodes
    u_route, v_route = nodes[u].route, nodes[v].route
    u_end, v_start = end_of(problem, u_route), start_of(problem, v_route)
    after_u, after_v = nodes[u].succ, nodes[v].succ
    u_last, v_first = nodes[u_end].pred, nodes[v_start].succ
    change = _span(problem, plan, u, v, v_first, u_end) + nodes[v].skew - nodes[v_first].skew
    change -= arc_after(plan, u) + arc_after(plan, v) + arc_after(plan, v_start)
    if after_u == u_end:
        change += travel(problem, plan, v_start, after_v)
    else:
        change += _span(problem, plan, v_start, u_last, after_u, after_v) - arc_after(plan, u_last)
        change += nodes[u_last].skew - nodes[after_u].skew
    load = nodes[v].load - nodes[u_last].load + nodes[u].load
    emptied = int(after_v >= problem.n and after_u == u_end)
    return _with_shift(problem, plan, change, v_route, u_route, load, emptied, cutoff)


@inline
def _best_replacement(problem: Problem, plan: Plan, leaving: int, coming: int) -> tuple[float, int]:
    """The change in travel when `coming` takes its best place in the route that `leaving` quits."""
    nodes = plan.nodes
    before, after = nodes[leaving].pred, nodes[leaving].succ
    shortcut = travel(problem, plan, before, after)
    best, place = _span(problem, plan, before, coming, coming, after) - shortcut, before
    node = start_of(problem, nodes[leaving].route)
    end = node + 1
    while node != end:
        following = nodes[node].succ
        detour = _span(problem, plan, node, coming, coming, following) - arc_after(plan, node)
        if detour < best and node != leaving and node != before:
            best, place = detour, node
        node = following
    return best + shortcut - arc_after(plan, before) - arc_after(plan, leaving), place


@inline
def price_swap_star(problem: Problem, plan: Plan, u: int, v: int, most_excess: int) -> Price:
    """SWAP* (Vidal 2022): u and v change routes, each to its best place."""
    source, target = plan.nodes[u].route, plan.nodes[v].route
    load = problem.demand[u] - problem.demand[v]
    excess = _with_shift(problem, plan, 0.0, source, target, load, 0, math.inf)[1]
    if excess > most_excess:
        return math.inf, 0
    change = _best_replacement(problem, plan, u, v)[0] + _best_replacement(problem, plan, v, u)[0]
    return change, excess


@inline
def detached_segment(problem: Problem, plan: Plan, move: int, u: int) -> tuple[int, int]:
    route = plan.nodes[u].route
    first = plan.nodes[start_of(problem, route)].succ if move == DETACH_HEAD else u
    last = plan.nodes[end_of(problem, route)].pred if move == DETACH_TAIL else u
    return first, last


@inline
def _with_new_route(
    problem: Problem, plan: Plan, change: float, source: int, depot: int, load: int, emptied: int
) -> Price:
    old = plan.routes[source]
    excess = overload(problem, old.load - load) + overload(problem, load)
    excess -= overload(problem, old.load)
    if depot == old.depot:
        fixed, added = depot_change(problem, plan, depot, 0, 1 - emptied)
        return change + fixed, excess + added
    saved, relief = depot_change(problem, plan, old.depot, -load, -emptied)
    fixed, added = depot_change(problem, plan, depot, load, 1)
    return change + saved + fixed, excess + relief + added


@inline
def price_detach(problem: Problem, plan: Plan, move: int, u: int, depot: int) -> Price:
    nodes = plan.nodes
    first, last = detached_segment(problem, plan, move, u)
    before, after, site = nodes[first].pred, nodes[last].succ, problem.n + depot
    change = travel(problem, plan, before, after) - arc_after(plan, before) - arc_after(plan, last)
    change += np.float64(problem.cost_to[first, site]) + problem.cost[last, site]
    load = nodes[last].load - nodes[before].load
    emptied = int(min(before, after) >= problem.n)
    return _with_new_route(problem, plan, change, nodes[u].route, depot, load, emptied)


@inline
def best_rotation(problem: Problem, plan: Plan, route: int, depot: int) -> tuple[float, int]:
    """The change in travel when `depot` serves the route's ring, and who goes first."""
    nodes, cost, site = plan.nodes, problem.cost, problem.n + depot
    start = start_of(problem, route)
    first, last = nodes[start].succ, nodes[start + 1].pred
    closing = travel(problem, plan, last, first)
    best, head = np.float64(cost[last, site]) + cost[site, first] - closing, first
    node = first
    while node != last:
        following = nodes[node].succ
        detour = np.float64(cost[node, site]) + cost[site, following] - arc_after(plan, node)
        if detour < best:
            best, head = detour, following
        node = following
    return best + closing - arc_after(plan, start) - arc_after(plan, last), head


@inline
def price_reroot(
    problem: Problem, plan: Plan, u: int, depot: int, cutoff: float, most_excess: int
) -> Price:
    route = plan.nodes[u].route
    fixed, excess = _with_new_route(problem, plan, 0.0, route, depot, plan.routes[route].load, 1)
    legs = arc_after(plan, start_of(problem, route)) + arc_after(
        plan, plan.nodes[end_of(problem, route)].pred
    )
    if excess > most_excess or (excess == 0 and fixed - legs >= cutoff):
        return math.inf, 0
    return fixed + best_rotation(problem, plan, route, depot)[0], excess


@inline
def reroot(problem: Problem, plan: Plan, route: int, depot: int, head: int) -> None:
    nodes, start = plan.nodes, start_of(problem, route)
    load, size = plan.routes[route].load, plan.routes[route].size
    book(problem, plan, route, -load, -size)
    move_depot(problem, plan, route, depot)
    book(problem, plan, route, load, size)
    link(problem, plan, nodes[start + 1].pred, nodes[start].succ)
    link(problem, plan, nodes[head].pred, start + 1)
    link(problem, plan, start, head)


@kernel
def splice(problem: Problem, plan: Plan, first: int, last: int, behind: int, flip: bool) -> None:
    """Move the customers from `first` to `last` to just after `behind`."""
    nodes = plan.nodes
    link(problem, plan, nodes[first].pred, nodes[last].succ)
    after = nodes[behind].succ
    if flip:
        node = last
        while behind != first:
            earlier = nodes[node].pred
            link(problem, plan, behind, node)
            behind, node = node, earlier
        link(problem, plan, first, after)
    else:
        link(problem, plan, behind, first)
        link(problem, plan, last, after)


@kernel
def make_move(problem: Problem, plan: Plan, move: int, u: int, v: int) -> None:
    nodes, n = plan.nodes, problem.n
    source = nodes[u].route
    if move == REROOT:
        target = source
        reroot(problem, plan, source, v, best_rotation(problem, plan, source, v)[1])
    elif move & DETACHMENTS:
        target = open_route(problem, plan, v)
        first, last = detached_segment(problem, plan, move, u)
        splice(problem, plan, first, last, start_of(problem, target), False)
    else:
        target = nodes[v].route
        before_u, after_u = nodes[u].pred, nodes[u].succ
        before_v, after_v = nodes[v].pred, nodes[v].succ
        if move == TWO_OPT:
            a, b = (u, v) if nodes[u].position < nodes[v].position else (v, u)
            splice(problem, plan, nodes[a].succ, b, a, True)
        elif move & (CROSS_TAILS + CROSS_HEADS):
            flip, v_start = move == CROSS_HEADS, start_of(problem, target)
            u_last = nodes[end_of(problem, source)].pred
            first, last = detached_segment(problem, plan, DETACH_HEAD if flip else DETACH_TAIL, v)
            splice(problem, plan, first, last, u, flip)
            if after_u < n:
                splice(problem, plan, after_u, u_last, v_start if flip else before_v, flip)
        elif move == SWAP_STAR:
            v_place = _best_replacement(problem, plan, u, v)[1]
            splice(problem, plan, u, u, _best_replacement(problem, plan, v, u)[1], False)
            splice(problem, plan, v, v, v_place, False)
        else:
            flip = move & (RELOCATE_TWO_REVERSED + SWAP_TWO_TWO_REVERSED) != 0
            u_last = u if move & (RELOCATE + SWAP) else after_u
            splice(problem, plan, u, u_last, v if move < SWAP else before_v, flip)
            if move >= SWAP:
                splice(problem, plan, v, after_v if move >= SWAP_TWO_TWO else v, before_u, flip)
    refresh(problem, plan, source)
    release_if_empty(plan, source)
    if target != source:
        refresh(problem, plan, target)
        release_if_empty(plan, target)
