"""Save a plan as a genome, load it again, and compare genomes."""

import numpy as np

from clrp.core.compiled.jit import RICH, kernel
from clrp.core.data.genome import NOWHERE, Genome
from clrp.core.data.problem import Problem
from clrp.core.solution.editing import (
    clear,
    inherit_vehicle,
    link,
    open_route,
    refresh_all,
    site_pair,
)
from clrp.core.solution.journeys import load_journeys, save_journeys
from clrp.core.solution.plan import Plan, end_of, start_of


@kernel
def save_genome(problem: Problem, plan: Plan, genome: Genome) -> None:
    """The plan must be linked, with no customer missing."""
    nodes = plan.nodes
    for customer in range(problem.n):
        genome[0, customer] = nodes[nodes[customer].pred].site
        genome[1, customer] = nodes[nodes[customer].succ].site
        if RICH:
            genome[2, customer] = plan.routes[nodes[customer].route].vehicle
    if RICH and problem.terms.has_trips:
        save_journeys(problem, plan, genome)


@kernel
def load_genome(problem: Problem, plan: Plan, genome: Genome) -> None:
    """The plan is then whole, unless the genome has customers `NOWHERE`. None is awake."""
    clear(problem, plan)
    for customer in range(problem.n):
        plan.nodes[customer].adjacent_sites = site_pair(genome[0, customer], genome[1, customer])
    for first in range(problem.n):
        if problem.n <= genome[0, first] < NOWHERE:
            route = open_route(problem, plan, genome[0, first] - problem.n)
            if RICH:
                inherit_vehicle(problem, plan, route, genome[2, first])
            last, customer = start_of(problem, route), first
            while customer < problem.n:
                link(problem, plan, last, customer)
                last, customer = customer, genome[1, customer]
            link(problem, plan, last, end_of(problem, route))
    refresh_all(problem, plan)
    if RICH and problem.terms.has_trips:
        load_journeys(problem, plan, genome)


@kernel
def copy_genome(source: Genome, target: Genome) -> None:
    for side in range(source.shape[0]):
        for customer in range(source.shape[1]):
            target[side, customer] = source[side, customer]


@kernel
def broken_pairs(problem: Problem, a: Genome, b: Genome) -> int:
    """How many of the customers' adjacencies differ. Zero means clones."""
    broken = 0
    for c in range(problem.n):
        straight = np.int32(a[0, c] != b[0, c]) + np.int32(a[1, c] != b[1, c])
        reverse = np.int32(a[0, c] != b[1, c]) + np.int32(a[1, c] != b[0, c])
        broken += straight if problem.directed else min(straight, reverse)  # type: ignore[assignment]
    return broken
