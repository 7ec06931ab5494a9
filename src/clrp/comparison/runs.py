"""Run batches of searches within a budget, with one measure of progress for them all."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from clrp.core.data.scaling import is_rich
from clrp.model.errors import NoSolutionError
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.search.monitor import Status
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.solver import load_solver, solve

Outcome = Solution | str | None
"""A plan, or why there is none. None is for a search that an interruption came before."""


class Task(NamedTuple):
    instance: Instance
    seed: int
    start: Solution | None = None


@dataclass
class Runs:
    """The budget is that of one scenario and seed."""

    time_limit: float | None
    iterations: int | None
    threads: int
    progress: Callable[[float], object] | None
    stop: Callable[[], bool]
    in_turn: bool
    """Whether each search takes all threads. Days keep them busy, and need much memory."""
    done: float = 0.0

    def run(self, tasks: list[Task], share: float, later: float) -> list[Outcome]:
        """Each task gets a `share` of the budget. About `later` whole budgets are to follow."""
        if not tasks or self.stop():
            return [None] * len(tasks)
        for rich in {is_rich(task.instance) for task in tasks}:
            load_solver(PRESETS[DEFAULT_PRESET], rich=rich)
        interrupted, outcomes = threading.Event(), list[Outcome]()
        before, step = self.done, (1 - self.done) * share / (share * len(tasks) + later)

        def report(finished: float) -> None:
            self.done = max(self.done, min(1.0, before + step * finished))
            if self.progress:
                self.progress(self.done)

        def follow(status: Status) -> None:
            report(len(outcomes) + status.fraction)

        def attempt(task: Task) -> Outcome:
            if self.stop():
                return None
            try:
                return solve(
                    task.instance,
                    seed=task.seed,
                    start=task.start,
                    time_limit=self.time_limit and share * self.time_limit,
                    iterations=self.iterations and math.ceil(share * self.iterations),
                    threads=self.threads if self.in_turn else max(1, self.threads // len(tasks)),
                    progress=follow if self.in_turn else None,
                    stop=lambda: interrupted.is_set() or self.stop(),
                )
            except NoSolutionError as fault:
                return None if self.stop() else f"the search {fault}"

        with ThreadPoolExecutor(self.threads) as pool:
            try:
                for outcome in map(attempt, tasks) if self.in_turn else pool.map(attempt, tasks):
                    outcomes.append(outcome)
                    report(len(outcomes))
            finally:
                interrupted.set()
        return outcomes
