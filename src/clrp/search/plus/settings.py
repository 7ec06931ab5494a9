"""The parameters and tuned numbers of `hgamp-plus`, scaled to one problem."""

from dataclasses import replace

import numpy as np

from clrp.core.genetic.recombination import Mating
from clrp.core.routing.annealing import Annealing
from clrp.core.routing.neighbourhood import Neighbourhood
from clrp.core.routing.repair import new_repair
from clrp.core.state.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACHMENTS,
    RELOCATE,
    REROOT,
    SWAP,
    SWAP_STAR,
    SWAP_TWO_ONE,
    TEN_MOVES,
)
from clrp.core.state.problem import Problem
from clrp.search.parameters import Parameters

_REPAIR_MOVES = RELOCATE + SWAP + SWAP_TWO_ONE + CROSS_TAILS + CROSS_HEADS


class Settings:
    def __init__(self, problem: Problem, parameters: Parameters) -> None:
        self.arc = typical_arc(problem)
        self.unit_penalty = self.arc * problem.n / max(1, problem.total_demand)
        cheap = problem.vehicle_cost + parameters.cheap_depot_arcs * self.arc
        self.cheap_depots = problem.opening_cost <= cheap
        """Those that the annealing may open as it likes, since one route can pay for them."""

        reroot, near = REROOT * parameters.route_moves, parameters.neighbours
        self.descent = Neighbourhood(
            TEN_MOVES + DETACHMENTS + reroot,
            near,
            parameters.sure_neighbours,
            parameters.near_depots,
        )
        self.repair = new_repair(problem, near, parameters.repair_penalty * self.unit_penalty)
        moves = _REPAIR_MOVES + reroot + SWAP_STAR * parameters.swap_star
        self.mating = Mating(
            descent=self.descent,
            repair=replace(
                self.repair, near=Neighbourhood(moves, near, near, parameters.near_depots)
            ),
            children=parameters.children,
            block_rate=parameters.block_rate,
            most_overload=int(parameters.most_overload * problem.vehicle_capacity),
            most_detour=parameters.most_detour * self.arc,
        )
        pace = (parameters.customers_at_full_pace / problem.n) ** 2
        pace = min(1.0, max(parameters.slowest_pace, pace))
        self.annealing = Annealing(
            mean_removed=parameters.mean_removed,
            longest_string=parameters.longest_string,
            reach=parameters.reach,
            blink_rate=parameters.blink_rate,
            split_rate=parameters.split_rate,
            reroot_rate=parameters.reroot_rate * parameters.route_moves,
            new_route_rate=parameters.new_route_rate,
            tighten=parameters.tighten**pace,
            relax=parameters.relax**pace,
            least_penalty=parameters.least_penalty,
        )


def typical_arc(problem: Problem) -> float:
    """About the mean cost of an arc in a good solution."""
    n = problem.n
    customers = np.arange(n)[:, None]
    near = problem.cost[customers, problem.neighbours[:, :8]]
    to_depots = problem.cost[customers, n + problem.depots_by_distance[:, :1].astype(np.int64)]
    arcs = np.hstack([near, to_depots]).astype(np.float64)
    # A few forbidden arcs, priced in the billions, must not set the scale.
    typical = np.minimum(arcs, 3 * np.quantile(arcs, 0.95)).mean()
    return float(typical or arcs.mean() or problem.prohibitive / 100)
