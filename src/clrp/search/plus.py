"""`hgamp-plus`, from the top.

A clustered network is solved first with its clusters merged. Then the whole is searched, the more
briefly the larger it is, and the rest of the budget goes to its regions.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, depots_of, routes_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import cost_of
from clrp.model.errors import InputError
from clrp.model.solution import Route
from clrp.search.clusters import Clusters, find_clusters, reaching_out
from clrp.search.coarsening import Coarsening
from clrp.search.construction import sketch
from clrp.search.first_solution import first_solution
from clrp.search.monitor import Monitor, Share
from clrp.search.parameters import Parameters
from clrp.search.patches import patch_up
from clrp.search.race import Race
from clrp.search.regional import RegionalSearch
from clrp.search.sectors import anneal_by_sectors
from clrp.search.settings import between, longness, stops_per_route

Rank = Callable[[], list[Flags]]


@dataclass(frozen=True)
class HgampPlus:
    parameters: Parameters
    seed: int
    threads: int

    def run(self, network: Network, rank: Rank, start: Genome | None, monitor: Monitor) -> None:
        """`start` is the user's own, and may be incomplete or break limits."""
        parameters, large = self.parameters, self.parameters.is_large(network.n, network.m)
        configurations = self.begin(network, rank, start, monitor)
        if not configurations or monitor.expired():
            return
        starts, inherited = monitor.leaders(int(start is not None)), 0.0
        clusters = find_clusters(network, parameters)
        if clusters and self.solve_coarsely(network, clusters, configurations, monitor):
            starts, configurations = monitor.leaders(parameters.refined_configurations), []
            inherited = parameters.inherited_share
        undivided = parameters.most_undivided_customers
        undivided = parameters.most_undivided_rich_customers if network.rich else undivided
        divided = large or network.n > undivided
        if large and configurations:  # a coarse network's plan needs no such opening
            self.open_large(network, configurations, starts, monitor)
        elif not large:
            problem = network.problem
            if clusters:
                problem = reaching_out(problem, clusters.cluster, parameters)
            whole = _share(network, monitor, parameters.whole_share) if divided else monitor
            race = Race(problem, parameters, whole, self.threads, self.seed)
            race.run(configurations, starts, inherited)
        if divided:
            best = monitor.leaders(1)[0]
            RegionalSearch(network, best, parameters, monitor, self.threads, self.seed).run()

    def begin(
        self, network: Network, rank: Rank, start: Genome | None, monitor: Monitor
    ) -> list[Flags]:
        """Offer a first plan, and return the ranked configurations: none if there is no plan."""
        if not (self.parameters.is_large(network.n, network.m) and network.has_coordinates):
            if network.rich:  # where just any depots may not do
                ranked = rank()
                return ranked if first_solution(network, start, monitor, self.seed, ranked) else []
            return rank() if first_solution(network, start, monitor, self.seed) else []
        configurations = rank()
        if start is not None:
            self.sketch(network, depots_of(start, network.m), routes_of(start), monitor)
        self.sketch(network, configurations[0], [], monitor)
        if not monitor.best_by_depots and not monitor.interrupted:
            with suppress(InputError):  # too large for the table that the repair needs
                first_solution(network, start, monitor, self.seed, configurations * network.rich)
        return configurations if monitor.best_by_depots else []

    def sketch(self, network: Network, depots: Flags, kept: list[Route], monitor: Monitor) -> None:
        genome = sketch(network, depots, kept, self.parameters)
        if genome is not None and network.rich:
            genome = patch_up(network, genome, self.parameters, monitor, self.seed)
        _offer(network, genome, monitor)

    def solve_coarsely(
        self, network: Network, clusters: Clusters, configurations: list[Flags], monitor: Monitor
    ) -> bool:
        """Returns whether that gave a plan."""
        parameters, pieces = self.parameters, len(np.unique(clusters.piece))
        if network.n - pieces < min(parameters.crowded_cluster - 1, network.n / 2):
            return False
        coarsening = Coarsening(network, clusters.piece)
        share = max(parameters.least_coarse_share, parameters.coarse_weight * pieces / network.n)
        coarse = Share(
            monitor,
            min(parameters.most_coarse_share, share),
            pass_on=lambda genome: _offer(network, coarsening.refined(genome), monitor),
        )
        self.run(coarsening.network, lambda: configurations, None, coarse)
        if not network.rich:
            return bool(coarse.best_by_depots)
        # Merged stops only come near the real times and lengths, so their plans may need a repair.
        mended, large = False, parameters.is_large(network.n, network.m)
        for genome in coarse.leaders(1 if large else parameters.refined_configurations):
            mending, refined = (
                _share(network, monitor, parameters.mending_share),
                coarsening.refined(genome),
            )
            if large and network.has_coordinates:
                _offer(network, patch_up(network, refined, parameters, mending, self.seed), mending)
            else:
                first_solution(network, refined, mending, self.seed)
            mended |= bool(mending.best_by_depots)
        return mended

    def open_large(
        self, network: Network, configurations: list[Flags], starts: list[Genome], monitor: Monitor
    ) -> None:
        """Before the regions, which neither change large depots nor shift load a long way."""
        parameters = self.parameters
        vast = network.n * (1 + network.rich) > parameters.most_annealed_customers
        if network.has_coordinates and (vast or network.m > parameters.most_whole_depots):
            expired = monitor.deadline(parameters.opening_share)
            for depots in configurations[1 : parameters.sketched_configurations]:
                if not expired():
                    self.sketch(network, depots, [], monitor)
            if not network.rich:
                best, share = monitor.leaders(1)[0], self.opening(network, monitor)
                anneal_by_sectors(network, best, parameters, share, self.threads, self.seed)
        else:
            share = self.opening(network, monitor)
            race = Race(network.problem, parameters, share, self.threads, self.seed)
            race.run(configurations, starts)

    def opening(self, network: Network, monitor: Monitor) -> Share:
        """The part of a large network's budget in which the whole is annealed."""
        parameters = self.parameters
        stops = stops_per_route(network.demand, network.vehicle_capacity)
        long = 0.0 if network.rich else longness(stops, parameters)
        usual = between(parameters.opening_share, parameters.long_opening_share, long)
        needed = parameters.opening_effort * network.n / monitor.remaining_iterations()
        return _share(network, monitor, min(1.0, max(usual, needed)))


def _share(network: Network, monitor: Monitor, share: float) -> Share:
    return Share(monitor, share, pass_on=lambda genome: _offer(network, genome, monitor))


def _offer(network: Network, genome: Genome | None, monitor: Monitor) -> None:
    if genome is not None and math.isfinite(cost := cost_of(network, genome)):
        monitor.offer(genome, cost)
