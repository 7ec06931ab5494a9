"""One run, from an instance to a checked solution."""

import math
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from typing import Any, Protocol

import numpy as np

from clrp.core.compiled.jit import CHECKED, load_kernels
from clrp.core.data.network import Network
from clrp.core.data.scaling import is_rich
from clrp.core.solution.operators import report_counts
from clrp.fingerprint import only_for
from clrp.model.candidates import Candidates
from clrp.model.costs import paid_depots
from clrp.model.days import day_count
from clrp.model.errors import InputError, NoSolutionError
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance
from clrp.model.processor import processor_name
from clrp.model.solution import Alternative, Progress, Route, Run, Solution
from clrp.model.terms import terms_of
from clrp.model.validation import check_routes
from clrp.search.calibration import encode
from clrp.search.filters import filter_of
from clrp.search.monitor import Monitor, Status
from clrp.search.one_day import OneDaySearch, search_of, true_cost
from clrp.search.parameters import (
    DEFAULT_PRESET,
    FILTERS,
    Parameters,
    check_terms,
    default_budget,
    parameters_of,
)

_MOST_TRACE_POINTS = 200


class _Search(Protocol):
    sunk_cost: float
    """What the monitor's costs leave out."""

    def run(self, start: tuple[Route, ...] | None, configurations: Candidates | None) -> None: ...

    def plans(self) -> list[tuple[Route, ...]]:
        """The best so far, and any runners-up."""

    def fault(self) -> str:
        """What kept the best attempt from being a plan, if that is known."""


def solve(
    instance: Instance,
    *,
    preset: str = DEFAULT_PRESET,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    start: Solution | None = None,
    parameters: Mapping[str, Any] | None = None,
    configurations: Candidates | None = None,
    progress: Callable[[Status], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Solution:
    """Search until the first limit is reached, and return the best solution, validated.

    With no limit, `hgamp-plus` runs for n/10 seconds and at least 5, and the paper's presets for
    300,000 iterations. Limits are for all days together, and there the default is at most 2√n
    seconds. `parameters` changes the preset's. `progress` and `stop` are called up to ten times a
    second; once `stop` returns True, the run ends and is marked as interrupted.

    Raises `InputError` for an instance that cannot have a solution, and `NoSolutionError` where
    none was found. After Ctrl-C, the `KeyboardInterrupt` has the best so far as its `solution`, or
    None.
    """
    changes = {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in (parameters or {}).items()
    }
    chosen = parameters_of(preset, changes)
    seed, threads = (
        whole_number("the seed", seed, 0, 2**63 - 1),
        whole_number("threads", threads, 1, 256),
    )
    if iterations is not None:
        iterations = whole_number("iterations", iterations, 0, 2**62)
    if time_limit is not None and not 0 < (time_limit := float(time_limit)) < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit:g}")
    if threads > 1 and chosen.search != "race":
        raise InputError(f"{preset} runs on one thread, as in the paper; hgamp-plus can use more")
    if start is not None and start.split_orders and not instance.split_orders:
        instance = instance.forcing(split_orders=True)
    check_feasible(instance)
    check_terms(instance, preset, chosen)
    if time_limit is None and iterations is None:
        time_limit, iterations = default_budget(
            chosen, instance.customer_count, day_count(instance)
        )
    load_solver_for(instance, chosen)

    def best() -> Solution:
        run = Run(
            preset=preset,
            seed=seed,
            threads=threads,
            parameters=changes,
            time_limit=time_limit,
            iteration_limit=iterations,
            warm_start=start is not None,
            iterations=0,
            seconds=0,
            cpu_seconds=0,
            seconds_to_best=0,
        )
        return _solution(instance, search, monitor, run)

    def tick() -> bool:
        if progress is not None:
            cost = monitor.best_cost + search.sunk_cost
            progress(Status(monitor.seconds, monitor.iterations, cost, monitor.fraction, best))
        return stop is not None and stop()

    monitor = Monitor(time_limit or math.inf, math.inf if iterations is None else iterations, tick)
    if configurations is not None:
        monitor.charge(configurations.seconds, configurations.cpu_seconds)
    search = _search_for(instance)(instance, chosen, monitor, seed, threads)
    try:
        search.run(None if start is None else start.routes, configurations)
    except KeyboardInterrupt as interruption:
        interruption.solution = None  # type: ignore[attr-defined]
        with suppress(NoSolutionError):
            interruption.solution = best()  # type: ignore[attr-defined]
        raise
    if CHECKED:
        print(report_counts(), file=sys.stderr)
    solution = best()
    assert solution.run is not None
    return replace(solution, run=replace(solution.run, interrupted=monitor.interrupted))


def _search_for(instance: Instance) -> Callable[[Instance, Parameters, Monitor, int, int], _Search]:
    if day_count(instance) > 1:
        with only_for("race"):
            from clrp.search.days.search import DaysSearch
        return DaysSearch
    return OneDaySearch


def load_solver_for(instance: Instance, parameters: Parameters) -> None:
    # Of many days, some may have a limit that binds and others none.
    for rich in (False, True) if day_count(instance) > 1 else (is_rich(instance),):
        load_solver(parameters, rich=rich)


def load_solver(*presets: Parameters, rich: bool = False) -> None:
    """Load the kernels that these presets need, so that no clock counts a compilation."""
    searches = map(search_of, presets)
    filters = [filter_of(stage) for preset in presets for stage in FILTERS[preset.filters]]
    load_kernels(encode, Network, *filters, *searches, rich=rich)


def whole_number(name: str, value: float, least: int, most: int) -> int:
    if not least <= value <= most or value != int(value):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}")
    return int(value)


