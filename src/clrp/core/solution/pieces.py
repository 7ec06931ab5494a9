"""The cost and the excess of a rich route: one of the plan's, or one made of their pieces."""

from typing import NamedTuple

from clrp.core.compiled.jit import inline, rich_kernel
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import (
    Journey,
    cost_of,
    excess_of,
    join_journeys,
    journey_of,
    no_journey,
    store_journey,
    stored_journey,
)
from clrp.core.evaluation.load import copy_further, join_further
from clrp.core.evaluation.trip import (
    Segment,
    depot_stop,
    detoured,
    have_same_segments,
    join,
    stop_at,
    store,
    stored,
)
from clrp.core.solution.plan import (
    NO_TRIP,
    Plan,
    end_of,
    first_of,
    first_trip,
    is_chained,
    last_of,
    start_of,
)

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


class Trip(NamedTuple):
    """A proposal, joined up."""

    journey: Journey
    load: int


@inline
def new_span(first: int, last: int, backwards: bool) -> Span:
    """A call casts any integers to the fields' own, which the tuple by itself would not."""
    return Span(first, last, backwards)


@inline
def no_span() -> Span:
    return Span(-1, -1, False)


@rich_kernel
def _join_stops(problem: Problem, plan: Plan, route: int, ahead: int, behind: int) -> None:
    """Update a linked route's prefixes after one node, and its suffixes before another."""
    nodes, totals, demands = plan.nodes, plan.routes[route], problem.terms.further_demand
    depot, vehicle, home = totals.depot, totals.vehicle, problem.n + totals.depot
    base, end = depot_stop(problem, depot, vehicle), end_of(problem, route)
    store(plan.prefixes, start_of(problem, route), base)
    store(plan.suffixes, end, base)
    prefix, site, node = stored(plan.prefixes, ahead), nodes[ahead].site, nodes[ahead].succ
    while node < problem.n:
        prefix = join(problem, prefix, stop_at(problem, node, depot, vehicle), site, node, vehicle)
        store(plan.prefixes, node, prefix)
        join_further(plan.further_prefixes[node], plan.further_prefixes[ahead], demands[node])
        ahead, site, node = node, node, nodes[node].succ
    store(plan.prefixes, end, join(problem, prefix, base, site, home, vehicle))
    copy_further(plan.further_prefixes[end], plan.further_prefixes[ahead])

    suffix, site, node = stored(plan.suffixes, behind), nodes[behind].site, nodes[behind].pred
    while node < problem.n:
        suffix = join(problem, stop_at(problem, node, depot, vehicle), suffix, node, site, vehicle)
        store(plan.suffixes, node, suffix)
        join_further(plan.further_suffixes[node], demands[node], plan.further_suffixes[behind])
        behind, site, node = node, node, nodes[node].pred


@inline
def join_around(problem: Problem, plan: Plan, customer: int) -> None:
    """After it has joined a route that was evaluated, of which half the segments still hold."""
    node = plan.nodes[customer]
    if plan.evaluations[node.route].staleness == STALE:
        _join_stops(problem, plan, node.route, node.pred, node.succ)
        plan.evaluations[node.route].staleness = UNPRICED


@inline
def as_journey(problem: Problem, plan: Plan, route: int, vehicle: int) -> Journey:
    """A route by itself, with its own vehicle or one that drives alike."""
    end = end_of(problem, route)
    if plan.routes[route].size == 0:
        return no_journey()
    return journey_of(problem, stored(plan.prefixes, end), plan.further_prefixes[end], vehicle)


@rich_kernel
def trips_between(plan: Plan, first: int, end: int) -> Journey:
    """An evaluated journey's trips from `first`, up to but without `end`."""
    journey = no_journey()
    while first != end:
        journey = join_journeys(journey, stored_journey(plan.trips, first))
        first = plan.evaluations[first].later
    return journey


@rich_kernel
def _among_other_trips(plan: Plan, route: int, trip: Journey) -> Journey:
    before = trips_between(plan, first_trip(plan, route), route)
    after = trips_between(plan, plan.evaluations[route].later, NO_TRIP)
    return join_journeys(join_journeys(before, trip), after)


@inline
def with_other_trips(problem: Problem, plan: Plan, route: int, trip: Journey) -> Journey:
    """The route's journey, with this trip in the route's place."""
    return _among_other_trips(plan, route, trip) if is_chained(problem, plan, route) else trip


@inline
def evaluate_if_stale(problem: Problem, plan: Plan, route: int) -> float:
    """Bring a linked route and its journey up to date. Returns the change in penalties.

    Of an additive route, only the segment of the whole is sure to be so after this.
    """
    return _reprice(problem, plan, route) if plan.evaluations[route].staleness != FRESH else 0.0


