"""The coverage ratio heuristic (CRH): the paper's preliminary and secondary filters."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from clrp.core.compiled.arrays import Flags, FlagTable, Floats
from clrp.core.compiled.rng import new_rng
from clrp.core.data.encoding import Encoding
from clrp.core.data.problem import Problem
from clrp.core.genetic.education import make_initial, paper_education
from clrp.core.genetic.workspace import new_workspace
from clrp.location.options import PreliminaryOptions, SecondaryOptions
from clrp.location.trees import Coverage, draw_configuration, grow_tree
from clrp.model.candidates import Candidates
from clrp.model.size import MAX_TABLE_DEPOTS
from clrp.model.solution import Configuration

Expired = Callable[[], bool]
FILTER_SEED = 0
"""Filters do not depend on a run's seed, so that all runs can share their results."""


def coverage_trees(problem: Problem, expired: Expired) -> tuple[FlagTable, Floats]:
    """The customers that each depot's tree reaches, and its rough cost (the paper's S and u)."""
    reached = np.zeros((problem.m, problem.n), np.bool_)
    rough_costs, gaps = np.full(problem.m, math.inf), np.zeros(problem.n, np.float32)
    for depot, capacity in enumerate(problem.depot_capacity.tolist()):
        if expired():
            break
        unlimited = capacity >= problem.total_demand
        supply = problem.total_demand // _most_unlimited(problem) if unlimited else capacity
        rough_costs[depot] = grow_tree(problem, depot, supply, reached[depot], gaps)
    return reached, rough_costs


def _most_unlimited(problem: Problem) -> int:
    return max(1, problem.m // 2)


def draw_shares(problem: Problem, rng: np.random.Generator) -> Floats:
    """The share of the demand that each depot can hold.

    An unlimited depot would end every draw at once. It counts as 1/k, for a random k up to m/2.
    """
    shares = problem.depot_capacity / max(1, problem.total_demand)
    unlimited = problem.depot_capacity >= problem.total_demand
    return np.where(unlimited, 1 / (1 + rng.integers(_most_unlimited(problem))), shares)


def draw_by_rough_cost(
    problem: Problem, rough_costs: Floats, bias: float, rng: np.random.Generator
) -> Flags:
    """Cheap depots until they hold the demand, with no regard to overlap."""
    shares, waiting = draw_shares(problem, rng), np.argsort(rough_costs, kind="stable").tolist()
    chosen, held = np.zeros(problem.m, np.bool_), 0.0
    while waiting and held < 1 - 1e-12:
        depot = waiting.pop(int(rng.random() ** bias * len(waiting)))
        chosen[depot] = True
        held += shares[depot]
    return chosen


def preliminary_filter(
    encoding: Encoding, _: Sequence[Configuration], options: PreliminaryOptions, expired: Expired
) -> Candidates:
    if encoding.network.n > options.most_covered_customers or encoding.network.m > MAX_TABLE_DEPOTS:
        return Candidates((tuple(encoding.depots.tolist()),))
    problem = encoding.problem
    reached, rough_costs = coverage_trees(problem, expired)
    coverage = Coverage(
        covers=np.ascontiguousarray(reached.T),
        sizes=reached.sum(axis=1),
        by_rough_cost=np.argsort(rough_costs, kind="stable").astype(np.uint32),
        overlap=np.zeros(problem.m, np.uint32),
        covered=np.zeros(problem.n, np.bool_),
        candidates=np.zeros(problem.m, np.uint32),
    )
    rng, share_rng = new_rng(FILTER_SEED), np.random.default_rng(FILTER_SEED)
    chosen = np.zeros(problem.m, np.bool_)
    found: dict[Configuration, None] = {}
    # Each pass that finds too few relaxes the threshold. Past 1 it admits every depot.
    for relaxed in np.arange(0, 1.2, 0.1):
        least, most = options.min_overlap + relaxed, options.max_overlap + relaxed
        failures = 0
        while (
            len(found) < options.max_configurations
            and failures < options.max_failures
            and not expired()
        ):
            shares = draw_shares(problem, share_rng)
            failures += 1
            if draw_configuration(
                coverage, rng, shares, least, most, options.selection_bias, chosen
            ):
                configuration = encoding.configuration(chosen)
                if configuration not in found:
                    found[configuration], failures = None, 0
        if len(found) >= options.min_configurations:
            break
    return Candidates(tuple(found) or (tuple(encoding.depots.tolist()),))


def secondary_filter(
    encoding: Encoding,
    configurations: Sequence[Configuration],
    options: SecondaryOptions,
    expired: Expired,
) -> Candidates:
    """Rank by the mean cost of a few improved constructions. Those that time cuts off come last."""
    problem = encoding.problem
    work = new_workspace(problem, FILTER_SEED)
    education = paper_education(problem, options.filter_neighbours, options.pruning, options)

    def mean_cost(configuration: Configuration) -> float:
        mask, costs = encoding.mask(configuration), []
        for _ in range(options.trials):
            if expired() or not make_initial(problem, work, education, mask):
                break
            costs.append(work.plan.state.cost + encoding.sunk_cost)
        return float(np.mean(costs)) if costs else math.inf

    costs = {configuration: mean_cost(configuration) for configuration in configurations}
    ranking = sorted(costs, key=costs.__getitem__)[: options.keep]
    return Candidates(tuple(ranking), tuple(costs[configuration] for configuration in ranking))
