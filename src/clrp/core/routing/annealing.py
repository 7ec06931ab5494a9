"""String removal and reinsertion under simulated annealing (SISR).

After Christiaens and Vanden Berghe (2020), with whole-route moves between depots, and with
capacities as penalties that adapt, each depot's on its own. No step closes a depot that the demand
needs: its opening cost would outweigh the penalties, and no later step could pay to reopen it.
"""

import math

from clrp.core.compiled.arrays import Flags, Floats, Indices
from clrp.core.compiled.jit import CHECKED, RICH, inline, kernel
from clrp.core.compiled.rng import below, biased_below, uniform
from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import Genome
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_CARRIER
from clrp.core.routing.crossing import CrossingRules, cross, uncross
from clrp.core.routing.detours import NO_PLACE, Place
from clrp.core.routing.insertion import (
    Reinsertion,
    best_place,
    carrier_place,
    place_or_open,
)
from clrp.core.routing.moves import reroot, ring_head
from clrp.core.routing.neighbourhood import NO_MOVE
from clrp.core.routing.placing import carrier_fee, is_optional
from clrp.core.routing.rich_steps import (
    reevaluate_ruined,
    restore_vehicles,
    take_in,
    trade_step,
)
from clrp.core.routing.ruin import Ruin, queue_removed, ruin, ruin_order
from clrp.core.routing.scheduling import reroot_journey, trip_step
from clrp.core.routing.vehicles import refit
from clrp.core.solution.checks import check_linked, check_whole, is_close
from clrp.core.solution.editing import (
    inherit_vehicle,
    insert,
    refresh_all,
    release_if_empty,
    remove,
    set_vehicle,
)
from clrp.core.solution.limits import (
    closes_needed_depot,
    is_feasible,
    penalised_total,
    shortfall,
)
from clrp.core.solution.operators import (
    CROSSING_STEP,
    GAINS,
    REROOT_STEP,
    STRING_STEP,
    TRIES,
    count,
)
from clrp.core.solution.pieces import evaluate
from clrp.core.solution.plan import Plan, arc_after, first_of, is_chained
from clrp.core.solution.storage import save_genome

STEPS_PER_ITERATION = 20
"""So many steps take about as long as a child does. Then penalties and temperature adapt."""
_DROP = 0.01
_OUTSOURCING_RATE = 0.1


class Annealing(Struct):
    """`tuning.py` says what each is."""

    ruin: Ruin
    crossing: CrossingRules
    near_places: int
    """If 0, an insertion walks whole routes."""
    warmth: Floats
    """For each customer, a factor on the temperature of the steps around it."""
    blink_rate: float
    reroot_rate: float
    new_route_rate: float
    tighten: float
    relax: float
    least_penalty: float
    least_quota_penalty: float
    penalty_ceiling: float
    refit_rate: float
    switch_rate: float
    trade_rate: float
    trip_rate: float
    reluctance: float


@inline
def _leaves_its_entrant(plan: Plan, kept: Flags, candidates: Indices) -> bool:
    """Whether a step has closed a depot that is `kept`, or made a route too many."""
    for route in candidates:
        if plan.routes[route].size == 0:
            depot = plan.routes[route].depot
            if kept[depot] and plan.depots[depot].routes == 0:
                return True
    return plan.state.vehicles > plan.state.most_routes


@inline
def _blinking_place(
    problem: Problem, plan: Plan, options: Annealing, routes: Indices, customer: int, bound: float
) -> Place:
    """Now and then it overlooks the best place, and takes the next best."""
    overlooked, arc = NO_PLACE, 0.0
    while True:
        best = best_place(problem, plan, routes, customer, bound, 0.0, options.near_places)
        if overlooked != NO_PLACE:
            plan.nodes[overlooked].arc = arc
            return best
        if best.behind == NO_PLACE or uniform(plan.rng) >= options.blink_rate:
            return best
        overlooked, arc = best.behind, arc_after(plan, best.behind)
        plan.nodes[overlooked].arc = -math.inf  # so a detour from it is infinite


@inline
def _cheapest_place(
    problem: Problem,
    plan: Plan,
    options: Annealing,
    allowed: Flags,
    routes: Indices,
    customer: int,
    bound: float,
    markup: float,
    forced: bool,
) -> int:
    """Below `bound`: on these routes unless a new one is `forced`, or else with the carrier."""
    fee = carrier_fee(problem, customer) if RICH and not forced else math.inf
    best = Place(min(bound, markup * fee), NO_PLACE)
    if not forced:
        best = _blinking_place(problem, plan, options, routes, customer, best.cost)
    place = place_or_open(problem, plan, allowed, customer, best, 0.0, forced)
    if RICH and place == NO_PLACE and fee < bound:
        return carrier_place(problem, plan)
    return place


