"""The cost and the excess of a rich route: one of the plan's, or one made of their pieces."""

from typing import NamedTuple

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.problem import Problem
from clrp.core.evaluation.load import copy_further, join_further
from clrp.core.evaluation.route import (
    Segment,
    cost_of,
    detoured,
    excess_of,
    have_same_segments,
    join,
    stop_at,
    store,
    stored,
)
from clrp.core.solution.plan import Plan, end_of, first_of, last_of, start_of

FRESH, UNPRICED, STALE = range(3)
"""Whether a route's cost and excess are out of date, and whether its segment is too."""


class Span(NamedTuple):
    """Customers in a row on one route, from `first` to `last` along it. It may be empty."""

    first: int
    last: int
    backwards: bool


class Proposal(NamedTuple):
    """A route that is not made: a prefix, three spans and a suffix."""

    prefix: int
    """Its last node."""
    spans: tuple[Span, Span, Span]
    suffix: int
    """Its first node."""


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
    nodes, totals, demands = plan.nodes, plan.routes[route], problem.terms.further_demand
    depot, vehicle, home = totals.depot, totals.vehicle, problem.n + totals.depot
    ahead, behind = start_of(problem, route), end_of(problem, route)
    prefix = suffix = stop_at(problem, home, depot)
    store(plan.prefixes, ahead, prefix)
    store(plan.suffixes, behind, suffix)
    prefix_end = suffix_start = home
    for _ in range(totals.size + 1):
        node = nodes[ahead].succ
        site = nodes[node].site
        prefix = join(problem, prefix, stop_at(problem, site, depot), prefix_end, site, vehicle)
        store(plan.prefixes, node, prefix)
        join_further(plan.further_prefixes[node], plan.further_prefixes[ahead], demands[site])
        ahead, prefix_end = node, site

        node = nodes[behind].pred
        site = nodes[node].site
        suffix = join(problem, stop_at(problem, site, depot), suffix, site, suffix_start, vehicle)
        store(plan.suffixes, node, suffix)
        join_further(plan.further_suffixes[node], demands[site], plan.further_suffixes[behind])
        behind, suffix_start = node, site
    return _reprice(problem, plan, route)


@inline
def _reprice(problem: Problem, plan: Plan, route: int) -> float:
    totals, end = plan.routes[route], end_of(problem, route)
    whole = stored(plan.prefixes, end)
    cost = cost_of(problem, whole, totals.vehicle)
    added = excess_of(problem, whole, plan.further_prefixes[end], totals.vehicle) - totals.excess
    plan.state.cost += cost - plan.evaluations[route].cost
    plan.evaluations[route].cost, plan.evaluations[route].staleness = cost, FRESH
    totals.excess += added
    plan.state.route_excess += added
    return plan.state.route_penalty * added


@inline
def evaluate_if_stale(problem: Problem, plan: Plan, route: int) -> float:
    """Of an additive route, only the segment of the whole is sure to be up to date after this."""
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
    whole = detoured(problem, stored(plan.prefixes, end), sites, totals.depot, totals.vehicle, sign)
    store(plan.prefixes, end, whole)
    for dimension, demand in enumerate(problem.terms.further_demand[customer]):
        plan.further_prefixes[end, dimension] += sign * demand
    mark_stale(plan, route, UNPRICED)


@inline
def drives_alike(problem: Problem, plan: Plan, route: int, depot: int, vehicle: int) -> bool:
    """Whether the route's prefixes and suffixes hold for this depot and vehicle too."""
    totals = plan.routes[route]
    return totals.depot == depot and have_same_segments(problem, totals.vehicle, vehicle)


@rich_kernel
def _extended(
    problem: Problem, plan: Plan, run: Segment, site: int, span: Span, depot: int, vehicle: int
) -> Segment:
    """A run that ends at `site`, and then the span. Its further loads join `plan.further`."""
    customer, final = (span.last, span.first) if span.backwards else (span.first, span.last)
    while site != final:
        run = join(problem, run, stop_at(problem, customer, depot), site, customer, vehicle)
        join_further(plan.further, plan.further, problem.terms.further_demand[customer])
        node = plan.nodes[customer]
        site, customer = customer, node.pred if span.backwards else node.succ
    return run


@rich_kernel
def evaluate_proposal(
    problem: Problem, plan: Plan, proposal: Proposal, depot: int, vehicle: int
) -> Evaluation:
    """A prefix or suffix takes constant time, unless the depot or the vehicle changes it."""
    n, nodes, (prefix, spans, suffix) = problem.n, plan.nodes, proposal
    home, route = n + depot, nodes[prefix].route
    if drives_alike(problem, plan, route, depot, vehicle):
        run = stored(plan.prefixes, prefix)
        copy_further(plan.further, plan.further_prefixes[prefix])
    else:
        run = stop_at(problem, home, depot)
        plan.further[:] = 0
        if prefix < n:
            front = Span(first_of(problem, plan, route), prefix, False)
            run = _extended(problem, plan, run, home, front, depot, vehicle)
    site = prefix if prefix < n else home
    for span in spans:
        if 0 <= span.first < n:
            run = _extended(problem, plan, run, site, span, depot, vehicle)
            site = span.first if span.backwards else span.last
    route, rest, entry = nodes[suffix].route, stop_at(problem, home, depot), home
    if suffix < n and drives_alike(problem, plan, route, depot, vehicle):
        rest, entry = stored(plan.suffixes, suffix), suffix
        join_further(plan.further, plan.further, plan.further_suffixes[suffix])
    elif suffix < n:
        back = Span(suffix, last_of(problem, plan, route), False)
        run, site = _extended(problem, plan, run, site, back, depot, vehicle), back.last
    run = join(problem, run, rest, site, entry, vehicle)
    cost, excess = cost_of(problem, run, vehicle), excess_of(problem, run, plan.further, vehicle)
    return Evaluation(cost, excess, run.load.delivery, int(site < n or entry < n))


@inline
def spliced(prefix: int, span: Span, suffix: int) -> Proposal:
    return Proposal(prefix, (span, no_span(), no_span()), suffix)


@inline
def unchanged(problem: Problem, plan: Plan, route: int) -> Proposal:
    return spliced(last_of(problem, plan, route), no_span(), end_of(problem, route))


@inline
def evaluate_with(problem: Problem, plan: Plan, route: int, vehicle: int) -> Evaluation:
    """A route that is linked and evaluated, if it had this vehicle."""
    depot, end = plan.routes[route].depot, end_of(problem, route)
    if not drives_alike(problem, plan, route, depot, vehicle):
        return evaluate_proposal(problem, plan, unchanged(problem, plan, route), depot, vehicle)
    whole = stored(plan.prefixes, end)
    excess = excess_of(problem, whole, plan.further_prefixes[end], vehicle)
    return Evaluation(cost_of(problem, whole, vehicle), excess, whole.load.delivery, 1)
