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
from clrp.core.data.genome import Genome, genome_rows
from clrp.core.data.problem import Problem
from clrp.core.solution.plan import Plan
from clrp.core.solution.storage import broken_pairs, copy_genome


class Population(Struct):
    genomes: Annotated[NDArray[Any], numba.uint16[:, :, :, ::1]]
    costs: FloatTable
    sizes: Integers
    distances: Annotated[NDArray[Any], numba.int32[:, :, ::1]]
    configurations: FlagTable
    """All false for the last subpopulation, and for those that have been dropped."""
    survivors: int
    elite: int
    isolation: Floats
    closest: Integers
    opened: Flags


def new_population(
    problem: Problem, subpopulations: int, survivors: int, generation: int, elite: int, closest: int
) -> Population:
    room = survivors + generation
    return Population(
        genomes=np.zeros((subpopulations, room, genome_rows(problem.rich), problem.n), np.uint16),
        costs=np.zeros((subpopulations, room)),
        sizes=np.zeros(subpopulations, np.int64),
        distances=np.zeros((subpopulations, room, room), np.int32),
        configurations=np.zeros((subpopulations, problem.m), np.bool_),
        survivors=survivors,
        elite=elite,
        isolation=np.zeros(room),
        closest=np.zeros(closest, np.int64),
        opened=np.zeros(problem.m, np.bool_),
    )


@kernel
def mean_cost(population: Population, subpopulation: int) -> float:
    size = population.sizes[subpopulation]
    return sum(population.costs[subpopulation, :size]) / size if size else math.inf


@inline
def subpopulation_of(problem: Problem, population: Population, plan: Plan) -> int:
    """The subpopulation of the plan's configuration, which is left in `population.opened`."""
    for depot in range(problem.m):
        population.opened[depot] = plan.depots[depot].routes > 0
    mixed = len(population.sizes) - 1
    for subpopulation in range(mixed):
        same = True
        for depot in range(problem.m):
            same &= population.configurations[subpopulation, depot] == population.opened[depot]
        if same:
            return subpopulation
    return mixed


@inline
def _isolation(population: Population, subpopulation: int, index: int) -> float:
    """The summed distance to the closest other members."""
    closest, most, found = population.closest, len(population.closest), 0
    for other in range(population.sizes[subpopulation]):
        distance = population.distances[subpopulation, index, other]
        if other != index and (found < most or distance < closest[most - 1]):
            found = min(found + 1, most)
            rank = found - 1
            while rank > 0 and closest[rank - 1] > distance:
                closest[rank] = closest[rank - 1]
                rank -= 1
            closest[rank] = distance
    return sum(closest[:found])


@kernel
def least_fit(population: Population, subpopulation: int) -> int:
    """The worst member by biased fitness (Vidal et al. 2012): ranks in cost and in isolation."""
    size, costs, isolation = (
        population.sizes[subpopulation],
        population.costs[subpopulation],
        population.isolation,
    )
    for index in range(size):
        isolation[index] = _isolation(population, subpopulation, index)
    worst, choice = -1.0, 0
    for index in range(size):
        cheaper = lonelier = 0
        for other in range(size):
            cheaper += int(costs[other] < costs[index])
            lonelier += int(isolation[other] > isolation[index])
        fitness = cheaper + max(0.0, 1 - population.elite / size) * lonelier
        if fitness > worst:
            worst, choice = fitness, index
    return choice


@inline
def _remove(population: Population, subpopulation: int, index: int) -> None:
    population.sizes[subpopulation] -= 1
    last, distances = population.sizes[subpopulation], population.distances[subpopulation]
    copy_genome(population.genomes[subpopulation, last], population.genomes[subpopulation, index])
    population.costs[subpopulation, index] = population.costs[subpopulation, last]
    for other in range(last):
        distances[index, other] = distances[other, index] = distances[last, other]


@kernel
def admit(
    problem: Problem, population: Population, subpopulation: int, genome: Genome, cost: float
) -> None:
    """Add a solution unless it is a clone, and select the survivors once there is no room."""
    size, distances = population.sizes[subpopulation], population.distances[subpopulation]
    for other in range(size):
        distance = broken_pairs(problem, genome, population.genomes[subpopulation, other])
        if distance == 0:
            return
        distances[size, other] = distances[other, size] = distance
    copy_genome(genome, population.genomes[subpopulation, size])
    population.costs[subpopulation, size] = cost
    population.sizes[subpopulation] += 1
    if size + 1 == population.costs.shape[1]:
        while population.sizes[subpopulation] > population.survivors:
            _remove(population, subpopulation, least_fit(population, subpopulation))


@inline
def _random_subpopulation(population: Population, rng: Rng, other_than: int) -> int:
    count, choice = 0, other_than
    for subpopulation in range(len(population.sizes)):
        if population.sizes[subpopulation] > 0 and subpopulation != other_than:
            count += 1
            if below(rng, count) == 0:
                choice = subpopulation
    return choice


@kernel
def select_parent(population: Population, rng: Rng, other_than: int) -> tuple[int, int]:
    """Two binary tournaments: for a subpopulation by its mean cost, then for one of its members."""
    a, b = (
        _random_subpopulation(population, rng, other_than),
        _random_subpopulation(population, rng, other_than),
    )
    subpopulation = a if mean_cost(population, a) <= mean_cost(population, b) else b
    a, b = below(rng, population.sizes[subpopulation]), below(rng, population.sizes[subpopulation])
    return subpopulation, a if population.costs[subpopulation, a] <= population.costs[
        subpopulation, b
    ] else b
