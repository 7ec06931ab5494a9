"""The clock, the iteration count and the best solution of one run."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clrp.core.data.genome import Genome, genome_type
from clrp.model.solution import Progress, Solution

_MOST_CONFIGURATIONS = 20
_TYPICAL_RATE = 20_000.0  # iterations a second


@dataclass(frozen=True)
class Status:
    """What a `progress` callback is told, a few times a second.

    `cost` is the best so far, and infinite until there is a feasible solution. `fraction` is the
    share of the budget that is spent. `best()` returns that solution, or raises `NoSolutionError`.
    """

    seconds: float
    iteration: int
    cost: float
    fraction: float
    best: Callable[[], Solution]


class Monitor:
    """Workers on any thread may count iterations, offer solutions and ask whether to go on."""

    def __init__(self, time_limit: float, iterations: float, tick: Callable[[], bool]) -> None:
        """`tick` is called now and then on this thread, and returns True to interrupt the run."""
        self.time_limit, self.iteration_limit = time_limit, iterations
        self.iterations = 0
        self.interrupted = False
        self.best_cost = math.inf
        self.trace: list[Progress] = []
        self.best_by_depots: dict[tuple[int, ...], tuple[float, bytes]] = {}
        """For each set of depot sites that was offered, its best cost and genome."""
        self.closest: tuple[float, Genome] | None = None
        """Of the attempts that broke a limit, the least excess and its genome."""
        self._started, self._cpu_started = time.perf_counter(), time.process_time()
        self._search_began, self._threads = (0.0, 0), 1
        self._typical_rate = _TYPICAL_RATE
        self._customers = 0
        self._tick, self._ticked = tick, -math.inf
        self._owner, self._lock = threading.current_thread(), threading.Lock()

    def charge(self, seconds: float, cpu_seconds: float) -> None:
        """Count a cached filter's time as spent. The search keeps at least half of its budget."""
        self._started -= seconds
        self._cpu_started -= cpu_seconds
        self.time_limit = max(self.time_limit, seconds + self.time_limit / 2)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def cpu_seconds(self) -> float:
        return time.process_time() - self._cpu_started

    @property
    def fraction(self) -> float:
        spent = self.iterations / self.iteration_limit if self.iteration_limit else 1.0
        return min(1.0, max(self.seconds / self.time_limit, spent))

    @property
    def seconds_left(self) -> float:
        return max(1e-9, self.time_limit - self.seconds)

    @property
    def iterations_left(self) -> float:
        """Under the limit on iterations alone."""
        return max(0, self.iteration_limit - self.iterations)

    def out_of_time(self, share: float = 1.0) -> bool:
        """Whether that share of the time limit has passed, or the user has asked to stop."""
        seconds = self.seconds
        if seconds >= self._ticked + 0.1 and threading.current_thread() is self._owner:
            self._ticked = seconds
            self.interrupted |= self._tick()
        return self.interrupted or seconds >= share * self.time_limit

    def deadline(self, share: float) -> Callable[[], bool]:
        """A test of whether that share of the time that is left now has passed."""
        spent = min(1.0, self.seconds / self.time_limit)
        return lambda: self.out_of_time(spent + share * (1 - spent))

    def expired(self) -> bool:
        return self.out_of_time() or self.iterations >= self.iteration_limit

    def start_search(self, threads: int) -> None:
        """From now on iterations are made, and their rate tells how many the time limit allows."""
        self._search_began, self._threads = (self.seconds, self.iterations), threads

    @property
    def rate(self) -> float:
        """Iterations a second on each thread. Until it is measured, a typical one stands in."""
        if self.iterations == self._search_began[1]:
            return self._typical_rate
        began, before = self._search_began
        made = (self.iterations - before) / self._threads + self._typical_rate * 0.05
        return made / (self.seconds - began + 0.05)

    def remaining_iterations(self) -> int:
        by_time = (self.time_limit - self.seconds) * self.rate * self._threads
        return max(1, int(min(by_time, self.iteration_limit - self.iterations)))

    def count(self, iterations: int) -> None:
        with self._lock:
            self.iterations += iterations

    def offer(self, genome: Genome, cost: float) -> None:
        """Keep a feasible solution if it is the best, overall or for its depots."""
        before = genome[0]
        depots, entry = (
            tuple(np.unique(before[before >= len(before)]).tolist()),
            (cost, genome.tobytes()),
        )
        with self._lock:
            self._customers = len(before)
            # Ties go by content, so that the order in which threads report does not matter.
            self.best_by_depots[depots] = min(entry, self.best_by_depots.get(depots, entry))
            if len(self.best_by_depots) > _MOST_CONFIGURATIONS:
                del self.best_by_depots[
                    max(self.best_by_depots, key=self.best_by_depots.__getitem__)
                ]
        self.record(cost)

    def record(self, cost: float) -> None:
        """Note the cost of a feasible solution."""
        with self._lock:
            if cost < self.best_cost:
                self.best_cost = cost
                self.trace.append(Progress(self.seconds, self.iterations, cost))

    def forget(self) -> None:
        """Drop all solutions, since their costs are about to change."""
        with self._lock:
            self.best_cost, self.best_by_depots, self.trace = math.inf, {}, []

    def note_failure(self, genome: Genome, excess: float) -> None:
        with self._lock:
            if self.closest is None or excess < self.closest[0]:
                self.closest = excess, genome.copy()

    def leaders(self, count: int) -> list[Genome]:
        """The best solutions, best first, each with other depots."""
        with self._lock:
            entries = sorted(self.best_by_depots.values())[:count]
        site = genome_type(self._customers)
        return [
            np.frombuffer(data, site).reshape(-1, self._customers).copy() for _, data in entries
        ]


class Slice(Monitor):
    """The monitor of a search within a run. It has limits of its own, and ends with the run."""

    def __init__(self, whole: Monitor, seconds: float, iterations: float) -> None:
        super().__init__(max(1e-9, seconds), iterations, lambda: False)
        self._whole = whole

    def out_of_time(self, share: float = 1.0) -> bool:
        return self._whole.out_of_time() or super().out_of_time(share)

    def count(self, iterations: int) -> None:
        super().count(iterations)
        self._whole.count(iterations)


class Share(Slice):
    """A slice that has a share of the budget that is left."""

    def __init__(
        self,
        whole: Monitor,
        share: float,
        sharers: int = 1,
        pass_on: Callable[[Genome, float], None] | None = None,
    ) -> None:
        """So many `sharers` run at once. `pass_on` is told of each solution that is offered."""
        iterations = np.floor(share * (whole.iteration_limit - whole.iterations) / sharers)
        super().__init__(whole, share * whole.seconds_left, max(1.0, float(iterations)))
        self._pass_on, self._typical_rate = pass_on, whole.rate

    def offer(self, genome: Genome, cost: float) -> None:
        super().offer(genome, cost)
        if self._pass_on is not None:
            self._pass_on(genome, cost)
