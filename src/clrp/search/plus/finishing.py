"""Turn the plan in a worker's hand into a feasible local optimum."""

import math
from dataclasses import replace

from clrp.core.compiled.arrays import Flags
from clrp.core.routing.annealing import anneal
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.repair import repair
from clrp.core.state.genome import load_genome, save_genome
from clrp.core.state.plan import wake_all
from clrp.search.plus.worker import Individual, Worker


def finish(worker: Worker, allowed: Flags, annealed: bool = False) -> Individual | None:
    """Repair on the allowed depots, or else on any. Then descend, and tell the monitor."""
    problem, plan, settings = worker.problem, worker.plan, worker.settings
    feasible = repair(problem, plan, settings.repair, allowed)
    feasible = feasible or (annealed and _squeeze(worker, allowed))
    if not (feasible or repair(problem, plan, settings.repair, problem.every_depot)):
        return None
    wake_all(problem, plan)
    descend(problem, plan, settings.descent, problem.every_depot, NO_KNOWN_COST)
    individual = Individual(float(plan.state.cost), worker.work.genome.copy())
    save_genome(problem, plan, individual.genome)
    worker.monitor.offer(individual.genome, individual.cost)
    return individual


def _squeeze(worker: Worker, allowed: Flags) -> bool:
    """Anneal on, under penalties that only rise. Returns whether the plan ends feasible."""
    problem, plan, cold = worker.problem, worker.plan, worker.parameters.cold * worker.settings.arc
    options, best = replace(worker.settings.annealing, relax=1.0), worker.work.genome
    for _ in range(12):
        if worker.monitor.out_of_time():
            break
        cost = anneal(
            problem, plan, worker.work.reinsertion, options, allowed, 50, cold, cold, best, math.inf
        )
        if cost < math.inf:
            load_genome(problem, plan, best)
            return True
    return False
