"""What a move changes in a rich plan. It only names pieces of routes, and knows no limit."""

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.problem import Problem
from clrp.core.routing.moves import detached_segment, exchange_of, in_route_order, ring_head
from clrp.core.solution.limits import Delta, depots_delta
from clrp.core.solution.operators import CROSS_HEADS, CROSS_TAILS, DETACHMENTS, REROOT, TWO_OPT
from clrp.core.solution.pieces import (
    Evaluation,
    Proposal,
    Span,
    evaluate_proposal,
    no_span,
    spliced,
    unchanged,
)
from clrp.core.solution.plan import Plan, end_of, first_of, last_of, start_of
from clrp.core.solution.quotas import weighted_quota_delta


@inline
def _span(first: int, last: int, backwards: bool) -> Span:
    return Span(first, last, backwards)


@inline
def _rejoined(prefix: int, one: Span, two: Span, three: Span, suffix: int) -> Proposal:
    return Proposal(prefix, (one, two, three), suffix)


@inline
def _nothing(problem: Problem, route: int) -> Proposal:
    return spliced(start_of(problem, route), no_span(), end_of(problem, route))


@inline
def _exchanged(plan: Plan, move: int, u: int, v: int) -> tuple[Proposal, Proposal]:
    nodes, (taken, given, reverses) = plan.nodes, exchange_of(move)
    going = _span(u, nodes[u].succ if taken == 2 else u, reverses)
    v_last = nodes[v].succ if given == 2 else v
    coming = _span(v, v_last, reverses) if given else no_span()
    before_u, after_u = nodes[u].pred, nodes[going.last].succ
    before_v, after_v = nodes[v].pred if given else v, nodes[v_last].succ
    if nodes[u].route != nodes[v].route:
        return spliced(before_u, coming, after_u), spliced(before_v, going, after_v)
    if nodes[u].position < nodes[v].position:
        both = _rejoined(before_u, coming, _span(after_u, before_v, False), going, after_v)
    else:
        both = _rejoined(before_v, going, _span(after_v, before_u, False), coming, after_u)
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
            front = _span(head, last_of(problem, plan, route), False)
            moved = _rejoined(start, front, _span(first, nodes[head].pred, False), no_span(), end)
        return _nothing(problem, route), moved
    if move & DETACHMENTS:
        first, last = detached_segment(problem, plan, move, u)
        left = spliced(nodes[first].pred, no_span(), nodes[last].succ)
        return left, spliced(start, _span(first, last, False), end)
    if move == TWO_OPT:
        a, b = in_route_order(plan, u, v)
        turned = spliced(a, _span(nodes[a].succ, b, True), nodes[b].succ)
        return turned, turned
    if move == CROSS_TAILS:
        return spliced(u, no_span(), v), spliced(nodes[v].pred, no_span(), nodes[u].succ)
    if move == CROSS_HEADS:
        v_head = _span(first_of(problem, plan, nodes[v].route), v, True)
        u_tail = _span(nodes[u].succ, last_of(problem, plan, route), True)
        other = spliced(start_of(problem, nodes[v].route), u_tail, nodes[v].succ)
        return spliced(u, v_head, end), other
    return _exchanged(plan, move, u, v)


@inline
def _as_it_is(plan: Plan, route: int) -> Evaluation:
    totals = plan.routes[route]
    return Evaluation(plan.evaluations[route].cost, totals.excess, totals.load, 1)


@inline
def _change(old: Evaluation, new: Evaluation, weight: int) -> Evaluation:
    excess = weight * (new.excess - old.excess)
    return Evaluation(new.cost - old.cost, excess, new.load - old.load, new.routes - old.routes)


@rich_kernel
def proposed_delta(problem: Problem, plan: Plan, move: int, u: int, v: int) -> Delta:
    """For a move that is possible. The excess is weighted."""
    source, (own, other) = plan.nodes[u].route, _new_routes(problem, plan, move, u, v)
    home = plan.routes[source]
    left = evaluate_proposal(problem, plan, own, home.depot, home.vehicle)
    a = _change(_as_it_is(plan, source), left, home.weight)
    if move & (DETACHMENTS + REROOT):
        depot, vehicle = v % problem.m, v // problem.m
        before, weight = Evaluation(0.0, 0, 0, 0), home.weight
    elif plan.nodes[v].route == source:
        return Delta(a.cost, a.excess)
    else:
        there = plan.routes[plan.nodes[v].route]
        depot, vehicle = int(there.depot), int(there.vehicle)
        before, weight = _as_it_is(plan, plan.nodes[v].route), there.weight
    b = _change(before, evaluate_proposal(problem, plan, other, depot, vehicle), weight)

    cost, excess = a.cost + b.cost, a.excess + b.excess
    if vehicle == home.vehicle:
        excess += weighted_quota_delta(problem, plan, vehicle, a.routes + b.routes)
    else:
        excess += weighted_quota_delta(problem, plan, home.vehicle, a.routes)
        excess += weighted_quota_delta(problem, plan, vehicle, b.routes)
    at_depots = depots_delta(problem, plan, home.depot, depot, b.load, -a.routes, b.routes)
    return Delta(cost + at_depots.cost, excess + at_depots.excess)
