"""Route single days from given depots, on threads."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from clrp.core.data.encoding import Encoding
from clrp.model.candidates import Candidates
from clrp.model.days import one_day, stops_by_day
from clrp.model.errors import InputError
from clrp.model.feasibility import check_feasible, usable_depots
from clrp.model.instance import Instance
from clrp.model.solution import Route
from clrp.search.calibration import encode
from clrp.search.days.plans import DayPlan, Plans
from clrp.search.days.sets import Depots, Sets
from clrp.search.monitor import Monitor, Slice
from clrp.search.one_day import closest_fault, fault_in, search_day, true_cost
from clrp.search.parameters import Parameters
from clrp.search.threads import share_out

SMALL_DAY = 12
"""On a day of up to so many stops, a short search already comes near the optimum."""
_SHORT_EFFORT = 20.0
"""With fewer iterations for each stop, the master problem and regions cost more than they gain."""
_ESTIMATE_STEPS = 150


class Task(NamedTuple):
    day: int
    depots: Depots
    """They cost nothing to open."""
    iterations: float
    turn: int = 0
    """The seed follows from this and the day, and is the same for all sets."""
    required: Depots = Depots()
    """Each of these must have a route."""
    rent_factor: float = math.inf
    """Further depots may open at so many times their opening cost."""
    start: tuple[Route, ...] = ()


@dataclass
class _Thread:
    monitor: Monitor


class Router:
    def __init__(
        self, instance: Instance, parameters: Parameters, monitor: Monitor, seed: int, threads: int
    ) -> None:
        self.instance, self.monitor, self.threads = instance, monitor, threads
        self.parameters = replace(
            parameters, estimate_steps=min(parameters.estimate_steps, _ESTIMATE_STEPS)
        )
        self._short = replace(
            self.parameters,
            master_share=0.0,
            most_undivided_customers=2 * parameters.most_whole_customers,
        )
        days, self._seed = stops_by_day(instance), seed
        self.names, self.stops = list(days), list(days.values())
        self.sizes = np.array(list(map(len, self.stops)))
        self.sets = Sets(instance)
        self.plans = Plans(instance, len(days), self.sets, monitor)
        self.refused = set[Depots]()
        """The sets that are known to have no plan for some day."""
        self.searched = set[tuple[int, Depots]]()
        """The days and sets whose routes have had some iterations."""
        self.faults: dict[int, str] = {}
        """By day, what was wrong with the last attempt that failed."""
        for day in range(len(days)):
            if np.isfinite(instance.carrier_costs[self.stops[day]]).all():
                self.keep(day, ())

    def network(self, day: int) -> Instance:
        """Without what only all days together decide: opening costs and the least depots."""
        network = one_day(self.instance, self.stops[day])
        network.opening_costs, network.min_depots = np.zeros(network.depot_count), 0
        return network

    def keep(self, day: int, routes: tuple[Route, ...]) -> DayPlan | None:
        """Add valid routes to the plans, unless they drive where there is no road."""
        if math.isinf(cost := true_cost(self.network(day), routes)):
            return None
        plan = DayPlan(cost, tuple(sorted({route.depot for route in routes})), routes)
        self.plans.add(day, plan)
        return plan

    def run(
        self,
        tasks: Sequence[Task],
        budget: Monitor,
        skip: Callable[[], bool] | None = None,
        seconds: Callable[[int], float] = lambda _: math.inf,
    ) -> dict[Task, DayPlan | None]:
        """The result of each task that was begun before `skip`, or before the time was up.

        `seconds` gives the time limit of the task at a position, just as it begins.
        """
        waiting, results = SimpleQueue[int](), dict[Task, DayPlan | None]()
        for at in range(len(tasks)):
            waiting.put(at)
        threads = [_Thread(budget)] * min(self.threads, len(tasks))

        def work(*_: object) -> None:
            while not (skip or budget.out_of_time)():
                try:
                    task = tasks[at := waiting.get_nowait()]
                except Empty:
                    return
                own = Slice(budget, seconds(at), task.iterations)
                results[task] = self._route(task, own, self.threads // len(threads))

        share_out(threads, work, threads)
        return results

    def _route(self, task: Task, monitor: Monitor, threads: int) -> DayPlan | None:
        network = self._network_for(task)
        options = [] if fault_in(network, ()) else [tuple[Route, ...]()]
        if not may_have_a_plan(network):
            if not options and not task.required and math.isinf(task.rent_factor):
                self.refused.add(task.depots)
        else:
            # To measure the network's scales takes longer than to construct a plan.
            encoding = encode(network) if task.iterations else Encoding(network)
            given = Candidates((tuple(sorted(task.depots)),), (0.0,))
            short = task.iterations < _SHORT_EFFORT * network.customer_count
            entropy = self._seed, zlib.crc32(self.names[task.day].encode()), task.turn
            search_day(
                encoding,
                self._short if short else self.parameters,
                given if math.isinf(task.rent_factor) else None,
                task.start,
                monitor,
                int(np.random.default_rng(entropy).integers(2**62)),
                threads,
            )
            small = network.customer_count <= SMALL_DAY
            options += map(encoding.routes, monitor.leaders(SMALL_DAY if small else 1))
            if options and task.iterations:
                self.searched.add((task.day, task.depots))
            if not options and monitor.closest:
                self.faults[task.day] = closest_fault(network, encoding, monitor)
        plans = filter(None, [self.keep(task.day, routes) for routes in options])
        return min(
            plans,
            key=lambda plan: plan.cost + network.opening_costs[list(plan.depots)].sum(),
            default=None,
        )

    def _network_for(self, task: Task) -> Instance:
        network = self.network(task.day)
        chosen = np.isin(np.arange(network.depot_count), list(task.depots))
        if math.isfinite(task.rent_factor):
            network.opening_costs = ~chosen * task.rent_factor * self.instance.opening_costs
            return network
        # The others are not marked as closed, since that changes which orders may be split.
        network.max_vehicles = np.where(chosen, network.max_vehicles, 0)
        network.depot_status = tuple(
            "open" if depot in task.depots and depot not in task.required else status
            for depot, status in enumerate(network.depot_status)
        )
        network.one_of = ("",) * network.depot_count
        network.min_depots, network.max_depots = len(task.depots) * bool(task.required), math.inf
        return network


def may_have_a_plan(network: Instance) -> bool:
    """One with a route."""
    try:
        check_feasible(network)
    except InputError:
        return False
    return bool(usable_depots(network))
