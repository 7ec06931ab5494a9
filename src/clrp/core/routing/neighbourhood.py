"""Choose the best move around one customer. The descent and the repair both do so."""

import math
from typing import NamedTuple

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import CHECKED, RICH, inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.routing.deltas import (
    cross_heads_delta,
    cross_tails_delta,
    detach_delta,
    detachment,
    exchange_delta,
    promising_moves,
    reroot_delta,
    two_opt_delta,
)
from clrp.core.routing.moves import make_move
from clrp.core.routing.placing import carrier_fee
from clrp.core.routing.proposals import proposed_delta
from clrp.core.solution.checks import check_whole, is_close, weighted_excess
from clrp.core.solution.limits import Delta, excess_around, most_relief, useful_shifts
from clrp.core.solution.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACH_CUSTOMER,
    DETACH_HEAD,
    DETACH_TAIL,
    DETACHMENTS,
    GAINS,
    RELOCATE,
    RELOCATE_TWO,
    RELOCATE_TWO_REVERSED,
    REROOT,
    SWAP,
    SWAP_TWO_ONE,
    SWAP_TWO_TWO,
    SWAP_TWO_TWO_REVERSED,
    TRIES,
    TWO_OPT,
    count,
)
from clrp.core.solution.plan import Plan, arc_after, last_of, start_of

NO_MOVE = 0
_SCANNED_PER_DEPOT = 8
"""Among so many of the nearest for each, depots to try are looked for."""


class Neighbourhood(Struct):
    """Which moves to look at."""

    moves: int
    neighbours: int
    sure_neighbours: int
    """Past this many, a neighbour is tried only if the arc to it could pay for itself."""
    depots: int
    """How many depots to try new routes at: this many open ones and this many closed ones."""


class Goal(NamedTuple):
    """How to weigh moves."""

    penalty: float
    """A move's value is its cost, plus this for each unit of excess that it adds."""
    most_excess: int
    """The largest change in excess that a move may make."""


class Choice(NamedTuple):
    value: float
    move: int
    v: int


@inline
def _better(
    problem: Problem, plan: Plan, goal: Goal, best: Choice, delta: Delta, move: int, u: int, v: int
) -> Choice:
    if RICH and delta.cost < math.inf:
        delta = proposed_delta(problem, plan, move, u, v)
    if CHECKED:
        count(plan.operator_counts, move, TRIES)
    value = delta.cost + goal.penalty * delta.excess
    if value < best.value and delta.excess <= goal.most_excess:
        return Choice(value, move, v)
    return best


@inline
def _within(load: int, least: int, most: int) -> int:
    return (least <= load) & (load <= most)


@inline
def _moves_that_shift(problem: Problem, plan: Plan, u: int, v: int, least: int, most: int) -> int:
    """The moves that shift a load within these bounds from u's route to v's.

    Where routes are nearly full this rules out most moves before any cost is looked up.
    """
    nodes, n = plan.nodes, problem.n
    a, b = nodes[u], nodes[v]
    u_one, v_one = problem.demand[u], problem.demand[v]
    u_two, v_two = nodes[a.succ].load - a.load + u_one, nodes[b.succ].load - b.load + v_one
    u_pair, v_pair = a.succ < n, b.succ < n
    u_tail = plan.routes[a.route].load - a.load
    v_tail = plan.routes[b.route].load - b.load + v_one
    return (
        _within(u_one, least, most) * RELOCATE
        + _within(u_two, least, most) * u_pair * (RELOCATE_TWO + RELOCATE_TWO_REVERSED)
        + _within(u_one - v_one, least, most) * SWAP
        + _within(u_two - v_one, least, most) * u_pair * SWAP_TWO_ONE
        + _within(u_two - v_two, least, most)
        * u_pair
        * v_pair
        * (SWAP_TWO_TWO + SWAP_TWO_TWO_REVERSED)
        + _within(u_tail - v_tail, least, most) * CROSS_TAILS
        + _within(u_tail - b.load, least, most) * CROSS_HEADS
    )


@inline
def _try_exchange(
    problem: Problem, plan: Plan, goal: Goal, best: Choice, move: int, u: int, v: int, cutoff: float
) -> Choice:
    delta = exchange_delta(problem, plan, move, u, v, cutoff)
    return _better(problem, plan, goal, best, delta, move, u, v)


