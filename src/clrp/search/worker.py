"""What one thread of `hgamp-plus` works with."""

from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome
from clrp.core.data.problem import Problem
from clrp.core.genetic.recombination import new_tried_children
from clrp.core.genetic.workspace import new_workspace
from clrp.core.routing.savings import new_savings
from clrp.location.territories import Territories, divide_customers
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.settings import Settings


class Individual(NamedTuple):
    cost: float
    genome: Genome


class Worker:
    def __init__(
        self, problem: Problem, parameters: Parameters, monitor: Monitor, *seeds: int
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        self.settings = Settings(problem, parameters)
        self.work, self.rng = new_workspace(problem, *seeds), np.random.default_rng(seeds)
        self.plan, self.tried_children = self.work.plan, new_tried_children()
        self.savings = new_savings(problem, parameters.savings_neighbours)
        self._territories: Territories | None = None

    def territories(self, depots: Flags) -> Territories:
        """An island's initial solutions all ask for the same, so the last are kept."""
        if self._territories is None or not np.array_equal(self._territories.depots, depots):
            self._territories = divide_customers(self.problem, depots)
        return self._territories
