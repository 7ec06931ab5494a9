"""What each move would change. A move knows its arcs and the load that it shifts, and no limit.

Each takes constant time, except SWAP* and re-rooting, which scan their routes. A move that is
impossible, or whose travel alone adds `cutoff` or more, has an infinite cost.
"""

import math

import numpy as np

from clrp.core.compiled.jit import inline
from clrp.core.routing.moves import (
    best_replacement,
    best_rotation,
    detached_segment,
    exchange_of,
    in_route_order,
    joining_cost,
)
from clrp.core.state.limits import Delta, new_route_delta, shift_delta
from clrp.core.state.plan import Plan, arc_after, end_of, first_of, last_of, start_of, travel
from clrp.core.state.problem import Problem


@inline
def _with_shift(
    problem: Problem,
    plan: Plan,
    change: float,
    source: int,
    target: int,
    load: int,
    emptied: bool,
    cutoff: float,
) -> Delta:
    """Add to a change in travel what shifting the load between two routes does."""
    if change >= cutoff and not emptied:
        return Delta(math.inf, 0)
    if source == target:
        return Delta(change, 0)
    shift = shift_delta(problem, plan, source, target, load, emptied)
    return Delta(change + shift.cost, shift.excess)


@inline
def exchange_delta(problem: Problem, plan: Plan, move: int, u: int, v: int, cutoff: float) -> Delta:
    nodes, n = plan.nodes, problem.n
    taken, given, reverses = exchange_of(move)
    u_last = nodes[u].succ if taken == 2 else u
    v_last = nodes[v].succ if given == 2 else v
    if u_last >= n or (given > 0 and max(v, v_last) >= n):
        return Delta(math.inf, 0)
    before_u, after_u, after_v = nodes[u].pred, nodes[u_last].succ, nodes[v_last].succ
    before_v = nodes[v].pred if given > 0 else v
    if before_v == before_u or before_v == u or before_v == u_last:
        return Delta(math.inf, 0)
    if given > 0 and (v_last == before_u or v_last == u):
        return Delta(math.inf, 0)

    change = -arc_after(plan, before_u) - arc_after(plan, u_last) - arc_after(plan, before_v)
    load = problem.demand[u] + (problem.demand[u_last] if taken == 2 else 0)
    if reverses:
        change += joining_cost(problem, plan, before_v, u_last, u, after_v)
        change += _reversal_cost(plan, u, u_last) + _reversal_cost(plan, v, v_last)
    else:
        change += joining_cost(problem, plan, before_v, u, u_last, after_v)
    if given == 0:
        change += travel(problem, plan, before_u, after_u)
    else:
        first, last = (v_last, v) if reverses else (v, v_last)
        change += joining_cost(problem, plan, before_u, first, last, after_u) - arc_after(
            plan, v_last
        )
        load -= problem.demand[v] + (problem.demand[v_last] if given == 2 else 0)
    emptied = given == 0 and before_u >= n and after_u >= n
    return _with_shift(problem, plan, change, nodes[u].route, nodes[v].route, load, emptied, cutoff)


@inline
def _reversal_cost(plan: Plan, first: int, last: int) -> float:
    return plan.nodes[last].reversal_cost - plan.nodes[first].reversal_cost


@inline
def two_opt_delta(problem: Problem, plan: Plan, u: int, v: int) -> Delta:
    """Make u and v, in one route, adjacent by reversing what follows the earlier of them."""
    a, b = in_route_order(plan, u, v)
    first, after = plan.nodes[a].succ, plan.nodes[b].succ
    change = joining_cost(problem, plan, a, b, first, after) + _reversal_cost(plan, first, b)
    return Delta(change - arc_after(plan, a) - arc_after(plan, b), 0)


