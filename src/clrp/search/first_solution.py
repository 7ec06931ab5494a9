"""A feasible solution as early as possible, so that there is always something to hand back."""

from collections.abc import Sequence
from itertools import cycle

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome
from clrp.core.data.network import Network
from clrp.core.routing.construction import construct
from clrp.core.routing.insertion import insert_missing
from clrp.core.solution.storage import load_genome
from clrp.location.estimate import cheapest_depots
from clrp.search.cooling import cool
from clrp.search.finishing import finish
from clrp.search.initial import fit_to_terms, initial_solution
from clrp.search.monitor import Monitor
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.worker import Individual, Worker

_FIRST_ITERATIONS = 100
_GROWTH_IN_TURNS = 1.4


def first_solution(
    network: Network,
    start: Genome | None,
    monitor: Monitor,
    seed: int,
    ranked: Sequence[Flags] = (),
) -> Individual | None:
    """Repair the user's start, or else construct. A hard packing is annealed while budget lasts.

    An annealing seldom trades one depot for another. So if some are `ranked`, fresh starts on those
    take turns with going on from the closest attempt.
    """
    problem = network.problem
    worker = Worker(problem, PRESETS[DEFAULT_PRESET], monitor, seed, 0, 1)
    plan, reinsertion = worker.plan, worker.work.reinsertion
    if start is None:
        depots = ranked[0] if ranked else cheapest_depots(network)
        construct(problem, plan, reinsertion, depots, worker.parameters.neighbours)
    else:
        depots = problem.every_depot
        load_genome(problem, plan, start)
    if problem.rich:
        fit_to_terms(worker, depots)
    elif start is not None:
        insert_missing(problem, plan, reinsertion, depots, worker.parameters.neighbours)
    first, length = finish(worker, depots), float(_FIRST_ITERATIONS)
    turns = cycle([turn for other in ranked for turn in (None, other)] or [None])
    while first is None and not monitor.expired():
        iterations = int(min(length, monitor.remaining_iterations()))
        if (fresh := next(turns)) is None:
            if ranked and monitor.closest is not None:
                load_genome(problem, plan, monitor.closest[1])
            first = cool(worker, problem.every_depot, iterations, hot=1.0)
        else:
            first = initial_solution(worker, fresh, iterations)
        length *= _GROWTH_IN_TURNS if ranked else 2
    return first
