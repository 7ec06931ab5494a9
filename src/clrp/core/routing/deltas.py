"""What each move would change. A move knows its arcs and the load that it shifts, and no limit.

Each takes constant time, except re-rooting, which scans its route. A move that is
impossible, or whose travel alone adds `cutoff` or more, has an infinite cost. In a rich
problem that is all they decide, and `proposals.py` prices what is left.

The functions for the travel alone do not ask whether a move is possible. So they have no branch to
mispredict, and `promising_moves` can afford them all for each pair.
"""

import math
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.jit import RICH, inline
from clrp.core.data.problem import Problem
from clrp.core.routing.moves import (
    best_rotation,
    detached_segment,
    exchange_of,
    in_route_order,
    joining_cost,
)
from clrp.core.solution.limits import Delta, new_route_delta, shift_delta
from clrp.core.solution.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    RELOCATE,
    RELOCATE_TWO,
    RELOCATE_TWO_REVERSED,
    SWAP,
    SWAP_TWO_ONE,
    SWAP_TWO_TWO,
    SWAP_TWO_TWO_REVERSED,
    TWO_OPT,
)
from clrp.core.solution.plan import Plan, arc_after, end_of, last_of, start_of, travel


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
    if RICH or source == target:
        return Delta(change, 0)
    shift = shift_delta(problem, plan, source, target, load, emptied)
    return Delta(change + shift.cost, shift.excess)


@inline
def _reversal_cost(problem: Problem, plan: Plan, first: int, last: int) -> float:
    if not problem.directed:
        return 0.0
    return plan.nodes[last].reversal_cost - plan.nodes[first].reversal_cost


@inline
def _exchange_travel(problem: Problem, plan: Plan, move: int, u: int, v: int) -> float:
    nodes = plan.nodes
    taken, given, reverses = exchange_of(move)
    u_last = nodes[u].succ if taken == 2 else u
    v_last = nodes[v].succ if given == 2 else v
    before_u, after_u, after_v = nodes[u].pred, nodes[u_last].succ, nodes[v_last].succ
    before_v = nodes[v].pred if given > 0 else v
    change = -arc_after(plan, before_u) - arc_after(plan, u_last) - arc_after(plan, before_v)
    if reverses:
        change += joining_cost(problem, plan, before_v, u_last, u, after_v)
        change += _reversal_cost(problem, plan, u, u_last) + _reversal_cost(
            problem, plan, v, v_last
        )
    else:
        change += joining_cost(problem, plan, before_v, u, u_last, after_v)
    if given == 0:
        return change + travel(problem, plan, before_u, after_u)
    first, last = (v_last, v) if reverses else (v, v_last)
    return (
        change
        + joining_cost(problem, plan, before_u, first, last, after_u)
        - arc_after(plan, v_last)
    )


@inline
def exchange_delta(problem: Problem, plan: Plan, move: int, u: int, v: int, cutoff: float) -> Delta:
    nodes, n = plan.nodes, problem.n
    taken, given, _ = exchange_of(move)
    u_last = nodes[u].succ if taken == 2 else u
    v_last = nodes[v].succ if given == 2 else v
    if u_last >= n or (given > 0 and max(v, v_last) >= n):
        return Delta(math.inf, 0)
    before_u, before_v = nodes[u].pred, nodes[v].pred if given > 0 else v
    if before_v == before_u or before_v == u or before_v == u_last:
        return Delta(math.inf, 0)
    if given > 0 and (v_last == before_u or v_last == u):
        return Delta(math.inf, 0)

    change = _exchange_travel(problem, plan, move, u, v)
    load = problem.demand[u] + (problem.demand[u_last] if taken == 2 else 0)
    if given > 0:
        load -= problem.demand[v] + (problem.demand[v_last] if given == 2 else 0)
    emptied = given == 0 and before_u >= n and nodes[u_last].succ >= n
    return _with_shift(problem, plan, change, nodes[u].route, nodes[v].route, load, emptied, cutoff)


@inline
def two_opt_delta(problem: Problem, plan: Plan, u: int, v: int) -> Delta:
    """Make u and v, in one route, adjacent by reversing what follows the earlier of them."""
    a, b = in_route_order(plan, u, v)
    first, after = plan.nodes[a].succ, plan.nodes[b].succ
    change = joining_cost(problem, plan, a, b, first, after) + _reversal_cost(
        problem, plan, first, b
    )
    return Delta(change - arc_after(plan, a) - arc_after(plan, b), 0)


@inline
def _cross_tails_travel(problem: Problem, plan: Plan, u: int, v: int) -> float:
    nodes = plan.nodes
    u_end, v_end = end_of(problem, nodes[u].route), end_of(problem, nodes[v].route)
    after_u, before_v = nodes[u].succ, nodes[v].pred
    u_last, v_last = nodes[u_end].pred, nodes[v_end].pred
    change = joining_cost(problem, plan, u, v, v_last, u_end) - arc_after(plan, u)
    change -= arc_after(plan, before_v) + arc_after(plan, v_last)
    if after_u == u_end:
        return change + travel(problem, plan, before_v, v_end)
    return (
        change
        + joining_cost(problem, plan, before_v, after_u, u_last, v_end)
        - arc_after(plan, u_last)
    )


