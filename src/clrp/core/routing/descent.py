"""Local search: make the best move around one customer after another, until none gains."""

from clrp.core.compiled.arrays import Flags
from clrp.core.compiled.jit import kernel
from clrp.core.compiled.rng import below
from clrp.core.data.problem import Problem
from clrp.core.routing.neighbourhood import NO_MOVE, Goal, Neighbourhood, best_move, make_choice
from clrp.core.solution.plan import Plan

NO_KNOWN_COST = -1.0


@kernel
def descend(
    problem: Problem, plan: Plan, around: Neighbourhood, allowed: Flags, known_cost: float
) -> None:
    """Improve a whole plan around the customers that are awake, adding no excess.

    A plan that reaches `known_cost` has fallen back into a known local optimum, and ends there.
    """
    state, goal = plan.state, Goal(0.0, 0)
    while state.awake_count > 0 and abs(state.cost - known_cost) > problem.epsilon:
        index = below(plan.rng, state.awake_count)
        u = plan.awake[index]
        choice = best_move(problem, plan, around, allowed, goal, u, -problem.epsilon)
        if choice.move != NO_MOVE:
            make_choice(problem, plan, goal, u, choice)
        else:
            state.awake_count -= 1
            plan.awake[index] = plan.awake[state.awake_count]
            plan.nodes[u].awake = False
