"""Make an island's first members: a construction or a given plan, and then an annealing."""

import math

from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.solution.storage import load_genome
from clrp.search.construction import construct
from clrp.search.cooling import cool
from clrp.search.worker import ANY_NUMBER, Entrant, Individual, Worker


def fresh_member(
    worker: Worker, entrant: Entrant, iterations: float, alone: bool
) -> Individual | None:
    """A new solution on the entrant's depots, or None if it could not be made feasible.

    One that is not `alone` may take a risk: it overfills its routes, so as to start with fewer.
    """
    network, parameters, rng = worker.network, worker.parameters, worker.rng
    capacity = network.vehicle_capacity if rng.random() < 0.5 else rng.choice(network.capacities)
    overfill = 0.0 if alone else max(0.0, rng.uniform(-1, 1) * parameters.most_overfill)
    if entrant.most_routes < ANY_NUMBER:
        overfill = parameters.most_overfill
    construct(worker, entrant.depots, int(capacity), int(overfill * capacity))
    descend(worker.problem, worker.plan, worker.settings.descent, entrant.depots, NO_KNOWN_COST)
    length = worker.monitor.remaining_iterations() if math.isinf(iterations) else iterations
    hot = first_heat(worker, length / network.n)
    # Among few customers, a change of vehicle or depot is a large share of the cost.
    hot *= (1 + (parameters.few_customers / network.n) ** 2) ** rng.random()
    return cool(worker, entrant.depots, iterations, hot, most_routes=entrant.most_routes)


def mutated_member(worker: Worker, entrant: Entrant, iterations: float) -> Individual | None:
    assert entrant.start is not None
    load_genome(worker.problem, worker.plan, entrant.start)
    hot = worker.parameters.mutation_hot_factor * worker.parameters.hot * worker.settings.heat
    depots = worker.plan.depots.routes > 0
    return cool(worker, depots, iterations, hot, most_routes=entrant.most_routes)


def first_heat(worker: Worker, effort: float) -> float:
    """In arcs. A longer annealing can afford a hotter start."""
    parameters = worker.parameters
    return (
        parameters.hot
        * worker.settings.heat
        * min(parameters.most_hot_factor, effort**parameters.hot_growth)
    )
