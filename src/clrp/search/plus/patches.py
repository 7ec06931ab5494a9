"""Bring the sketch of a large rich network within its limits, one patch of routes after another."""

from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers
from clrp.core.state.genome import Genome, routes_of
from clrp.core.state.network import Network
from clrp.model.solution import Route
from clrp.search.monitor import Monitor, Share
from clrp.search.plus.areas import Area, near_depots
from clrp.search.plus.draft import Draft
from clrp.search.plus.first_solution import first_solution
from clrp.search.plus.region import Region, regions_of
from clrp.tuning import RegionTuning


def patch_up(
    network: Network, sketch: Genome, tuning: RegionTuning, monitor: Monitor, seed: int
) -> Genome | None:
    """Each patch first tries with its share of the vehicles that are left, and then with all."""
    draft, terms = Draft(network, sketch), network.terms
    # Near customers have near numbers.
    waiting = sorted(routes_of(sketch), key=lambda route: (route.depot, np.median(route.customers)))
    left, unserved = terms.most.copy(), _needs(network, waiting)
    while waiting and not monitor.out_of_time():
        sizes = np.cumsum([len(route.customers) for route in waiting])
        count = 1 + int(
            np.searchsorted(sizes, sizes[-1] / max(1, sizes[-1] // tuning.patch_customers))
        )
        routes, waiting = waiting[:count], waiting[count:]
        free = np.sort(np.concatenate([route.customers for route in routes]))
        region = regions_of(draft, [Area(routes, free, near_depots(draft, free[0], free, tuning))])[
            0
        ]
        needs = _needs(network, routes)
        fair = np.ceil(left[:-1] * needs / np.maximum(1, unserved)).astype(np.int64)
        for vehicles in np.minimum(fair, left[:-1]), left[:-1]:
            if mended := _mended(region, vehicles, Share(monitor, len(free) / sizes[-1] / 2), seed):
                break
        else:
            return None
        draft.exchange(routes, mended)
        left -= np.bincount([route.vehicle for route in mended], minlength=len(left))
        unserved -= needs
    return None if waiting else draft.genome


def _needs(network: Network, routes: list[Route]) -> Floats:
    """For each vehicle, the load and the customers of these routes at depots that can send it."""
    loads = network.usage(routes)[0] + np.bincount(
        [route.depot for route in routes],
        [network.terms.unit * len(route.customers) for route in routes],
        network.m,
    )
    return loads @ network.terms.stationed


def _mended(region: Region, vehicles: Integers, monitor: Monitor, seed: int) -> list[Route] | None:
    terms = region.network.terms
    network = replace(
        region.network, terms=replace(terms, most=np.append(vehicles, terms.most[-1]))
    )
    first = first_solution(network, region.start, monitor, seed)
    return first and region.routes(first.genome)