@inline
def _try_pair(
    problem: Problem,
    plan: Plan,
    goal: Goal,
    best: Choice,
    moves: int,
    u: int,
    v: int,
    cutoff: float,
) -> Choice:
    before_v = plan.nodes[v].pred
    if moves & RELOCATE:
        best = _try_exchange(problem, plan, goal, best, RELOCATE, u, v, cutoff)
        best = _try_exchange(problem, plan, goal, best, RELOCATE, u, before_v, cutoff)
    if moves & RELOCATE_TWO:
        best = _try_exchange(problem, plan, goal, best, RELOCATE_TWO, u, v, cutoff)
    if moves & RELOCATE_TWO_REVERSED:
        best = _try_exchange(problem, plan, goal, best, RELOCATE_TWO_REVERSED, u, before_v, cutoff)
    if moves & SWAP:
        best = _try_exchange(problem, plan, goal, best, SWAP, u, v, cutoff)
    if moves & SWAP_TWO_ONE:
        best = _try_exchange(problem, plan, goal, best, SWAP_TWO_ONE, u, v, cutoff)
    if moves & SWAP_TWO_TWO:
        best = _try_exchange(problem, plan, goal, best, SWAP_TWO_TWO, u, v, cutoff)
    if moves & SWAP_TWO_TWO_REVERSED:
        best = _try_exchange(problem, plan, goal, best, SWAP_TWO_TWO_REVERSED, u, v, cutoff)
    if plan.nodes[u].route == plan.nodes[v].route:
        if moves & TWO_OPT:
            delta = two_opt_delta(problem, plan, u, v)
            best = _better(problem, plan, goal, best, delta, TWO_OPT, u, v)
        return best
    if moves & CROSS_TAILS:
        delta = cross_tails_delta(problem, plan, u, v, cutoff)
        best = _better(problem, plan, goal, best, delta, CROSS_TAILS, u, v)
    if moves & CROSS_HEADS:
        delta = cross_heads_delta(problem, plan, u, v, cutoff)
        best = _better(problem, plan, goal, best, delta, CROSS_HEADS, u, v)
    return best


@inline
def _try_neighbours(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    goal: Goal,
    best: Choice,
    u: int,
) -> Choice:
    nodes, repairing = plan.nodes, goal.penalty > 0
    route = nodes[u].route
    longest = max(arc_after(plan, u), arc_after(plan, nodes[u].pred))
    reward = goal.penalty * excess_around(problem, plan, route)
    tried = min(around.neighbours, problem.neighbours.shape[1])
    if repairing:  # few neighbours can take load, and one pass with no jumps finds them
        width, tried = tried, 0
        for rank in range(width):
            plan.shortlist[tried], other = rank, nodes[problem.neighbours[u, rank]].route
            tried += most_relief(problem, plan, route, other) >= -goal.most_excess
    for index in range(tried):
        rank = int(plan.shortlist[index]) if repairing else index
        v = problem.neighbours[u, rank]
        if rank >= around.sure_neighbours:
            gap = min(problem.cost[u, v], problem.cost_to[u, v])
            if gap >= longest + max(0.0, best.value + reward):
                break
        other, moves = nodes[v].route, around.moves
        relief = most_relief(problem, plan, route, other) if repairing else 0
        cutoff = best.value + goal.penalty * relief
        if RICH or not repairing:  # where it is quicker to rule a move out by its arcs
            moves &= promising_moves(problem, plan, u, v, cutoff)
        if moves and other != route:
            least, most = useful_shifts(problem, plan, route, other, repairing)
            moves &= _moves_that_shift(problem, plan, u, v, least, most)
        if moves:
            best = _try_pair(problem, plan, goal, best, moves, u, v, cutoff)
    return best


@inline
def _at_depot(
    problem: Problem, plan: Plan, goal: Goal, best: Choice, delta: Delta, move: int, u: int, v: int
) -> Choice:
    """Weigh a new route at the depot v, with each vehicle that it can send."""
    if RICH:
        for vehicle in range(len(problem.terms.vehicles) * (delta.cost < math.inf)):
            if problem.terms.available[v, vehicle]:
                best = _better(problem, plan, goal, best, delta, move, u, v + problem.m * vehicle)
        return best
    return _better(problem, plan, goal, best, delta, move, u, v)


