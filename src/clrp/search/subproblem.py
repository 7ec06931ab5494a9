"""Some routes of a plan as a small network of their own, and the way back."""

from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.genome import Genome, genome_of, route_of, routes_of
from clrp.core.data.network import Network
from clrp.core.data.problem import NO_QUOTA, Quotas
from clrp.core.evaluation.merging import merged
from clrp.core.evaluation.pricing import price_routes, usage_of
from clrp.model.solution import Route
from clrp.search.incumbent import Incumbent


class Area(NamedTuple):
    routes: list[Route]
    free: Integers
    """Those of their customers that may move."""
    near_depots: Integers


class Subproblem:
    """A run of customers that may not move stands in it as its two ends, tied together."""

    def __init__(self, whole: Network, area: Area, depots: Integers) -> None:
        """`whole` has the limits and the opening costs that are left for this area."""
        self.area, self._depots = area, depots.tolist()
        self._runs: dict[tuple[int, int], list[int]] = {}
        """For the ends of each run, all of its customers."""
        carried = (route.customers for route in area.routes if route.depot == whole.terms.carrier)
        free = set(area.free.tolist()).union(*carried)
        routes = [
            route_of(r.depot, [self._shortened(trip, free) for trip in r.trips], r.vehicle)
            for r in area.routes
        ]
        vehicles = {stop: route.vehicle for route in routes for stop in route.customers}
        self._customers = sorted(vehicles)
        site = {customer: index for index, customer in enumerate(self._customers)}
        # The first end has all of the run's load and time.
        runs = [[customer] for customer in self._customers]
        for (first, last), run in self._runs.items():
            runs[site[first]], runs[site[last]] = run, []
        drivers = np.array([vehicles[customer] for customer in self._customers])
        network = merged(whole, runs, np.array(self._customers), depots, drivers)
        self.network = replace(network, ties=[(site[a], site[b]) for a, b in self._runs])
        local = [
            r._replace(depot=self._depots.index(r.depot), customers=(*map(site.get, r.customers),))
            for r in routes
        ]
        self.start = genome_of(network.n, local, network.rich)

    def routes(self, genome: Genome) -> list[Route] | None:
        """In the whole network's numbers. None if a tie is broken."""
        routes, runs = [], 0
        for route in routes_of(genome):
            trips = []
            for trip in route.trips:
                stops = [self._customers[site] for site in trip]
                trips.append(stops[:1])
                for a, b in pairwise(stops):
                    run = self._runs.get((a, b)) or self._runs.get((b, a), [])[::-1]
                    trips[-1] += run[1:] or [b]
                    runs += bool(run)
            routes.append(route_of(self._depots[route.depot], trips, route.vehicle))
        return routes if runs == len(self._runs) else None

    def _shortened(self, stops: tuple[int, ...], free: set[int]) -> tuple[int, ...]:
        kept = []
        for may_move, group in groupby(stops, free.__contains__):
            run = list(group)
            if not may_move and len(run) > 2:
                self._runs[run[0], run[-1]], run = run, [run[0], run[-1]]
            kept += run
        return tuple(kept)


def subproblems_of(incumbent: Incumbent, areas: list[Area]) -> list[Subproblem]:
    """Each gets what its routes use of each limit, and a share of what is spare or lacking.

    A depot that none uses goes to the first that is near it. It costs nothing to open where routes
    outside keep it open.
    """
    network, (loads, counts, used) = incumbent.network, incumbent.usage
    usages = [usage_of(network, price_routes(network, area.routes)) for area in areas]
    users, quotas = np.sum([usage[1] > 0 for usage in usages], axis=0), network.quotas
    unclaimed, sharers = (users == 0) & (counts < network.max_routes), np.maximum(users, 1)
    subproblems = []
    for area, (own_loads, own_counts, own) in zip(areas, usages, strict=True):
        claimed = area.near_depots[unclaimed[area.near_depots]]
        unclaimed[claimed] = False
        alone = counts == own_counts
        own -= quotas.used_by((own_counts > 0) & ~alone)
        least = np.maximum(0, own - (used - quotas.least) // len(areas)) * (quotas.least > 0)
        most = _portion(quotas.most, used, own, len(areas))
        left = Quotas(
            least, most, quotas.counted & alone, np.where(alone, quotas.of_site, NO_QUOTA)
        )
        terms = network.terms.beside(loads - own_loads)
        whole = replace(network, rent=network.rent * alone, quotas=left, terms=terms).limited_to(
            _portion(network.depot_capacity, loads, own_loads, sharers),
            _portion(network.max_routes, counts, own_counts, sharers),
        )
        depots = np.union1d(np.flatnonzero((own_counts > 0) | network.is_carrier), claimed)
        if network.is_carrier[depots].all():  # a depot of its own, if only a full one
            depots = np.union1d(
                depots, network.haul(area.free[0], np.arange(network.m - 1)).argmin()
            )
        subproblems.append(Subproblem(whole, area, depots))
    return subproblems


def _portion(limit: Integers, used: Integers, own: Integers, sharers: Integers | int) -> Integers:
    """What is spare is shared equally, and what is lacking in proportion to the use."""
    spare = limit - used
    lacking = np.floor(np.minimum(0, spare) * (own / np.maximum(1, used))).astype(np.int64)
    return own + np.maximum(0, spare) // sharers + lacking
