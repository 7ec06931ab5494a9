"""The annealing's schedule, by iterations or by the clock."""

import math

from clrp.core.compiled.arrays import Flags
from clrp.core.routing.annealing import anneal
from clrp.core.solution.storage import load_genome
from clrp.search.finishing import finish
from clrp.search.worker import ANY_NUMBER, Individual, Worker

_SLICE = 500
"""Iterations between two looks at the clock."""


def cool(
    worker: Worker,
    depots: Flags,
    iterations: float,
    hot: float,
    stage: tuple[float, float] = (0.0, 1.0),
    most_routes: int = ANY_NUMBER,
) -> Individual | None:
    """Anneal the worker's plan from `hot` arcs, for these iterations or until the time limit.

    `stage` is the part of the whole schedule that this goes through.
    """
    problem, plan, monitor = worker.problem, worker.plan, worker.monitor
    parameters, settings = worker.parameters, worker.settings
    allowed = depots | settings.cheap_depots
    multipliers = worker.territories(depots).multiplier if parameters.territories else 0.0
    plan.state.most_routes = max(most_routes, plan.state.vehicles)
    # Where limits leave customers to a dear carrier, breaking them must not look cheaper.
    carried = plan.routes.depot[plan.nodes.route[: problem.n]] == problem.terms.carrier
    premium = settings.premiums[carried].mean() if carried.any() else 0.0
    plan.state.route_penalty = settings.route_penalty + premium
    plan.depots.penalty[:] = parameters.depot_penalty * settings.unit_penalty + premium
    plan.depots.penalty += multipliers
    plan.quotas.penalty[:] = settings.annealing.least_quota_penalty + premium
    hot, cold = max(parameters.cold, hot) * settings.arc, settings.cold
    hot, cold = (hot * (cold / hot) ** at for at in stage)
    best, best_cost = worker.work.genome.copy(), math.inf
    began, done = monitor.seconds, 0
    while done < iterations and not monitor.out_of_time():
        length = int(min(_SLICE, iterations - done, 1 + iterations / 4))
        by_clock = (monitor.seconds - began) / (monitor.time_limit - began)
        start, end = (
            hot * (cold / hot) ** max(by_clock, at / iterations) for at in (done, done + length)
        )
        # A depot that closes cannot reopen, so none may until the plan has taken shape.
        kept = (
            depots
            & ~settings.cheap_depots
            & (max(by_clock, done / iterations) < parameters.keeping_share)
        )
        cost = anneal(
            problem,
            plan,
            worker.work.reinsertion,
            settings.annealing,
            allowed,
            kept,
            length,
            start,
            end,
            best,
            best_cost,
        )
        done += length
        monitor.count(length)
        if cost < best_cost:
            best_cost = cost
            monitor.offer(best, cost)
    # With many full depots the plan is seldom feasible, so the last one may be repaired to less.
    last = finish(worker, allowed)
    if best_cost < (last.cost if last else math.inf):
        load_genome(problem, plan, best)
        return finish(worker, allowed)
    return last