@inline
def _string_step(
    problem: Problem,
    plan: Plan,
    work: Reinsertion,
    options: Annealing,
    allowed: Flags,
    kept: Flags,
    seed: int,
    slack: float,
) -> bool:
    """Ruin and recreate. It stands if the penalised cost rises by less than `slack`."""
    state = plan.state
    cost_before, shortfall_before = state.cost, shortfall(problem, plan)
    # The carrier takes a split order whole or not at all, so no greedy insertion gives it one.
    outsourced = RICH and is_optional(problem, seed) and problem.terms.sites[seed].parts > 1
    outsourced = outsourced and uniform(plan.rng) < _OUTSOURCING_RATE
    if RICH and outsourced:
        removed, candidates, penalties = ruin_order(problem, plan, work, seed)
    else:
        removed, candidates, penalties = ruin(problem, plan, work, options.ruin, seed)
    if RICH:
        routes = work.candidates[:candidates]
        penalties += reevaluate_ruined(
            problem, plan, routes, options.refit_rate, options.switch_rate
        )
    queue_removed(problem, plan, work, removed)
    # A greedy insertion never pays for a vehicle or a depot of its own accord.
    force_route = uniform(plan.rng) < options.new_route_rate
    # Nor does it make a detour that only several customers together are worth.
    markup = 1.0
    if RICH and problem.terms.carrier != NO_CARRIER:
        markup = max(1.0, options.reluctance ** (2 * uniform(plan.rng) - 1))
    placed = 0
    while placed < removed:
        # What is left of the slack bounds the search, and ends a hopeless step early.
        bound = slack - (state.cost - cost_before + penalties)
        customer, routes = work.queue[placed], work.candidates[:candidates]
        if RICH and outsourced:
            place = work.queue[placed - 1] if placed else carrier_place(problem, plan)
        else:
            forced = force_route and placed == 0
            place = _cheapest_place(
                problem, plan, options, allowed, routes, customer, bound, markup, forced
            )
        if place == NO_PLACE:
            break
        if plan.routes[plan.nodes[place].route].size == 0:
            work.candidates[candidates] = plan.nodes[place].route
            candidates += 1
        penalties += insert(problem, plan, customer, place)
        if RICH:
            penalties += take_in(problem, plan, customer, options.switch_rate)
        placed += 1

    too_dear = state.cost - cost_before + penalties >= slack
    refused = placed < removed or too_dear or shortfall(problem, plan) > shortfall_before
    refused = refused or _leaves_its_entrant(plan, kept, work.candidates[:candidates])
    if refused:
        for index in range(placed):
            remove(problem, plan, work.queue[index])
        for index in range(removed - 1, -1, -1):
            insert(problem, plan, work.removed[index], work.former_preds[index])
        if RICH:
            restore_vehicles(problem, plan, work.candidates[:candidates])
        if CHECKED:
            assert is_close(problem, plan, state.cost, cost_before), "a step was not undone"
        state.cost = cost_before
    for index in range(candidates):
        release_if_empty(problem, plan, work.candidates[index])
    if CHECKED:
        _check_step(problem, plan, STRING_STEP, cost_before)
    return not refused


@inline
def _crossed_string_step(
    problem: Problem,
    plan: Plan,
    work: Reinsertion,
    options: Annealing,
    allowed: Flags,
    kept: Flags,
    seed: int,
    slack: float,
) -> None:
    """Where routes cross first, the crossing and the step after it share the slack."""
    crossing = cross(problem, plan, options.crossing, seed)
    stands = _string_step(problem, plan, work, options, allowed, kept, seed, slack - crossing.rise)
    if crossing.move != NO_MOVE:
        if not stands and crossing.rise >= slack:
            uncross(problem, plan, seed, crossing)
        if CHECKED:
            _check_step(problem, plan, CROSSING_STEP, crossing.cost_before)


