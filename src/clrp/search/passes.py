"""The uses of the loop over subproblems. Each selects areas of the plan, and solves them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from clrp.core.data.genome import Genome, depots_of
from clrp.core.solution.storage import load_genome
from clrp.location.estimate import rank_by_estimate
from clrp.search.challengers import on_other_depots
from clrp.search.clusters import find_clusters, reach_out
from clrp.search.construction import complete
from clrp.search.cooling import cool
from clrp.search.decomposition import Decomposition
from clrp.search.finishing import finish
from clrp.search.members import first_heat
from clrp.search.monitor import Monitor
from clrp.search.parameters import Parameters
from clrp.search.race import Race
from clrp.search.selection import Regions, between_towns, districts, sectors
from clrp.search.subproblem import Area, Subproblem
from clrp.search.worker import Worker

_ESTIMATE_SHARE = 0.25
_MOST_GROWTH = 1e5
"""Only regions that make no iterations get this far, since they cannot see the fault."""


def mend(plan: Decomposition) -> None:
    """Until it keeps all limits. Each region that gains nothing makes the later ones larger."""
    incumbent, tuning, growth, spent = plan.incumbent, plan.parameters, 1.0, False
    regions = Regions(incumbent, tuning, plan.rng)

    def faulty_regions() -> Iterator[list[Area]]:
        nonlocal growth, spent
        while (before := incumbent.standing.excess) > 0:
            size = int(tuning.region_customers * min(3.0, math.sqrt(growth)))
            spent = plan.monitor.expired()  # a repair needs no iterations
            yield regions.select(max(1, plan.batch_size), size, incumbent.faulty())
            if incumbent.standing.excess >= before:
                growth *= 1.3
                if spent or growth > _MOST_GROWTH:
                    return

    def mended(part: Subproblem, monitor: Monitor, seed: int) -> Genome:
        # What is left to mend needs the penalties to drop often, and no one ceiling suits all.
        ceiling = tuning.penalty_ceiling / np.random.default_rng(seed).choice([4, 8, 16])
        worker = Worker(part.network, replace(tuning, penalty_ceiling=ceiling), monitor, seed)
        load_genome(worker.problem, worker.plan, part.start)
        complete(worker, depots := worker.problem.every_depot)
        if not finish(worker, depots) and not spent:
            effort = tuning.mending_effort * growth
            iterations = min(monitor.iteration_limit, math.ceil(effort * part.network.n))
            cool(worker, depots, iterations, first_heat(worker, effort))
        return [*monitor.leaders(1), monitor.closest[1] if monitor.closest else part.start][0]

    plan.run(faulty_regions(), mended)


def relocate(plan: Decomposition) -> None:
    """Let the master problem choose depots and vehicles for the routes as they are."""

    def relocated(part: Subproblem, monitor: Monitor, _: int) -> Genome:
        answers = on_other_depots(part.network, part.start, 1, monitor, 0.25)
        return [*(answer.start for answer in answers if answer.start is not None), part.start][0]

    if (share := plan.parameters.master_share) and plan.network.m > 1:
        expired, batches = plan.monitor.deadline(share), districts(plan.incumbent, plan.parameters)
        plan.run(takewhile(lambda _: not expired(), batches), relocated, plan.network.n / share)


def reorder_towns(plan: Decomposition) -> None:
    """Search the arcs between towns, with each town's own stops tied together."""
    areas = between_towns(plan.incumbent)[: plan.batch_size]
    plan.run(
        [areas], partial(_searched, replace(plan.parameters, master_share=0.0)), plan.network.n
    )


def anneal_by_sectors(plan: Decomposition) -> None:
    """One cooling of the whole plan, in passes that each draw the sectors' borders afresh."""
    incumbent, tuning = plan.incumbent, plan.parameters
    passes = min(tuning.most_passes, math.ceil(plan.effort / tuning.pass_effort))

    def batches() -> Iterator[list[Area]]:
        areas = sectors(incumbent, [*incumbent.routes.values()], tuning.sector_customers, plan.rng)
        while areas:
            yield areas[: (count := plan.batch_size)]
            areas = areas[count:]

    def annealed(done: int, part: Subproblem, monitor: Monitor, seed: int) -> Genome:
        worker = Worker(part.network, tuning, monitor, seed)
        load_genome(worker.problem, worker.plan, part.start)
        depots, hot = depots_of(part.start, part.network.m), first_heat(worker, plan.effort)
        cool(worker, depots, monitor.iteration_limit, hot, (done / passes, (done + 1) / passes))
        return [*monitor.leaders(1), part.start][0]

    visits = float(passes * plan.network.n)
    for done in range(passes):
        if not plan.monitor.expired():
            visits = plan.run(batches(), partial(annealed, done), visits)


def search_regions(plan: Decomposition) -> None:
    """The whole search on one region after another, and the larger changes between passes."""
    tuning, n, regions = (
        plan.parameters,
        plan.network.n,
        Regions(plan.incumbent, plan.parameters, plan.rng),
    )
    passes = max(2.0, math.sqrt(plan.effort / tuning.visit_effort))
    # Regions grow with the effort, and shrink so that a network has several.
    grown = tuning.region_customers * np.clip(math.sqrt(plan.effort / tuning.region_effort), 1, 2)
    size = int(min(grown, max(tuning.fewest_region_customers, tuning.most_region_share * n)))
    within_regions = replace(
        tuning,
        race_share=min(0.9, 2 * tuning.race_share),
        estimate_steps=min(tuning.estimate_steps, int(2 * plan.effort / passes)),
        master_share=0.0,
    )

    def two_passes() -> Iterator[list[Area]]:
        until = regions.visits.sum() + 2 * n
        while regions.visits.sum() < until:
            yield regions.select(plan.batch_size, size)

    visits = passes * n
    while not plan.monitor.expired():
        relocate(plan)
        reorder_towns(plan)
        visits = plan.run(two_passes(), partial(_searched, within_regions), visits)


def _searched(parameters: Parameters, part: Subproblem, monitor: Monitor, seed: int) -> Genome:
    network, configurations = part.network, []
    free = network.opening_cost == 0
    if network.m > 1 and not (free.all() and network.quotas.allow(free)):
        present, expired = depots_of(part.start, network.m), monitor.deadline(_ESTIMATE_SHARE)
        configurations = rank_by_estimate(network, [present | free], parameters, expired)
    if clusters := find_clusters(network, parameters):
        reach_out(network.problem, clusters.cluster, parameters)
    # Savings make poor routes of tied runs.
    inherited = 1.0 if network.ties else parameters.inherited_share
    Race(network, parameters, monitor, 1, seed).run(configurations, [part.start], inherited)
    return [*monitor.leaders(1), part.start][0]
