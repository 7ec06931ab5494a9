"""The paper's Algorithm 1, around the compiled generation loop."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome
from clrp.core.data.network import Network
from clrp.core.data.problem import Problem
from clrp.core.genetic.education import make_initial, paper_education
from clrp.core.genetic.generation import (
    BY_CONFIGURATION,
    Breeding,
    add_to_population,
    evolve,
    new_evolution,
)
from clrp.core.genetic.population import mean_cost, new_population
from clrp.core.genetic.workspace import new_workspace
from clrp.core.solution.storage import load_genome
from clrp.location.coverage import coverage_trees, draw_by_rough_cost
from clrp.location.estimate import cheapest_depots
from clrp.search.first_solution import first_solution
from clrp.search.monitor import Monitor
from clrp.search.parameters import DEFAULT_PRESET, PRESETS, VARIATIONS, Parameters
from clrp.search.worker import Worker

_SLICE_SECONDS = 0.04


@dataclass(frozen=True)
class PaperSearch:
    parameters: Parameters
    seed: int
    threads: int

    def begin(
        self, network: Network, _: Callable[[], list[Flags]], start: Genome | None, monitor: Monitor
    ) -> None:
        """Offer a first plan by the paper's construction, before the filters take their time."""
        greedy = replace(PRESETS[DEFAULT_PRESET], territories=False)
        worker = Worker(network, greedy, monitor, self.seed, 0, 1)
        first_solution(worker, start, [cheapest_depots(network)])

    def improve(
        self, network: Network, ranked: list[Flags], starts: list[Genome], monitor: Monitor
    ) -> None:
        search = Hgamp(network.problem, self.parameters, ranked, monitor, self.seed)
        search.run(monitor.leaders(1)[0], bool(starts))


class Hgamp:
    def __init__(
        self,
        problem: Problem,
        parameters: Parameters,
        configurations: Sequence[Flags],
        monitor: Monitor,
        seed: int,
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        mutated = round(parameters.mutation_share * problem.n)
        self.breeding = Breeding(
            education=paper_education(
                problem, parameters.neighbours, parameters.pruning, parameters
            ),
            variation=VARIATIONS.index(parameters.variation),
            children=parameters.children,
            mutation_rate=parameters.mutation_rate,
            mutation_count=min(problem.n, max(parameters.fewest_mutated, mutated)),
            nearness_bias=parameters.nearness_bias,
        )
        self.work, self.rng = new_workspace(problem, seed), np.random.default_rng(seed)
        self.evolution = new_evolution(problem)
        self.fixed = list(range(min(len(configurations), parameters.subpopulations)))
        """The subpopulations that have a configuration and have not been dropped."""
        self.mixed = len(self.fixed)
        self.population = new_population(
            problem,
            self.mixed + 1,
            parameters.population_size,
            parameters.generation_size,
            parameters.elite_members,
            parameters.closest_members,
        )
        for subpopulation in self.fixed:
            self.population.configurations[subpopulation] = configurations[subpopulation]
        self.rough_costs = coverage_trees(
            problem, lambda: monitor.out_of_time(parameters.founding_share)
        )[1]
        self.slice = 10

    def run(self, first: Genome, warm: bool) -> None:
        """`first` joins the initial solutions if it is the user's, or if none of them is
        feasible."""
        tally, monitor = self.evolution.tally, self.monitor
        self.add_initial([*self.fixed, self.mixed], self.parameters.founding_share)
        if warm:
            self.adopt(first)
        halved = False
        while not monitor.expired():
            if not self.population.sizes.any():
                self.adopt(first)
            elif tally.new_configuration:
                self.replace_worst_configuration()
            elif tally.iterations - tally.improved_at >= self.parameters.restart_after:
                self.restart()
            elif not halved and monitor.fraction >= 0.5:
                self.halve()
                halved = True
            else:
                self.breed(monitor.iteration_limit / (1 if halved else 2))
        self.report_subpopulations()

    def add_initial(self, subpopulations: list[int], share: float = 1.0) -> None:
        """Give each its 4 mu initial solutions, in turns, so that a time limit starves none."""
        for _ in range(4 * self.parameters.population_size):
            for subpopulation in subpopulations:
                if self.monitor.out_of_time(share):
                    return
                depots = self.population.configurations[subpopulation]
                if subpopulation == self.mixed:
                    depots = draw_by_rough_cost(
                        self.problem, self.rough_costs, self.parameters.selection_bias, self.rng
                    )
                if make_initial(self.problem, self.work, self.breeding.education, depots):
                    add_to_population(
                        self.problem, self.work, self.population, self.evolution, subpopulation
                    )
                    self.report_best()

    def adopt(self, genome: Genome) -> None:
        load_genome(self.problem, self.work.plan, genome)
        add_to_population(
            self.problem, self.work, self.population, self.evolution, BY_CONFIGURATION
        )

    def breed(self, milestone: float) -> None:
        """Run the generation loop for a slice of time, but not past the next event."""
        tally, began = self.evolution.tally, time.perf_counter()
        restart_at = tally.improved_at + self.parameters.restart_after
        pause_at = int(np.ceil(min(tally.iterations + self.slice, restart_at, milestone)))
        stop_at = int(min(self.monitor.iteration_limit, 2**62))
        evolve(
            self.problem,
            self.work,
            self.breeding,
            self.population,
            self.evolution,
            pause_at,
            stop_at,
        )
        quick = time.perf_counter() - began < _SLICE_SECONDS
        self.slice = min(2 * self.slice, 10_000) if quick else max(1, self.slice // 2)
        self.monitor.count(int(tally.iterations) - self.monitor.iterations)
        self.report_best()

    def replace_worst_configuration(self) -> None:
        """The best solution's configuration takes the place of the worst one."""
        best, worst = self.evolution.best.copy(), self.by_mean_cost()[-1]
        self.evolution.tally.new_configuration = False
        self.report_subpopulations()
        self.population.configurations[worst] = self.evolution.best_depots
        self.population.sizes[worst] = 0
        self.adopt(best)
        self.add_initial([worst])

    def restart(self) -> None:
        self.report_subpopulations()
        self.population.sizes[:] = 0
        self.evolution.tally.improved_at = self.evolution.tally.iterations
        self.add_initial([*self.fixed, self.mixed])

    def halve(self) -> None:
        """Keep the better half. The mixed subpopulation stays: other offspring need a home."""
        self.report_subpopulations()
        ranking, kept = self.by_mean_cost(), (len(self.fixed) + 1) // 2
        self.fixed, dropped = sorted(ranking[:kept]), ranking[kept:]
        self.population.sizes[dropped] = 0
        self.population.configurations[dropped] = False

    def by_mean_cost(self) -> list[int]:
        return sorted(
            self.fixed, key=lambda subpopulation: mean_cost(self.population, subpopulation)
        )

    def report_best(self) -> None:
        if self.evolution.tally.best_cost < self.monitor.best_cost:
            self.monitor.offer(self.evolution.best, float(self.evolution.tally.best_cost))

    def report_subpopulations(self) -> None:
        """Each one's best is a runner-up that a planner may want to see."""
        for genomes, costs, size in zip(
            self.population.genomes, self.population.costs, self.population.sizes, strict=True
        ):
            if size:
                self.monitor.offer(genomes[costs[:size].argmin()], float(costs[:size].min()))
