"""A thread's working memory, and the paper's way to make a new solution in it."""

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.genetic.cycles import Cycles, new_cycles
from clrp.core.routing.construction import construct
from clrp.core.routing.descent import NEAR_DEPOTS, NO_KNOWN_COST, SURE_NEIGHBOURS, Scope, descend
from clrp.core.routing.insertion import Ruin, new_ruin
from clrp.core.routing.moves import DETACHMENTS, TEN_MOVES
from clrp.core.routing.repair import repair
from clrp.core.state.genome import Genome, blank_genomes
from clrp.core.state.plan import Plan, is_feasible, new_plan
from clrp.core.state.problem import Problem


class Workspace(Struct):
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


def paper_scope(neighbours: int) -> Scope:
    return Scope(TEN_MOVES + DETACHMENTS, neighbours, SURE_NEIGHBOURS, NEAR_DEPOTS)


@inline
def mend(problem: Problem, plan: Plan, scope: Scope) -> bool:
    """Repair as the paper does, from a penalty of 1 for each unit of demand."""
    return is_feasible(plan) or repair(problem, plan, scope.neighbours, 1 / problem.load_scale)


@kernel
def make_founder(problem: Problem, work: Workspace, scope: Scope, depots: Flags) -> bool:
    """Construct and improve a solution on these depots, and on others only if it must."""
    plan = work.plan
    for depot in range(problem.m):
        plan.allowed[depot] = depots[depot]
    construct(problem, plan, work.ruin, scope.neighbours)
    for _ in range(2):
        feasible = mend(problem, plan, scope)
        if feasible:
            descend(problem, plan, scope, NO_KNOWN_COST)
        plan.allowed[:] = True
        if feasible:
            break
    return feasible
