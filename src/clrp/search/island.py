"""An island: annealed initial solutions on one configuration, recombined by mdEAX until they
converge."""

import math
from collections.abc import Sequence

import numpy as np

from clrp.core.genetic.recombination import recombine
from clrp.search.members import fresh_member, mutated_member
from clrp.search.threads import share_out
from clrp.search.worker import Entrant, Individual, Worker

_COUPLES_PER_CALL = 16


def run_island(
    workers: Sequence[Worker],
    entrant: Entrant,
    iterations: int,
    last: bool,
    elite: Sequence[Individual],
    inherited: float,
) -> Individual | None:
    """The best solution that about so many iterations give. The `last` island ends with the run.

    The `elite` join once the island has converged by itself, so that they cannot take it over.
    The `inherited` share of the members are mutations of its start. Where the iterations are too
    few for a population, one plan is annealed.
    """
    by_clock = last and math.isinf(workers[0].monitor.iteration_limit)
    size, each = _shape(workers[0], iterations)
    if size == 1:
        shares = [(iterations + index) // len(workers) for index in range(len(workers))]
        lengths = [math.inf if by_clock else share for share in shares]
    else:
        lengths = [each] * size

    def make(worker: Worker, index: int) -> Individual | None:
        if worker.monitor.out_of_time():
            return None
        if entrant.start is not None and (size == 1 or index < inherited * size):
            return mutated_member(worker, entrant, lengths[index])
        return fresh_member(worker, entrant, lengths[index], alone=size == 1)

    members = entrant.admitted(workers[0].network, share_out(workers, make, range(len(lengths))))
    if size == 1 or len(members) < 2:
        return min(members, key=lambda member: member.cost, default=None)
    island = _Island(workers, members, iterations - size * each, by_clock)
    island.converge()
    if elite:
        island.add_elite(elite)
        island.converge()
    return island.best()


def _shape(worker: Worker, iterations: int) -> tuple[int, int]:
    """How many initial solutions these iterations allow, and how long each is annealed."""
    n, parameters = worker.problem.n, worker.parameters
    # A child takes time in proportion to n, and an annealing step does not.
    slowness = max(1.0, n / parameters.customers_at_even_pace)
    effort, converging = iterations / n, parameters.converging_effort * slowness
    # Under tight limits children gain less, so more of the effort goes to the annealing.
    tight, tightness = min(n / 2, parameters.tight_founding_effort), worker.network.tightness
    founding = parameters.founding_effort ** (1 - tightness) * tight**tightness
    longest = max(parameters.most_founding_effort, 4 * founding)
    size = min(parameters.most_members, int(effort / (founding + converging)))
    if size < parameters.fewest_members * slowness or not parameters.recombination:
        return 1, iterations
    if not parameters.annealing:
        return size, 0
    spare = (effort / size - converging) / 2
    return size, int(n * min(longest, max(founding, spare)))


class _Island:
    def __init__(
        self, workers: Sequence[Worker], members: list[Individual], quota: int, by_clock: bool
    ) -> None:
        self.workers, self.monitor = workers, workers[0].monitor
        self.parameters = workers[0].parameters
        self.genomes = np.array([member.genome for member in members])
        self.costs = np.array([member.cost for member in members])
        self.quota, self.spent = quota, 0
        self.by_clock, self.began = by_clock, self.monitor.seconds

    def best(self) -> Individual:
        return Individual(float(self.costs.min()), self.genomes[self.costs.argmin()].copy())

    def keep_best(self, count: int) -> None:
        kept = np.argsort(self.costs, kind="stable")[:count]
        self.genomes, self.costs = self.genomes[kept], self.costs[kept]

    def add_elite(self, elite: Sequence[Individual]) -> None:
        self.keep_best(self.parameters.last_survivors)
        self.genomes = np.array([*self.genomes, *(member.genome for member in elite)])
        self.costs = np.array([*self.costs, *(member.cost for member in elite)])

    def progress(self) -> float:
        by_time = (self.monitor.seconds - self.began) / max(
            1e-9, self.monitor.time_limit - self.began
        )
        return by_time if self.by_clock else max(by_time, self.spent / max(1, self.quota))

    def converge(self) -> None:
        size, stalled = len(self.costs), 0.0
        while (
            stalled < self.parameters.stalled_generations
            and self.progress() < 1
            and not self.monitor.out_of_time()
        ):
            before = self.costs.copy()
            self.generation()
            if self.costs.min() < before.min():
                stalled = 0
                self.monitor.offer(self.genomes[self.costs.argmin()], float(self.costs.min()))
            else:
                # While other members still gain, the best may yet gain from them.
                gaining = (self.costs < before).mean() >= self.parameters.gaining_share
                stalled += self.parameters.gaining_stall if gaining else 1
            # Dropping the worst through the second half makes the rest converge in time.
            wanted = max(
                min(self.parameters.last_survivors, size // 2 + 1),
                round(2 * size * (1 - self.progress())),
            )
            if wanted < len(self.costs):
                self.keep_best(wanted)

    def generation(self) -> None:
        order = self.workers[0].rng.permutation(len(self.costs))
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
                worker.settings.mating,
                worker.tried_children,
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
