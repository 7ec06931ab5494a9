"""Evaluate many routes of a network from their own legs, with no table of all costs."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from clrp.core.compiled.arrays import FlagTable, Floats, Integers, IntegerTable, records
from clrp.core.compiled.jit import rich_kernel
from clrp.core.data.network import Network
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import cost_of, excess_of, join_journeys, journey_of, no_journey
from clrp.core.evaluation.load import join_further
from clrp.core.evaluation.trip import SEGMENT, Leg, Segments, depot_stop, join_by, stop_at, store
from clrp.model.solution import Route


class Priced(NamedTuple):
    """For each of some routes."""

    depot: Integers
    vehicle: Integers
    load: Integers
    cost: Floats
    """With handling."""
    excess: Floats


class Standing(NamedTuple):
    """Of a whole plan. The lesser is the better."""

    excess: float
    cost: float


class Joined(NamedTuple):
    """For each of some runs of sites: the loads and segment of customers, or a route's price."""

    segments: Any
    further: IntegerTable
    cost: Floats
    excess: Floats


def price_routes(network: Network, routes: Sequence[Route]) -> Priced:
    n = network.n
    depots = np.array([route.depot for route in routes], np.int64)
    vehicles = np.array([route.vehicle for route in routes], np.int64)
    sites, starts = flattened([_tour(n, route) for route in routes])
    load = np.add.reduceat(np.append(network.demand, 0)[np.minimum(sites, n)], starts[:-1])
    if network.rich:
        _, _, cost, excess = join_runs(network, sites, starts, depots, vehicles)
        excess += network.vehicle_capacity * ~network.terms.available[depots, vehicles]
    else:
        arcs = network.cost(sites, np.roll(sites, -1))
        arcs[starts[1:] - 1] = 0  # from one tour's end to the next one's start
        cost = np.add.reduceat(arcs, starts[:-1], dtype=np.float64) + network.vehicle_cost
        excess = np.maximum(0.0, load - network.vehicle_capacity)
    return Priced(depots, vehicles, load, cost + load * network.handling_cost[depots], excess)


def _tour(n: int, route: Route) -> tuple[int, ...]:
    home = n + route.depot
    if not route.reloads:
        return home, *route.customers, home
    return home, *(site for trip in route.trips for site in (*trip, home))


def can_serve(network: Network, customers: Integers) -> FlagTable:
    """For each customer, the depots from which a route to it alone keeps all limits."""
    served = np.full((len(customers), network.m), not network.rich)
    for vehicle, available in enumerate(network.terms.available.T[: network.terms.own_vehicles]):
        rows, depots = (np.ascontiguousarray(at) for at in np.nonzero(~served & available))
        sites = np.column_stack([network.n + depots, customers[rows], network.n + depots]).ravel()
        starts, vehicles = 3 * np.arange(len(rows) + 1), np.full(len(rows), vehicle)
        served[rows, depots] = join_runs(network, sites, starts, depots, vehicles).excess == 0
    served[:, network.is_carrier] = network.is_optional[customers, None]
    return served


def usage_of(network: Network, routes: Priced) -> tuple[Integers, Integers, Integers]:
    """The load and the routes of each depot, and what they use of each quota."""
    loads = np.zeros(network.m, np.int64)
    np.add.at(loads, routes.depot, routes.load)
    counts = np.bincount(routes.depot, minlength=network.m)
    used = np.bincount(routes.vehicle, minlength=len(network.quotas.most))
    return loads, counts, used + network.quotas.used_by(counts > 0)


def standing_of(network: Network, routes: Priced) -> Standing:
    """A vehicle or a depot too many counts as a full load."""
    (loads, counts, used), quotas = usage_of(network, routes), network.quotas
    off = np.maximum(0, counts - network.max_routes).sum()
    off += np.maximum(0, np.maximum(used - quotas.most, quotas.least - used)).sum()
    overload = np.maximum(0, loads - network.depot_capacity).sum()
    excess = routes.excess.sum() + overload + float(off) * network.vehicle_capacity
    cost = routes.cost.sum() + network.opening_cost[counts > 0].sum()
    if network.terms.has_inbound:
        trucks = network.terms.inbound
        cost += trucks.cost @ -(-np.maximum(0, loads - trucks.room) // trucks.capacity)
    return Standing(float(excess), float(cost))


def join_runs(
    network: Network, sites: Integers, starts: Integers, depots: Integers, vehicles: Integers
) -> Joined:
    """Runs of a rich network, as `flattened` gives them, each from its depot by its vehicle."""
    count, ends = len(depots), (np.roll(sites, 1), sites)
    lengths = network.lengths(*ends)
    times = lengths if network.travel.durations is None else network.times(*ends)
    further = np.zeros((count, network.terms.further_demand.shape[1]), np.int64)
    joined = Joined(records(count, SEGMENT), further, np.zeros(count), np.zeros(count))
    _join_runs(network.limits, sites, lengths, times, starts, depots, vehicles, *joined)
    return joined


def flattened(runs: Sequence[Sequence[int]]) -> tuple[Integers, Integers]:
    """All their sites in a row, and where each run starts in that. The last start is its end."""
    starts = np.cumsum([0, *map(len, runs)])
    return np.fromiter(chain.from_iterable(runs), np.int64, starts[-1]), starts


@rich_kernel
def _join_runs(
    problem: Problem,
    sites: Integers,
    lengths: Integers,
    times: Integers,
    starts: Integers,
    depots: Integers,
    vehicles: Integers,
    segments: Segments,
    further: IntegerTable,
    cost: Floats,
    excess: Floats,
) -> None:
    """`lengths` and `times` are those of the leg to each site. A depot ends a trip."""
    for run in range(len(depots)):
        depot, vehicle, first = depots[run], vehicles[run], starts[run]
        journey, loads = no_journey(), further[run]
        home = trip = depot_stop(problem, depot, vehicle)
        for at in range(first, starts[run + 1]):
            site, stop = sites[at], home
            if site < problem.n:
                stop = stop_at(problem, site, depot, vehicle)
                join_further(loads, loads, problem.terms.further_demand[site])
            if at == first:
                trip = stop
                continue
            leg = Leg(lengths[at], times[at])
            trip = join_by(problem, trip, stop, sites[at - 1], site, leg, vehicle)
            if site >= problem.n:
                journey = join_journeys(journey, journey_of(problem, trip, loads, vehicle))
                trip = home
                loads[:] = 0
        store(segments, run, trip)
        cost[run] = cost_of(problem, journey, vehicle)
        excess[run] = excess_of(problem, journey, vehicle)
