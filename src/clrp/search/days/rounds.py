"""One round of the race between sets of depots: route all on the same days, and compare.

A round's *level* says how thorough it is. Each level has more days than the last, and once it has
all days, more iterations for each.
"""

import math

import numpy as np

from clrp.core.compiled.arrays import Floats
from clrp.search.days.covering import Covering
from clrp.search.days.plans import DayPlan
from clrp.search.days.routing import SMALL_DAY, Router, Task
from clrp.search.days.sets import Depots
from clrp.search.monitor import Monitor

FIRST_DAYS = 6
THINNING = 2.5
"""A round keeps one set in so many. The next has so many times the days, or else the effort."""
_NEARLY_ALL = 1.25
"""A sample that is within this factor of all days takes them all."""
_PLANNED_TASKS = 80
"""The first effort lets the budget last for so many on each first day. Each has a fixed cost."""
_LEAST_EFFORT = 0.5
_TASK_SECONDS, _STOP_SECONDS, _ITERATION_SECONDS = 0.01, 2e-4, 1e-4
"""About what a task takes, until that is measured: for itself, each stop and each iteration."""
_NOISE = 0.007
"""The spread of a day's cost over seeds, as a share, at one iteration for each stop."""
_FIRST_TURN = 1000


class Rounds:
    def __init__(
        self, router: Router, covering: Covering, order: list[int], budget: Monitor
    ) -> None:
        """There is a first plan. Days are sampled in this `order`."""
        self._router, self._covering, self._order, self._budget = router, covering, order, budget
        self._small = router.sizes.max() <= SMALL_DAY
        # Each day's first cost says how large a share of all days a sample is.
        self._weights = np.array([plan.cost for plan in router.plans.best]) + 1e-9
        self._results: dict[Task, DayPlan | None] = {}
        self.failed = set[Depots]()
        """The sets that won a race, and then found no plan for some other day."""
        self.undecided: dict[Depots, float] = {}
        """Each set that was close in its last round, and how far it was behind."""
        first_days, stops = min(FIRST_DAYS, len(order)), router.sizes.mean()
        tasks = first_days * (4 * len(router.sets.every) or _PLANNED_TASKS)
        iterations = min(budget.iteration_limit, budget.time_limit / _ITERATION_SECONDS / 3)
        self.first_effort = max(_LEAST_EFFORT, iterations / tasks / stops)
        self._pace = _TASK_SECONDS + stops * (
            _STOP_SECONDS + self.first_effort * _ITERATION_SECONDS
        )
        """Seconds for a task of the first level."""

    def affordable_tasks(self) -> float:
        """Of the first level, with all of the budget that is left."""
        iterations = math.ceil(self.first_effort * self._router.sizes.mean())
        budget = self._budget
        return min(budget.iterations_left / iterations, budget.seconds_left / self._pace)

    def run(self, entrants: list[Depots], level: int) -> list[Depots] | None:
        """Those still in contention, best first. None if the budget does not last for it."""
        router, days = self._router, len(self._order)
        of_all_days = max(0, math.ceil(math.log(days / FIRST_DAYS / _NEARLY_ALL, THINNING)))
        size = days if level >= of_all_days else round(FIRST_DAYS * THINNING**level)
        sample, turn = self._order[:size], max(0, level - of_all_days)
        effort = self.first_effort * THINNING**turn

        def task_of(depots: Depots, day: int) -> Task:
            return Task(day, depots, math.ceil(effort * router.sizes[day]), _FIRST_TURN + turn)

        # A set that fails on a hard day is no answer, however well it does on the sample.
        for hard in self._covering.hard[:FIRST_DAYS]:
            lacking = [one for one in entrants if router.plans.of_day(hard, one) is None]
            if not self._route([task_of(depots, hard) for depots in lacking], timed=False):
                return None
            entrants = [one for one in entrants if router.plans.of_day(hard, one)]
        tasks = [task_of(one, day) for day in sample for one in entrants]
        if not self._route(tasks, timed=not turn):
            return None
        costs: dict[Depots, Floats] = {}
        for depots in entrants:
            for judged, by_day in self._costs(depots, [task_of(depots, d) for d in sample], effort):
                costs[judged] = np.minimum(by_day, costs.get(judged, by_day))
        return self._close(costs, sample, effort) if costs else None

    def _route(self, tasks: list[Task], timed: bool) -> bool:
        """Whether all have a result now."""
        budget, began = self._budget, self._budget.seconds
        tasks = [task for task in tasks if task not in self._results]
        iterations = sum(task.iterations for task in tasks)
        firsts = iterations / (self.first_effort * self._router.sizes.mean())
        seconds = self._pace * (len(tasks) + firsts) / 2
        if iterations > budget.iterations_left or seconds > budget.seconds_left:
            return False
        self._results |= self._router.run(tasks, budget)
        if timed and len(tasks) >= FIRST_DAYS:
            self._pace = (budget.seconds - began) / len(tasks)
        return not tasks or not budget.out_of_time()

    def _costs(
        self, depots: Depots, tasks: list[Task], effort: float
    ) -> list[tuple[Depots, Floats]]:
        """Of each task's day, for each set that these routes speak for. Empty if a day failed."""
        router, all_days = self._router, len(tasks) == len(self._order)
        # The best of all that is known would favour the set that has been routed most.
        plans = [
            (not self._small and self._results[task]) or router.plans.of_day(task.day, depots)
            for task in tasks
        ]
        extra = self._surcharge(depots, effort) if all_days else 0.0
        if len(found := list(filter(None, plans))) < len(tasks) or math.isinf(extra):
            return []
        by_day = np.array([plan.cost + extra for plan in found])
        # Without its idle depots it has the same routes. Other days may yet need those.
        used = router.plans.paid(found)
        if not router.sets.allow(used) or used in self.failed:
            return [(depots, by_day)]
        return [(used, by_day)] if all_days else [(depots, by_day), (used, by_day)]

    def _surcharge(self, depots: Depots, effort: float) -> float:
        """What it adds to a mean day to give enough depots a route."""
        if not (plans := self._covering.complete(depots, effort, self._budget)):
            return math.inf
        cheapest = self._router.plans.cheapest(depots)
        return sum(a.cost - b.cost for a, b in zip(plans, cheapest, strict=True)) / len(plans)

    def _close(self, costs: dict[Depots, Floats], sample: list[int], effort: float) -> list[Depots]:
        """The best, and those whose paired difference from it may be chance."""
        weights, k = self._weights[sample], len(sample)
        scale = self._weights.mean() / weights.mean()
        means = {one: self._router.sets.rent(one) + scale * costs[one].mean() for one in costs}
        best, *others = sorted(costs, key=means.__getitem__)
        if self._small and k == len(self._order):
            return [best, *others]  # a missed optimum of a few stops can cost any share
        noise = 2 * (_NOISE * scale * costs[best].mean() / effort**0.25) ** 2

        def margin(other: Depots) -> float:
            gaps = costs[other] - costs[best]
            spread = scale**2 * np.var(gaps - weights * gaps.sum() / weights.sum(), ddof=1)
            error = math.sqrt((spread * (1 - k / len(self._order)) + noise) / k)
            return (2 + 10 / k) * error  # few days understate their own spread

        close = [best, *(one for one in others if means[one] <= means[best] + margin(one))]
        self.undecided = {one: gap for one, gap in self.undecided.items() if one not in costs}
        self.undecided |= {one: means[one] - means[best] for one in close}
        return close
