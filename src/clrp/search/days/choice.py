"""Choose the depots: sets race on the same days, and those that stay close get more days."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, count

import numpy as np

from clrp.core.compiled.arrays import Floats
from clrp.search.days.covering import Covering
from clrp.search.days.plans import DayPlan
from clrp.search.days.proposals import by_master
from clrp.search.days.routing import SMALL_DAY, Router, Task
from clrp.search.days.sets import Depots, in_turn
from clrp.search.monitor import Monitor

_FIRST_DAYS = 6
_THINNING = 2.5
"""A round keeps one set in so many. The next has so many times the days, or else the effort."""
_RACE_SHARE = 0.35
_FEW_ENTRANTS, _MOST_ENTRANTS = 4, 64
_PLANNED_TASKS = 80
"""The first effort lets the budget last for so many on each first day. Each has a fixed cost."""
_LEAST_EFFORT = 0.5
_TASK_SECONDS, _STOP_SECONDS, _ITERATION_SECONDS = 0.01, 2e-4, 1e-4
"""About what a task takes, until that is measured: for itself, each stop and each iteration."""
_NOISE = 0.007
"""The spread of a day's cost over seeds, as a share, at one iteration for each stop."""
_OWN_ANSWERS, _OWN_EFFORT = 3, 3.0
_MOST_DEFENCES = 3
"""The challenges end once a set has won so many in a row."""
_FIRST_TURN = 1000


