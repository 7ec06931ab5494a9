"""String removal and reinsertion under simulated annealing (SISR).

After Christiaens and Vanden Berghe (2020), with whole-route moves between depots, and with
capacities as penalties that adapt, each depot's on its own. No step closes a depot that the demand
needs: its opening cost would outweigh the penalties, and no later step could pay to reopen it.
"""

import math
from typing import NamedTuple

from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below, biased_below, uniform
from clrp.core.routing.insertion import Ruin, best_depot, best_place, list_route, put_in, take_out
from clrp.core.routing.moves import best_rotation, reroot
from clrp.core.state.genome import Genome, save
from clrp.core.state.plan import (
    UNROUTED,
    Plan,
    depot_change,
    is_feasible,
    open_route,
    refresh_all,
    release_if_empty,
    start_of,
)
from clrp.core.state.problem import Problem

STEPS_PER_ITERATION = 20
"""So many steps take about as long as a child does. Then penalties and temperature adapt."""


class Annealing(NamedTuple):
    mean_removed: float
    longest_string: float
    reach: int
    """Removed customers may go to the routes of this many neighbours of the first."""
    blink: float
    split_rate: float
    reroot_rate: float
    new_route_rate: float
    tighten: float
    relax: float
    """The factors on a penalty whose limit is broken, and on one whose limit holds."""


@inline
def _remove_string(
    problem: Problem, plan: Plan, ruin: Ruin, removed: int, around: int, length: int, kept: int
) -> tuple[int, float]:
    """Remove `length` customers around one, sparing `kept` in a row among them."""
    nodes, window = plan.nodes, length + kept
    first = last = around
    backwards = below(plan.rng, window)
    for step in range(1, window):
        if nodes[first].pred < problem.n and (step <= backwards or nodes[last].succ >= problem.n):
            first = nodes[first].pred
        else:
            last = nodes[last].succ
    gap_at = 1 + below(plan.rng, length - 1) if kept else length
    customer, penalties = first & UNROUTED, 0.0
    for step in range(window):
        following = nodes[customer].succ
        if not gap_at <= step < gap_at + kept:
            ruin.removed[removed], ruin.origins[removed] = customer, nodes[customer].pred
            penalties += take_out(problem, plan, customer)
            removed += 1
        customer = following
    return removed, penalties


@inline
def _ruin(
    problem: Problem, plan: Plan, ruin: Ruin, options: Annealing, seed: int
) -> tuple[int, int, float]:
    """Remove a string from each of a few routes near `seed`, and list the routes to refill.

    Returns the numbers of customers removed and of candidate routes, and the change in penalties.
    """
    rng, state = plan.rng, plan.state
    longest = min(options.longest_string, problem.n / (state.slots - state.spare_count))
    strings = int(1 + uniform(rng) * max(1.0, 4 * options.mean_removed / (1 + longest) - 1))
    roomy = problem.vehicle_capacity - problem.smallest_demand
    state.stamp += 1
    removed, candidates, penalties = 0, 0, 0.0
    for rank in range(-1, min(options.reach, problem.neighbours.shape[1])):
        customer = seed if rank < 0 else problem.neighbours[seed, rank]
        route = plan.nodes[customer].route
        if route == UNROUTED or plan.routes[route].stamp == state.stamp:
            continue
        if strings > 0:
            size = plan.routes[route].size
            length = min(size, int(1 + uniform(rng) * min(size, longest)))
            kept = 0
            if 1 < length < size and uniform(rng) < options.split_rate:
                kept = size - length if uniform(rng) < 0.5 else 1 + below(rng, size - length)
            removed, relief = _remove_string(problem, plan, ruin, removed, customer, length, kept)
            penalties += relief
            strings -= 1
        elif plan.routes[route].load > roomy:
            continue
        candidates = list_route(plan, ruin, candidates, route)
    return removed, candidates, penalties


@inline
def _order(problem: Problem, plan: Plan, ruin: Ruin, removed: int) -> None:
    """Queue the removed customers at random, largest first, farthest first or nearest first."""
    rule = below(plan.rng, 11)
    home = problem.n + plan.routes[ruin.candidates[0]].depot
    for index in range(removed):
        customer = ruin.removed[index]
        if rule < 4:
            key = uniform(plan.rng)
        elif rule < 8:
            key = -problem.demand[customer] - uniform(plan.rng)
        else:
            key = problem.cost[home, customer] * (-1.0 if rule < 10 else 1.0)
        at = index
        while at > 0 and ruin.keys[at - 1] > key:
            ruin.keys[at], ruin.queue[at] = ruin.keys[at - 1], ruin.queue[at - 1]
            at -= 1
        ruin.keys[at], ruin.queue[at] = key, customer


