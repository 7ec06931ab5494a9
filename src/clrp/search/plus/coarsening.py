"""A network in which each piece of a cluster is one customer, and the way back from its plans."""

from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.state.genome import Genome, genome_of, write_routes
from clrp.core.state.network import Network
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
        self._within_pieces = genome_of(network.n, [])
        write_routes(self._within_pieces, (Route(0, path) for path in paths))
        # For each coarse site, the site at which a vehicle enters it and the one that it leaves.
        depots = range(network.n, network.n + network.m)
        self._entries = np.array([*(path[0] for path in paths), *depots])
        self._exits = np.array([*(path[-1] for path in paths), *depots])

    def refined(self, coarse: Genome) -> Genome:
        genome, n = self._within_pieces.copy(), self.network.n
        genome[0, self._entries[:n]] = self._exits[coarse[0]]
        genome[1, self._exits[:n]] = self._entries[coarse[1]]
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
