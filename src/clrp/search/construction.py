"""A first plan for a large network, by savings between near customers, with no table of costs."""

import numpy as np

from clrp.core.compiled.arrays import Flags, Integers
from clrp.core.data.genome import Genome, genome_of
from clrp.core.data.network import Network
from clrp.core.routing.savings import Savings, join, new_savings, separate, sideways_weight
from clrp.location.assignment import NO_DEPOT, assign_customers, nearest
from clrp.model.solution import Route
from clrp.tuning import SavingsTuning

_NEIGHBOURS = 30


def sketch(
    network: Network, configuration: Flags, kept: list[Route], tuning: SavingsTuning
) -> Genome | None:
    """Keep those routes that are within the limits, and route the rest from what they leave.

    None where the limits are too tight for that. Of a rich network's terms it keeps none.
    """
    routes = _within_limits(network, kept)
    while len(missing := _missing(network, routes)):
        loads, vehicles = network.usage(routes)
        depots = np.flatnonzero(vehicles < network.max_routes)
        if not len(depots):
            return None
        rest = network.part(missing, depots).limited_to(
            (network.depot_capacity - loads)[depots], (network.max_routes - vehicles)[depots]
        )
        opened = (configuration | (vehicles > 0))[depots]
        homes = assign_customers(rest, opened if opened.any() else ~opened)
        if (homes == NO_DEPOT).any():
            return None
        for depot, stops in _savings_routes(rest, homes, tuning):
            routes.append(Route(int(depots[depot]), tuple(missing[list(stops)].tolist())))
        routes = _within_limits(network, routes)
        if len(routes) == vehicles.sum():
            return None
    return genome_of(network.n, routes, network.rich)


def _missing(network: Network, routes: list[Route]) -> Integers:
    return np.setdiff1d(
        np.arange(network.n), [stop for route in routes for stop in route.customers]
    )


def _within_limits(network: Network, routes: list[Route]) -> list[Route]:
    """The fullest go first."""
    room, vehicles, kept = network.depot_capacity.tolist(), network.max_routes.tolist(), []
    loads = [int(network.demand[list(route.customers)].sum()) for route in routes]
    for load, route in sorted(zip(loads, routes, strict=True), reverse=True):
        if load <= min(network.largest_load, room[route.depot]) and vehicles[route.depot]:
            room[route.depot] -= load
            vehicles[route.depot] -= 1
            kept.append(route)
    return kept


def _savings_routes(network: Network, homes: Integers, tuning: SavingsTuning) -> list[Route]:
    """Once near customers are joined, the routes' ends find new neighbours among each other."""
    n, limits = network.n, network.limits
    work = new_savings(limits, _NEIGHBOURS)
    separate(limits, work)
    sideways = sideways_weight(limits, len(np.unique(homes)), tuning)
    trips, points = network.round_trips(np.arange(n), n + homes), network.coordinates[:n]
    # One more axis keeps each depot's customers apart, and lines up those at one address.
    apart = (2 * np.ptp(points) or 1.0) * (homes + np.linspace(0, 1e-6, n))
    points = np.column_stack([points, apart])
    joins = -1
    while joins < (joins := int(work.degree.sum())):
        ends = np.flatnonzero(work.degree < 2)
        near = ends[nearest(points[ends], points[ends], _NEIGHBOURS)]
        a, b = np.repeat(ends, near.shape[1]), near.ravel()
        a, b = np.array([a, b])[:, (a != b) & (homes[a] == homes[b])]
        if len(a):
            arcs = network.cost(a, b)
            arcs = arcs + sideways * np.maximum(0, arcs - abs(trips[a] - trips[b]) / 2)
            gains = (trips[a] + trips[b]) / 2 - arcs + network.vehicle_cost
            work.pairs[: len(a)], work.gains[: len(a)] = np.column_stack([a, b]), gains
            join(limits, work, np.argsort(-gains, kind="stable"), 0.0)
    return _joined_routes(work, homes)


def _joined_routes(work: Savings, homes: Integers) -> list[Route]:
    routes, partners, other_end = [], work.partners.tolist(), work.other_end.tolist()
    for first in np.flatnonzero(work.degree < 2).tolist():
        if first <= other_end[first]:
            stops = [first]
            while stops[-1] != other_end[first]:
                one, other = partners[stops[-1]]
                stops.append(other if len(stops) > 1 and one == stops[-2] else one)
            routes.append(Route(int(homes[first]), tuple(stops)))
    return routes
