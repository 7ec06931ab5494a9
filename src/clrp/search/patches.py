"""Bring the sketch of a large rich network within its limits, one patch of routes after another."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers
from clrp.core.data.genome import Genome, routes_of
from clrp.core.data.network import Network
from clrp.model.solution import Route
from clrp.search.areas import Area, near_depots
from clrp.search.first_solution import first_solution
from clrp.search.incumbent import Incumbent
from clrp.search.monitor import Monitor, Share
from clrp.search.region import regions_of
from clrp.tuning import RegionTuning

_SHARES = 0.9, 1.0, 1.15, 1e9
"""Factors on a patch's share of the vehicles that are left. The last gives it all."""
_MOST_MERGES = 4


def patch_up(
    network: Network, sketch: Genome, tuning: RegionTuning, monitor: Monitor, seed: int
) -> Genome | None:
    """Each patch tries with ever more of the vehicles that are left, from less than its share on.

    If all are too few, it takes in the patch before it, which may have had some to spare.
    """
    incumbent, terms = Incumbent(network, sketch), network.terms
    # Near customers have near numbers.
    waiting = sorted(routes_of(sketch), key=lambda route: (route.depot, np.median(route.customers)))
    done: list[list[Route]] = []
    while waiting:
        sizes = np.cumsum([len(route.customers) for route in waiting])
        patches = max(1, sizes[-1] // tuning.patch_customers)
        count = 1 + int(np.searchsorted(sizes, sizes[-1] / patches))
        routes, mended = waiting[:count], None
        waiting = waiting[count:]
        for _ in range(_MOST_MERGES):
            used = [route.vehicle for patch in done for route in patch]
            left = (terms.most - np.bincount(np.array(used, int), minlength=len(terms.most)))[:-1]
            share = _needs(network, routes) / np.maximum(1, _needs(network, routes + waiting))
            mended = _mended(incumbent, routes, _offers(left, share), tuning, monitor, seed)
            if mended or not done:
                break
            routes = done.pop() + routes
        if not mended:
            return None
        incumbent.exchange(routes, mended)
        done.append(mended)
    return incumbent.genome


def _offers(left: Integers, share: Floats) -> Iterable[tuple[int, ...]]:
    """The numbers of each vehicle to try with, each once. The last patch gets all at once."""
    parts = [np.where(share < 1, np.minimum(1, share * factor), 1) for factor in _SHARES]
    return dict.fromkeys(tuple(np.ceil(left * part).astype(int)) for part in parts)


def _needs(network: Network, routes: list[Route]) -> Floats:
    """For each vehicle, the load and the customers of these routes at depots that can send it."""
    loads = network.usage(routes)[0] + np.bincount(
        [route.depot for route in routes],
        [network.terms.unit * len(route.customers) for route in routes],
        network.m,
    )
    return loads @ network.terms.available


def _mended(
    incumbent: Incumbent,
    routes: list[Route],
    offers: Iterable[tuple[int, ...]],
    tuning: RegionTuning,
    monitor: Monitor,
    seed: int,
) -> list[Route] | None:
    """With the first of these numbers of vehicles that will do."""
    free = np.sort(np.concatenate([route.customers for route in routes]))
    area = Area(routes, free, near_depots(incumbent, free[0], free, tuning))
    terms = (region := regions_of(incumbent, [area])[0]).network.terms
    for vehicles in offers:
        if monitor.out_of_time() and monitor.interrupted:  # a late plan is better than none
            break
        most, attempt = np.array([*vehicles, terms.most[-1]]), Share(monitor, 1.0)
        attempt.iteration_limit = min(attempt.iteration_limit, tuning.patch_effort * len(free))
        network = replace(region.network, terms=replace(terms, most=most))
        if first := first_solution(network, region.start, attempt, seed):
            return region.routes(first.genome)
    return None
