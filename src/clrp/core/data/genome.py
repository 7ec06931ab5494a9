"""A stored solution: for each customer, the site before it (row 0) and after it (row 1).

For a rich problem, row 2 has the vehicle that serves it.
"""

from collections.abc import Iterable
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


def blank_genomes(count: int, problem: Problem) -> Genomes:
    return np.full((count, 2 + problem.rich, problem.n), NOWHERE, np.uint16)


def genome_type(n: int) -> type:
    return np.uint16 if n <= _MOST_NARROW else np.uint32


def genome_of(n: int, routes: Iterable[Route], rich: bool = False) -> Genome:
    """Customers that no route visits are nowhere."""
    genome: Genome = np.full((2 + rich, n), np.iinfo(genome_type(n)).max, genome_type(n))
    write_routes(genome, routes)
    return genome


def write_routes(genome: Genome, routes: Iterable[Route]) -> None:
    for route in routes:
        home, stops = genome.shape[1] + route.depot, route.customers
        genome[:2, stops] = [home, *stops[:-1]], [*stops[1:], home]
        if len(genome) > 2:
            genome[2, stops] = route.vehicle


def routes_of(genome: Genome) -> list[Route]:
    n, (before, after, *vehicles) = genome.shape[1], genome.tolist()
    routes = []
    for first in np.flatnonzero((genome[0] >= n) & (genome[0] < np.iinfo(genome.dtype).max)):
        stops = [int(first)]
        while after[stops[-1]] < n:
            stops.append(after[stops[-1]])
        routes.append(Route(before[first] - n, tuple(stops), vehicles[0][first] if vehicles else 0))
    return routes


def depots_of(genome: Genome, m: int) -> Flags:
    return np.isin(genome.shape[1] + np.arange(m), genome[0])
