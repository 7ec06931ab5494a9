"""The body of the paper's Algorithm 1: parents, offspring, repair, mutation, local search."""

import math
from typing import Annotated, Any, NamedTuple

import numba
import numpy as np

from clrp.core.compiled.arrays import Flags, record, records
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import uniform
from clrp.core.compiled.struct import Struct
from clrp.core.genetic.crossover import build_child
from clrp.core.genetic.cycles import find_cycles, group_cycles
from clrp.core.genetic.founder import Workspace, mend
from clrp.core.genetic.mutation import remove_least_used_depot, remove_related
from clrp.core.genetic.population import Population, admit, group_of, select_parent
from clrp.core.routing.descent import NO_KNOWN_COST, Scope, descend
from clrp.core.routing.insertion import insert_missing
from clrp.core.state.genome import Genome, blank_genomes, copy_genome, load, save
from clrp.core.state.problem import Problem

MDEAX, CHANGE_DEPOT, CHANGE_DEPOT_OR_MUTATION = range(3)

_TALLY = record(iterations=np.int64, improved_at=np.int64, best_cost=np.float64, unhoused=np.bool_)


class Settings(NamedTuple):
    scope: Scope
    variation: int
    children: int
    mutation_rate: float
    mutation_count: int


class Evolution(Struct):
    tally: Annotated[Any, numba.from_dtype(_TALLY)]
    """`unhoused` is set when the best solution's configuration has no subpopulation."""
    best: Genome
    best_depots: Flags
    parent: Genome


def new_evolution(problem: Problem) -> Evolution:
    best, parent = blank_genomes(2, problem.n)
    evolution = Evolution(records(1, _TALLY)[0], best, np.zeros(problem.m, np.bool_), parent)
    evolution.tally.best_cost = math.inf
    return evolution


@kernel
def enrol(
    problem: Problem, work: Workspace, population: Population, evolution: Evolution, group: int
) -> None:
    """Hand the plan to a subpopulation; with `group` -1, to that of its configuration."""
    cost, tally = work.plan.state.cost, evolution.tally
    own_group = group_of(problem, population, work.plan)
    save(problem, work.plan, work.genome)
    if cost < tally.best_cost - problem.epsilon:
        tally.best_cost, tally.improved_at = cost, tally.iterations
        tally.unhoused = own_group == len(population.sizes) - 1 and own_group > 0
        copy_genome(work.genome, evolution.best)
        for depot in range(problem.m):
            evolution.best_depots[depot] = population.opened[depot]
    admit(problem, population, own_group if group < 0 else group, work.genome, cost)


@inline
def _change_depot(problem: Problem, work: Workspace, settings: Settings) -> None:
    closed = remove_least_used_depot(problem, work.plan)
    work.plan.allowed[closed] = problem.m == 1
    insert_missing(problem, work.plan, work.ruin, settings.scope.neighbours, problem.prohibitive)
    work.plan.allowed[closed] = True


@kernel
def _educate(problem: Problem, work: Workspace, settings: Settings, mutate: bool) -> bool:
    """Repair, perhaps mutate, and improve the plan. Returns False for a child to be dropped."""
    plan = work.plan
    for mutated in range(2 if mutate else 1):
        if mutated:
            remove_related(problem, plan, work.ruin, settings.mutation_count)
            insert_missing(problem, plan, work.ruin, settings.scope.neighbours, problem.prohibitive)
        if not mend(problem, plan, settings.scope):
            return False
    descend(problem, plan, settings.scope, NO_KNOWN_COST)
    return True


@kernel
def evolve(
    problem: Problem,
    work: Workspace,
    settings: Settings,
    population: Population,
    evolution: Evolution,
    pause_at: int,
    stop_at: int,
) -> None:
    """Breed until iteration `pause_at`, or until a new configuration needs a subpopulation.

    A pause waits for the last child of a crossover, so that it never changes the result.
    """
    plan, rng, tally, parent = work.plan, work.plan.rng, evolution.tally, evolution.parent
    while tally.iterations < pause_at and not tally.unhoused:
        group, index = select_parent(population, rng, -1)
        other_group, other_index = select_parent(population, rng, group)
        # A copy, because admitting one child may remove the parent of the next.
        copy_genome(population.genomes[group, index], parent)
        e_sets = 0
        if settings.variation == MDEAX:
            find_cycles(
                problem, work.cycles, rng, parent, population.genomes[other_group, other_index]
            )
            e_sets = group_cycles(problem, work.cycles, rng, settings.children)

        born_before = tally.iterations
        for e_set in range(e_sets + 2):
            if tally.iterations == stop_at or (e_set >= e_sets and tally.iterations > born_before):
                break
            mutate = uniform(rng) < settings.mutation_rate
            if e_set < e_sets:
                build_child(
                    problem,
                    plan,
                    work.cycles,
                    work.ruin,
                    work.genome,
                    parent,
                    e_set,
                    settings.scope.neighbours,
                    False,
                )
            else:
                # No crossover, or no child of it lived: vary the parent, or at the last copy it.
                load(problem, plan, parent)
                if e_set > e_sets:
                    mutate = False
                elif settings.variation == MDEAX:
                    mutate = True
                elif settings.variation == CHANGE_DEPOT:
                    _change_depot(problem, work, settings)
                else:
                    mutate = uniform(rng) < 0.5
                    if not mutate:
                        _change_depot(problem, work, settings)
            if _educate(problem, work, settings, mutate):
                tally.iterations += 1
                enrol(problem, work, population, evolution, -1)
