"""One thread's share of `hgamp-plus`: it builds solutions and anneals them."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

import numpy as np

from clrp.core.annealing import Annealing, anneal
from clrp.core.construction import construct
from clrp.core.descent import NO_KNOWN_COST, Scope, descend
from clrp.core.founder import new_workspace
from clrp.core.genome import Genome, load, save
from clrp.core.jit import Flags
from clrp.core.moves import DETACHMENTS, REROOT, SWAP_STAR, TEN_MOVES
from clrp.core.plan import wake_all
from clrp.core.problem import Problem
from clrp.core.recombination import Mating, new_memory
from clrp.core.repair import repair
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters

Item = TypeVar("Item")
Result = TypeVar("Result")

_SLICE = 500
X = dict(
    mean_removed=10.0,
    longest_string=10.0,
    reach=60,
    blink=0.01,
    split_rate=0.5,
    reroot_rate=0.02,
    new_route_rate=0.02,
    tighten=1.02,
    relax=0.992,
    hot=0.23,
    mix=1,
    rs=12,
    hotx=0.3,
    cold=0.03,
    rp=1.0,
    dp=0.3,
    fp=0.3,
    blk=0.5,
    m1=0.8,
    m2=8.0,
    sure=4,
    nd=2,
    rm=1817,
    fe=3.75,
    ge=6.0,
    pmin=8,
    shrink=0.5,
    margin=1.0,
    warm=0.0,
    wr=0,
    v=0,
    entr=32,
    cheap=1.0,
    stall=5.0,
    lowp=12,
    mvd=0.02,
    q=0,
    rd=2,
    rn=12,
    mv=TEN_MOVES + DETACHMENTS,
)


class Individual(NamedTuple):
    cost: float
    genome: Genome


class Worker:
    def __init__(
        self, problem: Problem, parameters: Parameters, monitor: Monitor, *seeds: int
    ) -> None:
        self.problem, self.parameters, self.monitor = problem, parameters, monitor
        self.x = x = X | eval(f"dict({parameters.x})")
        self.work, self.rng = new_workspace(problem, *seeds), np.random.default_rng(seeds)
        self.plan = self.work.plan
        self.arc = typical_arc(problem)
        """The scale of temperatures and penalties."""
        self.unit_penalty = self.arc * problem.n / max(1, problem.total_demand)
        moves = x["mv"] + REROOT * parameters.route_moves + SWAP_STAR * parameters.swap_star
        self.scope = Scope(moves, parameters.neighbours, x["sure"], x["nd"])
        self.mending = Scope(
            x["rm"] + REROOT * parameters.route_moves,
            x["rn"],
            x["rs"],
            x["rd"],
            x["fp"] * self.unit_penalty,
            -1,
        )
        self.mating = Mating(
            self.scope,
            self.mending,
            parameters.children,
            x["blk"],
            int(x["m1"] * problem.vehicle_capacity),
            x["m2"] * self.arc,
        )
        self.memory = new_memory()
        self.options = Annealing(*[x[k] for k in Annealing._fields])
        if not parameters.route_moves:
            self.options = self.options._replace(reroot_rate=0.0)
        self.cheap = problem.opening_cost <= x["cheap"] * (problem.vehicle_cost + 2 * self.arc)
        """Depots that the annealing may open as it likes, since one route can pay for them."""

    def found(self, depots: Flags, iterations: float) -> Individual | None:
        """A new solution on these depots, or None if it could not be made feasible."""
        self.plan.allowed[:] = depots
        construct(self.problem, self.plan, self.work.ruin, self.scope.neighbours)
        descend(self.problem, self.plan, self.scope, NO_KNOWN_COST)
        return self.anneal(depots, iterations, self.heat(iterations))

    def mutate(self, individual: Individual, iterations: float, heat: float) -> Individual | None:
        load(self.problem, self.plan, individual.genome)
        return self.anneal(self.plan.depots.routes > 0, iterations, heat)

    def heat(self, iterations: float) -> float:
        """A longer annealing can afford a hotter start."""
        if math.isinf(iterations):
            iterations = self.monitor.remaining_iterations()
        return min(
            self.x["hot"] * (iterations / self.problem.n) ** self.x["hotx"], 3 * self.x["hot"]
        )

    def anneal(self, depots: Flags, iterations: float, heat: float) -> Individual | None:
        """Anneal the plan in hand, for these iterations or until the time limit."""
        problem, plan, monitor = self.problem, self.plan, self.monitor
        plan.allowed[:] = depots | self.cheap
        plan.state.route_penalty = self.x["rp"] * self.unit_penalty
        plan.depots.penalty[:] = self.x["dp"] * self.unit_penalty
        cold = self.x["cold"] * self.arc
        hot = max(cold, heat * self.arc)
        best, cost = self.work.genome.copy(), math.inf
        began, done = monitor.seconds, 0
        while done < iterations and not monitor.out_of_time():
            count = int(min(_SLICE, iterations - done))
            by_clock = (monitor.seconds - began) / (monitor.time_limit - began)
            start, end = (
                hot * (cold / hot) ** max(by_clock, at / iterations) for at in (done, done + count)
            )
            before, cost = (
                cost,
                anneal(problem, plan, self.work.ruin, self.options, count, start, end, best, cost),
            )
            done += count
            monitor.count(count)
            if cost < min(before, monitor.best_cost) and done < iterations:
                monitor.offer(best, cost)
        if math.isfinite(cost):
            load(problem, plan, best)
        return self.finish()

    def finish(self) -> Individual | None:
        """Make the plan in hand feasible, on other depots if it must be, and descend."""
        problem, plan = self.problem, self.plan
        feasible = repair(problem, plan, self.scope.neighbours, self.mending.penalty)
        plan.allowed[:] = True
        if not (feasible or repair(problem, plan, self.scope.neighbours, self.mending.penalty)):
            return None
        wake_all(problem, plan)
        descend(problem, plan, self.scope, NO_KNOWN_COST)
        individual = Individual(float(plan.state.cost), self.work.genome.copy())
        save(problem, plan, individual.genome)
        self.monitor.offer(individual.genome, individual.cost)
        return individual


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


def share_out(
    workers: Sequence[Worker], task: Callable[[Worker, Item], Result], items: Sequence[Item]
) -> list[Result]:
    """Run a task for each item. Who gets which is fixed, so timing never changes the results."""
    count = min(len(workers), len(items))
    if count <= 1:
        return [task(workers[0], item) for item in items]

    def work(index: int) -> list[Result]:
        return [task(workers[index], item) for item in items[index::count]]

    monitor = workers[0].monitor
    with ThreadPoolExecutor(count) as pool:
        futures = [pool.submit(work, index) for index in range(count)]
        try:
            while wait(futures, timeout=0.05).not_done:
                monitor.out_of_time()  # lets the progress and stop callbacks run
        except BaseException:
            monitor.interrupted = True
            raise
    shares = [future.result() for future in futures]
    return [shares[index % count][index // count] for index in range(len(items))]
