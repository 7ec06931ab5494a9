"""`hgamp-plus`, from the top."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, depots_of, routes_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import price_routes, standing_of
from clrp.search.clusters import Clusters, find_clusters, reach_out
from clrp.search.coarsening import Coarsening
from clrp.search.construction import construct_large
from clrp.search.decomposition import Decomposition
from clrp.search.first_solution import first_solution
from clrp.search.monitor import Monitor, Share
from clrp.search.parameters import Parameters
from clrp.search.passes import anneal_by_sectors, mend, relocate, reorder_towns, search_regions
from clrp.search.race import Race
from clrp.search.settings import between, longness
from clrp.search.worker import Worker

_LEAST_COARSE_SHARE = 0.25
_MENDING_SHARE = 0.1
_LEAST_GAIN = 0.01


@dataclass(frozen=True)
class HgampPlus:
    parameters: Parameters
    seed: int
    threads: int

    def improve(
        self, network: Network, ranked: list[Flags], starts: list[Genome], monitor: Monitor
    ) -> None:
        """The monitor has a first plan. `ranked` are the estimate's configurations."""
        parameters, inherited = self.parameters, 0.0
        large = parameters.is_large(network.n, network.m)

        # 1. Make the changes whose gains show even on rough routes.
        if not starts:
            ranked, starts = self.rearranged(network, ranked, monitor)

        # 2. Solve a clustered network with its clusters merged.
        clusters = find_clusters(network, parameters)
        if clusters and self.solve_coarsely(network, clusters, ranked, monitor):
            ranked, starts = [], monitor.leaders(parameters.refined_configurations)
            inherited = parameters.inherited_share
        if clusters and not large:
            reach_out(network.problem, clusters.cluster, parameters)

        # 3. Search the whole, the more briefly the larger it is.
        if ranked or not large:
            whole = Share(monitor, self.whole_share(network, monitor), pass_on=monitor.offer)
            if self.needs_sectors(network):
                anneal_by_sectors(self.decomposed(network, monitor.leaders(1)[0], whole))
            else:
                race = Race(network, parameters, whole, self.threads, self.seed)
                race.run(ranked, starts, inherited)

        # 4. Spend the rest on its regions.
        if not monitor.expired():
            search_regions(self.decomposed(network, monitor.leaders(1)[0], monitor))

    def begin(
        self,
        network: Network,
        rank: Callable[[], list[Flags]],
        start: Genome | None,
        monitor: Monitor,
    ) -> None:
        """Offer a first plan. `start` is the user's own, and may be incomplete or break limits."""
        parameters, ranked = self.parameters, rank()
        if not parameters.is_large(network.n, network.m):
            first_solution(Worker(network, parameters, monitor, self.seed, 0, 1), start, ranked)
            return
        if start is not None:
            self.try_to_mend(
                network, construct_large(network, ranked[0], parameters, start), monitor
            )
        fresh = construct_large(network, ranked[0], parameters)
        if monitor.best_by_depots:
            self.try_to_mend(network, fresh, monitor)
        else:
            mend(self.decomposed(network, fresh, monitor))

    def rearranged(
        self, network: Network, ranked: list[Flags], monitor: Monitor
    ) -> tuple[list[Flags], list[Genome]]:
        """The first plan's depots lead the ranking if they change, and its towns give a start."""
        plan = self.decomposed(network, first := monitor.leaders(1)[0], monitor)
        relocate(plan)
        if ((depots := plan.incumbent.usage[1] > 0) != depots_of(first, network.m)).any():
            ranked = [depots, *ranked]
        # A large network is annealed only once, and cooler from a start, so that must gain more.
        least_gain = _LEAST_GAIN * self.parameters.is_large(network.n, network.m)
        enough = (1 - least_gain) * plan.incumbent.standing.cost
        reorder_towns(plan)
        return ranked, [plan.incumbent.genome] * (plan.incumbent.standing.cost < enough)

    def solve_coarsely(
        self, network: Network, clusters: Clusters, ranked: list[Flags], monitor: Monitor
    ) -> bool:
        """With each piece of a cluster as one customer. Returns whether that gave a plan."""
        parameters, pieces = self.parameters, len(np.unique(clusters.piece))
        if network.n - pieces < min(parameters.crowded_cluster - 1, network.n / 2):
            return False
        coarsening = Coarsening(network, clusters.piece)

        def pass_on(genome: Genome, _: float) -> None:
            refined = coarsening.refined(genome)
            excess, cost = standing_of(network, price_routes(network, routes_of(refined)))
            if not excess:
                monitor.offer(refined, cost)

        # A very coarse copy is quickly solved, and one that is hardly coarser is worth little.
        kept = pieces / network.n
        share = max(_LEAST_COARSE_SHARE, min(parameters.coarse_weight * kept, 1 - kept))
        coarse = Share(monitor, share, pass_on=pass_on)
        self.begin(coarsening.network, lambda: ranked, None, coarse)
        if coarse.best_by_depots and not coarse.expired():
            self.improve(coarsening.network, ranked, [], coarse)
        # Merged stops only come near the real times and lengths, so their plans may need mending.
        plans = map(coarsening.refined, coarse.leaders(parameters.refined_configurations))
        return sum(self.try_to_mend(network, plan, monitor) for plan in plans) > 0

    def try_to_mend(self, network: Network, genome: Genome, monitor: Monitor) -> bool:
        attempt = Share(monitor, _MENDING_SHARE, pass_on=monitor.offer)
        mend(self.decomposed(network, genome, attempt))
        return bool(attempt.best_by_depots)

    def decomposed(self, network: Network, genome: Genome, monitor: Monitor) -> Decomposition:
        return Decomposition(network, genome, self.parameters, monitor, self.threads, self.seed)

    def needs_sectors(self, network: Network) -> bool:
        """Whether its tables would take too much memory to be annealed whole."""
        tuning, size = self.parameters, network.bytes_per_cost * network.n**2
        vast = size > 4 * tuning.most_annealed_customers**2 or network.m > tuning.most_whole_depots
        return vast and network.has_coordinates and tuning.is_large(network.n, network.m)

    def whole_share(self, network: Network, monitor: Monitor) -> float:
        """Of the budget, before the regions. Those neither shift load far nor turn long routes."""
        tuning = self.parameters
        if not tuning.is_large(network.n, network.m):
            undivided = tuning.most_undivided_customers / (1 + network.tightness)
            return 1.0 if network.n <= undivided else tuning.whole_share
        long = longness(network.stops, tuning)
        usual = between(tuning.opening_share, tuning.long_opening_share, long)
        needed = tuning.opening_effort * network.n / monitor.remaining_iterations()
        return min(1.0, max(usual, needed))
