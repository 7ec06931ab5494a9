"""The subpopulations: one for each depot configuration, and a last one for all the rest."""

import math
from typing import Annotated, Any

import numba
import numpy as np
from numpy.typing import NDArray

from clrp.core.compiled.arrays import Flags, FlagTable, Floats, FloatTable, Integers
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import Rng, below
from clrp.core.compiled.struct import Struct
from clrp.core.state.genome import Genome, broken_pairs, copy_genome
from clrp.core.state.plan import Plan
from clrp.core.state.problem import Problem

ELITE = 4
CLOSEST = 5


class Population(Struct):
    genomes: Annotated[NDArray[Any], numba.uint16[:, :, :, ::1]]
    costs: FloatTable
    sizes: Integers
    distances: Annotated[NDArray[Any], numba.int32[:, :, ::1]]
    configurations: FlagTable
    """All false for the last subpopulation, and for those that have been dropped."""
    survivors: int
    isolation: Floats
    closest: Integers
    opened: Flags


def new_population(problem: Problem, groups: int, survivors: int, generation: int) -> Population:
    room = survivors + generation
    return Population(
        genomes=np.zeros((groups, room, 2, problem.n), np.uint16),
        costs=np.zeros((groups, room)),
        sizes=np.zeros(groups, np.int64),
        distances=np.zeros((groups, room, room), np.int32),
        configurations=np.zeros((groups, problem.m), np.bool_),
        survivors=survivors,
        isolation=np.zeros(room),
        closest=np.zeros(CLOSEST, np.int64),
        opened=np.zeros(problem.m, np.bool_),
    )


@kernel
def mean_cost(population: Population, group: int) -> float:
    size = population.sizes[group]
    return sum(population.costs[group, :size]) / size if size else math.inf


@inline
def group_of(problem: Problem, population: Population, plan: Plan) -> int:
    """The subpopulation of the plan's configuration, which is left in `population.opened`."""
    for depot in range(problem.m):
        population.opened[depot] = plan.depots[depot].routes > 0
    mixed = len(population.sizes) - 1
    for group in range(mixed):
        same = True
        for depot in range(problem.m):
            same &= population.configurations[group, depot] == population.opened[depot]
        if same:
            return group
    return mixed


@inline
def _isolation(population: Population, group: int, index: int) -> float:
    """The summed distance to the closest other members."""
    closest, found = population.closest, 0
    for other in range(population.sizes[group]):
        distance = population.distances[group, index, other]
        if other != index and (found < CLOSEST or distance < closest[CLOSEST - 1]):
            found = min(found + 1, CLOSEST)
            rank = found - 1
            while rank > 0 and closest[rank - 1] > distance:
                closest[rank] = closest[rank - 1]
                rank -= 1
            closest[rank] = distance
    return sum(closest[:found])


@kernel
def least_fit(population: Population, group: int) -> int:
    """The worst member by biased fitness (Vidal et al. 2012): ranks in cost and in isolation."""
    size, costs, isolation = population.sizes[group], population.costs[group], population.isolation
    for index in range(size):
        isolation[index] = _isolation(population, group, index)
    worst, choice = -1.0, 0
    for index in range(size):
        cheaper = lonelier = 0
        for other in range(size):
            cheaper += int(costs[other] < costs[index])
            lonelier += int(isolation[other] > isolation[index])
        fitness = cheaper + max(0.0, 1 - ELITE / size) * lonelier
        if fitness > worst:
            worst, choice = fitness, index
    return choice


@inline
def _remove(population: Population, group: int, index: int) -> None:
    population.sizes[group] -= 1
    last, distances = population.sizes[group], population.distances[group]
    copy_genome(population.genomes[group, last], population.genomes[group, index])
    population.costs[group, index] = population.costs[group, last]
    for other in range(last):
        distances[index, other] = distances[other, index] = distances[last, other]


@kernel
def admit(
    problem: Problem, population: Population, group: int, genome: Genome, cost: float
) -> None:
    """Add a solution unless it is a clone, and select the survivors once the group is full."""
    size, distances = population.sizes[group], population.distances[group]
    for other in range(size):
        distance = broken_pairs(problem, genome, population.genomes[group, other])
        if distance == 0:
            return
        distances[size, other] = distances[other, size] = distance
    copy_genome(genome, population.genomes[group, size])
    population.costs[group, size] = cost
    population.sizes[group] += 1
    if size + 1 == population.costs.shape[1]:
        while population.sizes[group] > population.survivors:
            _remove(population, group, least_fit(population, group))


@inline
def _random_group(population: Population, rng: Rng, other_than: int) -> int:
    count, choice = 0, other_than
    for group in range(len(population.sizes)):
        if population.sizes[group] > 0 and group != other_than:
            count += 1
            if below(rng, count) == 0:
                choice = group
    return choice


@kernel
def select_parent(population: Population, rng: Rng, other_than: int) -> tuple[int, int]:
    """Two binary tournaments: for a subpopulation by its mean cost, then for one of its members."""
    a, b = _random_group(population, rng, other_than), _random_group(population, rng, other_than)
    group = a if mean_cost(population, a) <= mean_cost(population, b) else b
    a, b = below(rng, population.sizes[group]), below(rng, population.sizes[group])
    return group, a if population.costs[group, a] <= population.costs[group, b] else b
