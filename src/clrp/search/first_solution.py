"""A feasible solution as early as possible, for a network that is small enough for a table."""

from collections.abc import Sequence
from itertools import cycle

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome
from clrp.core.solution.storage import load_genome
from clrp.search.construction import complete, construct
from clrp.search.cooling import cool
from clrp.search.finishing import finish
from clrp.search.worker import Worker

_FIRST_ITERATIONS = 100
_GROWTH = 1.4


def first_solution(worker: Worker, start: Genome | None, ranked: Sequence[Flags]) -> None:
    """Repair the start, or else construct. A hard packing is annealed while the budget lasts.

    An annealing seldom trades one depot for another. So fresh starts on the `ranked`
    configurations take turns with going on from the closest attempt.
    """
    problem, monitor, capacity = worker.problem, worker.monitor, worker.network.vehicle_capacity
    if start is None:
        construct(worker, depots := ranked[0], capacity)
    else:
        load_genome(problem, worker.plan, start)
        complete(worker, depots := problem.every_depot)
    first, length = finish(worker, depots), float(_FIRST_ITERATIONS)
    turns = cycle(turn for other in ranked for turn in (None, other))
    while first is None and monitor.closest is not None and not monitor.expired():
        if (fresh := next(turns)) is None:
            load_genome(problem, worker.plan, monitor.closest[1])
        else:
            construct(worker, fresh, capacity)
        iterations = int(min(length, monitor.remaining_iterations()))
        first = cool(worker, problem.every_depot if fresh is None else fresh, iterations, hot=1.0)
        length *= _GROWTH
