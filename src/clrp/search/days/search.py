"""The search of a network of days, from the top."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from clrp.model.candidates import Candidates
from clrp.model.days import on_day, routes_by_day
from clrp.model.instance import Instance
from clrp.model.solution import Route
from clrp.search.days.choice import Choice
from clrp.search.days.covering import Covering
from clrp.search.days.proposals import by_estimate
from clrp.search.days.routing import SMALL_DAY, Router, Task
from clrp.search.days.sample import representative_order
from clrp.search.days.sets import Depots
from clrp.search.monitor import Monitor, Share, Slice
from clrp.search.one_day import fault_in
from clrp.search.parameters import Parameters

_CHOICE_SHARES = {30: 0.4, 300: 0.2}
"""Of the budget, by the number of days. A sample says as much of many days as of few."""
_SMALL_CHOICE_SHARE = 0.8
_ROUGH_EFFORT, _ROUGH_SHARE = 0.25, 0.08
"""A rough pass has so many iterations for each stop, if that is at most this share of the rest."""
_ROUGH_SECONDS = 3e-4
"""About what it takes for each stop. Less time than that gains nothing."""
_ASSEMBLING_SECONDS = 1.0
"""So often, the days that are done count towards the best plan."""
_ROUGH_TURN, _LAST_TURN = 2**20, 2**21


class DaysSearch:
    sunk_cost = 0.0

    def __init__(
        self, instance: Instance, parameters: Parameters, monitor: Monitor, seed: int, threads: int
    ) -> None:
        self._router = Router(instance, parameters, monitor, seed, threads)
        self._monitor, self._plans = monitor, self._router.plans
        self._hard: list[int] = []
        self._assembled_at = 0.0

    def run(self, start: Sequence[Route] | None, configurations: Candidates | None) -> None:
        router, monitor, sets = self._router, self._monitor, self._router.sets
        starts = self._by_day(start or ())
        covering, only = Covering(router, starts), len(sets.every) == 1

        # 1. Get a valid plan for all days, from the user's depots or the estimate's.
        order = [] if only else representative_order(router.instance, router.stops)
        proposals = list(map(sets.fitted, configurations.configurations if configurations else ()))
        proposals += sets.every if only else by_estimate(router, order, Share(monitor, 0.2))
        if start is not None:
            uses = Counter(route.depot for routes in starts.values() for route in routes)
            proposals.insert(0, sets.fitted(depot for depot, _ in uses.most_common()))
        depots = covering.first_plan(
            proposals[0] if proposals else sets.fitted(sets.free),
            lambda: by_estimate(router, [*covering.hard, *order], Share(monitor, 0.2)),
        )
        self._hard = covering.hard
        if not self._plans.best:
            return
        if not starts:
            self._route_roughly(depots)

        # 2. Choose the depots.
        if not only and not monitor.expired():
            choice = Choice(router, covering, order, Share(monitor, self._choice_share()))
            if (winner := choice.choose(depots, proposals)) != depots:
                self._route_roughly(depots := winner)

        # 3. Spend the rest on each day's routes. Fresh ones end cheaper than rough ones improved.
        days = range(len(router.names))
        if not monitor.expired():
            self._route(days, depots, Share(monitor, 0.5) if starts else monitor, _LAST_TURN)
        if starts:
            self._route(days, depots, monitor, _LAST_TURN, warm=True)

    def plans(self) -> list[tuple[Route, ...]]:
        """The best so far. A runner-up has rough routes or few days, so its cost would mislead."""
        router, plans = self._router, self._plans.best
        routes = list[Route]()
        for name, stops, plan in zip(router.names, router.stops, plans, strict=bool(plans)):
            for route in plan.routes:
                customers = tuple(stops[list(route.customers)].tolist())
                routes.append(route._replace(customers=customers, day=name))
        return [tuple(routes)] if plans else []

    def fault(self) -> str:
        """What kept the search from a plan, if that is known."""
        router = self._router
        for day in self._hard:
            if fault := router.faults.get(day):
                return f"{on_day(router.names[day]).strip()}, {fault}"
        return f"no plan was found{on_day(router.names[self._hard[0]])}" if self._hard else ""

    def _by_day(self, start: Sequence[Route]) -> dict[int, tuple[Route, ...]]:
        """The user's routes, less any that mix days. A day whose routes are valid keeps them."""
        router, days = self._router, self._router.instance.days
        known = [
            route
            for route in start
            if all(0 <= stop < len(days) for stop in route.customers)
            and len({days[stop] for stop in route.customers}) == 1
        ]
        starts = {}
        for day, (_, _, routes) in enumerate(
            routes_by_day(router.instance, known) if known else ()
        ):
            starts[day] = tuple(routes)
            if not fault_in(router.network(day), routes):
                router.keep(day, starts[day])
        return starts

    def _choice_share(self) -> float:
        sizes = self._router.sizes
        if sizes.max() <= SMALL_DAY and len(sizes) <= min(_CHOICE_SHARES):
            return _SMALL_CHOICE_SHARE
        days, shares = zip(*_CHOICE_SHARES.items(), strict=True)
        return float(np.interp(math.log(len(sizes)), np.log(days), shares))

    def _route_roughly(self, depots: Depots) -> None:
        """So that a run which is stopped early has fair routes on all days."""
        router, monitor = self._router, self._monitor
        days = [day for day in range(len(router.names)) if (day, depots) not in router.searched]
        stops = int(router.sizes[days].sum())
        if (
            _ROUGH_EFFORT * stops <= _ROUGH_SHARE * monitor.iterations_left
            and _ROUGH_SECONDS * stops <= _ROUGH_SHARE * monitor.seconds_left
        ):
            budget = Slice(monitor, monitor.seconds_left, int(_ROUGH_EFFORT * stops))
            self._route(days, depots, budget, _ROUGH_TURN)

    def _route(
        self, days: Sequence[int], depots: Depots, budget: Monitor, turn: int, warm: bool = False
    ) -> None:
        """The days share the budget by their stops. A `warm` pass starts from their best routes."""
        router, plans = self._router, self._plans.assemble(depots)
        days = sorted(days, key=lambda day: -router.sizes[day])
        before, counts = np.cumsum([0, *router.sizes[days]]), [math.inf] * len(days)
        if days and math.isfinite(budget.iterations_left):
            counts = np.diff(np.round(before / before[-1] * budget.iterations_left)).tolist()
        # For --min-depots, each depot must keep a route on one of the days that give it one.
        keepers = {depot: day for day, plan in enumerate(plans) for depot in plan.depots}
        counted = (depots - router.sets.forced) & keepers.keys()
        if router.instance.min_depots <= len(router.sets.forced):
            counted = Depots()
        tasks = [
            Task(
                day,
                depots,
                count,
                turn,
                required=Depots(depot for depot in counted if keepers[depot] == day),
                start=plans[day].routes if warm else (),
            )
            for day, count in zip(days, counts, strict=True)
            if count
        ]

        def seconds(at: int) -> float:
            size, left = router.sizes[tasks[at].day], before[-1] - before[at]
            share = min(1.0, min(router.threads, len(tasks)) * size / left)
            return max(share * budget.seconds_left, _ROUGH_SECONDS * size)

        def out_of_time() -> bool:
            if self._monitor.seconds > self._assembled_at + _ASSEMBLING_SECONDS:
                self._assembled_at = self._monitor.seconds
                self._plans.assemble(depots)
            return budget.out_of_time()

        router.run(tasks, budget, out_of_time, seconds)
        self._plans.assemble(depots)