def _solution(instance: Instance, search: _Search, monitor: Monitor, run: Run) -> Solution:
    """The best so far by the validator's prices, which are more exact than the core's."""
    if not (options := search.plans()):
        raise NoSolutionError(_failure(instance, search.fault(), monitor.seconds))
    (cost, routes), *others = sorted((true_cost(instance, routes), routes) for routes in options)
    if not math.isfinite(cost):
        raise NoSolutionError(f"found no plan that keeps to the roads in {monitor.seconds:.1f} s")
    check_routes(instance, routes)
    runners_up = {paid_depots(instance, routes): cost}
    for other_cost, other_routes in others:
        if math.isfinite(other_cost):
            runners_up.setdefault(paid_depots(instance, other_routes), other_cost)

    *earlier, last = list(monitor.trace) or [Progress(monitor.seconds, 0, cost)]
    thinned = earlier[:: 1 + len(earlier) // _MOST_TRACE_POINTS]
    trace = [
        Progress(round(p.seconds, 3), p.iteration, max(cost, p.cost + search.sunk_cost))
        for p in thinned
    ]
    trace.append(Progress(round(last.seconds, 3), last.iteration, cost))
    run = replace(
        run,
        iterations=monitor.iterations,
        seconds=round(monitor.seconds, 3),
        cpu_seconds=round(monitor.cpu_seconds, 3),
        seconds_to_best=trace[-1].seconds,
        trace=tuple(trace),
        interrupted=True,
        version=version("clrp"),
        processor=processor_name(),
    )
    return Solution(
        routes,
        cost,
        run,
        tuple(Alternative(*item) for item in runners_up.items())[1:],
        min_depots=instance.min_depots,
        max_depots=instance.max_depots,
        split_orders=instance.split_orders,
    )


def _failure(instance: Instance, fault: str, seconds: float) -> str:
    text = (
        "found no way to pack the demands into the vehicles and depots "
        f"in {seconds:.1f} s, though their totals fit"
    )
    if terms_of(instance):
        text = f"found no plan within all limits in {seconds:.1f} s"
    if fault:
        text += f". In the best attempt, {fault}"
    counted = any(math.isfinite(vehicle.count) for vehicle in instance.fleet if vehicle.count)
    limited = counted or np.isfinite(instance.max_vehicles).any()
    if limited and np.isinf(instance.carrier_costs).any():
        text += (
            ". If the fleet is too small, a carrier_cost lets customers be left off the routes at "
            "that price: --value customers.carrier_cost=COST"
        )
    return text
