"""An island: annealed founders on one configuration, recombined by mdEAX until they converge."""

import math
from collections.abc import Sequence

import numpy as np

from clrp.core.jit import Flags
from clrp.core.recombination import recombine
from clrp.search.worker import Individual, Worker, share_out

_MOST_MEMBERS = 400
_COUPLES_PER_CALL = 16


def run_island(
    workers: Sequence[Worker],
    configurations: Sequence[Flags],
    iterations: int,
    last: bool,
    elite: Sequence[Individual] = (),
) -> Individual | None:
    """The best solution that about so many iterations give. The `last` island ends with the run.

    The `elite` join once the island has converged by itself, so that they cannot take it over.
    """
    lead = workers[0]
    x, n = lead.x, lead.problem.n
    size, each = _shape(lead, iterations)
    if size == 1:
        count = len(workers) if last else 1
        timed = last and math.isinf(lead.monitor.iteration_limit)
        lengths = [math.inf if timed else (iterations + index) // count for index in range(count)]
    else:
        lengths = [each] * size

    def found(worker: Worker, index: int) -> Individual | None:
        length, depots = lengths[index], configurations[index % len(configurations)]
        if worker.monitor.out_of_time():
            return None
        if elite and (size == 1 or x["warm"]) and last:
            return worker.mutate(elite[0], length, x["warm"] or 0.2)
        return worker.found(depots, length)

    founders = [f for f in share_out(workers, found, range(len(lengths))) if f is not None]
    if len(founders) > 1 and size > 1:
        island = _Island(workers, founders, iterations - size * each, last)
        if x["v"]:
            print(
                "  founders",
                size,
                each / n,
                round(island.costs.mean()),
                round(lead.monitor.seconds, 1),
            )
        island.converge()
        if x["v"]:
            print(
                "  converged",
                len(island.costs),
                round(island.costs.min(), 1),
                island.spent / size / n,
                round(lead.monitor.seconds, 1),
            )
        if elite:
            island.welcome(elite)
            island.converge()
        return island.best()
    return min(founders, key=lambda founder: founder.cost, default=None)


def _shape(worker: Worker, iterations: int) -> tuple[int, int]:
    """How many founders these iterations allow, and how long each is annealed."""
    x, n = worker.x, worker.problem.n
    effort = iterations / n
    if not worker.parameters.recombination:
        return 1, iterations
    size = min(_MOST_MEMBERS, int(effort / (x["fe"] + x["ge"])))
    if size < 5:
        return 1, iterations
    if not worker.parameters.annealing:
        return size, 0
    if size < x["lowp"]:
        return size, int(n * 3 * x["fe"])
    return size, int(n * min(75, max(x["fe"], (effort / size - x["ge"]) / 2)))


class _Island:
    def __init__(
        self, workers: Sequence[Worker], founders: list[Individual], quota: int, last: bool
    ) -> None:
        self.workers, self.lead, self.monitor = workers, workers[0], workers[0].monitor
        self.genomes = np.array([founder.genome for founder in founders])
        self.costs = np.array([founder.cost for founder in founders])
        self.quota, self.spent = quota, 0
        self.began = self.monitor.seconds
        self.by_clock = last and math.isinf(self.monitor.iteration_limit)

    def best(self) -> Individual:
        return Individual(float(self.costs.min()), self.genomes[self.costs.argmin()].copy())

    def welcome(self, elite: Sequence[Individual]) -> None:
        kept = np.argsort(self.costs, kind="stable")[:8]
        self.genomes = np.array([*self.genomes[kept], *(member.genome for member in elite)])
        self.costs = np.array([*self.costs[kept], *(member.cost for member in elite)])

    def progress(self) -> float:
        by_time = (self.monitor.seconds - self.began) / max(
            1e-9, self.monitor.time_limit - self.began
        )
        return by_time if self.by_clock else max(by_time, self.spent / max(1, self.quota))

    def converge(self) -> None:
        x = self.lead.x
        size, stalled = len(self.costs), 0.0
        while stalled < x["stall"] and self.progress() < 1 and not self.monitor.out_of_time():
            before, old = self.costs.min(), self.costs.copy()
            self.generation()
            moved = (self.costs < old).mean()
            self.g = getattr(self, "g", 0) + 1
            if x["v"] > 1 and self.g % 10 == 0:
                print(
                    "    ",
                    self.g,
                    len(old),
                    round(self.costs.min()),
                    round(self.costs.mean()),
                    round(moved, 2),
                    self.spent,
                    round(self.monitor.seconds, 1),
                )
            if self.costs.min() < before:
                stalled = 0
                self.monitor.offer(self.genomes[self.costs.argmin()], float(self.costs.min()))
            else:
                stalled += 1 if moved < x["mvd"] else 0.05
            # Dropping the worst as the budget runs out makes the rest converge in time.
            wanted = max(
                min(x["pmin"], size // 2 + 1), round(size * (1 - self.progress()) / x["shrink"])
            )
            if wanted < len(self.costs):
                kept = np.argsort(self.costs, kind="stable")[:wanted]
                self.genomes, self.costs = self.genomes[kept], self.costs[kept]

    def generation(self) -> None:
        order = self.lead.rng.permutation(len(self.costs))
        ring = np.column_stack([order, np.roll(order, 1)])
        threads = len(self.workers)
        calls = min(len(ring), threads * math.ceil(len(ring) / (threads * _COUPLES_PER_CALL)))
        left = 2**60 if self.by_clock else self.quota - self.spent
        successors = self.genomes.copy()

        def mate(worker: Worker, call: int) -> int:
            if self.monitor.out_of_time():
                return 0
            couples, most = np.ascontiguousarray(ring[call::calls]), (left + call) // calls
            made = recombine(
                worker.problem,
                worker.work,
                worker.mating,
                worker.memory,
                self.genomes,
                couples,
                successors,
                self.costs,
                most,
            )
            self.monitor.count(made)
            return made

        self.spent += sum(share_out(self.workers, mate, range(calls)))
        self.genomes = successors
