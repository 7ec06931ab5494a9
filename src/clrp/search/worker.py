"""What one thread of `hgamp-plus` works with."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, firsts_of
from clrp.core.data.network import Network
from clrp.core.genetic.recombination import new_tried_children
from clrp.core.genetic.workspace import new_workspace
from clrp.core.routing.savings import new_savings
from clrp.location.territories import Territories, divide_customers
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.settings import Settings

ANY_NUMBER = 2**30


class Individual(NamedTuple):
    cost: float
    genome: Genome


class Entrant(NamedTuple):
    """A choice that is to be tried with real routes."""

    depots: Flags
    start: Genome | None = None
    """Routes to go on from. They may break limits."""
    most_routes: int = ANY_NUMBER

    def admitted(self, network: Network, results: Iterable[Individual | None]) -> list[Individual]:
        """Those that the repair has not had to give a route too many."""

        def routes(genome: Genome) -> int:
            return int((~network.is_carrier[genome[0, firsts_of(genome)] - network.n]).sum())

        return [one for one in filter(None, results) if routes(one.genome) <= self.most_routes]


class Worker:
    def __init__(
        self, network: Network, parameters: Parameters, monitor: Monitor, *seeds: int
    ) -> None:
        self.network, self.parameters, self.monitor = network, parameters, monitor
        self.problem, self.settings = network.problem, Settings(network, parameters)
        self.work, self.rng = new_workspace(self.problem, *seeds), np.random.default_rng(seeds)
        self.plan, self.tried_children = self.work.plan, new_tried_children()
        self.savings = new_savings(network.n, parameters.savings_neighbours)
        self._territories: Territories | None = None

    def territories(self, depots: Flags) -> Territories:
        """An island's members all ask for the same, so the last are kept."""
        if self._territories is None or not np.array_equal(self._territories.depots, depots):
            self._territories = divide_customers(self.network, depots)
        return self._territories
