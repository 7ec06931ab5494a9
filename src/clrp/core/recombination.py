"""A generation of `hgamp-plus`: each solution takes the best that one mate has to offer."""

from clrp.core.annealing import Annealing, anneal
from clrp.core.crossover import build_child
from clrp.core.cycles import find_cycles, group_cycles, separate_cycles
from clrp.core.descent import descend
from clrp.core.genome import Genomes, broken_pairs, copy_genome, load, save
from clrp.core.jit import Floats, Integers, entry
from clrp.core.offspring import Settings, Workspace, mend
from clrp.core.plan import wake
from clrp.core.problem import Problem
from clrp.core.repair import repair
from clrp.core.rng import below, uniform


@entry
def recombine(
    problem: Problem,
    work: Workspace,
    settings: Settings,
    options: Annealing,
    genomes: Genomes,
    own: int,
    mate: int,
    child: Genomes,
    costs: Floats,
    x: Floats,
    stats: Integers,
) -> int:
    """Put a better child of `own` in `child`, with its cost in `costs`. Returns the children made."""
    plan, a, b = work.plan, genomes[own], genomes[mate]
    find_cycles(problem, work.cycles, plan.rng, a, b)
    if uniform(plan.rng) < x[0]:
        e_sets = group_cycles(problem, work.cycles, plan.rng, problem.n)
    else:
        e_sets = separate_cycles(work.cycles, plan.rng)
    first = below(plan.rng, e_sets)
    made = min(e_sets, settings.children)
    parent_cost = costs[own]
    apart = broken_pairs(problem, a, b)
    best_score = 0.0
    for k in range(made):
        e_set = (first + k) % e_sets
        build_child(problem, plan, work.cycles, work.ruin, work.genome, a, e_set, settings.neighbours, True)
        stats[0] += 1
        if plan.state.cost > parent_cost + x[5]:
            continue
        if uniform(plan.rng) < settings.mutation_rate and plan.state.awake_count > 0:
            cost = anneal(problem, plan, work.ruin, options, int(x[1]), x[2], x[3], plan.state.awake_count, work.genome, 1e300)
            if cost == 1e300:
                continue
            kind = 3
        else:
            if not repair(problem, plan, int(x[6]), settings.neighbours, settings.first_penalty, False):
                stats[1] += 1
                continue
            descend(problem, plan, settings.moves, settings.neighbours)
            cost = plan.state.cost
            kind = 2
            if cost < parent_cost - problem.epsilon:
                save(problem, plan, work.genome)
        if cost < parent_cost - problem.epsilon:
            left = broken_pairs(problem, work.genome, b)
            score = (parent_cost - cost) / max(1.0, apart - left) ** x[7]
            if left > x[4] and score > best_score:
                stats[kind] += 1
                best_score = score
                costs[own] = cost
                copy_genome(work.genome, child[own])
    return made
