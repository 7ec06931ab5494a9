"""Anneal a network that is too large for one table of costs, one sector of routes after another.

All sectors follow one schedule of cooling, and each pass draws their borders afresh.
"""

import math
from functools import partial

import numpy as np

from clrp.core.data.genome import Genome, depots_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import cost_of
from clrp.core.solution.storage import load_genome
from clrp.model.solution import Route
from clrp.search.areas import Area
from clrp.search.cooling import cool, first_heat
from clrp.search.incumbent import Incumbent
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.region import Region, improve_areas
from clrp.search.worker import Worker


def anneal_by_sectors(
    network: Network,
    start: Genome,
    parameters: Parameters,
    monitor: Monitor,
    threads: int,
    seed: int,
) -> None:
    """For a plain network with coordinates."""
    incumbent, rng = Incumbent(network, start), np.random.default_rng(seed)
    monitor.start_search(threads)
    effort = monitor.remaining_iterations() / network.n
    passes = min(parameters.most_passes, math.ceil(effort / parameters.pass_effort))
    visits_left = passes * network.n
    for done in range(passes):
        sectors = _sectors(
            incumbent, list(incumbent.routes.values()), parameters.sector_customers, rng
        )
        stage = done / passes, (done + 1) / passes
        while sectors and not monitor.expired():
            count = int(min(threads, monitor.iteration_limit - monitor.iterations))
            areas, sectors = sectors[:count], sectors[count:]
            visits = sum(len(area.free) for area in areas)
            solve = partial(_anneal, parameters, effort, stage)
            improve_areas(incumbent, areas, solve, monitor, visits / visits_left, rng)
            visits_left -= visits


def _sectors(
    incumbent: Incumbent, routes: list[Route], size: int, rng: np.random.Generator
) -> list[Area]:
    """Of about so many customers. Routes are divided by their centres, in a random direction."""
    sizes = np.array([len(route.customers) for route in routes])
    parts, customers = round(sizes.sum() / size), np.concatenate([r.customers for r in routes])
    if parts <= 1:
        return [Area(routes, np.sort(customers), np.zeros(0, np.int64))]
    if len(routes) == 1:
        return []
    points = incumbent.network.coordinates[customers]
    centres = np.add.reduceat(points, sizes.cumsum() - sizes) / sizes[:, None]
    # A direction between two routes is likely to lie along the longer side.
    one, other = rng.choice(centres, 2, replace=False)
    order = np.argsort(centres @ (one - other), kind="stable")
    wanted = sizes.sum() * (parts // 2) / parts
    cut = int(np.clip(np.searchsorted(sizes[order].cumsum(), wanted), 1, len(routes) - 1))
    halves = [routes[index] for index in order[:cut]], [routes[index] for index in order[cut:]]
    return [area for half in halves for area in _sectors(incumbent, half, size, rng)]


def _anneal(
    parameters: Parameters,
    effort: float,
    stage: tuple[float, float],
    region: Region,
    monitor: Monitor,
    seed: int,
) -> Genome:
    problem = region.network.problem
    worker = Worker(problem, parameters, monitor, seed)
    load_genome(problem, worker.plan, region.start)
    depots, hot = depots_of(region.start, problem.m), first_heat(worker, effort)
    annealed = cool(worker, depots, monitor.iteration_limit, hot, stage)
    cheaper = annealed and annealed.cost < cost_of(region.network, region.start)
    return annealed.genome if annealed and cheaper else region.start
