"""The paper's way to make a new solution, and to repair and improve one."""

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.genetic.workspace import Workspace
from clrp.core.routing.construction import construct
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.neighbourhood import Neighbourhood
from clrp.core.routing.repair import Repair, new_repair, repair
from clrp.core.state.limits import is_feasible
from clrp.core.state.operators import DETACHMENTS, TEN_MOVES
from clrp.core.state.plan import Plan
from clrp.core.state.problem import Problem


class Education(Struct):
    repair: Repair
    descent: Neighbourhood


def paper_education(
    problem: Problem, neighbours: int, sure_neighbours: int, depots: int
) -> Education:
    # The paper's repair starts from a penalty of 1 for each unit of demand.
    return Education(
        new_repair(problem, neighbours, 1 / problem.load_scale),
        Neighbourhood(TEN_MOVES + DETACHMENTS, neighbours, sure_neighbours, depots),
    )


@inline
def restore_feasibility(problem: Problem, plan: Plan, education: Education, allowed: Flags) -> bool:
    return is_feasible(plan) or repair(problem, plan, education.repair, allowed)


@kernel
def make_founder(problem: Problem, work: Workspace, education: Education, depots: Flags) -> bool:
    """Construct and improve a solution on these depots, and on others only if it must."""
    construct(problem, work.plan, work.reinsertion, depots, education.descent.neighbours)
    for allowed in depots, problem.every_depot:
        if restore_feasibility(problem, work.plan, education, allowed):
            descend(problem, work.plan, education.descent, allowed, NO_KNOWN_COST)
            return True
    return False
