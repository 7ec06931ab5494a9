"""The cost and the excess of a rich route: one of the plan's, or one made of their pieces."""

from typing import NamedTuple

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.problem import Problem
from clrp.core.evaluation.segments import (
    Segment,
    detoured,
    onward,
    route_cost,
    segment_excess,
    stop_at,
    store,
    stored,
)
from clrp.core.solution.plan import Plan, end_of, first_of, last_of, start_of

FRESH, UNPRICED, STALE = range(3)
"""Whether a route's cost and excess are out of date, and whether its trip is too."""


class Span(NamedTuple):
    """Customers in a row on one route, from `first` to `last` along it. It may be empty."""

    first: int
    last: int
    backwards: bool


class Proposal(NamedTuple):
    """A route that is not made: one up to the node `head`, three spans, and one from `tail` on."""

    head: int
    spans: tuple[Span, Span, Span]
    tail: int


class Evaluation(NamedTuple):
    cost: float
    excess: int
    load: int
    routes: int
    """0 if it has no customer, and else 1."""


@inline
def no_span() -> Span:
    return Span(-1, -1, False)


@rich_kernel
def evaluate(problem: Problem, plan: Plan, route: int) -> float:
    """Bring a linked route's heads, tails, cost and excess up to date.

    Returns the change in penalties.
    """
    nodes, totals, measures = plan.nodes, plan.routes[route], problem.terms.measures
    depot, vehicle, home = totals.depot, totals.vehicle, problem.n + totals.depot
    ahead, behind = start_of(problem, route), end_of(problem, route)
    head = tail = stop_at(problem, home, depot)
    store(plan.prefixes, ahead, head)
    store(plan.suffixes, behind, tail)
    head_site = tail_site = home
    for _ in range(totals.size + 1):
        following, behind = nodes[ahead].succ, nodes[behind].pred
        site = nodes[following].site
        head = onward(problem, head, stop_at(problem, site, depot), head_site, site, vehicle)
        store(plan.prefixes, following, head)
        for measure in range(measures.shape[1]):
            carried = plan.measures[ahead, measure]
            plan.measures[following, measure] = carried + measures[site, measure]
        ahead, head_site, site = following, site, nodes[behind].site
        tail = onward(problem, stop_at(problem, site, depot), tail, site, tail_site, vehicle)
        store(plan.suffixes, behind, tail)
        tail_site = site
    return _reprice(problem, plan, route)


@inline
def _reprice(problem: Problem, plan: Plan, route: int) -> float:
    totals, end = plan.routes[route], end_of(problem, route)
    trip = stored(plan.prefixes, end)
    cost = route_cost(problem, trip, totals.vehicle)
    added = segment_excess(problem, trip, totals.vehicle, plan.measures[end]) - totals.excess
    plan.state.cost += cost - plan.evaluations[route].cost
    plan.evaluations[route].cost, plan.evaluations[route].staleness = cost, FRESH
    totals.excess += added
    plan.state.route_excess += added
    return plan.state.route_penalty * added


@inline
def evaluate_if_stale(problem: Problem, plan: Plan, route: int) -> float:
    """An additive route's prefixes and suffixes may stay stale, but for the head that is all of
    it."""
    if plan.evaluations[route].staleness == UNPRICED:
        return _reprice(problem, plan, route)
    return evaluate(problem, plan, route) if plan.evaluations[route].staleness == STALE else 0.0


@inline
def mark_stale(plan: Plan, route: int, staleness: int) -> None:
    plan.evaluations[route].staleness = max(staleness, plan.evaluations[route].staleness)


@inline
def note_stop(problem: Problem, plan: Plan, route: int, customer: int, sign: int) -> None:
    """The customer has joined the route (1) or left it (-1). Its own links say where."""
    if not problem.terms.additive or plan.evaluations[route].staleness == STALE:
        mark_stale(plan, route, STALE)
        return
    node, totals, end = plan.nodes[customer], plan.routes[route], end_of(problem, route)
    sites = plan.nodes[node.pred].site, customer, plan.nodes[node.succ].site
    trip = detoured(problem, stored(plan.prefixes, end), sites, totals.depot, totals.vehicle, sign)
    store(plan.prefixes, end, trip)
    for measure in range(len(plan.tally)):
        plan.measures[end, measure] += sign * problem.terms.measures[customer, measure]
    mark_stale(plan, route, UNPRICED)


