"""The one way to lay first routes: territories, then savings, and then the evaluator's verdict."""

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.data.genome import Genome, depots_of, routes_of, write_routes
from clrp.core.data.network import Network
from clrp.core.routing.construction import construct_greedily
from clrp.core.routing.insertion import insert_missing
from clrp.core.routing.savings import (
    join_ends,
    join_pairs,
    joined_genome,
    list_savings,
    new_savings,
    separate,
    sideways_weight,
)
from clrp.core.routing.shedding import shed_excess
from clrp.core.solution.plan import wake_all
from clrp.core.solution.storage import load_genome
from clrp.location.territories import divide_customers, within_capacities
from clrp.search.settings import between
from clrp.search.worker import Worker
from clrp.tuning import SavingsTuning

_NEIGHBOURS_WITH_NO_TABLE = 30


def construct(worker: Worker, depots: Flags, capacity: int, tolerated: int = 0) -> None:
    """Give the worker a whole plan, at random enough for two to differ. It may break limits.

    Savings fill routes to this `capacity`, and a route may keep so much excess.
    """
    network, problem, parameters = worker.network, worker.problem, worker.parameters
    if parameters.territories:
        savings, rng = worker.savings, worker.rng
        savings.depot[:] = worker.territories(depots).home
        separate(savings, network.demand, network.terms.carrier)
        sideways = sideways_weight(network, int(depots.sum()), parameters)
        arc_weight = between(parameters.least_arc_weight, parameters.most_arc_weight, rng.random())
        pairs = list_savings(problem, savings, parameters.savings_neighbours, arc_weight, sideways)
        noise = parameters.savings_noise * worker.settings.arc * rng.random(pairs)
        join_pairs(savings, np.argsort(noise - savings.gains[:pairs]), capacity + tolerated)
        join_ends(network, savings, capacity + tolerated, sideways, rng)
        load_genome(problem, worker.plan, joined_genome(network, savings))
    else:
        construct_greedily(
            problem, worker.plan, worker.work.reinsertion, depots, parameters.neighbours
        )
    complete(worker, depots, tolerated)


def complete(worker: Worker, depots: Flags, tolerated: int = 0) -> None:
    """Insert the customers that the worker's plan lacks, and those that it has no room for."""
    problem, plan = worker.problem, worker.plan
    shed_excess(problem, plan, tolerated, worker.settings.shedding_penalty)
    insert_missing(problem, plan, worker.work.reinsertion, depots, worker.parameters.neighbours)
    wake_all(problem, plan)


def construct_large(
    network: Network, depots: Flags, tuning: SavingsTuning, start: Genome | None = None
) -> Genome:
    """The same territories and savings with no table of costs, for the customers that `start`
    lacks.

    The rest of the construction is left to the regions that mend the plan.
    """
    if start is not None:
        genome = start.copy()
        if len(missing := np.flatnonzero(start[0] == np.iinfo(start.dtype).max)):
            loads = np.zeros(network.m, np.int64)
            for depot, stops in routes_of(start):
                loads[depot] += network.demand[list(stops)].sum()
            left = network.limited_to(
                np.maximum(0, network.depot_capacity - loads), network.max_routes
            )
            depots = depots_of(start, network.m) | network.is_carrier if loads.any() else depots
            rest = construct_large(left.part(missing, np.arange(network.m)), depots, tuning)
            for route in routes_of(rest):
                customers = tuple(missing[list(route.customers)].tolist())
                write_routes(genome, [route._replace(customers=customers)])
        return genome
    savings = new_savings(network.n, _NEIGHBOURS_WITH_NO_TABLE)
    savings.depot[:] = within_capacities(network, divide_customers(network, depots))
    separate(savings, network.demand, network.terms.carrier)
    sideways = sideways_weight(network, len(np.unique(savings.depot)), tuning)
    join_ends(network, savings, network.vehicle_capacity, sideways)
    return joined_genome(network, savings)
