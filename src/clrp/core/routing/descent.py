"""Local search: choose among the moves around one customer, and descend until none gains."""

from typing import NamedTuple

from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below
from clrp.core.routing.moves import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACH_CUSTOMER,
    DETACH_HEAD,
    DETACH_TAIL,
    DETACHMENTS,
    RELOCATE,
    RELOCATE_TWO,
    RELOCATE_TWO_REVERSED,
    REROOT,
    SWAP,
    SWAP_STAR,
    SWAP_TWO_ONE,
    SWAP_TWO_TWO,
    SWAP_TWO_TWO_REVERSED,
    TWO_OPT,
    Price,
    make_move,
    price_cross_heads,
    price_cross_tails,
    price_detach,
    price_exchange,
    price_reroot,
    price_swap_star,
    price_two_opt,
)
from clrp.core.state.plan import UNROUTED, Plan, arc_after, overload, start_of
from clrp.core.state.problem import Problem

NEAR_DEPOTS = 4
SURE_NEIGHBOURS = 4
NO_KNOWN_COST = -1.0


class Scope(NamedTuple):
    """Which moves to look at, and how to weigh them."""

    moves: int
    neighbours: int
    sure_neighbours: int
    """Past this many, a neighbour is tried only if the arc to it could pay for itself."""
    depots: int
    """How many depots to try new routes at: this many open ones and this many closed ones."""
    penalty: float = 0.0
    """Added to a move's cost for each unit of excess that it adds."""
    most_excess: int = 0
    """The largest change in excess that a move may make."""


class Choice(NamedTuple):
    value: float
    move: int
    v: int


@inline
def _better(scope: Scope, best: Choice, price: Price, move: int, v: int) -> Choice:
    value = price[0] + scope.penalty * price[1]
    if value < best.value and price[1] <= scope.most_excess:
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
        + _within(u_one - v_one, least, most) * (SWAP + SWAP_STAR)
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
    problem: Problem,
    plan: Plan,
    scope: Scope,
    best: Choice,
    move: int,
    u: int,
    v: int,
    cutoff: float,
) -> Choice:
    taken = 1 if move & (RELOCATE + SWAP) else 2
    given = 0 if move < SWAP else 1 if move < SWAP_TWO_TWO else 2
    flip = move & (RELOCATE_TWO_REVERSED + SWAP_TWO_TWO_REVERSED) != 0
    price = price_exchange(problem, plan, u, v, taken, given, flip, cutoff)
    return _better(scope, best, price, move, v)


@inline
def _try_pair(
    problem: Problem,
    plan: Plan,
    scope: Scope,
    best: Choice,
    moves: int,
    u: int,
    v: int,
    cutoff: float,
) -> Choice:
    before_v = plan.nodes[v].pred
    if moves & RELOCATE:
        best = _try_exchange(problem, plan, scope, best, RELOCATE, u, v, cutoff)
        best = _try_exchange(problem, plan, scope, best, RELOCATE, u, before_v, cutoff)
    if moves & RELOCATE_TWO:
        best = _try_exchange(problem, plan, scope, best, RELOCATE_TWO, u, v, cutoff)
        best = _try_exchange(problem, plan, scope, best, RELOCATE_TWO_REVERSED, u, before_v, cutoff)
    if moves & SWAP:
        best = _try_exchange(problem, plan, scope, best, SWAP, u, v, cutoff)
    if moves & SWAP_TWO_ONE:
        best = _try_exchange(problem, plan, scope, best, SWAP_TWO_ONE, u, v, cutoff)
    if moves & SWAP_TWO_TWO:
        best = _try_exchange(problem, plan, scope, best, SWAP_TWO_TWO, u, v, cutoff)
        best = _try_exchange(problem, plan, scope, best, SWAP_TWO_TWO_REVERSED, u, v, cutoff)
    if plan.nodes[u].route == plan.nodes[v].route:
        if moves & TWO_OPT:
            best = _better(scope, best, price_two_opt(problem, plan, u, v), TWO_OPT, v)
        return best
    if moves & CROSS_TAILS:
        best = _better(scope, best, price_cross_tails(problem, plan, u, v, cutoff), CROSS_TAILS, v)
    if moves & CROSS_HEADS:
        best = _better(scope, best, price_cross_heads(problem, plan, u, v, cutoff), CROSS_HEADS, v)
    if moves & SWAP_STAR:
        price = price_swap_star(problem, plan, u, v, scope.most_excess)
        best = _better(scope, best, price, SWAP_STAR, v)
    return best


