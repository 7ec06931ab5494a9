"""Make an island's initial solutions: quick routes on a configuration, and then an annealing."""

import math
from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Flags
from clrp.core.routing.construction import construct
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.insertion import insert_missing
from clrp.core.routing.savings import join, lay_routes, list_savings, separate, sideways_weight
from clrp.core.routing.vehicles import shed_excess
from clrp.search.cooling import cool, first_heat
from clrp.search.worker import Individual, Worker


def initial_solution(
    worker: Worker, depots: Flags, iterations: float, alone: bool = True
) -> Individual | None:
    """A new solution on these depots, or None if it could not be made feasible.

    One that is not `alone` can take a risk, since its island has others.
    """
    problem, parameters, descent = worker.problem, worker.parameters, worker.settings.descent
    if parameters.territories:
        _join_by_savings(worker, depots, may_overfill=not alone and not problem.rich)
    else:
        construct(problem, worker.plan, worker.work.reinsertion, depots, descent.neighbours)
    if problem.rich:
        fit_to_terms(worker, depots)
    descend(problem, worker.plan, descent, depots, NO_KNOWN_COST)
    length = worker.monitor.remaining_iterations() if math.isinf(iterations) else iterations
    hot = first_heat(worker, length / problem.n)
    if problem.rich:
        hot *= (1 + (parameters.few_customers / problem.n) ** 2) ** worker.rng.random()
    return cool(worker, depots, iterations, hot)


def fit_to_terms(worker: Worker, depots: Flags) -> None:
    """Make a rich plan whole. Customers that break a route's limits are inserted afresh."""
    problem, plan = worker.problem, worker.plan
    shed_excess(problem, plan)
    insert_missing(problem, plan, worker.work.reinsertion, depots, worker.parameters.neighbours)


def _join_by_savings(worker: Worker, depots: Flags, may_overfill: bool) -> None:
    """Clarke and Wright within each territory, at random enough for initial solutions to differ."""
    problem, parameters, savings = worker.problem, worker.parameters, worker.savings
    savings.depot[:] = worker.territories(depots).home
    weights = sorted([parameters.least_arc_weight, parameters.most_arc_weight])
    arc_weight = worker.rng.uniform(weights[0], weights[1])
    sideways = sideways_weight(problem, int(depots.sum()), parameters)
    pairs = list_savings(problem, savings, parameters.savings_neighbours, arc_weight, sideways)
    noise = parameters.savings_noise * worker.settings.arc * worker.rng.random(pairs)
    separate(problem, savings)
    sized = problem
    if problem.rich and worker.rng.random() < parameters.other_size_rate:
        sized = replace(
            problem, vehicle_capacity=worker.rng.choice(problem.terms.vehicles.capacity)
        )
    elif may_overfill and worker.rng.random() < parameters.overfill_rate:
        overfill = int(worker.rng.uniform(0, parameters.most_overfill) * problem.vehicle_capacity)
        sized = replace(problem, vehicle_capacity=problem.vehicle_capacity + overfill)
    join(sized, savings, np.argsort(noise - savings.gains[:pairs]), 0.0)
    lay_routes(problem, savings, worker.plan)
