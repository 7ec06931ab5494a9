"""A feasible solution as early as possible, so that there is always something to hand back."""

from clrp.core.routing.construction import construct
from clrp.core.routing.insertion import insert_missing
from clrp.core.state.genome import Genome, load_genome
from clrp.core.state.network import Network
from clrp.depots.estimate import cheapest_depots
from clrp.search.monitor import Monitor
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.plus.cooling import cool
from clrp.search.plus.finishing import finish
from clrp.search.plus.worker import Individual, Worker

_FIRST_ITERATIONS = 100


def first_solution(
    network: Network, start: Genome | None, monitor: Monitor, seed: int
) -> Individual | None:
    """Repair the user's start, or else construct. A hard packing is annealed while budget lasts."""
    problem = network.problem
    worker = Worker(problem, PRESETS[DEFAULT_PRESET], monitor, seed, 0, 1)
    plan, reinsertion = worker.plan, worker.work.reinsertion
    if start is None:
        depots = cheapest_depots(network)
        construct(problem, plan, reinsertion, depots, worker.parameters.neighbours)
    else:
        depots = problem.every_depot
        load_genome(problem, plan, start)
        insert_missing(problem, plan, reinsertion, depots, worker.parameters.neighbours)
    first, iterations = finish(worker, depots), _FIRST_ITERATIONS
    while first is None and not monitor.expired():
        iterations = min(iterations, monitor.remaining_iterations())
        first = cool(worker, problem.every_depot, iterations, hot=1.0)
        iterations *= 2
    return first
