"""Turn the plan in a worker's hand into a feasible local optimum."""

import math

from clrp.core.compiled.arrays import Flags
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.repair import repair
from clrp.core.solution.plan import wake_all
from clrp.core.solution.storage import save_genome
from clrp.search.worker import Individual, Worker


def finish(worker: Worker, allowed: Flags) -> Individual | None:
    """Repair on the allowed depots, or else on any. Then descend, and tell the monitor."""
    problem, plan, settings = worker.problem, worker.plan, worker.settings
    choices = [allowed] if allowed.all() else [allowed, problem.every_depot]
    if not any(repair(problem, plan, settings.repair, depots, math.inf) for depots in choices):
        save_genome(problem, plan, worker.work.genome)
        excess = plan.state.route_excess + plan.state.depot_excess
        worker.monitor.note_failure(worker.work.genome, int(excess))
        return None
    wake_all(problem, plan)
    descend(problem, plan, settings.descent, problem.every_depot, NO_KNOWN_COST)
    individual = Individual(float(plan.state.cost), worker.work.genome.copy())
    save_genome(problem, plan, individual.genome)
    worker.monitor.offer(individual.genome, individual.cost)
    return individual
