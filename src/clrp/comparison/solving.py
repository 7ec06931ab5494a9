"""Solve scenarios at equal effort, and let each profit from what the others find."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from clrp.comparison.scenarios import (
    Scenario,
    best_for,
    free_choice,
    stored,
    with_count,
    with_demand,
    with_status,
)
from clrp.core.data.scaling import is_rich
from clrp.model.costs import paid_depots
from clrp.model.errors import InputError, NoSolutionError
from clrp.model.instance import Instance
from clrp.model.labels import several
from clrp.model.solution import Solution
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.solver import load_solver, solve, whole_number

_ROUNDS = 0.7, 0.3
"""Shares of the budget: alone, and then from the best plan of any scenario."""
_AROUND_THE_BEST = 2

Plans = list[tuple[Scenario, Solution]]


@dataclass(frozen=True)
class Comparison:
    """Each of `scenarios` has a `name`, an `instance`, its best `solution` or else a `reason`, and
    the `costs` of its seeds."""

    scenarios: tuple[Scenario, ...]
    effort: str

    def write(self, folder: str | os.PathLike[str], *, osrm: str | None = None) -> None:
        """Write `comparison.html`, `comparison.xlsx`, and each scenario's plan below `plans`."""
        from clrp.comparison.page import write_comparison

        write_comparison(Path(folder), self.scenarios, self.effort, osrm)


def compare(
    instance: Instance,
    *,
    depots: Iterable[int] = (),
    open: Iterable[Any] = (),
    close: Iterable[Any] = (),
    demand: Iterable[float] = (),
    plans: Mapping[str, Solution] | None = None,
    seeds: int = 3,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    progress: Callable[[float], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Comparison:
    """Solve the instance as it is, and once more for each entry of these arguments.

    `depots` has numbers of depots. An entry of `open` or `close` is an id, or several that are
    forced together. `demand` has factors. `plans` are shown as they are, and with new routes from
    their depots. With none of these, the numbers of depots around the best are compared.

    The budget is for each scenario and seed: by default n/20 seconds, and at least 2. A plan that
    holds in several scenarios counts in all, so one with more freedom never ends dearer. `progress`
    is told the share that is done. Once `stop` returns true, it ends with the plans so far.
    """
    seeds, threads = whole_number("seeds", seeds, 1, 1000), whole_number("threads", threads, 1, 256)
    if time_limit is None and iterations is None:
        time_limit = max(2.0, instance.customer_count / 20)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit:g}")
    counts = [whole_number("a number of depots", count, 1, 10**6) for count in several(depots)]
    scenarios = [free_choice(instance), *(with_count(instance, count) for count in counts)]
    scenarios += [with_status(instance, "open", ids) for ids in several(open)]
    scenarios += [with_status(instance, "closed", ids) for ids in several(close)]
    scenarios += [with_demand(instance, float(factor)) for factor in several(demand)]
    for name, plan in (plans or {}).items():
        scenarios += stored(instance, str(name), plan)
    runs = _Runs(seeds, time_limit, iterations, threads, progress, stop or (lambda: False))
    solved = replace(runs, seeds=1).solved(scenarios) if len(scenarios) == 1 else []
    if solved and (best := solved[0].solution):
        count = len(paid_depots(instance, best.routes))
        near = range(max(1, count - _AROUND_THE_BEST), count + _AROUND_THE_BEST + 1)
        scenarios += [with_count(instance, k) for k in near if k <= instance.depot_count]
    if not (solved and runs.stop()):
        solved = runs.solved(scenarios)
    budgets = [time_limit and f"{time_limit:g} s", iterations and f"{iterations:,} iterations"]
    effort = f"{seeds} seed{'s' * (seeds > 1)} of {' or '.join(map(str, filter(None, budgets)))}"
    if runs.stop():
        effort = f"less than the {effort} that it was to get, since the comparison was interrupted"
    return Comparison(tuple(solved), effort)


@dataclass(frozen=True)
class _Runs:
    seeds: int
    time_limit: float | None
    iterations: int | None
    threads: int
    progress: Callable[[float], object] | None
    stop: Callable[[], bool]

    def solved(self, scenarios: list[Scenario]) -> list[Scenario]:
        """Seeds share nothing but the stored plans, so that their spread shows the noise."""
        open_ones = {at: s for at, s in enumerate(scenarios) if not s.reason and not s.solution}
        for rich in {is_rich(scenario.instance) for scenario in open_ones.values()}:
            load_solver(PRESETS[DEFAULT_PRESET], rich=rich)
        found: list[Plans] = [
            [(s, s.solution) for s in scenarios if s.solution] for _ in range(self.seeds)
        ]
        jobs, reasons = [(at, seed) for seed in range(self.seeds) for at in open_ones], {}
        searched = set[tuple[int, int]]()
        for turn, share in enumerate(_ROUNDS):
            tasks = [
                (scenarios[at], seed + 1, best_for(scenarios[at], found[seed]) if turn else None)
                for at, seed in jobs
            ]
            outcomes = self.run(tasks, share, sum(_ROUNDS[:turn]))
            for (at, seed), outcome in zip(jobs, outcomes, strict=True):
                if outcome is not None:
                    searched.add((at, seed))
                if isinstance(outcome, Solution):
                    found[seed].append((scenarios[at], outcome))
                elif outcome:
                    reasons[at] = outcome
        solved = list(scenarios)
        for at, scenario in open_ones.items():
            # Another's plan may hold in a scenario that was never searched, but says little of it.
            bests = [best_for(scenario, found[s]) for s in range(self.seeds) if (at, s) in searched]
            best = min(filter(None, bests), key=lambda plan: plan.cost, default=None)
            costs = tuple(plan.cost if plan else math.inf for plan in bests)
            reason = "" if best else reasons.get(at, "the comparison was interrupted before it")
            solved[at] = replace(scenario, solution=best, costs=costs, reason=reason)
        return solved

    def run(
        self, tasks: list[tuple[Scenario, int, Solution | None]], share: float, done: float
    ) -> list[Solution | str | None]:
        """Each gives a plan, or says why not. None is for one that an interruption came before."""
        interrupted, outcomes = threading.Event(), []

        def attempt(task: tuple[Scenario, int, Solution | None]) -> Solution | str | None:
            if self.stop():
                return None
            try:
                return solve(
                    task[0].instance,
                    seed=task[1],
                    start=task[2],
                    time_limit=self.time_limit and share * self.time_limit,
                    iterations=self.iterations and math.ceil(share * self.iterations),
                    threads=max(1, self.threads // len(tasks)),
                    stop=lambda: interrupted.is_set() or self.stop(),
                )
            except NoSolutionError as fault:
                return None if self.stop() else f"the search {fault}"

        with ThreadPoolExecutor(self.threads) as pool:
            try:
                for outcome in pool.map(attempt, tasks):
                    outcomes.append(outcome)
                    if self.progress:
                        self.progress(done + share * len(outcomes) / len(tasks))
            finally:
                interrupted.set()
        return outcomes