@inline
def _try_depots(
    problem: Problem, plan: Plan, scope: Scope, best: Choice, u: int, relief: int
) -> Choice:
    """Take u, or part or all of its route, to a near depot. `relief` bounds the fall in excess."""
    nodes, start = plan.nodes, start_of(problem, plan.nodes[u].route)
    at_end = max(nodes[u].pred, nodes[u].succ) >= problem.n
    alone = plan.depots[plan.routes[nodes[u].route].depot].routes == 1
    before, after = arc_after(plan, nodes[u].pred), arc_after(plan, u)
    first, last = arc_after(plan, start), arc_after(plan, nodes[start + 1].pred)
    # The most that a detachment can save, unless it takes the whole route.
    saving = max(before + after, first + after, before + last) - problem.vehicle_cost
    saving += scope.penalty * relief
    open_left = closed_left = scope.depots
    for rank in range(min(problem.m, 8 * scope.depots)):
        depot = problem.depots_by_distance[u, rank]
        site, is_open = problem.n + depot, plan.depots[depot].routes > 0
        leg = min(problem.cost[u, site], problem.cost_to[u, site])
        if open_left + closed_left == 0 or (not at_end and leg - saving >= best.value):
            break
        if not plan.allowed[depot] or (open_left if is_open else closed_left) == 0:
            continue
        open_left -= int(is_open)
        closed_left -= int(not is_open)
        opening = 0.0 if is_open or alone else problem.opening_cost[depot]
        if opening - saving - problem.vehicle_cost >= best.value:
            continue
        for move in (DETACH_CUSTOMER, DETACH_HEAD, DETACH_TAIL):
            if scope.moves & move:
                best = _better(
                    scope, best, price_detach(problem, plan, move, u, depot), move, depot
                )
        if scope.moves & REROOT and at_end:
            price = price_reroot(problem, plan, u, depot, best.value, scope.most_excess)
            best = _better(scope, best, price, REROOT, depot)
    return best


@kernel
def best_move(
    problem: Problem, plan: Plan, scope: Scope, u: int, bound: float, tabu_route: int
) -> Choice:
    """The best move of u whose value is below `bound`; its `move` is 0 if there is none."""
    nodes = plan.nodes
    u &= UNROUTED  # tells the compiler that no index is negative
    best = Choice(bound, 0, 0)
    route = nodes[u].route
    home = plan.routes[route].depot
    repairing = scope.penalty > 0
    surplus, depot_surplus = overload(problem, plan.routes[route].load), plan.depots[home].excess
    crowded = plan.depots[home].routes > problem.max_routes[home]
    least = min(0, plan.routes[route].load - problem.vehicle_capacity)
    if repairing and not crowded:
        least = 1
    longest = max(nodes[u].arc, nodes[nodes[u].pred].arc)
    reward = scope.penalty * (surplus + depot_surplus)

    for rank in range(min(scope.neighbours, problem.neighbours.shape[1])):
        v = problem.neighbours[u, rank]
        too_far = problem.cost[u, v] >= longest + max(0.0, best.value + reward)
        if rank >= scope.sure_neighbours and too_far:
            break
        other, relief = nodes[v].route, 0
        room = max(0, problem.vehicle_capacity - plan.routes[other].load)
        if repairing:
            # The excess can fall only by as much as the other route or its depot has room for.
            there = plan.routes[other].depot
            depot_room = max(0, problem.depot_capacity[there] - plan.depots[there].load)
            relief = min(surplus, room) + (
                depot_surplus if crowded else min(depot_surplus, depot_room)
            )
            if other == route or other == tabu_route or relief < -scope.most_excess:
                continue
        moves = scope.moves
        if other != route:
            moves &= _moves_that_shift(problem, plan, u, v, least, room + surplus + depot_surplus)
        best = _try_pair(
            problem, plan, scope, best, moves, u, v, best.value + scope.penalty * relief
        )

    if scope.moves & (DETACHMENTS + REROOT):
        best = _try_depots(problem, plan, scope, best, u, surplus + depot_surplus)
    return best


@kernel
def descend(problem: Problem, plan: Plan, scope: Scope, known_cost: float) -> None:
    """Make improving moves around the customers that are awake.

    A plan that reaches `known_cost` has fallen back into a known local optimum, and ends there.
    """
    state = plan.state
    while state.awake_count > 0 and abs(state.cost - known_cost) > problem.epsilon:
        index = below(plan.rng, state.awake_count)
        u = plan.awake[index]
        choice = best_move(problem, plan, scope, u, -problem.epsilon, UNROUTED)
        if choice.move:
            make_move(problem, plan, choice.move, u, choice.v)
        else:
            state.awake_count -= 1
            plan.awake[index] = plan.awake[state.awake_count]
            plan.nodes[u].awake = False