class Choice:
    def __init__(
        self, router: Router, covering: Covering, order: list[int], budget: Monitor
    ) -> None:
        """There is a first plan. Days are sampled in this `order`."""
        self._router, self._covering, self._order, self._budget = router, covering, order, budget
        self._small = router.sizes.max() <= SMALL_DAY
        # Each day's first cost says how large a share of all days a sample is.
        self._weights = np.array([plan.cost for plan in router.plans.best]) + 1e-9
        self._results: dict[Task, DayPlan | None] = {}
        self._raced, self._failed = set[Depots](), set[Depots]()
        self._undecided: dict[Depots, float] = {}
        """Each set that was close in its last round, and how far it was behind."""
        self._level = -1
        """The highest that a race has reached."""
        first_days, stops = min(_FIRST_DAYS, len(order)), router.sizes.mean()
        tasks = first_days * (4 * len(router.sets.every) or _PLANNED_TASKS)
        iterations = min(budget.iteration_limit, budget.time_limit / _ITERATION_SECONDS / 3)
        self._effort = max(_LEAST_EFFORT, iterations / tasks / stops)
        self._pace = _TASK_SECONDS + stops * (_STOP_SECONDS + self._effort * _ITERATION_SECONDS)
        """Seconds for a task of the first round."""

    def choose(self, leader: Depots, proposals: Sequence[Depots]) -> Depots:
        """The best set that has a plan for all days. The `leader` has one."""
        router, sets, budget = self._router, self._router.sets, self._budget
        if self._affordable() < 2:
            return leader
        own = [] if sets.every else self._own_answers()
        contenders = self._race([leader], chain(in_turn(proposals, own), sets.every))
        defences = 0
        while defences < _MOST_DEFENCES and (room := self._affordable()) >= 2:
            leader, holders = contenders[0], contenders[: 1 + room // 4]
            if defences == 1 and len(self._order) > _FIRST_DAYS:
                contenders = self._second_chance(holders, 2 * room)
            elif not sets.every or not self._raced.issuperset(sets.every):
                answers = by_master(router, self._order, leader, 2 * room, budget)
                # The master problem knows more than a blind move, so it has two turns in three.
                rivals = in_turn(answers[::2], answers[1::2], sets.around(leader))
                contenders = self._race(holders, chain(rivals, proposals))
            defences = (defences + 1) * (contenders[0] == leader)
        return self._rounds(contenders, max(0, self._level), math.inf)[0]

    def _own_answers(self) -> list[Depots]:
        """What a few single days would open. They know limits that the estimate does not."""
        router, effort = self._router, _OWN_EFFORT * self._effort
        days = list(dict.fromkeys([int(router.sizes.argmax()), *self._order]))
        tasks = [
            Task(day, router.sets.forced, math.ceil(effort * router.sizes[day]), rent_factor=1)
            for day in days[: min(_OWN_ANSWERS, self._affordable() // 4)]
        ]
        results = router.run(tasks, self._budget)
        return [router.sets.fitted(p.depots) for task in tasks if (p := results.get(task))]

    def _affordable(self) -> int:
        """The entrants of a race with its share of the budget."""
        budget, stops = self._budget, self._router.sizes.mean()
        tasks = min(
            budget.iterations_left / math.ceil(self._effort * stops),
            budget.seconds_left / self._pace,
        )
        share = 2 * _RACE_SHARE if self._router.sets.every else _RACE_SHARE
        entrants = tasks / _THINNING / min(_FIRST_DAYS, len(self._order))
        # Of a small budget, one race takes all.
        entrants = min(_MOST_ENTRANTS, max(share * entrants, min(_FEW_ENTRANTS, entrants)))
        return 0 if budget.out_of_time() else int(entrants)

    def _race(self, holders: list[Depots], rivals: Iterable[Depots]) -> list[Depots]:
        """The holders against as many new rivals as can be judged. The first holder has a plan."""
        router, entrants = self._router, dict.fromkeys(holders)
        room = max(len(holders) + 1, self._affordable())
        self._raced.update(holders)
        for rival in rivals:
            if len(entrants) >= room:
                break
            hopeless = rival in router.refused or router.sets.rent(rival) > router.monitor.best_cost
            if rival not in self._raced and not hopeless and router.sets.allow(rival):
                entrants[rival] = None
            self._raced.add(rival)
        return self._rounds(list(entrants), 0, max(1, self._level))

    def _second_chance(self, holders: list[Depots], room: int) -> list[Depots]:
        """More days for the sets that the first few could not tell from their leader."""
        rivals = sorted(self._undecided, key=self._undecided.__getitem__)
        entrants = dict.fromkeys([*holders, *(one for one in rivals if one not in self._failed)])
        return self._rounds(list(entrants)[:room], 1, self._level)

    def _rounds(self, starters: list[Depots], first: int, last: float) -> list[Depots]:
        """Successive halving from the `first` level, until few are left and the `last` is reached.

        Returns the winner, and those too close behind it to tell. The first starter is the holder,
        which loses only at a level as high as that at which it won.
        """
        holder, ranking, reached = starters[0], starters, -1
        entrants = starters
        for level in count(first):
            close = None
            while len(entrants) > 1 and (close := self._round(entrants, level)) is None:
                entrants = entrants[:-1]
            if close is None:
                break
            ranking, reached = close, level
            if len(entrants) <= _THINNING + 1 and level >= last:
                break
            entrants = close[: max(2, math.ceil(len(entrants) / _THINNING))]
            if level < self._level and holder not in entrants:
                entrants.insert(0, holder)
        if reached < self._level:
            ranking = list(dict.fromkeys([holder, *ranking]))
        self._level = max(self._level, reached)
        if ranking[0] == holder or self._covering.cover(ranking[0]):
            return ranking
        # The day on which it failed now screens the others, whose results are kept.
        self._failed.add(ranking[0])
        rivals = [one for one in starters[1:] if one not in self._failed]
        return self._rounds([holder, *rivals], first, last)

    def _round(self, entrants: list[Depots], level: int) -> list[Depots] | None:
        """Those still in contention, best first. None if the budget does not last for it."""
        router, budget, days = self._router, self._budget, len(self._order)
        size = _FIRST_DAYS * _THINNING**level
        full = max(0, math.ceil(math.log(days / _FIRST_DAYS / 1.25, _THINNING)))
        sample = self._order if level >= full else self._order[: round(size)]
        turn = max(0, level - full)
        effort = self._effort * _THINNING**turn

        def task_of(depots: Depots, day: int) -> Task:
            return Task(day, depots, math.ceil(effort * router.sizes[day]), _FIRST_TURN + turn)

        # A set that fails on a hard day is no answer, however well it does on the sample.
        for hard in self._covering.hard[:_FIRST_DAYS]:
            lacking = [one for one in entrants if router.plans.of_day(hard, one) is None]
            if not self._run([task_of(depots, hard) for depots in lacking], False):
                return None
            entrants = [one for one in entrants if router.plans.of_day(hard, one)]
        if not self._run([task_of(one, day) for day in sample for one in entrants], not turn):
            return None
        costs: dict[Depots, Floats] = {}
        for depots in entrants:
            # The best of all that is known would favour the set that has been routed most.
            plans = [
                (not self._small and self._results[task_of(depots, day)])
                or router.plans.of_day(day, depots)
                for day in sample
            ]
            extra = self._surcharge(depots, effort, budget) if len(sample) == days else 0.0
            if len(found := list(filter(None, plans))) < len(sample) or math.isinf(extra):
                continue
            each = np.array([plan.cost + extra for plan in found])
            # Without its idle depots it has the same routes. Other days may yet need those.
            used = router.plans.paid(found)
            names = [used] if router.sets.allow(used) and used not in self._failed else []
            for name in names if names and len(sample) == days else [depots, *names]:
                costs[name] = np.minimum(each, costs.get(name, each))
        return self._close(costs, sample, effort) if costs else None

    def _run(self, tasks: list[Task], timed: bool) -> bool:
        """Whether all have a result now."""
        budget, began = self._budget, self._budget.seconds
        tasks = [task for task in tasks if task not in self._results]
        iterations = sum(task.iterations for task in tasks)
        firsts = iterations / (self._effort * self._router.sizes.mean())
        seconds = self._pace * (len(tasks) + firsts) / 2
        if iterations > budget.iterations_left or seconds > budget.seconds_left:
            return False
        self._results |= self._router.run(tasks, budget)
        if timed and len(tasks) >= _FIRST_DAYS:
            self._pace = (budget.seconds - began) / len(tasks)
        return not tasks or not budget.out_of_time()

    def _surcharge(self, depots: Depots, effort: float, budget: Monitor) -> float:
        """What it adds to a mean day to give enough depots a route."""
        if not (plans := self._covering.complete(depots, effort, budget)):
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
        self._undecided = {one: gap for one, gap in self._undecided.items() if one not in costs}
        self._undecided |= {one: means[one] - means[best] for one in close}
        return close
