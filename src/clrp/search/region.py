"""Some routes of a large network as a small network of their own, and the way back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.genome import Genome, genome_of, routes_of
from clrp.core.data.network import Network
from clrp.core.data.terms import Terms
from clrp.core.evaluation.pricing import cost_of
from clrp.model.solution import Route
from clrp.search.areas import Area
from clrp.search.incumbent import Incumbent
from clrp.search.monitor import Monitor, Share
from clrp.search.threads import share_out


class Region:
    """A run of customers that may not move stands in it as its two ends, tied together."""

    def __init__(self, whole: Network, area: Area, depots: Integers) -> None:
        """`whole` has the depots' limits and opening costs as they are for this region."""
        self.area, self._depots, self._directed = area, depots.tolist(), whole.travel.directed
        self._runs: dict[tuple[int, int], list[int]] = {}
        """For the ends of each run, the customers between them."""
        free = set(area.free.tolist())
        routes = [r._replace(customers=self._shortened(r.customers, free)) for r in area.routes]
        self._customers = sorted(stop for route in routes for stop in route.customers)
        site = {customer: index for index, customer in enumerate(self._customers)}
        network = whole.part(np.array(self._customers), depots)
        for (head, tail), between in self._runs.items():
            load = whole.demand[between].sum()
            network.demand[[site[head], site[tail]]] += load // 2, load - load // 2
        self.network = replace(network, ties=[(site[a], site[b]) for a, b in self._runs])
        local = []
        for route in routes:
            stops = tuple(site[stop] for stop in route.customers)
            local.append(Route(self._depots.index(route.depot), stops, route.vehicle))
        self.start = genome_of(network.n, local, network.rich)

    def routes(self, genome: Genome) -> list[Route] | None:
        """In the whole network's numbers. None if a tie is broken."""
        routes, runs = [], 0
        for route in routes_of(genome):
            stops = [self._customers[site] for site in route.customers]
            restored = stops[:1]
            for a, b in pairwise(stops):
                between = self._runs.get((a, b), [])
                if not between and not self._directed:
                    between = self._runs.get((b, a), [])[::-1]
                restored += [*between, b]
                runs += bool(between)
            routes.append(Route(self._depots[route.depot], tuple(restored), route.vehicle))
        return routes if runs == len(self._runs) else None

    def _shortened(self, stops: tuple[int, ...], free: set[int]) -> tuple[int, ...]:
        kept = []
        for may_move, group in groupby(stops, free.__contains__):
            run = list(group)
            if not may_move and len(run) > 2:
                self._runs[run[0], run[-1]], run = run[1:-1], [run[0], run[-1]]
            kept += run
        return tuple(kept)


@dataclass
class _Task:
    region: Region
    share: Monitor
    seed: int
    monitor: Monitor
    """Of the whole run."""


def improve_areas(
    incumbent: Incumbent,
    areas: list[Area],
    solve: Callable[[Region, Monitor, int], Genome],
    monitor: Monitor,
    share: float,
    rng: np.random.Generator,
) -> None:
    """Solve each on a thread of its own, all in this share of the budget, and offer the result."""
    regions, seeds = regions_of(incumbent, areas), rng.integers(2**62, size=len(areas))
    tasks = [
        _Task(region, Share(monitor, share, len(areas)), seed, monitor)
        for region, seed in zip(regions, seeds, strict=True)
    ]
    genomes = share_out(tasks, lambda _, task: solve(task.region, task.share, task.seed), tasks)
    for region, genome in zip(regions, genomes, strict=True):
        if (routes := region.routes(genome)) is not None:
            incumbent.exchange(region.area.routes, routes)
            if not incumbent.has_enough_depots():
                incumbent.exchange(routes, region.area.routes)
    monitor.offer(incumbent.genome, cost_of(incumbent.network, incumbent.genome))


def regions_of(incumbent: Incumbent, areas: list[Area]) -> list[Region]:
    """Whatever each then does, the limits hold for all together.

    A depot's spare capacity and vehicles are divided among the regions that use it. One that none
    uses goes to the first that is near it. A depot is free where routes outside keep it open.
    Two regions can both leave such a depot, which may leave fewer open than there must be.
    """
    network, (loads, vehicles) = incumbent.network, incumbent.usage()
    usages = [network.usage(area.routes) for area in areas]
    users = np.sum([own_vehicles > 0 for _, own_vehicles in usages], axis=0)
    unclaimed, sharers = (users == 0) & (vehicles < network.max_routes), np.maximum(users, 1)
    regions = []
    for area, (own_loads, own_vehicles) in zip(areas, usages, strict=True):
        claimed = area.near_depots[unclaimed[area.near_depots]]
        unclaimed[claimed] = False
        whole = network.limited_to(
            own_loads + (network.depot_capacity - loads) // sharers,
            own_vehicles + (network.max_routes - vehicles) // sharers,
        )
        whole = replace(whole, opening_cost=network.opening_cost * (vehicles == own_vehicles))
        if network.rich:
            whole = replace(whole, terms=_shared_quotas(incumbent, area, own_vehicles, len(areas)))
        regions.append(Region(whole, area, np.union1d(np.flatnonzero(own_vehicles), claimed)))
    return regions


def _shared_quotas(incumbent: Incumbent, area: Area, own_vehicles: Integers, sharers: int) -> Terms:
    """What the area uses, and its share of what is spare."""
    terms, vehicles = incumbent.network.terms, incumbent.usage()[1]
    counted = terms.counted & (vehicles == own_vehicles)
    used, own = (
        np.bincount([route.vehicle for route in routes], minlength=len(terms.most))
        for routes in (incumbent.routes.values(), area.routes)
    )
    used[-1], own[-1] = (terms.counted & (vehicles > 0)).sum(), (counted & (vehicles > 0)).sum()
    least = np.maximum(0, own - (used - terms.least) // sharers)
    return replace(terms, counted=counted, least=least, most=own + (terms.most - used) // sharers)
