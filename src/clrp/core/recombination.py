"""A generation of `hgamp-plus`: each solution takes the best that one mate has to offer."""

from clrp.core.crossover import build_child
from clrp.core.cycles import find_cycles, group_cycles, separate_cycles
from clrp.core.descent import Scope, descend
from clrp.core.genome import Genomes, broken_pairs, copy_genome, save
from clrp.core.jit import Floats, IntegerTable, entry
from clrp.core.offspring import Settings, Workspace
from clrp.core.problem import Problem
from clrp.core.repair import repair, sweep
import math
from clrp.core.plan import is_feasible
from clrp.core.rng import below, uniform


@entry
def recombine(
    problem: Problem,
    work: Workspace,
    settings: Settings,
    parents: Genomes,
    couples: IntegerTable,
    successors: Genomes,
    costs: Floats,
    most: int,
    x: Floats,
) -> int:
    """For each couple (A, B), the best child that beats A takes its place in `successors`.

    A child stays close to A and replaces only A, which keeps the population diverse (Nagata and
    Bräysy 2009). Returns the number of children made, which is at most `most`.
    """
    plan, made = work.plan, 0
    for couple in range(len(couples)):
        own = couples[couple, 0]
        a, b = parents[own], parents[couples[couple, 1]]
        find_cycles(problem, work.cycles, plan.rng, a, b)
        if uniform(plan.rng) < x[0]:
            e_sets = group_cycles(problem, work.cycles, plan.rng, problem.n)
        else:
            e_sets = separate_cycles(work.cycles, plan.rng)
        first = below(plan.rng, e_sets)
        for turn in range(min(e_sets, settings.children, most - made)):
            made += 1
            e_set = (first + turn) % e_sets
            build_child(problem, plan, work.cycles, work.ruin, work.genome, a, e_set, settings.neighbours, True)
            if plan.state.cost > costs[own] + x[1]:
                continue
            if x[4] == 0:
                repair(problem, plan, int(x[3]), settings.neighbours, settings.first_penalty, False)
            else:
                sweep(problem, plan, Scope(int(x[3]), int(x[6]), int(x[5]), settings.first_penalty, -1), math.inf, costs[own] + x[2])
            if not is_feasible(plan) or plan.state.cost > costs[own] + x[2]:
                continue
            descend(problem, plan, settings.moves, settings.neighbours)
            if plan.state.cost < costs[own] - problem.epsilon:
                save(problem, plan, work.genome)
                if broken_pairs(problem, work.genome, b) > 0:
                    costs[own] = plan.state.cost
                    copy_genome(work.genome, successors[own])
    return made
