"""The body of the paper's Algorithm 1: parents, offspring, repair, mutation, local search."""

import math
from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import Flags, record, records
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import uniform
from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import Genome, blank_genomes
from clrp.core.data.problem import Problem
from clrp.core.genetic.crossover import build_child
from clrp.core.genetic.cycles import find_cycles, group_cycles
from clrp.core.genetic.education import Education, restore_feasibility
from clrp.core.genetic.mutation import remove_least_used_depot, remove_related
from clrp.core.genetic.population import Population, admit, select_parent, subpopulation_of
from clrp.core.genetic.workspace import Workspace
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.insertion import insert_missing
from clrp.core.solution.editing import clear
from clrp.core.solution.storage import copy_genome, load_genome, save_genome

BY_CONFIGURATION = -1
"""In place of a subpopulation: that of the plan's own depots."""
MDEAX, CHANGE_DEPOT, CHANGE_DEPOT_OR_MUTATION = range(3)

_TALLY = record(
    iterations=np.int64, improved_at=np.int64, best_cost=np.float64, new_configuration=np.bool_
)


class Breeding(Struct):
    education: Education
    variation: int
    children: int
    mutation_rate: float
    mutation_count: int
    nearness_bias: float


class Evolution(Struct):
    tally: Annotated[Any, numba.from_dtype(_TALLY)]
    """`new_configuration` is set when the best solution's configuration has no subpopulation."""
    best: Genome
    best_depots: Flags
    parent: Genome
    other_depots: Flags
    """Working space for ChangeDepot."""


def new_evolution(problem: Problem) -> Evolution:
    best, parent = blank_genomes(2, problem)
    best_depots, other_depots = np.zeros((2, problem.m), np.bool_)
    evolution = Evolution(records(1, _TALLY)[0], best, best_depots, parent, other_depots)
    evolution.tally.best_cost = math.inf
    return evolution


@kernel
def add_to_population(
    problem: Problem,
    work: Workspace,
    population: Population,
    evolution: Evolution,
    subpopulation: int,
) -> None:
    """Hand the plan to a subpopulation, and note whether it is the best so far."""
    cost, tally = work.plan.state.cost, evolution.tally
    own = subpopulation_of(problem, population, work.plan)
    save_genome(problem, work.plan, work.genome)
    if cost < tally.best_cost - problem.epsilon:
        tally.best_cost, tally.improved_at = cost, tally.iterations
        tally.new_configuration = own == len(population.sizes) - 1 and own > 0
        copy_genome(work.genome, evolution.best)
        for depot in range(problem.m):
            evolution.best_depots[depot] = population.opened[depot]
    home = own if subpopulation == BY_CONFIGURATION else subpopulation
    admit(problem, population, home, work.genome, cost)


@inline
def _change_depot(problem: Problem, work: Workspace, breeding: Breeding, others: Flags) -> None:
    closed = remove_least_used_depot(problem, work.plan)
    for depot in range(problem.m):
        others[depot] = depot != closed or problem.m == 1
    neighbours = breeding.education.descent.neighbours
    insert_missing(problem, work.plan, work.reinsertion, others, neighbours)


@inline
def _educate(problem: Problem, work: Workspace, breeding: Breeding, mutate: bool) -> bool:
    """Repair, perhaps mutate, and improve the plan. Returns False for a child to be dropped."""
    plan, education, allowed = work.plan, breeding.education, problem.every_depot
    for mutated in range(2 if mutate else 1):
        if mutated:
            count, bias = breeding.mutation_count, breeding.nearness_bias
            remove_related(problem, plan, work.reinsertion, count, bias)
            insert_missing(problem, plan, work.reinsertion, allowed, education.descent.neighbours)
        if not restore_feasibility(problem, plan, education, allowed):
            return False
    descend(problem, plan, education.descent, allowed, NO_KNOWN_COST)
    return True


@kernel
def evolve(
    problem: Problem,
    work: Workspace,
    breeding: Breeding,
    population: Population,
    evolution: Evolution,
    pause_at: int,
    stop_at: int,
) -> None:
    """Breed until iteration `pause_at`, or until a new configuration needs a subpopulation.

    A pause waits for the last child of a crossover, so that it never changes the result.
    """
    plan, rng, tally, parent = work.plan, work.plan.rng, evolution.tally, evolution.parent
    neighbours = breeding.education.descent.neighbours
    while tally.iterations < pause_at and not tally.new_configuration:
        subpopulation, index = select_parent(population, rng, -1)
        mates, mate = select_parent(population, rng, subpopulation)
        # A copy, because admitting one child may remove the parent of the next.
        copy_genome(population.genomes[subpopulation, index], parent)
        e_sets = 0
        if breeding.variation == MDEAX:
            find_cycles(problem, work.cycles, rng, parent, population.genomes[mates, mate])
            e_sets = group_cycles(problem, work.cycles, rng, breeding.children)

        clear(problem, plan)
        born_before = tally.iterations
        for e_set in range(e_sets + 2):
            if tally.iterations == stop_at or (e_set >= e_sets and tally.iterations > born_before):
                break
            mutate = uniform(rng) < breeding.mutation_rate
            if e_set < e_sets:
                build_child(
                    problem, plan, work.cycles, work.crossover, parent, e_set, neighbours, False
                )
            else:
                # No crossover, or no child of it lived: vary the parent, or at the last copy it.
                load_genome(problem, plan, parent)
                if e_set > e_sets:
                    mutate = False
                elif breeding.variation == MDEAX:
                    mutate = True
                elif breeding.variation == CHANGE_DEPOT:
                    _change_depot(problem, work, breeding, evolution.other_depots)
                else:
                    mutate = uniform(rng) < 0.5
                    if not mutate:
                        _change_depot(problem, work, breeding, evolution.other_depots)
            if _educate(problem, work, breeding, mutate):
                tally.iterations += 1
                add_to_population(problem, work, population, evolution, BY_CONFIGURATION)
