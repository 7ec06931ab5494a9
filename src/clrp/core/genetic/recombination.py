"""A generation of `hgamp-plus`: each solution takes the best that one mate has to offer."""

import math
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, IntegerTable
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import below, scrambled, uniform
from clrp.core.genetic.crossover import build_child
from clrp.core.genetic.cycles import Cycles, find_cycles, group_cycles, separate_cycles
from clrp.core.genetic.founder import Workspace
from clrp.core.routing.descent import Scope, descend
from clrp.core.routing.repair import sweep
from clrp.core.state.genome import Genomes, broken_pairs, copy_genome, save
from clrp.core.state.plan import is_feasible
from clrp.core.state.problem import Problem

_MEMORY = 2**17


class Mating(NamedTuple):
    scope: Scope
    mending: Scope
    children: int
    block_rate: float
    """How often E-sets are blocks of AB-cycles that touch, rather than single cycles."""
    most_overload: int
    most_detour: float
    """A child beyond either limit is given up: its repair is slow and seldom pays."""


def new_memory() -> Integers:
    """Keys of the pairs of a parent and an E-set that have been tried."""
    return np.zeros(_MEMORY, np.int64)


@inline
def _key_e_sets(problem: Problem, cycles: Cycles, e_sets: int, parent_key: int) -> None:
    """Leave a key for each E-set, applied to this parent, in `cycles.path`."""
    cycles.path[:e_sets] = parent_key
    for edge in range(cycles.counts[0]):
        tail, head = cycles.ends[2 * edge], cycles.ends[2 * edge + 1]
        if not problem.directed:
            tail, head = min(tail, head), max(tail, head)
        cycles.path[cycles.e_set[cycles.cycle[edge]]] += scrambled(
            (tail << 17) + 2 * head + cycles.parent[edge]
        )


@kernel
def recombine(
    problem: Problem,
    work: Workspace,
    mating: Mating,
    memory: Integers,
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
        for turn in range(e_sets):
            e_set = (first + turn) % e_sets
            key = cycles.path[e_set]
            if made == last_child or memory[key % _MEMORY] == key:
                continue
            memory[key % _MEMORY] = key
            made += 1
            build_child(
                problem,
                plan,
                cycles,
                work.ruin,
                work.genome,
                a,
                e_set,
                mating.scope.neighbours,
                True,
            )
            if plan.state.route_excess > mating.most_overload:
                continue
            ceiling = parent_cost + mating.most_detour
            sweep(problem, plan, mating.mending, math.inf, ceiling)
            if plan.state.cost > ceiling or not is_feasible(plan):
                continue
            descend(problem, plan, mating.scope, parent_cost)
            if plan.state.cost < costs[own] - problem.epsilon:
                save(problem, plan, work.genome)
                if broken_pairs(problem, work.genome, b) > 0:
                    costs[own] = plan.state.cost
                    copy_genome(work.genome, successors[own])
    return made
