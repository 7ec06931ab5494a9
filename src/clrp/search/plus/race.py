"""`hgamp-plus`: configurations race on ever larger islands, and the winner gets the rest."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.state.genome import Genome
from clrp.core.state.problem import Problem
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.plus.island import run_island
from clrp.search.plus.threads import share_out
from clrp.search.plus.worker import Individual, Worker


class HgampPlus:
    def __init__(
        self, problem: Problem, parameters: Parameters, monitor: Monitor, seed: int, threads: int
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        self.workers = [
            Worker(problem, parameters, monitor, seed, index) for index in range(threads)
        ]
        self.results: list[Individual] = []

    def run(self, configurations: Sequence[Flags], first: Individual, warm: bool) -> None:
        """`first` takes part only if it is `warm`: the user's own."""
        monitor = self.monitor
        monitor.start_search(len(self.workers))
        if warm:
            self.results.append(first)
            configurations = [self.depots_of(first.genome), *configurations]
        # The annealing decides on cheap depots by itself, so they make no difference to the race.
        distinct: dict[bytes, Flags] = {}
        for depots in configurations:
            distinct.setdefault((depots | self.workers[0].settings.cheap_depots).tobytes(), depots)
        for depots in cycle(self.race(list(distinct.values()))):
            if monitor.expired():
                break
            spent = monitor.iterations
            self.results.sort(key=lambda result: result.cost)
            elite = self.results = self.results[: self.parameters.elite_plans]
            best = run_island(self.workers, depots, monitor.remaining_iterations(), True, elite)
            self.results += filter(None, [best])
            if monitor.iterations == spent:  # founders that are all alike have no children
                monitor.count(1)

    def race(self, entrants: list[Flags]) -> list[Flags]:
        """Successive halving. Returns the winner, and those too close behind it to tell."""
        budget = self.parameters.race_share * self.monitor.remaining_iterations()
        affordable = int(budget / self.problem.n / self.parameters.entrant_effort)
        entrants = entrants[: max(1, min(self.parameters.most_entrants, affordable))]
        first_round = True
        while len(entrants) > 1 and not self.monitor.out_of_time():
            rounds, spent = (
                math.ceil(math.log(len(entrants), self.parameters.thinning)),
                self.monitor.iterations,
            )
            leaders = self.run_round(entrants, int(budget / rounds / len(entrants)))
            if rounds == 1:
                return leaders
            budget -= self.monitor.iterations - spent
            survivors = leaders[: math.ceil(len(entrants) / self.parameters.thinning)]
            # The first round is too noisy, above all on full depots, to drop the first-ranked.
            if first_round and not any(depots is entrants[0] for depots in survivors):
                survivors.append(entrants[0])
            entrants, first_round = survivors, False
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

    def depots_of(self, genome: Genome) -> Flags:
        return np.isin(self.problem.n + np.arange(self.problem.m), genome[0])