@inline
def _try_depots(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    allowed: Flags,
    goal: Goal,
    best: Choice,
    u: int,
) -> Choice:
    """Take u, or part or all of its route, to a near depot."""
    nodes, route = plan.nodes, plan.nodes[u].route
    at_end = max(nodes[u].pred, nodes[u].succ) >= problem.n
    alone = plan.depots[plan.routes[route].depot].routes == 1
    before, after = arc_after(plan, nodes[u].pred), arc_after(plan, u)
    first = arc_after(plan, start_of(problem, route))
    last = arc_after(plan, last_of(problem, plan, route))
    # The most that a detachment can save, unless it takes the whole route.
    saving = max(before + after, first + after, before + last) - problem.vehicle_cost
    reward = goal.penalty * excess_around(problem, plan, route)
    saving += reward
    parts = (
        detachment(problem, plan, DETACH_CUSTOMER, u),
        detachment(problem, plan, DETACH_HEAD, u),
        detachment(problem, plan, DETACH_TAIL, u),
    )
    carrier = problem.terms.carrier
    if RICH and around.moves & DETACH_CUSTOMER and carrier_fee(problem, u) < math.inf:
        cutoff, v = best.value + reward + problem.vehicle_cost, carrier
        delta = detach_delta(problem, plan, parts[0], carrier, cutoff)
        v += problem.m * problem.terms.own_vehicles
        best = _better(problem, plan, goal, best, delta, DETACH_CUSTOMER, u, v)
    open_left = closed_left = around.depots
    for rank in range(min(problem.m, _SCANNED_PER_DEPOT * around.depots)):
        depot = problem.depots_by_distance[u, rank]
        site, is_open = problem.n + depot, plan.depots[depot].routes > 0
        leg = min(problem.cost[u, site], problem.cost_to[u, site])
        if open_left + closed_left == 0 or (not at_end and leg - saving >= best.value):
            break
        if not allowed[depot] or (open_left if is_open else closed_left) == 0:
            continue
        if RICH and depot == carrier:
            break
        open_left -= is_open
        closed_left -= not is_open
        opening = 0.0 if is_open or alone else problem.opening_cost[depot]
        if opening - saving - problem.vehicle_cost >= best.value:
            continue
        for part in parts:
            if around.moves & part.move:
                delta = detach_delta(problem, plan, part, depot, best.value + reward - opening)
                best = _at_depot(problem, plan, goal, best, delta, part.move, u, depot)
        if RICH:
            if around.moves & REROOT and nodes[u].pred >= problem.n:
                best = _at_depot(problem, plan, goal, best, Delta(0.0, 0), REROOT, u, depot)
        elif around.moves & REROOT and at_end:
            delta = reroot_delta(problem, plan, u, depot, best.value, goal.most_excess)
            best = _better(problem, plan, goal, best, delta, REROOT, u, depot)
    return best


@kernel
def best_move(
    problem: Problem,
    plan: Plan,
    around: Neighbourhood,
    allowed: Flags,
    goal: Goal,
    u: int,
    bound: float,
) -> Choice:
    """The best move of u with a value below `bound`. New routes start only at `allowed` depots."""
    best = _try_neighbours(problem, plan, around, goal, Choice(bound, NO_MOVE, 0), u)
    at_end = max(plan.nodes[u].pred, plan.nodes[u].succ) >= problem.n
    if around.moves & (DETACHMENTS + REROOT * at_end):
        best = _try_depots(problem, plan, around, allowed, goal, best, u)
    return best


@inline
def make_choice(problem: Problem, plan: Plan, goal: Goal, u: int, choice: Choice) -> None:
    if CHECKED:
        cost, excess = plan.state.cost, weighted_excess(problem, plan)
    make_move(problem, plan, choice.move, u, choice.v)
    if CHECKED:
        check_whole(problem, plan)
        added = weighted_excess(problem, plan) - excess
        value = plan.state.cost - cost + goal.penalty * added
        assert added <= goal.most_excess, "a move added more excess than its delta said"
        assert is_close(problem, plan, value, choice.value), "a move's delta was wrong"
        count(plan.operator_counts, choice.move, GAINS)