@inline
def _string_step(
    problem: Problem, plan: Plan, ruin: Ruin, options: Annealing, seed: int, slack: float
) -> None:
    """Ruin and recreate, and undo it unless the penalised cost rises by less than `slack`."""
    state = plan.state
    cost_before, needed = state.cost, min(state.open_capacity, problem.total_demand)
    removed, candidates, penalties = _ruin(problem, plan, ruin, options, seed)
    _order(problem, plan, ruin, removed)
    # A greedy insertion never pays for a vehicle or a depot of its own accord.
    force_route = uniform(plan.rng) < options.new_route_rate
    placed = 0
    while placed < removed:
        # What is left of the slack bounds the search, and ends a hopeless step early.
        bound = slack - (state.cost - cost_before + penalties)
        customer = ruin.queue[placed]
        forced = force_route and placed == 0
        cost, place = bound, -1
        if not forced:
            cost, place = best_place(
                problem, plan, ruin, candidates, customer, bound, 0.0, options.blink
            )
        depot = best_depot(problem, plan, customer, cost, 0.0, forced)
        if depot >= 0:
            route = open_route(problem, plan, depot)
            ruin.candidates[candidates] = route
            candidates += 1
            place = start_of(problem, route)
        if place < 0:
            break
        penalties += put_in(problem, plan, customer, place)
        placed += 1

    too_dear = state.cost - cost_before + penalties >= slack
    if placed < removed or too_dear or state.open_capacity < needed:
        for index in range(placed):
            take_out(problem, plan, ruin.queue[index])
        for index in range(removed - 1, -1, -1):
            put_in(problem, plan, ruin.removed[index], ruin.origins[index])
        state.cost = cost_before
    for index in range(candidates):
        release_if_empty(plan, ruin.candidates[index])


@inline
def _reroot_step(problem: Problem, plan: Plan, seed: int, slack: float) -> None:
    route = plan.nodes[seed].route
    own, load = plan.routes[route].depot, plan.routes[route].load
    skipped, target = biased_below(plan.rng, 4, 2.0), own
    for depot in problem.depots_by_distance[seed]:
        if plan.allowed[depot]:
            target = depot
            if skipped == 0:
                break
            skipped -= 1
    change, head = best_rotation(problem, plan, route, target)
    if target != own:
        left = plan.state.open_capacity - problem.depot_capacity[own]
        left += problem.depot_capacity[target] * (plan.depots[target].routes == 0)
        if plan.depots[own].routes == 1 and left < problem.total_demand:
            return
        for depot, sign in (int(own), -1), (int(target), 1):
            fixed, excess = depot_change(problem, plan, depot, sign * load, sign)
            change += fixed + plan.depots[depot].penalty * excess
    if change < slack:
        reroot(problem, plan, route, target, head)


@inline
def _adapted(
    problem: Problem, options: Annealing, penalty: float, excess: int, floor: float
) -> float:
    if excess > 0:
        return min(problem.prohibitive, penalty * options.tighten)
    return max(floor, penalty * options.relax)


@kernel
def anneal(
    problem: Problem,
    plan: Plan,
    ruin: Ruin,
    options: Annealing,
    iterations: int,
    hot: float,
    cold: float,
    best: Genome,
    best_cost: float,
) -> float:
    """Cool from `hot` to `cold`.

    A feasible plan below `best_cost` is saved in `best`. Returns the new `best_cost`.
    """
    state, rng = plan.state, plan.rng
    temperature, cooling = hot, (cold / hot) ** (1 / iterations)
    unsaved_steps = 0
    for iteration in range(iterations):
        for _ in range(STEPS_PER_ITERATION):
            seed = below(rng, problem.n)
            slack = -temperature * math.log(1 - uniform(rng))
            if uniform(rng) < options.reroot_rate:
                _reroot_step(problem, plan, seed, slack)
            else:
                _string_step(problem, plan, ruin, options, seed, slack)
            unsaved_steps += 1
            # Saving takes time in proportion to n, so on a steep descent it is spaced out.
            due = 50 * unsaved_steps >= problem.n or iteration == iterations - 1
            if state.cost < best_cost - problem.epsilon and is_feasible(plan) and due:
                save(problem, plan, best)
                best_cost, unsaved_steps = state.cost, 0
        floor = 0.1 * temperature * problem.n / max(1, problem.total_demand)
        state.route_penalty = _adapted(
            problem, options, state.route_penalty, state.route_excess, floor
        )
        for depot in plan.depots:
            if depot.routes > 0:
                depot.penalty = _adapted(problem, options, depot.penalty, depot.excess, floor)
        temperature *= cooling
    refresh_all(problem, plan)
    return best_cost
