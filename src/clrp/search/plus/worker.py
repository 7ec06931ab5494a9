"""One thread's share of `hgamp-plus`: it builds solutions and anneals them."""

import math
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats
from clrp.core.genetic.founder import new_workspace
from clrp.core.genetic.recombination import Mating, new_memory
from clrp.core.routing.annealing import Annealing, anneal
from clrp.core.routing.construction import construct
from clrp.core.routing.descent import NO_KNOWN_COST, SURE_NEIGHBOURS, Scope, descend
from clrp.core.routing.moves import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACHMENTS,
    RELOCATE,
    REROOT,
    SWAP,
    SWAP_STAR,
    SWAP_TWO_ONE,
    TEN_MOVES,
)
from clrp.core.routing.repair import repair
from clrp.core.routing.savings import join, lay_routes, list_savings, new_savings
from clrp.core.state.genome import Genome, load, save
from clrp.core.state.plan import wake_all
from clrp.core.state.problem import Problem
from clrp.depots.territories import Territories, territories
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters

# Temperatures and detours are in typical arcs, and penalties in typical arcs for a mean demand.
_HEAT, _COLD = 0.14, 0.03
_ROUTE_PENALTY, _DEPOT_PENALTY, _MENDING_PENALTY = 1.0, 0.3, 0.6
_MOST_DETOUR = 25.0
_MOST_OVERLOAD = 3  # vehicles
_BLOCK_RATE = 0.5
_MENDING_MOVES = RELOCATE + SWAP + SWAP_TWO_ONE + CROSS_TAILS + CROSS_HEADS
_NEAR_DEPOTS = 2
_SAVINGS_NEIGHBOURS = 20
_SAVINGS_NOISE = 0.3
_SLICE = 500
_SQUEEZES, _SQUEEZE_SLICE = 12, 50
_FULL_PACE_CUSTOMERS, _SLOWEST_PACE = 600, 0.02
_ANNEALING = Annealing(
    mean_removed=10.0,
    longest_string=10.0,
    reach=60,
    blink=0.01,
    split_rate=0.5,
    reroot_rate=0.02,
    new_route_rate=0.02,
    tighten=1.04,
    relax=0.996,
)


class Individual(NamedTuple):
    cost: float
    genome: Genome


