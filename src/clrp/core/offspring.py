"""From a raw plan to a locally optimal, feasible one: the steps that every preset shares."""

from typing import NamedTuple

from clrp.core.construction import construct
from clrp.core.cycles import Cycles, new_cycles
from clrp.core.descent import descend
from clrp.core.genome import Genome, blank_genomes
from clrp.core.insertion import Ruin, new_ruin
from clrp.core.jit import Flags, entry
from clrp.core.plan import Plan, is_feasible, new_plan
from clrp.core.problem import Problem
from clrp.core.repair import REPAIR_MOVES, repair


class Settings(NamedTuple):
    """The search parameters that kernels read."""

    moves: int
    neighbours: int
    first_penalty: float
    children: int = 0
    mutation_rate: float = 0.0
    mutation_count: int = 0


class Workspace(NamedTuple):
    """All the memory that one thread's kernels write to."""

    plan: Plan
    ruin: Ruin
    cycles: Cycles
    genome: Genome


def new_workspace(problem: Problem, *seeds: int) -> Workspace:
    return Workspace(
        new_plan(problem, *seeds),
        new_ruin(problem),
        new_cycles(problem),
        blank_genomes(1, problem.n)[0],
    )


@entry
def mend(problem: Problem, plan: Plan, settings: Settings, persist: bool) -> bool:
    """Repair the plan if it needs it. Returns whether it is feasible."""
    return is_feasible(plan) or repair(
        problem, plan, REPAIR_MOVES, settings.neighbours, settings.first_penalty, persist
    )


@entry
def make_founder(problem: Problem, work: Workspace, settings: Settings, depots: Flags) -> bool:
    """Construct and improve a solution on these depots, and on others only if it must."""
    plan = work.plan
    for depot in range(problem.m):
        plan.allowed[depot] = depots[depot]
    construct(problem, plan, work.ruin, settings.neighbours)
    for _ in range(2):
        feasible = mend(problem, plan, settings, True)
        if feasible:
            descend(problem, plan, settings.moves, settings.neighbours)
        plan.allowed[:] = True
        if feasible:
            break
    return feasible
