"""One run, from an instance to a checked solution."""

import math
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import CHECKED, load_kernels
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import routes_of
from clrp.core.data.network import Network
from clrp.core.data.scaling import is_rich
from clrp.core.evaluation.pricing import price_routes, standing_of
from clrp.core.solution.operators import report_counts
from clrp.fingerprint import only_for
from clrp.model.candidates import Candidates
from clrp.model.costs import paid_depots, price
from clrp.model.driving import tour_of
from clrp.model.errors import InputError, InvalidSolutionError, NoSolutionError
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance
from clrp.model.processor import processor_name
from clrp.model.solution import Alternative, Progress, Route, Run, Solution
from clrp.model.terms import terms_of
from clrp.model.validation import check_routes
from clrp.search.calibration import encode
from clrp.search.filters import filter_of, ranked_configurations
from clrp.search.monitor import Monitor, Share, Status
from clrp.search.parameters import (
    DEFAULT_PRESET,
    FILTERS,
    Parameters,
    check_terms,
    default_budget,
    parameters_of,
)

_BIG_M_SHARE = 0.25
_ALTERNATIVES = 5
_PRICED_STOPS = 50_000
_MOST_TRACE_POINTS = 200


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
    300,000 iterations. `parameters` changes the preset's. `progress` and `stop` are called up to
    ten times a second; once `stop` returns True, the run ends and is marked as interrupted.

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
        time_limit, iterations = default_budget(chosen, instance.customer_count)
    load_solver(chosen, rich=is_rich(instance))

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
        return _solution(instance, encoding, monitor, start, run)

    def tick() -> bool:
        if progress is not None:
            cost = monitor.best_cost + encoding.sunk_cost
            progress(Status(monitor.seconds, monitor.iterations, cost, monitor.fraction, best))
        return stop is not None and stop()

    monitor = Monitor(time_limit or math.inf, math.inf if iterations is None else iterations, tick)
    if configurations is not None:
        monitor.charge(configurations.seconds, configurations.cpu_seconds)
    try:
        encoding = encode(instance)
        _search(encoding, chosen, configurations, start, monitor, seed, threads)
    except KeyboardInterrupt as interruption:
        interruption.solution = None  # type: ignore[attr-defined]
        if monitor.best_by_depots:
            with suppress(NoSolutionError):
                interruption.solution = best()  # type: ignore[attr-defined]
        raise
    if CHECKED:
        print(report_counts(), file=sys.stderr)
    solution = best()
    assert solution.run is not None
    return replace(solution, run=replace(solution.run, interrupted=monitor.interrupted))


def _search(
    encoding: Encoding,
    parameters: Parameters,
    configurations: Candidates | None,
    start: Solution | None,
    monitor: Monitor,
    seed: int,
    threads: int,
) -> None:
    @cache
    def rank() -> list[Flags]:
        ranking = ranked_configurations(encoding, parameters, configurations, monitor)
        return list(map(encoding.mask, ranking))

    search = _search_of(parameters)(parameters, seed, threads)
    search.begin(encoding.network, rank, encoding.genome(start.routes) if start else None, monitor)
    starts = monitor.leaders(int(start is not None))
    if encoding.network.big_m < monitor.best_cost < math.inf and not monitor.expired():
        # A short search shows whether costs above the big-M are needed. If so, they count in full.
        trial = Share(monitor, _BIG_M_SHARE, pass_on=monitor.offer)
        trial.offer(monitor.leaders(1)[0], monitor.best_cost)
        search.improve(encoding.network, rank(), starts, trial)
        starts = monitor.leaders(1)
        if monitor.best_cost > encoding.network.big_m:
            _raise_big_m(encoding, monitor)
            configurations = None
            rank.cache_clear()
    if monitor.best_by_depots and not monitor.expired():
        search.improve(encoding.network, rank(), starts, monitor)


def _raise_big_m(encoding: Encoding, monitor: Monitor) -> None:
    """To above the true cost of the best plan, so that no plan that can beat it is mispriced."""

    def cost_in(network: Network) -> float:
        return standing_of(network, price_routes(network, routes_of(best))).cost

    best, network = monitor.leaders(1)[0], encoding.network
    cost = cost_in(replace(network, big_m=math.inf))
    cost = cost if math.isfinite(cost) else network.rent.sum()  # it drives where there is no road
    encoding.network = replace(network, big_m=max(network.big_m, 2 * cost))
    monitor.forget()
    monitor.offer(best, cost_in(encoding.network))


def _search_of(parameters: Parameters) -> type:
    if parameters.search == "race":
        with only_for("race"):
            from clrp.search.plus import HgampPlus
        return HgampPlus
    with only_for("subpopulations"):
        from clrp.search.paper.hgamp import PaperSearch
    return PaperSearch


def load_solver(*presets: Parameters, rich: bool = False) -> None:
    """Load the kernels that these presets need, so that no clock counts a compilation."""
    searches = map(_search_of, presets)
    filters = [filter_of(stage) for preset in presets for stage in FILTERS[preset.filters]]
    load_kernels(encode, Network, *filters, *searches, rich=rich)


def whole_number(name: str, value: float, least: int, most: int) -> int:
    if not least <= value <= most or value != int(value):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}")
    return int(value)


def _solution(
    instance: Instance, encoding: Encoding, monitor: Monitor, start: Solution | None, run: Run
) -> Solution:
    """The best so far by the validator's prices, which are more exact than the core's."""
    # Pricing the runners-up of a very large network would hold up each save.
    leaders = monitor.leaders(1 + min(_ALTERNATIVES, _PRICED_STOPS // instance.customer_count))
    options = [encoding.routes(genome) for genome in leaders]
    if start is not None:
        with suppress(InvalidSolutionError):
            check_routes(instance, start.routes)
            options.append(start.routes)
    if not options:
        raise NoSolutionError(_failure(instance, encoding, monitor))
    (cost, routes), *others = sorted((_cost(instance, routes), routes) for routes in options)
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
        Progress(round(p.seconds, 3), p.iteration, max(cost, p.cost + encoding.sunk_cost))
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


def _failure(instance: Instance, encoding: Encoding, monitor: Monitor) -> str:
    text = (
        "found no way to pack the demands into the vehicles and depots "
        f"in {monitor.seconds:.1f} s, though their totals fit"
    )
    if terms_of(instance):
        text = f"found no plan within all limits in {monitor.seconds:.1f} s"
    try:
        if monitor.closest is not None:
            check_routes(instance, encoding.routes(monitor.closest[1]))
    except InvalidSolutionError as fault:
        return f"{text}. In the best attempt, {fault}"
    return text


def _cost(instance: Instance, routes: tuple[Route, ...]) -> float:
    """Infinite for a plan that drives where there is no road, even at a rate of 0."""
    cost, times = price(instance, routes).total, instance.durations
    tours = (tour_of(instance, route) for route in routes)
    if times is not None and any(math.isinf(times[t[:-1], t[1:]].max()) for t in tours):
        return math.inf
    return cost if math.isfinite(cost) else math.inf
