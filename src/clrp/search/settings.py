"""The parameters and tuned numbers of `hgamp-plus`, scaled to one problem."""

import math

import numpy as np

from clrp.core.compiled.arrays import Floats, SingleTable
from clrp.core.data.network import Network
from clrp.core.data.problem import NO_QUOTA, Problem
from clrp.core.genetic.recombination import Mating
from clrp.core.routing.annealing import Annealing
from clrp.core.routing.crossing import CrossingRules
from clrp.core.routing.neighbourhood import Neighbourhood
from clrp.core.routing.repair import Repair, widest_neighbourhood
from clrp.core.routing.ruin import Ruin
from clrp.core.solution.operators import (
    CROSS_HEADS,
    CROSS_TAILS,
    DETACHMENTS,
    RELOCATE,
    RELOCATE_TWO,
    REROOT,
    SWAP,
    SWAP_TWO_ONE,
    TEN_MOVES,
    TWO_OPT,
)
from clrp.search.parameters import Parameters

_REPAIR_MOVES = RELOCATE + RELOCATE_TWO + SWAP + SWAP_TWO_ONE + TWO_OPT + CROSS_TAILS + CROSS_HEADS


class Settings:
    def __init__(self, network: Network, parameters: Parameters) -> None:
        problem, tight = network.problem, network.tightness
        long = longness(network.stops, parameters)
        self.arc = typical_arc(problem, min(1.0, parameters.short_route / network.stops))
        self.heat = parameters.long_heat ** max(tight, long)
        """The factor on `hot`."""
        nearest = _mean_arc(problem, _arcs_to_neighbours(problem, 3)) or math.inf
        self.cold = min(parameters.cold * self.arc, parameters.fine_cold * nearest)
        self.unit_penalty = self.arc * problem.n / max(1, problem.total_demand)
        self.route_penalty = parameters.route_penalty * self.unit_penalty * (1 + 4 * tight)
        trip = 2 * _mean_arc(problem, _arcs_to_depots(problem))
        self.shedding_penalty = self.unit_penalty * (1 + (problem.vehicle_cost + trip) / self.arc)
        """A customer that a route sheds costs at most about a route of its own."""
        prices = np.minimum(network.carrier_prices[: problem.n], problem.most_cost)
        premiums = np.maximum(0, prices * network.is_optional - problem.vehicle_cost - 2 * trip)
        self.premiums = premiums * self.unit_penalty / self.arc
        """As penalties, what the carrier asks for each customer above a route of its own."""
        cheap = problem.vehicle_cost + parameters.cheap_depot_arcs * self.arc
        self.cheap_depots = (network.smooth_costs[0] <= cheap) & (
            network.quotas.of_site == NO_QUOTA
        )
        """Those that the annealing may open as it likes, since one route can pay for them."""

        reroot, near = REROOT * parameters.route_moves, parameters.neighbours
        sure = parameters.sure_neighbours if parameters.pruning else near
        depots = parameters.near_depots
        self.descent = Neighbourhood(TEN_MOVES + DETACHMENTS + reroot, near, sure, depots)
        moves = _REPAIR_MOVES + reroot
        penalty = parameters.repair_penalty * self.unit_penalty
        patience = parameters.patience + int(parameters.patience_effort * problem.n)
        self.repair = Repair(
            near=Neighbourhood(moves + DETACHMENTS, near, sure, depots),
            wide=widest_neighbourhood(problem),
            penalty=penalty,
            growth=parameters.repair_growth,
            passing_penalty=parameters.passing_penalty * self.unit_penalty,
            patience=int(patience * parameters.tight_patience**tight),
        )
        child_moves = Neighbourhood(moves, near, near, depots)
        self.mating = Mating(
            descent=self.descent,
            # A child is cheap to give up, so it takes the best moves at once and passes nothing on.
            repair=Repair(child_moves, child_moves, penalty, math.inf, 0.0, 0),
            children=parameters.children,
            block_rate=parameters.block_rate,
            most_overload=int(parameters.most_overload * problem.vehicle_capacity),
            most_detour=parameters.most_detour * self.arc,
        )
        pace = (parameters.customers_at_full_pace / problem.n) ** 2
        pace = min(1.0, max(parameters.slowest_pace, pace))
        reach = round(between(parameters.reach, parameters.long_reach, max(tight, long)))
        self.annealing = Annealing(
            ruin=Ruin(
                mean_removed=parameters.mean_removed,
                longest_string=parameters.longest_string,
                reach=reach,
                split_rate=parameters.split_rate / (1 + long),
            ),
            crossing=CrossingRules(
                fewest_stops=parameters.fewest_crossed_stops,
                # Only loads tell which routes may cross, and under tight limits they tell little.
                tries=round(parameters.crossing_tries * (1 - tight)),
                reach=parameters.crossing_reach,
                most_excess=int(parameters.crossing_excess * problem.total_demand / problem.n),
            ),
            near_places=parameters.near_places * (long >= 0.5),
            warmth=_warmth(problem, parameters.local_heat * long),
            blink_rate=parameters.blink_rate,
            reroot_rate=parameters.reroot_rate * parameters.route_moves,
            new_route_rate=parameters.new_route_rate,
            tighten=parameters.tighten**pace,
            relax=parameters.relax ** (pace / (1 + tight)),
            least_penalty=parameters.least_penalty,
            least_quota_penalty=parameters.quota_penalty * self.unit_penalty,
            # Above the price of a further route or the carrier, or no excess would be worth them.
            penalty_ceiling=parameters.penalty_ceiling * self.arc
            + 2 * (problem.vehicle_cost + trip + premiums.max()),
            refit_rate=parameters.refit_rate,
            switch_rate=parameters.switch_rate,
            trade_rate=parameters.vehicle_trade_rate * problem.terms.mixed,
            trip_rate=parameters.trip_rate,
            reluctance=parameters.carrier_reluctance,
        )


