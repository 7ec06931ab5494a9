"""Search one problem: configurations race on ever larger islands, and the winner gets the rest."""

import math
from collections.abc import Sequence

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, depots_of
from clrp.core.data.problem import Problem
from clrp.core.solution.storage import load_genome
from clrp.location.exchanges import near_configurations
from clrp.search.finishing import finish
from clrp.search.island import run_island
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.threads import share_out
from clrp.search.worker import Individual, Worker


class Race:
    def __init__(
        self, problem: Problem, parameters: Parameters, monitor: Monitor, threads: int, *seeds: int
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        self.workers = [
            Worker(problem, parameters, monitor, *seeds, index) for index in range(threads)
        ]
        self.results: list[Individual] = []

    def run(
        self, configurations: Sequence[Flags], starts: Sequence[Genome], inherited: float = 0.0
    ) -> None:
        """`starts` are feasible plans. So large a share of the initial solutions start from the
        best."""
        monitor, first = self.monitor, self.workers[0]
        monitor.start_search(len(self.workers))
        for genome in starts:
            load_genome(self.problem, first.plan, genome)
            self.results += filter(None, [finish(first, self.problem.every_depot)])
        used = [depots_of(result.genome, self.problem.m) for result in self.results]
        contenders = self.race(self.distinct([*used, *configurations]))
        while not monitor.expired():
            shares = [self.island(depots, inherited) for depots in contenders]
            # With this much time to spare, it is the choice of depots that can still be wrong.
            if max(shares) < self.parameters.wandering_share and self.results:
                best = min(self.results, key=lambda result: result.cost)
                tries = 4 * self.parameters.most_entrants
                contenders = self.race(
                    near_configurations(self.problem, best.genome, first.rng, tries)
                )

    def island(self, depots: Flags, inherited: float) -> float:
        """Run one with all that is left of the budget. Returns the share of that which it took."""
        monitor, spent = self.monitor, self.monitor.iterations
        if monitor.expired():
            return 1.0
        self.results.sort(key=lambda result: result.cost)
        elite = self.results = self.results[: self.parameters.elite_plans]
        left = monitor.remaining_iterations()
        best = run_island(self.workers, depots, left, True, elite, inherited)
        self.results += filter(None, [best])
        if monitor.iterations == spent:  # initial solutions that are all alike have no children
            monitor.count(1)
        return (monitor.iterations - spent) / left

    def distinct(self, configurations: Sequence[Flags]) -> list[Flags]:
        """The annealing decides on cheap depots by itself, so they make no difference."""
        distinct: dict[bytes, Flags] = {}
        for depots in configurations:
            distinct.setdefault((depots | self.workers[0].settings.cheap_depots).tobytes(), depots)
        return list(distinct.values())

    def race(self, entrants: list[Flags]) -> list[Flags]:
        """Successive halving. Returns the winner, and those too close behind it to tell."""
        budget = self.parameters.race_share * self.monitor.remaining_iterations()
        affordable = int(budget / self.problem.n / self.parameters.entrant_effort)
        entrants = entrants[: max(1, min(self.parameters.most_entrants, affordable))]
        while len(entrants) > 1 and not self.monitor.out_of_time():
            rounds = math.ceil(math.log(len(entrants), self.parameters.thinning))
            spent = self.monitor.iterations
            leaders = self.run_round(entrants, int(budget / rounds / len(entrants)))
            if rounds == 1:
                return leaders
            budget -= self.monitor.iterations - spent
            entrants = leaders[: math.ceil(len(entrants) / self.parameters.thinning)]
        return entrants

    def run_round(self, entrants: list[Flags], iterations: int) -> list[Flags]:
        """One round of the race. Returns those still in contention, best first."""
        results = share_out(
            self.workers,
            lambda worker, depots: run_island([worker], depots, iterations, False),
            entrants,
        )
        self.results += filter(None, results)
        ranking = sorted((result.cost, index) for index, result in enumerate(results) if result)
        if not ranking:
            return entrants
        # A short run is a noisy judge: the margin allows for that.
        n, parameters = self.problem.n, self.parameters
        margin = parameters.race_margin * self.workers[0].settings.arc * math.sqrt(n)
        margin /= (1 + iterations / n / 2) ** parameters.race_margin_decay
        return [entrants[index] for cost, index in ranking if cost <= ranking[0][0] + margin]
