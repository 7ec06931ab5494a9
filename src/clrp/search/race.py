"""Search one network: entrants race on ever larger islands, and the winner gets the rest."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, depots_of
from clrp.core.data.network import Network
from clrp.core.solution.storage import load_genome
from clrp.search.challengers import on_other_depots, with_a_route_less
from clrp.search.finishing import finish
from clrp.search.island import run_island
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.threads import share_out
from clrp.search.worker import Entrant, Individual, Worker

Key = tuple[bytes, int]


class Race:
    def __init__(
        self, network: Network, parameters: Parameters, monitor: Monitor, threads: int, *seeds: int
    ) -> None:
        self.network, self.parameters, self.monitor = network, parameters, monitor
        self.workers = [
            Worker(network, parameters, monitor, *seeds, index) for index in range(threads)
        ]
        self.results: list[Individual] = []
        self.trials, self.holders = Counter[Key](), set[Key]()
        """How often each choice has been in a challenge, and those that have been challenged."""

    def run(
        self, configurations: Sequence[Flags], starts: Sequence[Genome], inherited: float = 0.0
    ) -> None:
        """So large a share of an island's members start from the best plan so far."""
        monitor, first, parameters = self.monitor, self.workers[0], self.parameters
        monitor.start_search(len(self.workers))
        every_depot = first.problem.every_depot
        self.results += filter(None, (_polished(first, Entrant(every_depot, g)) for g in starts))
        used = [depots_of(result.genome, self.network.m) for result in self.results]
        entrants = self.distinct(map(Entrant, [*used, *configurations]))
        entrants = entrants[: max(1, self.affordable(parameters.race_share))]
        contenders = self.race(entrants, parameters.race_share)
        # The master problem suggests other depots for as long as one of those wins. The tighter the
        # limits, the less the estimate knew.
        share = parameters.master_share * (1 + self.network.tightness) / 2
        while (leaders := self.challenge(share)) and self.is_new(leaders[0]):
            contenders = leaders
        while not monitor.expired():
            self.island(contenders[0], inherited)
            # With time to spare, it is the number of routes or the depots that may still be wrong.
            fewer = with_a_route_less(self.network, self.best.genome) if self.results else []
            for entrant in *fewer, *contenders[1:]:
                self.island(entrant, inherited)
            contenders = self.challenge(parameters.race_share) or contenders

    @property
    def best(self) -> Individual:
        return min(self.results, key=lambda result: result.cost)

    def island(self, entrant: Entrant, inherited: float) -> None:
        """Run one with all that is left of the budget. It ends sooner if it converges."""
        monitor, spent = self.monitor, self.monitor.iterations
        if monitor.expired():
            return
        self.results.sort(key=lambda result: result.cost)
        elite = self.results = self.results[: self.parameters.elite_plans]
        if entrant.start is not None:
            inherited = max(inherited, self.parameters.inherited_share)
        elif elite:
            entrant = entrant._replace(start=elite[0].genome)
        left = monitor.remaining_iterations()
        best = run_island(self.workers, entrant, left, True, elite, inherited)
        self.results += filter(None, [best])
        if monitor.iterations == spent:  # members that are all alike have no children
            monitor.count(1)

    def key(self, entrant: Entrant) -> Key:
        """The annealing opens and closes cheap depots by itself, where their number allows."""
        depots = entrant.depots | self.network.is_carrier
        if not self.network.quotas.are_at_a_bound(depots):
            depots = depots | self.workers[0].settings.cheap_depots
        return depots.tobytes(), entrant.most_routes

    def distinct(self, entrants: Iterable[Entrant]) -> list[Entrant]:
        firsts: dict[Key, Entrant] = {}
        for entrant in entrants:
            firsts.setdefault(self.key(entrant), entrant)
        return list(firsts.values())

    def affordable(self, share: float) -> int:
        """The entrants that a race with this share of the budget can judge."""
        budget = share * self.monitor.remaining_iterations() / self.network.n
        return min(self.parameters.most_entrants, int(budget / self.parameters.entrant_effort))

    def challenge(self, share: float) -> list[Entrant]:
        """Race the best plan against those that it suggests, and return the contenders."""
        if not (share and self.parameters.master_share and self.results) or self.monitor.expired():
            return []
        network, best = self.network, self.best.genome
        count = max(1, min(self.parameters.most_challengers, 2 * self.affordable(share) - 1))
        holder = Entrant(depots_of(best, network.m), best)
        answers = on_other_depots(network, best, 2 * count, self.monitor, share / 3)
        # Even on the same depots, the master problem may have found better vehicles.
        self.results += filter(None, (_polished(self.workers[0], one) for one in answers[:1]))
        challengers = [*with_a_route_less(network, best)[: count // 3], *answers]
        challengers.sort(key=lambda entrant: self.trials[self.key(entrant)])
        entrants = self.distinct([holder, *challengers])[: count + 1]
        self.holders.add(self.key(holder))
        self.trials.update(map(self.key, entrants))
        return self.race(entrants, share)

    def is_new(self, entrant: Entrant) -> bool:
        return self.key(entrant) not in self.holders

    def race(self, entrants: list[Entrant], share: float) -> list[Entrant]:
        """Successive halving. Returns the winner, and those too close behind it to tell."""
        budget = share * self.monitor.remaining_iterations()
        while len(entrants) > 1 and not self.monitor.out_of_time():
            rounds = math.ceil(math.log(len(entrants), self.parameters.thinning))
            spent = self.monitor.iterations
            leaders = self.run_round(entrants, int(budget / rounds / len(entrants)))
            if rounds == 1:
                return leaders
            budget -= self.monitor.iterations - spent
            entrants = leaders[: math.ceil(len(entrants) / self.parameters.thinning)]
        return entrants

    def run_round(self, entrants: list[Entrant], iterations: int) -> list[Entrant]:
        """Those still in contention, best first. One with a start goes on from its result."""
        results = share_out(self.workers, partial(_trial, iterations), entrants)
        self.results += filter(None, results)
        ranking = [(one, entrant) for one, entrant in zip(results, entrants, strict=True) if one]
        ranking.sort(key=lambda pair: pair[0].cost)
        if not ranking:
            return entrants
        # A short run is a noisy judge: the margin allows for that.
        n, parameters = self.network.n, self.parameters
        margin = parameters.race_margin * self.workers[0].settings.arc * math.sqrt(n)
        margin /= (1 + iterations / n / 2) ** parameters.race_margin_decay
        return self.distinct(
            entrant._replace(
                depots=depots_of(result.genome, self.network.m),
                start=None if entrant.start is None else result.genome,
            )
            for result, entrant in ranking
            if result.cost <= ranking[0][0].cost + margin
        )


def _polished(worker: Worker, entrant: Entrant) -> Individual | None:
    """Its start, repaired and improved by local search."""
    if entrant.start is None:
        return None
    load_genome(worker.problem, worker.plan, entrant.start)
    return finish(worker, entrant.depots)


def _trial(iterations: int, worker: Worker, entrant: Entrant) -> Individual | None:
    """An entrant's run in one round. It ends no dearer than its start."""
    results = _polished(worker, entrant), run_island([worker], entrant, iterations, False, [], 1.0)
    admitted = entrant.admitted(worker.network, results)
    return min(admitted, key=lambda result: result.cost, default=None)
