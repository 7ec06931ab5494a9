"""The first half of a step of the annealing: which customers it removes, and their order back."""

from clrp.core.compiled.arrays import Sites
from clrp.core.compiled.branchless import either
from clrp.core.compiled.jit import RICH, inline
from clrp.core.compiled.rng import below, uniform
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_CARRIER
from clrp.core.routing.insertion import Reinsertion, add_candidate
from clrp.core.solution.editing import remove
from clrp.core.solution.limits import is_full
from clrp.core.solution.plan import NO_ROUTE, Plan, route_count


class Ruin(Struct):
    """`tuning.py` says what each is."""

    mean_removed: float
    longest_string: float
    reach: int
    split_rate: float


@inline
def _remove_string(
    problem: Problem,
    plan: Plan,
    work: Reinsertion,
    removed: int,
    around: int,
    length: int,
    kept: int,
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
    customer, penalties = first, 0.0
    for step in range(window):
        following = nodes[customer].succ
        if not gap_at <= step < gap_at + kept:
            work.removed[removed], work.former_preds[removed] = customer, nodes[customer].pred
            penalties += remove(problem, plan, customer)
            removed += 1
        customer = following
    return removed, penalties


@inline
def ruin(
    problem: Problem, plan: Plan, work: Reinsertion, options: Ruin, seed: int
) -> tuple[int, int, float]:
    """Remove a string from each of a few routes near `seed`, and list the routes to refill.

    Returns the numbers of customers removed and of candidate routes, and the change in penalties.
    """
    rng, state = plan.rng, plan.state
    carrier, carried, recalled = problem.terms.carrier, 0, 0
    if RICH and carrier != NO_CARRIER:  # its customers are no strings: so many are taken besides
        carried, recalled = plan.depots[carrier].routes, below(rng, int(options.mean_removed) + 1)
    longest = (problem.n - carried) / max(1, route_count(plan) - carried)
    longest = min(options.longest_string, longest)
    strings = int(1 + uniform(rng) * max(1.0, 4 * options.mean_removed / (1 + longest) - 1))
    state.stamp += 1
    removed, candidates, penalties = 0, 0, 0.0
    looked_at, near = 0, problem.neighbours[seed, : options.reach]
    while looked_at <= len(near) and (strings > 0 or recalled > 0):
        customer = near[looked_at - 1] if looked_at else seed
        route, looked_at = plan.nodes[customer].route, looked_at + 1
        if route == NO_ROUTE or plan.routes[route].stamp == state.stamp:
            continue
        size = plan.routes[route].size
        if RICH and plan.routes[route].depot == carrier:
            if customer != seed and (recalled <= 0 or size > 1):
                continue
            removed, relief = _remove_string(problem, plan, work, removed, customer, size, 0)
            penalties, recalled = penalties + relief, recalled - 1
        elif strings > 0:
            length = min(size, int(1 + uniform(rng) * min(size, longest)))
            kept = 0
            if 1 < length < size and uniform(rng) < options.split_rate:
                kept = size - length if uniform(rng) < 0.5 else 1 + below(rng, size - length)
            removed, relief = _remove_string(problem, plan, work, removed, customer, length, kept)
            penalties += relief
            strings -= 1
        elif is_full(problem, plan, route):
            continue
        candidates = add_candidate(plan, work, candidates, route)
    return (
        removed,
        _add_routes_of(problem, plan, work, candidates, near[looked_at - 1 :]),
        penalties,
    )


@inline
def _add_routes_of(
    problem: Problem, plan: Plan, work: Reinsertion, candidates: int, customers: Sites
) -> int:
    """As `add_candidate`, for those that have room. It has no jumps to guess."""
    stamp, ruined, listed = plan.state.stamp, work.candidates[0], candidates
    for customer in customers:
        route = plan.nodes[customer].route
        route = either(route == NO_ROUTE, ruined, route)
        work.candidates[listed] = route
        listed += plan.routes[route].stamp != stamp
        plan.routes[route].stamp = stamp
    for route in work.candidates[candidates:listed]:
        work.candidates[candidates] = route
        candidates += not is_full(problem, plan, route)
        if RICH:
            plan.evaluations[route].former_vehicle = plan.routes[route].vehicle
    return candidates


@inline
def ruin_order(
    problem: Problem, plan: Plan, work: Reinsertion, seed: int
) -> tuple[int, int, float]:
    """As `ruin`, but it removes all parts of the seed's order."""
    plan.state.stamp += 1
    sites, removed, candidates, penalties = problem.terms.sites, 0, 0, 0.0
    for part in range(problem.n):
        if sites[part].place == sites[seed].place:
            candidates = add_candidate(plan, work, candidates, plan.nodes[part].route)
            removed, relief = _remove_string(problem, plan, work, removed, part, 1, 0)
            penalties += relief
    return removed, candidates, penalties


@inline
def queue_removed(problem: Problem, plan: Plan, work: Reinsertion, removed: int) -> None:
    """Queue the removed customers at random, largest first, farthest first or nearest first."""
    rule = below(plan.rng, 11)
    home = problem.n + plan.routes[work.candidates[0]].depot
    keys = work.sort_keys[:removed]
    for index in range(removed):
        customer = work.removed[index]
        key = uniform(plan.rng)
        if 4 <= rule < 8:
            key -= problem.demand[customer]
        elif rule >= 8:
            key = problem.cost[home, customer] * (-1.0 if rule < 10 else 1.0)
        keys[index] = key
    # Counting the smaller keys takes no jumps, and so is quicker than a sort.
    for index in range(removed):
        rank = 0
        for other in range(removed):
            rank += (keys[other] < keys[index]) | ((keys[other] == keys[index]) & (other < index))
        work.queue[rank] = work.removed[index]
