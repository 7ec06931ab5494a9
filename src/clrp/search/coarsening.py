"""A network in which each piece of a cluster is one customer, and the way back from its plans."""

from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.genome import Genome, genome_of, write_routes
from clrp.core.data.network import Network
from clrp.core.evaluation.merging import merged
from clrp.model.solution import Route


class Coarsening:
    def __init__(self, network: Network, piece: Integers) -> None:
        by_piece = np.argsort(piece, kind="stable")
        pieces = np.split(by_piece, 1 + np.flatnonzero(np.diff(piece[by_piece])))
        centres, paths = zip(*(_centre_and_path(network, stops) for stops in pieces), strict=True)
        slowest = np.full(
            len(paths), network.terms.vehicles.time_factor.argmax() if network.rich else 0
        )
        coarse = merged(network, paths, np.array(centres), np.arange(network.m), slowest)
        self.network = replace(coarse, most_stops=network.most_stops * coarse.n / network.n)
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
