"""`hgamp-plus`: configurations race on ever larger islands, and the winner gets the rest."""

import math
from collections.abc import Sequence

import numpy as np

from clrp.core.genome import Genome
from clrp.core.jit import Flags
from clrp.core.problem import Problem
from clrp.search.island import run_island
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.worker import Individual, Worker, share_out


class HgampPlus:
    def __init__(
        self, problem: Problem, parameters: Parameters, monitor: Monitor, seed: int, threads: int
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        self.workers = [
            Worker(problem, parameters, monitor, seed, index) for index in range(threads)
        ]
        self.x = self.workers[0].x
        self.results: list[Individual] = []

    def run(self, configurations: Sequence[Flags], first: Individual, warm: bool) -> None:
        self.monitor.start_search(len(self.workers))
        cheap = self.workers[0].cheap
        entrants = [self.depots_of(first.genome)] * warm + list(configurations)
        # The annealing decides on cheap depots by itself, so they make no difference to the race.
        distinct: dict[bytes, Flags] = {}
        for depots in entrants:
            distinct.setdefault((depots | cheap).tobytes(), depots)
        if warm:
            self.results.append(first)
        finalists = self.race(list(distinct.values()))
        turn = 0
        while not self.monitor.expired():
            spent = self.monitor.iterations
            elite = sorted(self.results, key=lambda result: result.cost)[:4]
            depots = (
                finalists[: self.x["mix"]]
                if self.x["mix"] > 1
                else [finalists[turn % len(finalists)]]
            )
            best = run_island(
                self.workers,
                depots,
                self.monitor.remaining_iterations(),
                True,
                elite
                if turn or warm or self.monitor.remaining_iterations() > 40 * self.problem.n
                else (),
            )
            self.results += filter(None, [best])
            turn += 1
            if self.monitor.iterations == spent:
                self.monitor.count(1)

    def race(self, entrants: list[Flags]) -> list[Flags]:
        """Successive halving: each round has fewer configurations, and gives each more."""
        n, x = self.problem.n, self.x
        share = self.parameters.race_share
        budget = share * self.monitor.remaining_iterations()
        count = int(min(len(entrants), x["entr"], budget / n / 10))
        entrants = entrants[: max(1, count)]
        while len(entrants) > x["mix"] and not self.monitor.out_of_time():
            rounds = math.ceil(math.log(len(entrants) / x["mix"], 2.5))
            each = int(budget / rounds / len(entrants))
            spent = self.monitor.iterations
            results = share_out(
                self.workers,
                lambda worker, depots: run_island([worker], [depots], each, False),
                entrants,
            )
            budget -= self.monitor.iterations - spent
            self.results += filter(None, results)
            ranked = sorted(((r.cost, i) for i, r in enumerate(results) if r is not None)) or [
                (0.0, 0)
            ]
            # A short run is a noisy judge: the margin allows for that.
            margin = (
                x["margin"] * self.workers[0].arc * math.sqrt(n) * 2 / (1 + each / n / 2) ** 0.35
            )
            close = [entrants[i] for cost, i in ranked if cost <= ranked[0][0] + margin]
            if x["v"]:
                print(
                    "race",
                    each / n,
                    round(margin),
                    [(i, round(c - ranked[0][0])) for c, i in ranked[:8]],
                    round(ranked[0][0]),
                    round(self.monitor.seconds, 1),
                )
            if len(entrants) <= x["mix"]:
                return entrants
            if rounds == 1:
                return close
            entrants = close[: max(x["mix"], math.ceil(len(entrants) / 2.5))]
        return entrants

    def depots_of(self, genome: Genome) -> Flags:
        return np.isin(self.problem.n + np.arange(self.problem.m), genome[0])