@inline
def cross_tails_delta(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> Delta:
    """2-opt*: u's route goes on with v and what follows it, and v's with what followed u."""
    a, b = plan.nodes[u], plan.nodes[v]
    load = plan.routes[b.route].load - plan.nodes[b.pred].load - plan.routes[a.route].load + a.load
    change, emptied = _cross_tails_travel(problem, plan, u, v), min(a.succ, b.pred) >= problem.n
    return _with_shift(problem, plan, change, b.route, a.route, load, emptied, cutoff)


@inline
def _cross_heads_travel(problem: Problem, plan: Plan, u: int, v: int) -> float:
    nodes = plan.nodes
    u_end, v_start = end_of(problem, nodes[u].route), start_of(problem, nodes[v].route)
    after_u, after_v = nodes[u].succ, nodes[v].succ
    u_last, v_first = nodes[u_end].pred, nodes[v_start].succ
    change = joining_cost(problem, plan, u, v, v_first, u_end) + _reversal_cost(
        problem, plan, v_first, v
    )
    change -= arc_after(plan, u) + arc_after(plan, v) + arc_after(plan, v_start)
    if after_u == u_end:
        return change + travel(problem, plan, v_start, after_v)
    change += joining_cost(problem, plan, v_start, u_last, after_u, after_v) - arc_after(
        plan, u_last
    )
    return change + _reversal_cost(problem, plan, after_u, u_last)


@inline
def cross_heads_delta(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> Delta:
    """2-opt*: u's route goes on with v and back along its head; what followed u takes its place."""
    a, b = plan.nodes[u], plan.nodes[v]
    load = b.load - plan.routes[a.route].load + a.load
    change, emptied = _cross_heads_travel(problem, plan, u, v), min(a.succ, b.succ) >= problem.n
    return _with_shift(problem, plan, change, b.route, a.route, load, emptied, cutoff)


@inline
def promising_moves(problem: Problem, plan: Plan, u: int, v: int, cutoff: float) -> int:
    """The moves of u and v, less those whose travel alone adds `cutoff` or more."""
    a, b = plan.nodes[u], plan.nodes[v]

    def gains(move: int, behind: int) -> int:
        return (_exchange_travel(problem, plan, move, u, behind) < cutoff) * move

    moves = gains(RELOCATE, v) | gains(RELOCATE, b.pred)
    moves |= gains(RELOCATE_TWO, v) | gains(RELOCATE_TWO_REVERSED, b.pred)
    moves |= gains(SWAP, v) | gains(SWAP_TWO_ONE, v)
    moves |= gains(SWAP_TWO_TWO, v) | gains(SWAP_TWO_TWO_REVERSED, v)
    if a.route == b.route:
        return moves | (two_opt_delta(problem, plan, u, v).cost < cutoff) * TWO_OPT
    # A move that empties a route saves a vehicle too.
    if plan.routes[a.route].size <= 2:
        moves |= RELOCATE + RELOCATE_TWO + RELOCATE_TWO_REVERSED
    tails = (_cross_tails_travel(problem, plan, u, v) < cutoff) | (min(a.succ, b.pred) >= problem.n)
    heads = (_cross_heads_travel(problem, plan, u, v) < cutoff) | (min(a.succ, b.succ) >= problem.n)
    return moves | tails * CROSS_TAILS | heads * CROSS_HEADS


class Detachment(NamedTuple):
    """Customers that would leave for a route of their own, at whichever depot."""

    move: int
    first: int
    last: int
    travel: float
    """What closing the gap behind them adds."""
    least_fixed: float
    """The least that vehicles and their old depot can add."""


@inline
def detachment(problem: Problem, plan: Plan, move: int, u: int) -> Detachment:
    first, last = detached_segment(problem, plan, move, u)
    before, after = plan.nodes[first].pred, plan.nodes[last].succ
    change = travel(problem, plan, before, after) - arc_after(plan, before) - arc_after(plan, last)
    least_fixed = problem.vehicle_cost
    if min(before, after) >= problem.n:
        home = plan.routes[plan.nodes[u].route].depot
        least_fixed = -problem.opening_cost[home] * (plan.depots[home].routes == 1)
    return Detachment(move, first, last, change, least_fixed)


@inline
def detach_delta(
    problem: Problem, plan: Plan, part: Detachment, depot: int, cutoff: float
) -> Delta:
    site = problem.n + depot
    legs = np.float64(problem.cost_to[part.first, site]) + problem.cost[part.last, site]
    if part.travel + legs + part.least_fixed >= cutoff:
        return Delta(math.inf, 0)
    if RICH:
        return Delta(part.travel + legs, 0)
    before, last = plan.nodes[part.first].pred, plan.nodes[part.last]
    load, emptied = last.load - plan.nodes[before].load, min(before, last.succ) >= problem.n
    shift = new_route_delta(problem, plan, last.route, depot, load, emptied)
    return Delta(part.travel + legs + shift.cost, shift.excess)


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