@inline
def cross_tails_delta(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> Delta:
    """2-opt*: u's route goes on with v and what follows it, and v's with what followed u."""
    nodes = plan.nodes
    u_route, v_route = nodes[u].route, nodes[v].route
    u_end, v_end = end_of(problem, u_route), end_of(problem, v_route)
    after_u, before_v = nodes[u].succ, nodes[v].pred
    u_last, v_last = nodes[u_end].pred, nodes[v_end].pred
    change = joining_cost(problem, plan, u, v, v_last, u_end) - arc_after(plan, u)
    change -= arc_after(plan, before_v) + arc_after(plan, v_last)
    if after_u == u_end:
        change += travel(problem, plan, before_v, v_end)
    else:
        change += joining_cost(problem, plan, before_v, after_u, u_last, v_end) - arc_after(
            plan, u_last
        )
    load = nodes[v_last].load - nodes[before_v].load - nodes[u_last].load + nodes[u].load
    emptied = before_v >= problem.n and after_u == u_end
    return _with_shift(problem, plan, change, v_route, u_route, load, emptied, cutoff)


@inline
def cross_heads_delta(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> Delta:
    """2-opt*: u's route goes on with v and back along its head; what followed u takes its place."""
    nodes = plan.nodes
    u_route, v_route = nodes[u].route, nodes[v].route
    u_end, v_start = end_of(problem, u_route), start_of(problem, v_route)
    after_u, after_v = nodes[u].succ, nodes[v].succ
    u_last, v_first = nodes[u_end].pred, first_of(problem, plan, v_route)
    change = joining_cost(problem, plan, u, v, v_first, u_end) + _reversal_cost(plan, v_first, v)
    change -= arc_after(plan, u) + arc_after(plan, v) + arc_after(plan, v_start)
    if after_u == u_end:
        change += travel(problem, plan, v_start, after_v)
    else:
        change += joining_cost(problem, plan, v_start, u_last, after_u, after_v) - arc_after(
            plan, u_last
        )
        change += _reversal_cost(plan, after_u, u_last)
    load = nodes[v].load - nodes[u_last].load + nodes[u].load
    emptied = after_v >= problem.n and after_u == u_end
    return _with_shift(problem, plan, change, v_route, u_route, load, emptied, cutoff)


@inline
def swap_star_delta(problem: Problem, plan: Plan, u: int, v: int, most_excess: int) -> Delta:
    """SWAP* (Vidal 2022): u and v change routes, each to its best place."""
    source, target = plan.nodes[u].route, plan.nodes[v].route
    load = problem.demand[u] - problem.demand[v]
    excess = shift_delta(problem, plan, source, target, load, False).excess
    if excess > most_excess:
        return Delta(math.inf, 0)
    change = best_replacement(problem, plan, u, v)[0] + best_replacement(problem, plan, v, u)[0]
    return Delta(change, excess)


@inline
def detach_delta(problem: Problem, plan: Plan, move: int, u: int, depot: int) -> Delta:
    nodes = plan.nodes
    first, last = detached_segment(problem, plan, move, u)
    before, after, site = nodes[first].pred, nodes[last].succ, problem.n + depot
    change = travel(problem, plan, before, after) - arc_after(plan, before) - arc_after(plan, last)
    change += np.float64(problem.cost_to[first, site]) + problem.cost[last, site]
    load, emptied = nodes[last].load - nodes[before].load, min(before, after) >= problem.n
    shift = new_route_delta(problem, plan, nodes[u].route, depot, load, emptied)
    return Delta(change + shift.cost, shift.excess)


@inline
def reroot_delta(
    problem: Problem, plan: Plan, u: int, depot: int, cutoff: float, most_excess: int
) -> Delta:
    route = plan.nodes[u].route
    fixed, excess = new_route_delta(problem, plan, route, depot, plan.routes[route].load, True)
    legs = arc_after(plan, start_of(problem, route)) + arc_after(
        plan, last_of(problem, plan, route)
    )
    if excess > most_excess or (excess == 0 and fixed - legs >= cutoff):
        return Delta(math.inf, 0)
    return Delta(fixed + best_rotation(problem, plan, route, depot)[0], excess)
