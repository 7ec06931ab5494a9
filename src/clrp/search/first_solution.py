"""A feasible solution as early as possible, so that there is always something to hand back."""

import numpy as np

from clrp.core.routing.construction import construct
from clrp.core.routing.insertion import insert_missing
from clrp.core.state.encoding import Encoding
from clrp.core.state.genome import load
from clrp.depots.estimate import cheapest_depots
from clrp.model.solution import Solution
from clrp.search.monitor import Monitor
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.plus.worker import Individual, Worker


def first_solution(
    encoding: Encoding, start: Solution | None, monitor: Monitor, seed: int
) -> Individual | None:
    """Mend the user's start, or else construct. A hard packing is annealed while budget lasts."""
    problem = encoding.problem
    worker = Worker(problem, PRESETS[DEFAULT_PRESET], monitor, seed, 0, 1)
    plan, ruin, neighbours = worker.plan, worker.work.ruin, worker.scope.neighbours
    if start is None:
        plan.allowed[:] = cheapest_depots(problem)
        construct(problem, plan, ruin, neighbours)
    else:
        load(problem, plan, encoding.genome(start.routes))
        insert_missing(problem, plan, ruin, neighbours, problem.prohibitive)
    first, iterations = worker.finish(), 50
    while first is None and not monitor.expired():
        iterations = min(2 * iterations, monitor.remaining_iterations())
        first = worker.anneal(np.ones(problem.m, np.bool_), iterations, heat=1.0)
    return first
