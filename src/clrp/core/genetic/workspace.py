"""All the memory that one thread's kernels write to."""

from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import Genome, blank_genomes
from clrp.core.data.problem import Problem
from clrp.core.genetic.crossover import Crossover, new_crossover
from clrp.core.genetic.cycles import Cycles, new_cycles
from clrp.core.routing.insertion import Reinsertion, new_reinsertion
from clrp.core.solution.plan import Plan, new_plan


class Workspace(Struct):
    plan: Plan
    reinsertion: Reinsertion
    cycles: Cycles
    crossover: Crossover
    genome: Genome
    """Where a plan is saved to be compared or handed on."""


def new_workspace(problem: Problem, *seeds: int) -> Workspace:
    return Workspace(
        new_plan(problem, *seeds),
        new_reinsertion(problem),
        new_cycles(problem),
        new_crossover(problem),
        blank_genomes(1, problem)[0],
    )