def longness(stops: float, parameters: Parameters) -> float:
    """From 0 for short routes to 1 for long ones."""
    ends = np.log([parameters.short_route, max(parameters.short_route, parameters.long_route)])
    return float(np.interp(math.log(stops), ends, [0, 1]))


def between(one: float, other: float, share: float) -> float:
    return one + (other - one) * share


def typical_arc(problem: Problem, depot_weight: float) -> float:
    """About the mean cost of an arc in a good solution. Long routes have fewer arcs to a depot."""
    to_depots = _arcs_to_depots(problem)
    to_depots[to_depots < problem.big_m] *= depot_weight
    arcs = np.hstack([_arcs_to_neighbours(problem, 8), to_depots])
    return _mean_arc(problem, arcs) or problem.prohibitive / 100


def _warmth(problem: Problem, power: float) -> Floats:
    """One temperature would melt a town's routes, and leave those of the country frozen."""
    near = problem.neighbours[:, :8]
    if not power or not near.size:
        return np.ones(problem.n)
    arcs = _arcs_to_neighbours(problem, 8)
    mean = _mean_arc(problem, arcs) or 1.0
    spacing = np.where(arcs < problem.big_m, arcs, mean).mean(axis=1, dtype=np.float64)
    return np.clip(spacing[near].mean(axis=1) / mean, 0.1, 10) ** power


def _arcs_to_neighbours(problem: Problem, count: int) -> SingleTable:
    return problem.cost[np.arange(problem.n)[:, None], problem.neighbours[:, :count]]


def _arcs_to_depots(problem: Problem) -> SingleTable:
    """To each customer's nearest."""
    homes = problem.n + problem.depots_by_distance[:, :1].astype(np.int64)
    return problem.cost[np.arange(problem.n)[:, None], homes]


def _mean_arc(problem: Problem, costs: SingleTable) -> float:
    arcs = costs[costs < problem.big_m].astype(np.float64)
    if not arcs.any():
        return 0.0
    # A few far customers must not set the scale.
    return float(np.minimum(arcs, 3 * np.quantile(arcs, 0.95)).mean() or arcs.mean())
