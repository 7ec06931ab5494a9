"""The one loop over subproblems: select areas of a plan, solve each, and keep what is no worse.

`passes.py` has its uses. Each is a way to select and a way to solve.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from clrp.core.data.genome import Genome
from clrp.core.data.network import Network
from clrp.search.incumbent import Incumbent
from clrp.search.monitor import Monitor, Share
from clrp.search.parameters import Parameters
from clrp.search.subproblem import Area, Subproblem, subproblems_of
from clrp.search.threads import share_out

Solve = Callable[[Subproblem, Monitor, int], Genome]
"""Given a subproblem, its share of the budget and a seed."""


@dataclass
class _Task:
    subproblem: Subproblem
    share: Monitor
    seed: int
    monitor: Monitor
    """Of the whole run."""


class Decomposition:
    def __init__(
        self,
        network: Network,
        genome: Genome,
        parameters: Parameters,
        monitor: Monitor,
        threads: int,
        seed: int,
    ) -> None:
        """The genome has all customers, but may break limits."""
        self.network, self.incumbent = network, Incumbent(network, genome)
        self.parameters, self.monitor, self.rng = parameters, monitor, np.random.default_rng(seed)
        self._threads = threads
        monitor.start_search(threads)
        self.effort = monitor.remaining_iterations() / network.n
        self._report()

    @property
    def batch_size(self) -> int:
        """An area for each thread, as long as each can have an iteration."""
        return int(min(self._threads, self.monitor.iteration_limit - self.monitor.iterations))

    def run(self, batches: Iterable[list[Area]], solve: Solve, visits: float = 0) -> float:
        """Returns how many are left of the `visits` to customers that the budget is to last for.

        With none, each batch may take all of the budget.
        """
        monitor = self.monitor
        for areas in batches:
            if not areas or monitor.out_of_time():
                break
            visited = sum(len(area.free) for area in areas)
            share = visited / visits if visits > 1.5 * visited else 1.0
            visits -= visited
            seeds = self.rng.integers(2**62, size=len(areas)).tolist()
            tasks = [
                _Task(part, Share(monitor, share, len(areas)), seed, monitor)
                for part, seed in zip(subproblems_of(self.incumbent, areas), seeds, strict=True)
            ]
            genomes = share_out(tasks, lambda _, t: solve(t.subproblem, t.share, t.seed), tasks)
            for task, genome in zip(tasks, genomes, strict=True):
                if (routes := task.subproblem.routes(genome)) is not None:
                    self.incumbent.offer(task.subproblem.area.routes, routes)
            self._report()
        return visits

    def _report(self) -> None:
        excess, cost = self.incumbent.standing
        if excess:
            self.monitor.note_failure(self.incumbent.genome, excess)
        else:
            self.monitor.offer(self.incumbent.genome, cost)
