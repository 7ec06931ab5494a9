"""A stored solution: for each customer, the site before it (row 0) and after it (row 1).

For a rich problem, row 2 has the vehicle that serves it.
"""

from collections.abc import Iterable
from typing import Annotated

import numba
import numpy as np
from numpy.typing import NDArray

from clrp.core.compiled.arrays import Flags, SiteTable
from clrp.core.compiled.jit import RICH, inline, kernel
from clrp.core.state.editing import clear, inherit_vehicle, link, open_route, refresh_all, site_pair
from clrp.core.state.plan import Plan, end_of, start_of
from clrp.core.state.problem import Problem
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


@kernel
def save_genome(problem: Problem, plan: Plan, genome: Genome) -> None:
    """The plan must be linked, with no customer missing."""
    nodes = plan.nodes
    for customer in range(problem.n):
        genome[0, customer] = nodes[nodes[customer].pred].site
        genome[1, customer] = nodes[nodes[customer].succ].site
        if RICH:
            genome[2, customer] = plan.routes[nodes[customer].route].vehicle


@inline
def start_from(problem: Problem, plan: Plan, genome: Genome) -> None:
    """Empty the plan. Only customers that end up placed otherwise than in `genome` will wake."""
    clear(problem, plan)
    for customer in range(problem.n):
        plan.nodes[customer].adjacent_sites = site_pair(genome[0, customer], genome[1, customer])


@kernel
def load_genome(problem: Problem, plan: Plan, genome: Genome) -> None:
    """The plan is then whole, unless the genome has customers `NOWHERE`."""
    start_from(problem, plan, genome)
    for first in range(problem.n):
        if problem.n <= genome[0, first] < NOWHERE:
            route = open_route(problem, plan, genome[0, first] - problem.n)
            if RICH:
                inherit_vehicle(problem, plan, route, genome[2, first])
            last, customer = start_of(problem, route), first
            while customer < problem.n:
                link(problem, plan, last, customer)
                last, customer = customer, genome[1, customer]
            link(problem, plan, last, end_of(problem, route))
    refresh_all(problem, plan)


@kernel
def copy_genome(source: Genome, target: Genome) -> None:
    for side in range(source.shape[0]):
        for customer in range(source.shape[1]):
            target[side, customer] = source[side, customer]


@kernel
def broken_pairs(problem: Problem, a: Genome, b: Genome) -> int:
    """How many of the customers' adjacencies differ. Zero means clones."""
    broken = 0
    for c in range(problem.n):
        straight = np.int32(a[0, c] != b[0, c]) + np.int32(a[1, c] != b[1, c])
        reverse = np.int32(a[0, c] != b[1, c]) + np.int32(a[1, c] != b[0, c])
        broken += straight if problem.directed else min(straight, reverse)  # type: ignore[assignment]
    return broken
