"""Each day's best routes from each set of depots, and the best plan that they make together."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

from clrp.model.instance import Instance
from clrp.model.solution import Configuration, Route
from clrp.search.days.sets import Depots, Sets
from clrp.search.monitor import Monitor

_MOST_UNIONS = 256


class DayPlan(NamedTuple):
    cost: float
    """Without opening costs."""
    depots: Configuration
    """Those that have a route."""
    routes: tuple[Route, ...]
    """With positions in the day's own network."""


class Plans:
    """A day's plan holds for every set that has its depots. Any thread may add one."""

    def __init__(self, instance: Instance, days: int, sets: Sets, monitor: Monitor) -> None:
        self._least, self._sets, self._monitor = instance.min_depots, sets, monitor
        self._by_day: list[dict[Configuration, DayPlan]] = [{} for _ in range(days)]
        self._lock = threading.Lock()
        self.best: Sequence[DayPlan] = ()
        """For each day, or empty until there is a plan for all."""

    def add(self, day: int, plan: DayPlan) -> None:
        with self._lock:
            known = self._by_day[day].setdefault(plan.depots, plan)
            # Ties go by content, so that the order in which threads report does not matter.
            tie = plan.cost == known.cost and plan is not known
            if repr(plan) < repr(known) if tie else plan.cost < known.cost:
                self._by_day[day][plan.depots] = plan

    def of_day(self, day: int, depots: Depots) -> DayPlan | None:
        return min(self._options(day, depots), default=None)

    def cheapest(self, depots: Depots) -> list[DayPlan]:
        """Each day's, or none if a day lacks one. Together they may use too few depots."""
        plans = [self.of_day(day, depots) for day in range(len(self._by_day))]
        return [] if None in plans else list(filter(None, plans))

    def paid(self, plans: Sequence[DayPlan]) -> Depots:
        return self._sets.forced.union(*(plan.depots for plan in plans))

    def assemble(self, depots: Depots) -> list[DayPlan]:
        """The best valid plan from these depots, or none. It is kept if it is the best so far."""
        if (plans := self.cheapest(depots)) and len(self.paid(plans)) < self._least:
            plans = self._with_enough_depots(depots)
        if plans:
            routing = math.fsum(plan.cost for plan in plans) / len(plans)
            cost = self._sets.rent(self.paid(plans)) + routing
            with self._lock:
                if cost <= self._monitor.best_cost:
                    self.best = plans
                    self._monitor.record(cost)
        return plans

    def _options(self, day: int, depots: Depots) -> list[DayPlan]:
        with self._lock:
            return [plan for used, plan in self._by_day[day].items() if depots.issuperset(used)]

    def _with_enough_depots(self, depots: Depots) -> list[DayPlan]:
        """Dynamic programming over the days. A state is the set of depots that are used so far."""
        states: dict[Depots, tuple[float, tuple[DayPlan, ...]]] = {self._sets.forced: (0.0, ())}
        for day in range(len(self._by_day)):
            options, before, states = sorted(self._options(day, depots)), states, {}
            for used, (cost, plans) in before.items():
                for plan in options:
                    union, total = used.union(plan.depots), cost + plan.cost
                    if union not in states or total < states[union][0]:
                        states[union] = total, (*plans, plan)
            ranking = sorted(states.items(), key=lambda state: (-len(state[0]), state[1][0]))
            states = dict(ranking[:_MOST_UNIONS])
        enough = [state for used, state in states.items() if len(used) >= self._least]
        return list(min(enough)[1]) if enough else []
