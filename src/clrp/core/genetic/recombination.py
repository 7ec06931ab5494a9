"""A generation of `hgamp-plus`: each solution takes the best that one mate has to offer."""

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, IntegerTable
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below, scrambled, uniform
from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import Genomes
from clrp.core.data.problem import Problem
from clrp.core.genetic.crossover import build_child
from clrp.core.genetic.cycles import Cycles, find_cycles, group_cycles, separate_cycles
from clrp.core.genetic.workspace import Workspace
from clrp.core.routing.descent import descend
from clrp.core.routing.neighbourhood import Neighbourhood
from clrp.core.routing.repair import Repair, repair
from clrp.core.solution.editing import clear
from clrp.core.solution.storage import broken_pairs, copy_genome, save_genome

_REMEMBERED = 2**17


class Mating(Struct):
    """`tuning.py` says what the numbers are."""

    descent: Neighbourhood
    repair: Repair
    children: int
    block_rate: float
    most_overload: int
    most_detour: float
    """A child beyond either limit is given up: its repair is slow and seldom pays."""


def new_tried_children() -> Integers:
    """Keys of the pairs of a parent and an E-set that have been tried."""
    return np.zeros(_REMEMBERED, np.int64)


@inline
def _key_e_sets(problem: Problem, cycles: Cycles, e_sets: int, parent_key: int) -> None:
    cycles.e_set_key[:e_sets] = parent_key
    for edge in range(cycles.counts.edges):
        tail, head = cycles.ends[2 * edge], cycles.ends[2 * edge + 1]
        if not problem.directed:
            tail, head = min(tail, head), max(tail, head)
        cycles.e_set_key[cycles.e_set[cycles.cycle[edge]]] += scrambled(
            (tail << 17) + 2 * head + cycles.parent[edge]
        )


@kernel
def recombine(
    problem: Problem,
    work: Workspace,
    mating: Mating,
    tried: Integers,
    parents: Genomes,
    couples: IntegerTable,
    successors: Genomes,
    costs: Floats,
    most: int,
) -> int:
    """For each couple (A, B), the best child that beats A takes its place in `successors`.

    A child stays close to A and replaces only A, which keeps the population diverse (Nagata and
    Bräysy 2009). Returns the number of children made, which is at most `most`.
    """
    plan, cycles, made = work.plan, work.cycles, 0
    neighbours, allowed = mating.descent.neighbours, problem.every_depot
    for couple in range(len(couples)):
        own = couples[couple, 0]
        a, b, parent_cost = parents[own], parents[couples[couple, 1]], costs[own]
        find_cycles(problem, cycles, plan.rng, a, b)
        if uniform(plan.rng) < mating.block_rate:
            e_sets = group_cycles(problem, cycles, plan.rng, problem.n)
        else:
            e_sets = separate_cycles(cycles, plan.rng)
        _key_e_sets(problem, cycles, e_sets, scrambled(int(parent_cost / problem.epsilon) + own))
        first, last_child = below(plan.rng, e_sets), min(most, made + mating.children)
        clear(problem, plan)
        for turn in range(e_sets):
            e_set = (first + turn) % e_sets
            key = cycles.e_set_key[e_set]
            if made == last_child or tried[key % _REMEMBERED] == key:
                continue
            tried[key % _REMEMBERED] = key
            made += 1
            build_child(problem, plan, cycles, work.crossover, a, e_set, neighbours, True)
            if plan.state.route_excess > mating.most_overload:
                continue
            if not repair(problem, plan, mating.repair, allowed, parent_cost + mating.most_detour):
                continue
            descend(problem, plan, mating.descent, allowed, parent_cost)
            if plan.state.cost < costs[own] - problem.epsilon:
                save_genome(problem, plan, work.genome)
                if broken_pairs(problem, work.genome, b) > 0:
                    costs[own] = plan.state.cost
                    copy_genome(work.genome, successors[own])
    return made
