"""Give a set of depots valid routes on every day, or find a day on which it fails."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import numpy as np

from clrp.model.solution import Route
from clrp.search.days.plans import DayPlan
from clrp.search.days.routing import Router, Task
from clrp.search.days.sets import Depots
from clrp.search.monitor import Monitor

_PATIENCE = 4.0
"""Iterations for each stop, on a day whose construction gave no plan."""
_RETRY_SHARE = 0.25
_GRACE_SECONDS = 3.0
"""After it is told to stop, a run with no plan goes on for so long to get one."""
_MOST_SUBSETS = 64
_FILLING_DAYS = 4


class Covering:
    def __init__(self, router: Router, starts: Mapping[int, tuple[Route, ...]]) -> None:
        """`starts` are the user's routes by day, which may be incomplete or break limits."""
        self._router, self._starts = router, starts
        loads = [router.instance.demands[stops].sum() for stops in router.stops]
        self._by_load: list[int] = np.argsort(-np.array(loads), kind="stable").tolist()
        self.hard: list[int] = []
        """The days on which some set has failed, the latest first."""
        self._patience, self._turn = _PATIENCE, 0
        self._filled = set[Task]()
        self._stopped_at = math.inf

    def first_plan(self, depots: Depots, proposals: Callable[[], Sequence[Depots]]) -> Depots:
        """Try sets until one serves all days. The day on which one fails suggests the next."""
        router, monitor, sets = self._router, self._router.monitor, self._router.sets
        failures = Counter[Depots]()
        while not self.cover(depots) and not router.plans.best and not monitor.interrupted:
            failures[depots] += 1
            options = [*self._mended(depots), *sets.every]
            if not monitor.expired() and not sets.every:
                options += [*proposals()[: 1 + len(failures)], *sets.around(depots)][:_MOST_SUBSETS]
            options = [option for option in (*options, depots) if option not in router.refused]
            if not options and (sets.every or monitor.expired()):
                break
            depots = min(options, key=failures.__getitem__, default=depots)
            if failures[depots]:
                if monitor.expired():
                    break
                self._patience *= 2
                monitor.count(1)  # or attempts that make no iterations would never end
        return depots

    def cover(self, depots: Depots) -> bool:
        """Whether it has a plan for all days now. Hard and heavy days come first, to fail early."""
        router, plans = self._router, self._router.plans
        days = dict.fromkeys([*self.hard, *self._by_load])
        waiting = [day for day in days if not ((plan := plans.of_day(day, depots)) and plan.routes)]
        self._turn, size = self._turn + 1, 1
        while waiting:
            batch, waiting, size = waiting[:size], waiting[size:], 2 * size
            self._run([Task(d, depots, 0, start=self._starts.get(d, ())) for d in batch])
            failed = [day for day in batch if plans.of_day(day, depots) is None]
            if failed and depots not in router.refused:
                counts = self._iterations(failed)
                self._run([Task(d, depots, n, self._turn) for d, n in counts.items() if n])
            if failed := [day for day in batch if plans.of_day(day, depots) is None]:
                self.hard = list(dict.fromkeys([failed[0], *self.hard]))
                return False
        for effort in 0.0, self._patience:
            if self.complete(depots, effort, router.monitor):
                return True
        return False

    def complete(self, depots: Depots, effort: float, budget: Monitor) -> list[DayPlan]:
        """The best plan from the days' routes. For --min-depots, idle depots get routes first."""
        router, least = self._router, self._router.instance.min_depots
        if (plans := router.plans.cheapest(depots)) and len(router.plans.paid(plans)) < least:
            tasks = [
                Task(day, allowed, math.ceil(effort * router.sizes[day]), required=required)
                for day, allowed, required in self._fillings(depots, plans)
            ]
            tasks = [task for task in dict.fromkeys(tasks) if task not in self._filled]
            if sum(task.iterations for task in tasks) <= budget.iterations_left:
                self._filled.update(router.run(tasks, budget, self._given_up))
        return router.plans.assemble(depots)

    def _fillings(self, depots: Depots, plans: list[DayPlan]) -> list[tuple[int, Depots, Depots]]:
        """Days, each with the depots that it may use and those that it must."""
        router, forced = self._router, self._router.sets.forced
        free = sorted(depots - forced)
        if 2 ** len(free) * len(plans) <= _MOST_SUBSETS:
            subsets = [Depots(s) for k in range(len(free)) for s in combinations(free, k + 1)]
            return [(day, forced | some, some) for day in range(len(plans)) for some in subsets]
        paid = router.plans.paid(plans)
        idle = sorted(depots - paid)[: router.instance.min_depots - len(paid)]
        # Until there is a plan, each attempt takes other days.
        days = np.roll(self._by_load, 0 if router.plans.best else -len(self._filled)).tolist()
        days = days[: max(_FILLING_DAYS, len(idle))]
        uses = Counter(depot for plan in plans for depot in plan.depots)
        # Several days share the idle depots, or one takes all. Each keeps those that only it uses.
        shares = [(day, idle[at :: len(days)]) for at, day in enumerate(days)]
        shares += [(day, idle) for day in days[:_FILLING_DAYS]]
        return [
            (day, depots, Depots(d for d in (*plans[day].depots, *some) if uses[d] < 2) - forced)
            for day, some in shares
            if some
        ]

    def _mended(self, depots: Depots) -> list[Depots]:
        """What the hardest day would open if these cost nothing, with as many of them as fit."""
        router = self._router
        if not self.hard or len(router.sets.every) == 1:
            return []
        day, factor = self.hard[0], len(router.names)
        task = Task(day, depots, self._iterations([day])[day], self._turn, rent_factor=factor)
        plan = router.run([task], router.monitor, self._given_up).get(task)
        return [router.sets.fitted([*plan.depots, *sorted(depots)])] if plan else []

    def _iterations(self, failed: list[int]) -> dict[int, int]:
        """For each of these days, within a share of those that are left."""
        monitor, sizes = self._router.monitor, self._router.sizes
        effort = min(self._patience, _RETRY_SHARE * monitor.iterations_left / sizes[failed].sum())
        counts = np.diff(np.ceil(effort * np.cumsum([0, *sizes[failed]])))
        return dict(zip(failed, counts.astype(int).tolist(), strict=True))

    def _run(self, tasks: list[Task]) -> None:
        self._router.run(tasks, self._router.monitor, self._given_up)

    def _given_up(self) -> bool:
        """A first plan is worth more than the time limit."""
        monitor = self._router.monitor
        if (late := monitor.out_of_time()) and monitor.interrupted:
            self._stopped_at = min(self._stopped_at, monitor.seconds)
        if self._router.plans.best:
            return late
        return monitor.seconds > self._stopped_at + _GRACE_SECONDS
