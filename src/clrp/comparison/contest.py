"""Solve scenarios at equal effort, and let each profit from what the others find.

Each scenario first searches alone. On one day it then goes on from the best plan of any scenario.
With many days that first search only chooses a set of depots, and each set is then routed afresh
on all days with the same budget and seeds, so that neither luck nor effort favours one.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from clrp.comparison.runs import Outcome, Runs, Task
from clrp.comparison.scenarios import Plans, Scenario, best_for, with_exactly
from clrp.model.costs import paid_depots
from clrp.model.days import Stops, day_count, stops_by_day, subset
from clrp.model.instance import Instance
from clrp.model.solution import Configuration, Solution
from clrp.search.days.sample import representative_order

_ALONE_ON_ONE_DAY, _ALONE_ON_MANY_DAYS = 0.7, 0.4
"""The first search's share of the budget."""
_SAMPLE_DAYS = 30
"""Of twice as many days or more, the first search sees so many, and the heaviest."""

_Entry = tuple[int, int]
"""A scenario's position, and a seed."""
_Routing = tuple[Scenario, Configuration, int]
"""The assumptions, the depots and the seed of a search for routes alone."""


class Contest:
    """Seeds share nothing but the stored plans, so that their spread shows the noise."""

    def __init__(self, instance: Instance, runs: Runs, seeds: int) -> None:
        self._runs, self._seeds = runs, range(1, seeds + 1)
        self._many_days, self._sample = day_count(instance) > 1, _sample_of(instance)
        self._alone = _ALONE_ON_MANY_DAYS if self._many_days else _ALONE_ON_ONE_DAY
        self._scenarios: list[Scenario] = []
        self._outcomes: dict[_Entry, Outcome] = {}
        """Of each entry's own search."""
        self._routed: dict[tuple[float, float, Configuration, int], Outcome] = {}
        """By the factors on demand and driving, the depots and the seed. Rent changes no route."""
        self._plans = defaultdict[int, Plans](list)
        """By seed: those that any scenario may take."""

    def enter(self, scenarios: list[Scenario], still_to_come: float) -> None:
        """Search these scenarios. The very first is the free choice."""
        known, later = len(self._scenarios), len(self._seeds) * still_to_come
        self._scenarios += scenarios
        entries = []
        for seed in self._seeds:
            for at, scenario in enumerate(scenarios, known):
                self._keep(scenario, seed, scenario.solution)
                entries += [(at, seed)] * (not scenario.solution and not scenario.reason)
        if self._many_days:
            self._choose_and_route(entries, self._sample, later)
            return
        later += (1 - self._alone) * (len(self._outcomes) + len(entries))
        for (at, seed), outcome in self._search(entries, None, later).items():
            self._outcomes[at, seed] = outcome
            self._keep(self._scenarios[at], seed, outcome)

    def leader(self) -> Solution | None:
        """The free choice's best plan so far."""
        return _cheapest(self._best(self._scenarios[0], seed) for seed in self._seeds)

    def finish(self) -> list[Scenario]:
        """The scenarios with their plans, and each what-if with the recommended depots too."""
        if not self._many_days:
            self._search_on()
        solved = list(map(self._settled, range(len(self._scenarios))))
        # New routes count in every scenario, and so can, rarely, change the recommendation.
        while self._route(self._lacking_for_what_ifs(solved), 0):
            solved = list(map(self._settled, range(len(solved))))
        if not (free := solved[0]).solution:
            return solved
        return [
            replace(s, kept=self._kept(s, free.ledger.depots)) if s.what_if and s.solution else s
            for s in solved
        ]

    def _search(
        self, entries: list[_Entry], sample: Stops | None, later: float
    ) -> dict[_Entry, Outcome]:
        tasks = []
        for at, seed in entries:
            instance = self._scenarios[at].instance
            tasks.append(Task(instance if sample is None else subset(instance, sample), seed))
        return dict(zip(entries, self._runs.run(tasks, self._alone, later), strict=True))

    def _search_on(self) -> None:
        entries = [(self._scenarios[at], seed) for at, seed in self._outcomes]
        tasks = [Task(s.instance, seed, self._best(s, seed)) for s, seed in entries]
        outcomes = self._runs.run(tasks, 1 - self._alone, self._budgets_for_what_ifs())
        for (scenario, seed), outcome in zip(entries, outcomes, strict=True):
            self._keep(scenario, seed, outcome)

    def _choose_and_route(self, entries: list[_Entry], sample: Stops | None, later: float) -> None:
        later += self._budgets_for_what_ifs()
        sets = {entry: depots for entry in entries if (depots := self._evident_set(*entry))}
        undecided = [entry for entry in entries if entry not in sets]
        choices = self._search(undecided, sample, later + (1 - self._alone) * len(entries))
        for (at, seed), choice in choices.items():
            if isinstance(choice, Solution):
                sets[at, seed] = paid_depots(self._scenarios[at].instance, choice.routes)
        self._route([(self._scenarios[at], sets[at, n], n) for at, n in sorted(sets)], later)
        again = []
        for at, seed in entries:
            scenario, choice = self._scenarios[at], choices.get((at, seed))
            key = scenario.demand, scenario.driving, sets.get((at, seed), ()), seed
            routed = self._routed[key] if (at, seed) in sets else choice
            self._outcomes[at, seed] = routed
            # Routing may fail on some day, or leave a depot idle that the scenario needs at work.
            if not isinstance(choice, Solution) or _fits(scenario, routed):
                continue
            if sample is None:
                self._outcomes[at, seed] = choice
                self._keep(scenario, seed, choice)
            else:
                again.append((at, seed))
        if again:
            self._choose_and_route(again, None, later)

    def _evident_set(self, at: int, seed: int) -> Configuration:
        """The depots of a scenario that needs no search to choose them."""
        scenario, free = self._scenarios[at], self._outcomes.get((0, seed))
        if all(scenario.instance.depot_status):
            return paid_depots(scenario.instance, ())
        if scenario.depots and isinstance(free, Solution) and _fits(scenario, free):
            return paid_depots(scenario.instance, free.routes)
        return ()

    def _lacking_for_what_ifs(self, solved: list[Scenario]) -> list[_Routing]:
        """The recommended depots, where other demands or costs of driving made another choice."""
        if not solved[0].solution:
            return []
        depots = solved[0].ledger.depots
        changed = [s for s in solved if s.solution and (s.demand, s.driving) != (1, 1)]
        return [(s, depots, n) for n in self._seeds for s in changed if s.ledger.depots != depots]

    def _route(self, routings: list[_Routing], later: float) -> bool:
        """Route each set under its scenario's assumptions, once. Returns whether any was new."""
        tasks, origins = {}, {}
        for scenario, depots, seed in routings:
            key = scenario.demand, scenario.driving, depots, seed
            if key in self._routed or key in tasks:
                continue
            if (fixed := _fixed(scenario, depots)).reason:
                self._routed[key] = fixed.reason
            else:
                start = None if self._many_days else self._best(fixed, seed)
                tasks[key], origins[key] = Task(fixed.instance, seed, start), fixed
        outcomes = self._runs.run(list(tasks.values()), self._routing_share, later)
        for key, outcome in zip(tasks, outcomes, strict=True):
            self._routed[key] = outcome
            self._keep(origins[key], tasks[key].seed, outcome)
        return bool(tasks)

    @property
    def _routing_share(self) -> float:
        return 1 - self._alone if self._many_days else 1.0

    def _budgets_for_what_ifs(self) -> float:
        """A guess for the progress: half of them will need the recommended depots routed."""
        return self._routing_share * len(self._seeds) * sum(s.what_if for s in self._scenarios) / 2

    def _keep(self, scenario: Scenario, seed: int, outcome: Outcome) -> None:
        if isinstance(outcome, Solution):
            self._plans[seed].append((scenario, outcome))

    def _best(self, scenario: Scenario, seed: int) -> Solution | None:
        return best_for(scenario, self._plans[seed])

    def _settled(self, at: int) -> Scenario:
        scenario = self._scenarios[at]
        if scenario.reason or scenario.solution:
            return scenario
        return self._with_plan(scenario, [self._outcomes[at, seed] for seed in self._seeds])

    def _kept(self, scenario: Scenario, depots: Configuration) -> Scenario:
        if scenario.ledger.depots == depots:
            return scenario
        if (fixed := _fixed(scenario, depots)).reason:
            return fixed
        keys = [(scenario.demand, scenario.driving, depots, seed) for seed in self._seeds]
        return self._with_plan(fixed, [self._routed.get(key, scenario.solution) for key in keys])

    def _with_plan(self, scenario: Scenario, outcomes: list[Outcome]) -> Scenario:
        """`outcomes` are those of its own searches, one for each seed."""
        # Another's plan may hold in a scenario that was never searched, but says little of it.
        plans = [self._best(scenario, seed) for seed in self._seeds] if any(outcomes) else []
        costs = tuple(plan.cost if plan else math.inf for plan in compress(plans, outcomes))
        if best := _cheapest(plans):
            return replace(scenario, solution=best, costs=costs)
        reasons = (outcome for outcome in outcomes if isinstance(outcome, str))
        reason = next(reasons, "the comparison was interrupted before it")
        return replace(scenario, costs=costs, reason=reason)


def _sample_of(instance: Instance) -> Stops | None:
    """Routes for all of a year would take the time that is meant for choosing depots."""
    if len(days := list(stops_by_day(instance).values())) < 2 * _SAMPLE_DAYS:
        return None
    heaviest = int(np.argmax([instance.demands[stops].sum() for stops in days]))
    chosen = {heaviest, *representative_order(instance, days)[:_SAMPLE_DAYS]}
    stops = np.sort(np.concatenate([days[day] for day in chosen]))
    return stops if len(stops) >= instance.depot_count else None  # any number of depots needs work


def _fixed(scenario: Scenario, depots: Configuration) -> Scenario:
    return with_exactly(scenario, [scenario.instance.depot_ids[depot] for depot in depots])


def _fits(scenario: Scenario, outcome: Outcome) -> bool:
    return isinstance(outcome, Solution) and bool(best_for(scenario, [(scenario, outcome)]))


def _cheapest(outcomes: Iterable[Outcome]) -> Solution | None:
    plans = [plan for plan in outcomes if isinstance(plan, Solution)]
    return min(plans, key=lambda plan: plan.cost, default=None)