class Worker:
    def __init__(
        self, problem: Problem, parameters: Parameters, monitor: Monitor, *seeds: int
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        self.work, self.rng = new_workspace(problem, *seeds), np.random.default_rng(seeds)
        self.plan, self.memory = self.work.plan, new_memory()
        self.savings = new_savings(problem, _SAVINGS_NEIGHBOURS)
        self.territories: Territories | None = None
        self.arc = typical_arc(problem)
        self.unit_penalty = self.arc * problem.n / max(1, problem.total_demand)
        self.cheap = problem.opening_cost <= problem.vehicle_cost + 2 * self.arc
        """Depots that the annealing may open as it likes, since one route can pay for them."""

        reroot = REROOT * parameters.route_moves
        mending = _MENDING_MOVES + reroot + SWAP_STAR * parameters.swap_star
        near = parameters.neighbours
        self.scope = Scope(TEN_MOVES + DETACHMENTS + reroot, near, SURE_NEIGHBOURS, _NEAR_DEPOTS)
        penalty = _MENDING_PENALTY * self.unit_penalty
        self.mating = Mating(
            scope=self.scope,
            mending=Scope(mending, near, near, _NEAR_DEPOTS, penalty, -1),
            children=parameters.children,
            block_rate=_BLOCK_RATE,
            most_overload=_MOST_OVERLOAD * problem.vehicle_capacity,
            most_detour=_MOST_DETOUR * self.arc,
        )
        # In a large instance a step seldom comes by any one depot. Penalties that adapted at the
        # usual pace would overshoot meanwhile, and then be worth wrecking routes for.
        pace = min(1.0, max(_SLOWEST_PACE, (_FULL_PACE_CUSTOMERS / problem.n) ** 2))
        self.options = _ANNEALING._replace(
            tighten=_ANNEALING.tighten**pace,
            relax=_ANNEALING.relax**pace,
            reroot_rate=_ANNEALING.reroot_rate * parameters.route_moves,
        )

    def found(self, depots: Flags, iterations: float) -> Individual | None:
        """A new solution on these depots, or None if it could not be made feasible."""
        self.plan.allowed[:] = depots
        if self.parameters.territories:
            self._join_by_savings(self._territories(depots))
        else:
            construct(self.problem, self.plan, self.work.ruin, self.scope.neighbours)
        descend(self.problem, self.plan, self.scope, NO_KNOWN_COST)
        # A longer annealing can afford a hotter start.
        effort = self.monitor.remaining_iterations() if math.isinf(iterations) else iterations
        return self.anneal(depots, iterations, _HEAT * min(3, (effort / self.problem.n) ** 0.3))

    def mutate(self, individual: Individual, iterations: float) -> Individual | None:
        load(self.problem, self.plan, individual.genome)
        return self.anneal(self.plan.depots.routes > 0, iterations, 1.5 * _HEAT)

    def anneal(self, depots: Flags, iterations: float, heat: float) -> Individual | None:
        """Anneal the plan in hand, for these iterations or until the time limit."""
        problem, plan, monitor = self.problem, self.plan, self.monitor
        plan.allowed[:] = depots | self.cheap
        plan.state.route_penalty = _ROUTE_PENALTY * self.unit_penalty
        plan.depots.penalty[:] = _DEPOT_PENALTY * self.unit_penalty + self._prices(depots)
        hot, cold = max(_COLD, heat) * self.arc, _COLD * self.arc
        best, cost = self.work.genome.copy(), math.inf
        began, done = monitor.seconds, 0
        while done < iterations and not monitor.out_of_time():
            count = int(min(_SLICE, iterations - done))
            by_clock = (monitor.seconds - began) / (monitor.time_limit - began)
            start, end = (
                hot * (cold / hot) ** max(by_clock, at / iterations) for at in (done, done + count)
            )
            before = cost
            cost = anneal(
                problem, plan, self.work.ruin, self.options, count, start, end, best, cost
            )
            done += count
            monitor.count(count)
            if cost < before:
                monitor.offer(best, cost)
        # With many full depots the plan is seldom feasible, so the last one may mend to less.
        last = self.finish(annealed=True)
        if cost < (last.cost if last else math.inf):
            load(problem, plan, best)
            return self.finish()
        return last

    def finish(self, annealed: bool = False) -> Individual | None:
        """Make the plan in hand feasible, on other depots if it must be, and descend."""
        problem, plan, penalty = self.problem, self.plan, self.mating.mending.penalty
        feasible = repair(problem, plan, self.scope.neighbours, penalty)
        feasible = feasible or (annealed and self._squeeze())
        plan.allowed[:] = True
        if not (feasible or repair(problem, plan, self.scope.neighbours, penalty)):
            return None
        wake_all(problem, plan)
        descend(problem, plan, self.scope, NO_KNOWN_COST)
        individual = Individual(float(plan.state.cost), self.work.genome.copy())
        save(problem, plan, individual.genome)
        self.monitor.offer(individual.genome, individual.cost)
        return individual

    def _squeeze(self) -> bool:
        """Anneal on, under penalties that only rise. Returns whether the plan ends feasible.

        In depots that the demand just fills, excess has to pass through several to find room. The
        repair cannot see so far, and one more depot would make a good configuration look bad.
        """
        problem, plan, cold = self.problem, self.plan, _COLD * self.arc
        options, best = self.options._replace(relax=1.0), self.work.genome
        for _ in range(_SQUEEZES):
            if self.monitor.out_of_time():
                break
            cost = anneal(
                problem, plan, self.work.ruin, options, _SQUEEZE_SLICE, cold, cold, best, math.inf
            )
            if cost < math.inf:
                load(problem, plan, best)
                return True
        return False

    def _territories(self, depots: Flags) -> Territories:
        if self.territories is None or not np.array_equal(self.territories.depots, depots):
            self.territories = territories(self.problem, depots)
        return self.territories

    def _prices(self, depots: Flags) -> Floats | float:
        return self._territories(depots).price if self.parameters.territories else 0.0

    def _join_by_savings(self, territories: Territories) -> None:
        """Clarke and Wright within each territory, at random enough for founders to differ."""
        self.savings.depot[:] = territories.home
        count = list_savings(
            self.problem, self.savings, _SAVINGS_NEIGHBOURS, self.rng.uniform(0.7, 1.6)
        )
        noise = _SAVINGS_NOISE * self.arc * self.rng.random(count)
        join(self.problem, self.savings, np.argsort(noise - self.savings.gains[:count]))
        lay_routes(self.problem, self.savings, self.plan)


def typical_arc(problem: Problem) -> float:
    """About the mean cost of an arc in a good solution."""
    n = problem.n
    customers = np.arange(n)[:, None]
    near = problem.cost[customers, problem.neighbours[:, :8]]
    to_depots = problem.cost[customers, n + problem.depots_by_distance[:, :1].astype(np.int64)]
    arcs = np.hstack([near, to_depots]).astype(np.float64)
    # A few forbidden arcs, priced in the billions, must not set the scale.
    typical = np.minimum(arcs, 3 * np.quantile(arcs, 0.95)).mean()
    return float(typical or arcs.mean() or problem.prohibitive / 100)