@rich_kernel
def _reprice(problem: Problem, plan: Plan, route: int) -> float:
    totals, own, chained = plan.routes[route], plan.evaluations[route], problem.terms.has_trips
    first = trip = first_trip(plan, route)
    journey = no_journey()
    while trip != NO_TRIP:
        evaluation = plan.evaluations[trip]
        if evaluation.staleness == STALE:
            _join_stops(problem, plan, trip, start_of(problem, trip), end_of(problem, trip))
        if not chained:
            journey = as_journey(problem, plan, trip, totals.vehicle)
        elif evaluation.staleness != FRESH:
            store_journey(plan.trips, trip, as_journey(problem, plan, trip, totals.vehicle))
        evaluation.staleness, trip = FRESH, evaluation.later
    if chained:
        journey = trips_between(plan, first, NO_TRIP)
    cost = cost_of(problem, journey, totals.vehicle)
    excess = excess_of(problem, journey, totals.vehicle)
    added = excess - totals.excess
    plan.state.cost += cost - own.cost
    plan.state.route_excess += added
    while first != NO_TRIP:
        plan.evaluations[first].cost, plan.routes[first].excess = cost, excess
        first = plan.evaluations[first].later
    return plan.state.route_penalty * added


@inline
def evaluate(problem: Problem, plan: Plan, route: int) -> float:
    """After any change to its links."""
    mark_stale(plan, route, STALE)
    return evaluate_if_stale(problem, plan, route)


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
    depot, vehicle, whole = totals.depot, totals.vehicle, stored(plan.prefixes, end)
    stop = stop_at(problem, customer, depot, vehicle)
    whole = detoured(problem, whole, stop, sites, depot, vehicle, sign)
    store(plan.prefixes, end, whole)
    for at, demand in enumerate(problem.terms.further_demand[customer]):
        plan.further_prefixes[end, at] += sign * demand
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
        stop = stop_at(problem, customer, depot, vehicle)
        run = join(problem, run, stop, site, customer, vehicle)
        join_further(plan.further, plan.further, problem.terms.further_demand[customer])
        node = plan.nodes[customer]
        site, customer = customer, node.pred if span.backwards else node.succ
    return run


@rich_kernel
def trip_of(problem: Problem, plan: Plan, proposal: Proposal, depot: int, vehicle: int) -> Trip:
    """A prefix or suffix takes constant time, unless the depot or the vehicle changes it."""
    n, nodes, (prefix, spans, suffix) = problem.n, plan.nodes, proposal
    home, route = n + depot, nodes[prefix].route
    if drives_alike(problem, plan, route, depot, vehicle):
        run = stored(plan.prefixes, prefix)
        copy_further(plan.further, plan.further_prefixes[prefix])
    else:
        run = depot_stop(problem, depot, vehicle)
        plan.further[:] = 0
        if prefix < n:
            front = Span(first_of(problem, plan, route), prefix, False)
            run = _extended(problem, plan, run, home, front, depot, vehicle)
    site = prefix if prefix < n else home
    for span in spans:
        if 0 <= span.first < n:
            run = _extended(problem, plan, run, site, span, depot, vehicle)
            site = span.first if span.backwards else span.last
    route, rest, entry = nodes[suffix].route, depot_stop(problem, depot, vehicle), home
    if suffix < n and drives_alike(problem, plan, route, depot, vehicle):
        rest, entry = stored(plan.suffixes, suffix), suffix
        join_further(plan.further, plan.further, plan.further_suffixes[suffix])
    elif suffix < n:
        back = Span(suffix, last_of(problem, plan, route), False)
        run, site = _extended(problem, plan, run, site, back, depot, vehicle), back.last
    if site == entry:
        return Trip(no_journey(), 0)
    run = join(problem, run, rest, site, entry, vehicle)
    return Trip(journey_of(problem, run, plan.further, vehicle), run.delivery)


@inline
def spliced(prefix: int, span: Span, suffix: int) -> Proposal:
    return Proposal(prefix, (span, no_span(), no_span()), suffix)


@inline
def unchanged(problem: Problem, plan: Plan, route: int) -> Proposal:
    return spliced(last_of(problem, plan, route), no_span(), end_of(problem, route))


@rich_kernel
def journey_with(problem: Problem, plan: Plan, route: int, vehicle: int) -> Journey:
    """The journey of a route that is linked and evaluated, if it had this vehicle."""
    depot, trip, journey = plan.routes[route].depot, first_trip(plan, route), no_journey()
    alike = drives_alike(problem, plan, route, depot, vehicle)
    while trip != NO_TRIP:
        if alike:
            own = as_journey(problem, plan, trip, vehicle)
        else:
            own = trip_of(problem, plan, unchanged(problem, plan, trip), depot, vehicle).journey
        journey = join_journeys(journey, own) if is_chained(problem, plan, trip) else own
        trip = plan.evaluations[trip].later
    return journey
