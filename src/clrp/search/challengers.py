"""Entrants that a good plan suggests. Each starts from that plan's routes."""

import numpy as np

from clrp.core.data.genome import Genome, depots_of, genome_of, route_of, routes_of
from clrp.core.data.network import Network
from clrp.location.master import Master
from clrp.location.pool import pool_of
from clrp.model.solution import Route
from clrp.search.monitor import Monitor
from clrp.search.worker import ANY_NUMBER, Entrant


def on_other_depots(
    network: Network, genome: Genome, count: int, monitor: Monitor, share: float
) -> list[Entrant]:
    """The master problem's answers, best first, in about this share of the budget that is left."""
    routes, pivots = routes_of(genome), share * monitor.remaining_iterations()
    if network.m == 1 or monitor.out_of_time():
        return []
    master = Master(network, pool_of(network, routes), pivots, monitor.deadline(4 * share))
    answers = master.answers(depots_of(genome, network.m), count)
    return [_entrant(network, answer) for answer in answers]


def with_a_route_less(network: Network, genome: Genome) -> list[Entrant]:
    """None, or one: the lightest route is added to the nearest, and no route may take its place.

    The annealing adds a route far more easily than it empties one.
    """
    carried, routes = list[Route](), list[Route]()
    for route in routes_of(genome):
        (carried if route.depot == network.terms.carrier else routes).append(route)
    needed = max(1, int(network.demand @ ~network.is_optional))
    if (len(routes) - 1) * float(network.daily_capacities.max()) < needed:
        return []
    light = min(routes, key=lambda r: (network.demand[list(r.customers)].sum(), len(r.customers)))
    routes.remove(light)
    for trip in light.trips:
        stops = np.array([stop for route in routes for stop in route.customers])
        near = stops[network.round_trips(trip[0], stops).argmin()]
        routes = [_with_trip(network, r, trip) if near in r.customers else r for r in routes]
    return [_entrant(network, routes + carried, len(routes))]


def _with_trip(network: Network, route: Route, stops: tuple[int, ...]) -> Route:
    """As one more trip if the vehicle may make it, and else at the end of its last."""
    *trips, last = route.trips
    spare = network.rich and len(trips) + 1 < network.terms.vehicles.max_trips[route.vehicle]
    trips += [last, stops] if spare else [last + stops]
    return route_of(route.depot, trips, route.vehicle)


def _entrant(network: Network, routes: list[Route], most_routes: int = ANY_NUMBER) -> Entrant:
    genome = genome_of(network.n, routes, network.rich)
    return Entrant(depots_of(genome, network.m), genome, most_routes)