@inline
def _reroot_step(
    problem: Problem, plan: Plan, allowed: Flags, kept: Flags, seed: int, slack: float
) -> None:
    """Serve a route from a near depot, by its best vehicle, unless that adds `slack` or more."""
    route = plan.nodes[seed].route
    own, vehicle = plan.routes[route].depot, plan.routes[route].vehicle
    skipped, target = biased_below(plan.rng, 4, 2.0), own
    for depot in problem.depots_by_distance[seed]:
        if allowed[depot] and not (RICH and depot == problem.terms.carrier):
            target = depot
            if skipped == 0:
                break
            skipped -= 1
    stays_open = kept[own] and plan.depots[own].routes == 1
    if target != own and (stays_open or closes_needed_depot(problem, plan, route, target)):
        return
    if RICH and is_chained(problem, plan, route):
        reroot_journey(problem, plan, route, target, kept, slack)
        return
    first, cost_before = first_of(problem, plan, route), plan.state.cost
    before = penalised_total(plan, own, target)
    reroot(problem, plan, route, target, ring_head(problem, plan, route, target))
    if RICH:
        inherit_vehicle(problem, plan, route, vehicle)
        evaluate(problem, plan, route)
        refit(problem, plan, route, 0.0)
    surplus = plan.state.vehicles > plan.state.most_routes
    if surplus or penalised_total(plan, own, target) - before >= slack:
        reroot(problem, plan, route, own, first)
        if RICH:
            set_vehicle(problem, plan, route, vehicle)
            evaluate(problem, plan, route)
        plan.state.cost = cost_before
    if CHECKED:
        _check_step(problem, plan, REROOT_STEP, cost_before)


@inline
def _check_step(problem: Problem, plan: Plan, step: int, cost_before: float) -> None:
    check_linked(problem, plan)
    count(plan.operator_counts, step, TRIES)
    if plan.state.cost < cost_before - problem.epsilon:
        count(plan.operator_counts, step, GAINS)


@inline
def _adapted(
    problem: Problem, options: Annealing, penalty: float, excess: int, floor: float
) -> float:
    """A penalty that only rose would freeze a plan that is nearly feasible, and keep it so.

    So it drops and rises again once the excess, up to a mean demand, costs more than a ceiling.
    """
    if excess == 0:
        return max(floor, penalty * options.relax)
    if penalty * min(excess, max(1.0, problem.total_demand / problem.n)) < options.penalty_ceiling:
        return min(problem.prohibitive, penalty * options.tighten)
    return max(floor, penalty * _DROP)


@kernel
def anneal(
    problem: Problem,
    plan: Plan,
    work: Reinsertion,
    options: Annealing,
    allowed: Flags,
    kept: Flags,
    iterations: int,
    hot: float,
    cold: float,
    best: Genome,
    best_cost: float,
) -> float:
    """Cool from `hot` to `cold`. Between steps the plan is only linked, and at the end whole.

    New routes start only at `allowed` depots, and those that are `kept` do not close.
    A feasible plan below `best_cost` is saved in `best`. Returns the new `best_cost`.
    """
    state, rng = plan.state, plan.rng
    temperature, cooling = hot, (cold / hot) ** (1 / iterations)
    unsaved_steps = 0
    for iteration in range(iterations):
        for _ in range(STEPS_PER_ITERATION):
            seed = below(rng, problem.n)
            slack = -temperature * options.warmth[seed] * math.log(1 - uniform(rng))
            if uniform(rng) < options.reroot_rate:
                _reroot_step(problem, plan, allowed, kept, seed, slack)
            elif RICH and uniform(rng) < options.trade_rate:
                trade_step(problem, plan, seed, slack)
            elif RICH and problem.terms.has_trips and uniform(rng) < options.trip_rate:
                trip_step(problem, plan, seed, kept, slack)
            else:
                _crossed_string_step(problem, plan, work, options, allowed, kept, seed, slack)
            unsaved_steps += 1
            # Saving takes time in proportion to n, so on a steep descent it is spaced out.
            due = 50 * unsaved_steps >= problem.n or iteration == iterations - 1
            if state.cost < best_cost - problem.epsilon and is_feasible(plan) and due:
                save_genome(problem, plan, best)
                best_cost, unsaved_steps = state.cost, 0
        floor = options.least_penalty * temperature * problem.n / max(1, problem.total_demand)
        state.route_penalty = _adapted(
            problem, options, state.route_penalty, state.route_excess, floor
        )
        for depot in plan.depots:
            if depot.routes > 0:
                depot.penalty = _adapted(problem, options, depot.penalty, depot.excess, floor)
        least = options.least_quota_penalty
        for quota in plan.quotas:
            quota.penalty = _adapted(problem, options, quota.penalty, quota.excess, least)
        temperature *= cooling
    refresh_all(problem, plan)
    if CHECKED:
        check_whole(problem, plan)
    return best_cost
