"""A stored solution: for each customer, the site before it (row 0) and after it (row 1).

A rich problem has three more rows: the vehicle that serves it, and, if that makes several trips, a
customer that names its route and the rank of its trip there. Rows 0 and 1 hold each trip as if it
were a route, so a crossover recombines trips whichever vehicles make them.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Annotated

import numba
import numpy as np
from numpy.typing import NDArray

from clrp.core.compiled.arrays import Flags, SiteTable
from clrp.core.data.problem import Problem
from clrp.model.solution import Route

Genome = SiteTable
Genomes = Annotated[NDArray[np.uint16], numba.uint16[:, :, ::1]]
NOWHERE = 2**16 - 1
_MOST_NARROW = 50_000
"""The genome of more customers has 32 bits for a site. No kernel ever sees one."""


def genome_rows(rich: bool) -> int:
    return 5 if rich else 2


def blank_genomes(count: int, problem: Problem) -> Genomes:
    return np.full((count, genome_rows(problem.rich), problem.n), NOWHERE, np.uint16)


def genome_type(n: int) -> type:
    return np.uint16 if n <= _MOST_NARROW else np.uint32


def genome_of(n: int, routes: Iterable[Route], rich: bool = False) -> Genome:
    """Customers that no route visits are nowhere."""
    genome: Genome = np.full((genome_rows(rich), n), np.iinfo(genome_type(n)).max, genome_type(n))
    write_routes(genome, routes)
    return genome


def write_routes(genome: Genome, routes: Iterable[Route]) -> None:
    nowhere = np.iinfo(genome.dtype).max
    for route in routes:
        home = genome.shape[1] + route.depot
        for rank, stops in enumerate(route.trips):
            genome[:2, stops] = [home, *stops[:-1]], [*stops[1:], home]
            if len(genome) > 2:
                turn = (route.customers[0], rank) if route.reloads else (nowhere, nowhere)
                genome[2:, stops] = np.array([route.vehicle, *turn])[:, None]


def route_of(depot: int, trips: Iterable[Sequence[int]], vehicle: int) -> Route:
    """Empty trips are left out."""
    trips = [trip for trip in trips if len(trip)]
    reloads = tuple(accumulate(map(len, trips[:-1])))
    return Route(depot, tuple(chain.from_iterable(trips)), vehicle, reloads=reloads)


def routes_of(genome: Genome) -> list[Route]:
    n, nowhere, (before, after) = genome.shape[1], np.iinfo(genome.dtype).max, genome[:2].tolist()
    firsts = np.flatnonzero((genome[0] >= n) & (genome[0] < nowhere))
    marks = genome[2:, firsts].T.tolist() if len(genome) > 2 else [(0, nowhere, 0)] * len(firsts)
    routes, journeys = [], dict[tuple[int, int, int], dict[int, list[int]]]()
    for first, (vehicle, name, rank) in zip(firsts.tolist(), marks, strict=True):
        stops = [first]
        while after[stops[-1]] < n:
            stops.append(after[stops[-1]])
        if name == nowhere:
            routes.append(Route(before[first] - n, tuple(stops), vehicle))
        else:
            journeys.setdefault((name, before[first] - n, vehicle), {})[rank] = stops
    for (_, depot, vehicle), trips in journeys.items():
        routes.append(route_of(depot, map(trips.__getitem__, sorted(trips)), vehicle))
    return routes


def firsts_of(genome: Genome) -> Flags:
    """The first customer of each route."""
    later = (genome[4:] > 0) & (genome[4:] < np.iinfo(genome.dtype).max)
    return (genome[0] >= genome.shape[1]) & ~later.any(axis=0)


def depots_of(genome: Genome, m: int) -> Flags:
    return np.isin(genome.shape[1] + np.arange(m), genome[0])
