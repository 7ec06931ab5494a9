"""What a move changes in a rich plan. It only names pieces of routes, and knows no limit."""

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import Journey, cost_of, excess_of, store_journey, stored_journey
from clrp.core.routing.moves import detached_segment, exchange_of, in_route_order, ring_head
from clrp.core.solution.limits import Delta, depots_delta
from clrp.core.solution.operators import CROSS_HEADS, CROSS_TAILS, DETACHMENTS, REROOT, TWO_OPT
from clrp.core.solution.pieces import (
    Proposal,
    Span,
    new_span,
    no_span,
    spliced,
    trip_of,
    unchanged,
    with_other_trips,
)
from clrp.core.solution.plan import Plan, end_of, first_of, first_trip, last_of, start_of
from clrp.core.solution.quotas import weighted_quota_delta


@inline
def _rejoined(prefix: int, one: Span, two: Span, three: Span, suffix: int) -> Proposal:
    return Proposal(prefix, (one, two, three), suffix)


@inline
def _nothing(problem: Problem, route: int) -> Proposal:
    return spliced(start_of(problem, route), no_span(), end_of(problem, route))


@inline
def _exchanged(plan: Plan, move: int, u: int, v: int) -> tuple[Proposal, Proposal]:
    nodes, (taken, given, reverses) = plan.nodes, exchange_of(move)
    going = new_span(u, nodes[u].succ if taken == 2 else u, reverses)
    v_last = nodes[v].succ if given == 2 else v
    coming = new_span(v, v_last, reverses) if given else no_span()
    before_u, after_u = nodes[u].pred, nodes[going.last].succ
    before_v, after_v = nodes[v].pred if given else v, nodes[v_last].succ
    if nodes[u].route != nodes[v].route:
        return spliced(before_u, coming, after_u), spliced(before_v, going, after_v)
    if nodes[u].position < nodes[v].position:
        both = _rejoined(before_u, coming, new_span(after_u, before_v, False), going, after_v)
    else:
        both = _rejoined(before_v, going, new_span(after_v, before_u, False), coming, after_u)
    return both, both


@inline
def _new_routes(
    problem: Problem, plan: Plan, move: int, u: int, v: int
) -> tuple[Proposal, Proposal]:
    """What becomes of u's route, and of v's or the new one."""
    nodes, route = plan.nodes, plan.nodes[u].route
    start, end = start_of(problem, route), end_of(problem, route)
    if move == REROOT:
        head, first = ring_head(problem, plan, route, v % problem.m), first_of(problem, plan, route)
        moved = unchanged(problem, plan, route)
        if head != first:
            front = new_span(head, last_of(problem, plan, route), False)
            moved = _rejoined(
                start, front, new_span(first, nodes[head].pred, False), no_span(), end
            )
        return _nothing(problem, route), moved
    if move & DETACHMENTS:
        first, last = detached_segment(problem, plan, move, u)
        left = spliced(nodes[first].pred, no_span(), nodes[last].succ)
        return left, spliced(start, new_span(first, last, False), end)
    if move == TWO_OPT:
        a, b = in_route_order(plan, u, v)
        turned = spliced(a, new_span(nodes[a].succ, b, True), nodes[b].succ)
        return turned, turned
    if move == CROSS_TAILS:
        return spliced(u, no_span(), v), spliced(nodes[v].pred, no_span(), nodes[u].succ)
    if move == CROSS_HEADS:
        v_head = new_span(first_of(problem, plan, nodes[v].route), v, True)
        u_tail = new_span(nodes[u].succ, last_of(problem, plan, route), True)
        other = spliced(start_of(problem, nodes[v].route), u_tail, nodes[v].succ)
        return spliced(u, v_head, end), other
    return _exchanged(plan, move, u, v)


@inline
def _change(problem: Problem, plan: Plan, route: int, trip: Journey) -> tuple[Delta, int]:
    """What it adds if this trip takes the route's place, and how many vehicles it frees."""
    totals, journey = plan.routes[route], with_other_trips(problem, plan, route, trip)
    cost = cost_of(problem, journey, totals.vehicle) - plan.evaluations[route].cost
    excess = excess_of(problem, journey, totals.vehicle) - totals.excess
    return Delta(cost, totals.weight * excess), int(journey.trips == 0)


@rich_kernel
def proposed_delta(problem: Problem, plan: Plan, move: int, u: int, v: int) -> Delta:
    """For a move that is possible. The excess is weighted."""
    source, (own, other) = plan.nodes[u].route, _new_routes(problem, plan, move, u, v)
    home = plan.routes[source]
    left = trip_of(problem, plan, own, home.depot, home.vehicle)
    a, freed = _change(problem, plan, source, left.journey)
    if move & (DETACHMENTS + REROOT):
        depot, vehicle, added = v % problem.m, v // problem.m, 1
        new = trip_of(problem, plan, other, depot, vehicle).journey
        b = Delta(cost_of(problem, new, vehicle), home.weight * excess_of(problem, new, vehicle))
    elif plan.nodes[v].route == source:
        return a
    else:
        target = plan.nodes[v].route
        depot, vehicle = int(plan.routes[target].depot), int(plan.routes[target].vehicle)
        new = trip_of(problem, plan, other, depot, vehicle).journey
        if problem.terms.has_trips and first_trip(plan, source) == first_trip(plan, target):
            # Both are trips of one journey, so the first stands changed while the second is priced.
            former = stored_journey(plan.trips, source)
            store_journey(plan.trips, source, left.journey)
            both = _change(problem, plan, target, new)[0]
            store_journey(plan.trips, source, former)
            return both
        b, emptied = _change(problem, plan, target, new)
        added = -emptied

    cost, excess = a.cost + b.cost, a.excess + b.excess
    if vehicle == home.vehicle:
        excess += weighted_quota_delta(problem, plan, vehicle, added - freed)
    else:
        excess += weighted_quota_delta(problem, plan, home.vehicle, -freed)
        excess += weighted_quota_delta(problem, plan, vehicle, added)
    at_depots = depots_delta(problem, plan, home.depot, depot, home.load - left.load, freed, added)
    return Delta(cost + at_depots.cost, excess + at_depots.excess)
