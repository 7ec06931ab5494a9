"""Improve a plan one region after another, and on each thread another."""

import math
from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, depots_of
from clrp.core.data.network import Network
from clrp.location.estimate import rank_by_estimate
from clrp.search.areas import Area, area_around
from clrp.search.clusters import find_clusters, reaching_out
from clrp.search.incumbent import Incumbent
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.race import Race
from clrp.search.region import Region, improve_areas

_ESTIMATE_SHARE = 0.25


def _with_region_size(parameters: Parameters, customers: int, effort: float) -> Parameters:
    """Regions grow with the effort, and shrink so that a network has several."""
    usual = parameters.region_customers
    growth = np.clip(math.sqrt(effort / parameters.region_effort), 1, parameters.region_growth)
    most = max(parameters.fewest_region_customers, parameters.most_region_share * customers)
    size = int(min(usual * growth, most))
    shrink, added = min(1.0, size / usual), max(0, size - usual)
    return replace(
        parameters,
        region_customers=size,
        most_region_customers=math.ceil(parameters.most_region_customers * shrink) + added,
        free_customers=max(2, int(parameters.free_customers * shrink)),
        region_routes=math.ceil(parameters.region_routes * shrink),
    )


class RegionalSearch:
    def __init__(
        self,
        network: Network,
        start: Genome,
        parameters: Parameters,
        monitor: Monitor,
        threads: int,
        seed: int,
    ) -> None:
        self.incumbent, self.monitor, self.threads = Incumbent(network, start), monitor, threads
        self.visits, self.rng = np.zeros(network.n), np.random.default_rng(seed)
        monitor.start_search(threads)
        effort = monitor.remaining_iterations() / network.n
        passes = max(parameters.fewest_visits, math.sqrt(effort / parameters.visit_effort))
        self.visits_left = passes * network.n
        steps = int(parameters.region_estimate_steps * effort / passes)
        self.parameters = replace(
            _with_region_size(parameters, network.n, effort),
            race_share=parameters.region_race_share * (parameters.race_share > 0),
            estimate_steps=min(parameters.estimate_steps, steps),
        )

    def run(self) -> None:
        while not self.monitor.expired():
            areas = self.next_areas()
            visits = sum(len(area.free) for area in areas)
            share = visits / self.visits_left if self.visits_left > 1.5 * visits else 1.0
            self.visits_left -= visits
            improve_areas(self.incumbent, areas, self.solve, self.monitor, share, self.rng)

    def next_areas(self) -> list[Area]:
        """One for each thread, with no route in common."""
        parameters, areas = self.parameters, list[Area]()
        taken = np.zeros(len(self.visits), np.bool_)
        most = min(self.threads, self.monitor.iteration_limit - self.monitor.iterations)
        while len(areas) < most and not taken.all():
            depots = self.rng.choice([parameters.small_depot, parameters.medium_depot])
            area = area_around(self.incumbent, self.least_visited(taken), taken, depots, parameters)
            self.visits[area.free] += 1
            taken[[stop for route in area.routes for stop in route.customers]] = True
            areas.append(area)
        return areas

    def least_visited(self, taken: Flags) -> int:
        """Customers with near numbers count too, so that regions overlap little."""
        n = len(self.visits)
        reach = np.clip(
            np.arange(n) + np.array([[-1], [1]]) * self.parameters.region_customers // 4, 0, n
        )
        low, high = np.append(0, self.visits.cumsum())[reach]
        around = (high - low) / np.maximum(1, reach[1] - reach[0])
        score = self.visits + around + 0.1 * self.rng.random(n)
        return int(np.where(taken, np.inf, score).argmin())

    def solve(self, region: Region, monitor: Monitor, seed: int) -> Genome:
        """The whole search once more, from the region's present routes."""
        network, parameters, problem = region.network, self.parameters, region.network.problem
        configurations = []
        free = (network.opening_cost == 0) & (
            ~network.terms.counted if network.terms.bounds_depots else True
        )
        if network.m > 1 and not free.all():
            present = depots_of(region.start, network.m) | free
            expired = monitor.deadline(_ESTIMATE_SHARE)
            configurations = rank_by_estimate(network, [present], parameters, expired)
        if clusters := find_clusters(network, parameters):
            problem = reaching_out(problem, clusters.cluster, parameters)
        # Savings make poor initial solutions of tied runs.
        inherited = 1.0 if network.ties else parameters.inherited_share
        Race(problem, parameters, monitor, 1, seed).run(configurations, [region.start], inherited)
        return monitor.leaders(1)[0]
