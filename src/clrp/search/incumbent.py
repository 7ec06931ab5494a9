"""The plan of a large network, while its regions are being improved."""

from collections.abc import Iterable

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.genome import Genome, routes_of, write_routes
from clrp.core.data.network import Network
from clrp.model.solution import Route


class Incumbent:
    """A route is named by its first customer."""

    def __init__(self, network: Network, genome: Genome) -> None:
        self.network, self.genome = network, genome.copy()
        self.routes: dict[int, Route] = {}
        self.route, self.depot = np.zeros((2, network.n), np.int64)
        """For each customer."""
        self.exchange([], routes_of(genome))

    def exchange(self, old: Iterable[Route], new: list[Route]) -> None:
        """Both serve the same customers."""
        for route in old:
            del self.routes[route.customers[0]]
        for route in new:
            stops = list(route.customers)
            self.routes[stops[0]] = route
            self.route[stops], self.depot[stops] = stops[0], route.depot
        write_routes(self.genome, new)

    def usage(self) -> tuple[Integers, Integers]:
        """The load and the vehicles of each depot."""
        network = self.network
        loads = np.bincount(self.depot, network.demand, network.m).astype(np.int64)
        return loads, np.bincount(self.depot[self.genome[0] >= network.n], minlength=network.m)

    def has_enough_depots(self) -> bool:
        terms = self.network.terms
        return (
            not self.network.rich or terms.counted[np.unique(self.depot)].sum() >= terms.least[-1]
        )
