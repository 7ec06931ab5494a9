"""The paper's way to make a new solution, and to repair and improve one."""

import math

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.genetic.workspace import Workspace
from clrp.core.routing.construction import construct_greedily
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.moves import make_move
from clrp.core.routing.neighbourhood import Neighbourhood
from clrp.core.routing.repair import Repair, repair, widest_neighbourhood
from clrp.core.solution.limits import shortfall
from clrp.core.solution.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACH_CUSTOMER,
    DETACHMENTS,
    RELOCATE,
    SWAP,
    TEN_MOVES,
)
from clrp.core.solution.plan import Plan
from clrp.tuning import EducationTuning

_REPAIR_MOVES = RELOCATE + SWAP + CROSS_TAILS + CROSS_HEADS + DETACHMENTS


class Education(Struct):
    repair: Repair
    descent: Neighbourhood


def paper_education(
    problem: Problem, neighbours: int, pruning: bool, tuning: EducationTuning
) -> Education:
    """The repair's penalty starts at 1 for each unit of demand and rises tenfold, as published."""
    sure, depots = tuning.sure_neighbours, tuning.paper_depots
    return Education(
        Repair(
            near=Neighbourhood(_REPAIR_MOVES, neighbours, sure, depots),
            wide=widest_neighbourhood(problem),
            penalty=1 / problem.load_scale,
            growth=10.0,
            passing_penalty=problem.prohibitive,
            patience=tuning.paper_patience,
        ),
        Neighbourhood(TEN_MOVES + DETACHMENTS, neighbours, sure if pruning else neighbours, depots),
    )


@kernel
def restore_feasibility(problem: Problem, plan: Plan, education: Education, allowed: Flags) -> bool:
    _open_enough(problem, plan, allowed)
    return repair(problem, plan, education.repair, allowed, math.inf)


@inline
def _open_enough(problem: Problem, plan: Plan, allowed: Flags) -> None:
    """While the open depots cannot hold the demand, send a customer to the nearest closed one."""
    while shortfall(problem, plan) > 0:
        nearest, mover, target = math.inf, -1, -1
        for u in range(problem.n):
            home = plan.depots[plan.routes[plan.nodes[u].route].depot]
            if home.excess == 0 or home.load == problem.demand[u]:
                continue
            for depot in problem.depots_by_distance[u]:
                if allowed[depot] and plan.depots[depot].routes == 0:
                    site = problem.n + depot
                    trip = problem.cost[u, site] + problem.cost_to[u, site]
                    if trip < nearest:
                        nearest, mover, target = trip, u, depot
                    break
        if mover < 0:
            return
        make_move(problem, plan, DETACH_CUSTOMER, mover, target)


@kernel
def make_initial(problem: Problem, work: Workspace, education: Education, depots: Flags) -> bool:
    """Construct and improve a solution on these depots, and on others only if it must."""
    construct_greedily(problem, work.plan, work.reinsertion, depots, education.descent.neighbours)
    for allowed in depots, problem.every_depot:
        if restore_feasibility(problem, work.plan, education, allowed):
            descend(problem, work.plan, education.descent, allowed, NO_KNOWN_COST)
            return True
    return False