@inline
def drives_alike(problem: Problem, plan: Plan, route: int, depot: int, vehicle: int) -> bool:
    """Whether the route's prefixes and suffixes hold for this depot and vehicle too."""
    totals, vehicles = plan.routes[route], problem.terms.vehicles
    return (
        totals.depot == depot
        and vehicles[totals.vehicle].time_factor == vehicles[vehicle].time_factor
    )


@rich_kernel
def _extended(
    problem: Problem, plan: Plan, trip: Segment, site: int, span: Span, depot: int, vehicle: int
) -> Segment:
    """A trip that ends at `site`, and then the span. Its measures go into the tally."""
    customer, final = (span.last, span.first) if span.backwards else (span.first, span.last)
    while site != final:
        trip = onward(problem, trip, stop_at(problem, customer, depot), site, customer, vehicle)
        for measure in range(len(plan.tally)):
            plan.tally[measure] += problem.terms.measures[customer, measure]
        node = plan.nodes[customer]
        site, customer = customer, node.pred if span.backwards else node.succ
    return trip


@rich_kernel
def evaluate_proposal(
    problem: Problem, plan: Plan, proposal: Proposal, depot: int, vehicle: int
) -> Evaluation:
    """A head or tail takes constant time where it keeps its depot and its pace."""
    n, nodes, (head, spans, tail) = problem.n, plan.nodes, proposal
    home, route = n + depot, nodes[head].route
    kept = drives_alike(problem, plan, route, depot, vehicle)
    trip = stored(plan.prefixes, head) if kept else stop_at(problem, home, depot)
    for measure in range(len(plan.tally)):
        plan.tally[measure] = plan.measures[head, measure] * kept
    if head < n and not kept:
        whole = Span(first_of(problem, plan, route), head, False)
        trip = _extended(problem, plan, trip, home, whole, depot, vehicle)
    site = head if head < n else home
    for span in spans:
        if 0 <= span.first < n:
            trip = _extended(problem, plan, trip, site, span, depot, vehicle)
            site = span.first if span.backwards else span.last
    route, rest, entry = nodes[tail].route, stop_at(problem, home, depot), home
    if tail < n and drives_alike(problem, plan, route, depot, vehicle):
        rest, entry = stored(plan.suffixes, tail), tail
        for measure in range(len(plan.tally)):
            left = plan.measures[end_of(problem, route), measure]
            plan.tally[measure] += left - plan.measures[nodes[tail].pred, measure]
    elif tail < n:
        whole = Span(tail, last_of(problem, plan, route), False)
        trip, site = _extended(problem, plan, trip, site, whole, depot, vehicle), whole.last
    trip = onward(problem, trip, rest, site, entry, vehicle)
    excess = segment_excess(problem, trip, vehicle, plan.tally)
    return Evaluation(route_cost(problem, trip, vehicle), excess, trip.load, int(trip.stops > 0))


@inline
def spliced(head: int, span: Span, tail: int) -> Proposal:
    return Proposal(head, (span, no_span(), no_span()), tail)


@inline
def unchanged(problem: Problem, plan: Plan, route: int) -> Proposal:
    return spliced(last_of(problem, plan, route), no_span(), end_of(problem, route))


@inline
def evaluate_with(problem: Problem, plan: Plan, route: int, vehicle: int) -> Evaluation:
    """A route that is linked and evaluated, if it had this vehicle."""
    depot, end = plan.routes[route].depot, end_of(problem, route)
    if not drives_alike(problem, plan, route, depot, vehicle):
        return evaluate_proposal(problem, plan, unchanged(problem, plan, route), depot, vehicle)
    trip = stored(plan.prefixes, end)
    excess = segment_excess(problem, trip, vehicle, plan.measures[end])
    return Evaluation(route_cost(problem, trip, vehicle), excess, trip.load, 1)
