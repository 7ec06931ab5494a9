"""The search of a network of one day, and what its plans are worth to the user."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import routes_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import price_routes, standing_of
from clrp.fingerprint import only_for
from clrp.model.candidates import Candidates
from clrp.model.costs import price
from clrp.model.days import one_day
from clrp.model.driving import tour_of
from clrp.model.errors import InvalidSolutionError
from clrp.model.feasibility import usable_depots
from clrp.model.instance import Instance
from clrp.model.solution import Route
from clrp.model.validation import check_routes
from clrp.search.calibration import encode
from clrp.search.filters import ranked_configurations
from clrp.search.monitor import Monitor, Share
from clrp.search.parameters import Parameters

_BIG_M_SHARE = 0.25
_ALTERNATIVES = 5
_PRICED_STOPS = 50_000


class OneDaySearch:
    def __init__(
        self, instance: Instance, parameters: Parameters, monitor: Monitor, seed: int, threads: int
    ) -> None:
        self._instance, self._day = instance, next(iter(instance.days), "")
        if instance.days:
            self._instance = one_day(instance, np.arange(instance.customer_count))
        self._parameters, self._monitor = parameters, monitor
        self._seed, self._threads = seed, threads
        self._encoding: Encoding | None = None
        self._given: list[tuple[Route, ...]] = []
        self.sunk_cost = 0.0

    def run(self, start: tuple[Route, ...] | None, configurations: Candidates | None) -> None:
        instance = self._instance
        # With no routes, all is left to the carrier.
        given = [tuple[Route, ...]()] * bool(np.isfinite(instance.carrier_costs).all())
        given += [tuple(route._replace(day="") for route in start)] if start else []
        self._given = [routes for routes in given if not fault_in(instance, routes)]
        if usable_depots(instance):
            self._encoding = encoding = encode(instance)
            self.sunk_cost, parameters = encoding.sunk_cost, self._parameters
            search_day(
                encoding,
                parameters,
                configurations,
                start,
                self._monitor,
                self._seed,
                self._threads,
            )

    def plans(self) -> list[tuple[Route, ...]]:
        # Pricing the runners-up of a very large network would hold up each save.
        count = 1 + min(_ALTERNATIVES, _PRICED_STOPS // self._instance.customer_count)
        found = map(self._encoding.routes, self._monitor.leaders(count)) if self._encoding else ()
        return [
            tuple(route._replace(day=self._day) for route in routes) if self._day else routes
            for routes in (*found, *self._given)
        ]

    def fault(self) -> str:
        encoding = self._encoding
        return closest_fault(self._instance, encoding, self._monitor) if encoding else ""


def search_day(
    encoding: Encoding,
    parameters: Parameters,
    configurations: Candidates | None,
    start: Sequence[Route] | None,
    monitor: Monitor,
    seed: int,
    threads: int,
) -> None:
    """The plans that it finds go to the monitor."""

    @cache
    def rank() -> list[Flags]:
        ranking = ranked_configurations(encoding, parameters, configurations, monitor)
        return list(map(encoding.mask, ranking))

    search = search_of(parameters)(parameters, seed, threads)
    search.begin(encoding.network, rank, encoding.genome(start) if start else None, monitor)
    starts = monitor.leaders(int(bool(start)))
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


def search_of(parameters: Parameters) -> type:
    if parameters.search == "race":
        with only_for("race"):
            from clrp.search.plus import HgampPlus
        return HgampPlus
    with only_for("subpopulations"):
        from clrp.search.paper.hgamp import PaperSearch
    return PaperSearch


def true_cost(instance: Instance, routes: Sequence[Route]) -> float:
    """The validator's. Infinite for a plan that drives where there is no road, even at no cost."""
    cost, times = price(instance, routes).total, instance.durations
    tours = (instance.places[tour_of(instance, route)] for route in routes)
    if times is not None and any(math.isinf(times[t[:-1], t[1:]].max()) for t in tours):
        return math.inf
    return cost if math.isfinite(cost) else math.inf


def fault_in(instance: Instance, routes: Sequence[Route]) -> str:
    """The first limit that the plan breaks. Empty for a valid one."""
    try:
        check_routes(instance, routes)
    except InvalidSolutionError as fault:
        return str(fault)
    return ""


def closest_fault(instance: Instance, encoding: Encoding, monitor: Monitor) -> str:
    """That of the attempt which came closest to a plan, if there was one."""
    return fault_in(instance, encoding.routes(monitor.closest[1])) if monitor.closest else ""
