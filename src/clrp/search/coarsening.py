"""A network in which each piece of a cluster is one customer, and the way back from its plans."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.genome import Genome, genome_of, write_routes
from clrp.core.data.network import Network
from clrp.core.data.terms import Terms
from clrp.model.solution import Route


class Coarsening:
    def __init__(self, network: Network, piece: Integers) -> None:
        by_piece = np.argsort(piece, kind="stable")
        pieces = np.split(by_piece, 1 + np.flatnonzero(np.diff(piece[by_piece])))
        centres, paths = zip(*(_centre_and_path(network, stops) for stops in pieces), strict=True)
        self.network = replace(
            network.part(np.array(centres), np.arange(network.m)),
            demand=np.array([network.demand[stops].sum() for stops in pieces]),
        )
        if network.rich:
            self.network = replace(self.network, terms=_merged(network, self.network.terms, paths))
        self._pieces = np.unique(piece, return_inverse=True)[1]
        self._within_pieces = genome_of(network.n, [], network.rich)
        write_routes(self._within_pieces, (Route(0, path) for path in paths))
        # For each coarse site, the site at which a vehicle enters it and the one that it leaves.
        depots = range(network.n, network.n + network.m)
        self._entries = np.array([*(path[0] for path in paths), *depots])
        self._exits = np.array([*(path[-1] for path in paths), *depots])

    def refined(self, coarse: Genome) -> Genome:
        genome, n = self._within_pieces.copy(), self.network.n
        genome[0, self._entries[:n]] = self._exits[coarse[0]]
        genome[1, self._exits[:n]] = self._entries[coarse[1]]
        genome[2:] = coarse[2:, self._pieces]
        return genome


def _merged(network: Network, of_centres: Terms, paths: Sequence[tuple[int, ...]]) -> Terms:
    """Each piece as one stop that takes as long as its path, within all of its windows."""
    terms, sites, measures = network.terms, of_centres.sites.copy(), of_centres.measures.copy()
    for piece, path in enumerate(map(list, paths)):
        stops, places = terms.sites[path], network.places[path]
        visits = np.append(True, places[1:] != places[:-1])
        legs = network.travel.times(places[:-1], places[1:])[visits[1:]]
        service = stops.service[visits].sum() + int(legs.sum() * terms.vehicles.time_factor.max())
        earliest, latest = stops.earliest.max(), stops.latest.min() - service + stops.service[-1]
        sites.service[piece], sites.stops[piece] = service, stops.stops[visits].sum()
        sites.earliest[piece], sites.latest[piece] = earliest, max(earliest, latest)
        measures[piece] = terms.measures[path].sum(axis=0)
    return replace(
        of_centres, sites=sites, measures=measures, unit=terms.unit * network.n / len(paths)
    )


def _centre_and_path(network: Network, stops: Integers) -> tuple[int, tuple[int, ...]]:
    """The most central customer, and a path from the least central on to each nearest."""
    if len(stops) <= 2:
        return int(stops[0]), tuple(stops.tolist())
    cost = network.cost(stops[:, None], stops)
    remoteness = cost.sum(axis=0) + cost.sum(axis=1)
    path = [int(remoteness.argmax())]
    while len(path) < len(stops):
        cost[:, path[-1]] = np.inf
        path.append(int(cost[path[-1]].argmin()))
    return int(stops[remoteness.argmin()]), tuple(stops[path].tolist())
