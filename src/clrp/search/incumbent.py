"""The plan of a network whose parts are being solved again. It may break limits."""

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, firsts_of, routes_of, write_routes
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import Priced, price_routes, standing_of, usage_of
from clrp.model.solution import Route


class Incumbent:
    """A route is named by its first customer."""

    def __init__(self, network: Network, genome: Genome) -> None:
        self.network, self.genome = network, genome.copy()
        self.routes: dict[int, Route] = {}
        self.route, self.depot = np.zeros((2, network.n), np.int64)
        """For each customer."""
        self._by_name = Priced(*np.zeros((3, network.n), np.int64), *np.zeros((2, network.n)))
        self._exchange([], routes_of(genome))

    def offer(self, old: list[Route], new: list[Route]) -> None:
        """Take new routes for the same customers, unless the whole plan would be worse for it."""
        before = self.standing
        self._exchange(old, new)
        if self.standing > before:
            self._exchange(new, old)

    def faulty(self) -> Flags:
        """The customers whose route breaks a limit, or has a part in one that is broken."""
        network, (loads, counts, used) = self.network, self.usage
        over = used > network.quotas.most
        depots = (loads > network.depot_capacity) | (counts > network.max_routes)
        routes = (self._by_name.excess > 0) | over[self._by_name.vehicle]
        return routes[self.route] | depots[self.depot] | (not network.quotas.allow(counts > 0))

    def _exchange(self, old: list[Route], new: list[Route]) -> None:
        for route in old:
            del self.routes[route.customers[0]]
        for route in new:
            stops = list(route.customers)
            self.routes[stops[0]] = route
            self.route[stops], self.depot[stops] = stops[0], route.depot
        write_routes(self.genome, new)
        for column, values in zip(self._by_name, price_routes(self.network, new), strict=True):
            column[[route.customers[0] for route in new]] = values
        names = np.flatnonzero(firsts_of(self.genome))
        priced = Priced._make(column[names] for column in self._by_name)
        self.usage, self.standing = (
            usage_of(self.network, priced),
            standing_of(self.network, priced),
        )
