"""The first round of progressive filtering (Arnold and Sörensen 2021)."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice, product

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Integers
from clrp.core.compiled.jit import kernel
from clrp.core.data.encoding import Encoding
from clrp.core.data.problem import Problem
from clrp.core.data.tables import round_trips
from clrp.core.routing.savings import (
    Savings,
    join_pairs,
    list_savings,
    new_savings,
    round_trip,
    separate,
)
from clrp.core.solution.limits import depot_room
from clrp.location.coverage import FILTER_SEED, Expired
from clrp.location.options import ProgressiveOptions
from clrp.model.candidates import Candidates
from clrp.model.solution import Configuration

_NEIGHBOURS = 20
_MOST_LISTED = 3_000_000
Subset = tuple[int, ...]


def progressive_filter(
    encoding: Encoding, _: Sequence[Configuration], options: ProgressiveOptions, expired: Expired
) -> Candidates:
    problem = encoding.problem
    work = new_savings(problem.n, _NEIGHBOURS)
    bound = _most_depots(problem, work)
    subsets = _all_subsets(problem, bound, options.max_subsets)
    if subsets is None:
        subsets = _grid_subsets(encoding, bound, options.max_subsets, expired)
    costs = {}
    for subset in subsets or [tuple(range(problem.m))]:
        mask = np.zeros(problem.m, np.bool_)
        mask[list(subset)] = True
        costs[encoding.configuration(mask)] = (
            _routing_cost(problem, work, mask) + problem.opening_cost[mask].sum()
        )
        if expired():
            break
    return Candidates(tuple(sorted(costs, key=costs.__getitem__)[: options.progressive_keep]))


def _routing_cost(problem: Problem, work: Savings, mask: Flags) -> float:
    regrets = np.zeros(problem.n)
    _measure_regrets(problem, mask, regrets)
    order, loads = np.argsort(-regrets, kind="stable"), np.zeros(problem.m, np.int64)
    cost = _assign(problem, mask, order, work.depot, loads)
    count = list_savings(problem, work, _NEIGHBOURS, 1.0, 0.0)
    separate(work, problem.demand)
    order = np.argsort(-work.gains[:count], kind="stable")
    return cost - join_pairs(work, order, problem.vehicle_capacity)


@kernel
def _measure_regrets(problem: Problem, mask: Flags, regrets: Floats) -> None:
    """What each customer would lose by going to its second nearest depot."""
    for customer in range(problem.n):
        nearest = math.nan
        for depot in problem.depots_by_distance[customer]:
            if mask[depot] and math.isnan(nearest):
                nearest = round_trip(problem, customer, depot)
            elif mask[depot]:
                regrets[customer] = round_trip(problem, customer, depot) - nearest
                break


@kernel
def _assign(
    problem: Problem, mask: Flags, order: Integers, homes: Integers, loads: Integers
) -> float:
    """Give each customer in turn its nearest depot with room. Returns the cost of a route each."""
    cost = 0.0
    for customer in order:
        choice, most_room = -1, 0
        for depot in problem.depots_by_distance[customer]:
            room = depot_room(problem, depot, loads[depot] + problem.demand[customer])
            if mask[depot] and (choice < 0 or room > most_room):
                choice, most_room = depot, room
                if room >= 0:
                    break
        homes[customer] = choice
        loads[choice] += problem.demand[customer]
        cost += round_trip(problem, customer, choice) + problem.vehicle_cost
    return cost


def _most_depots(problem: Problem, work: Savings) -> int:
    """The first number of depots at which one more no longer saves what it costs to open."""
    central = np.arange(problem.m) == round_trips(problem.cost, problem.n).sum(axis=0).argmin()
    routes = max(1, math.ceil(problem.total_demand / problem.vehicle_capacity))
    worth = 0.27 * (routes / 10) ** (1 / 3) * _routing_cost(problem, work, central)
    savings = np.diff(worth * np.log(np.arange(1, problem.m + 1)) ** 0.58)
    not_worth_it = np.flatnonzero(savings <= np.sort(problem.opening_cost)[1:])
    bound = 2 + int(not_worth_it[0]) if len(not_worth_it) else problem.m
    needed = 1 + int(
        np.searchsorted(np.sort(problem.depot_capacity).cumsum(), problem.total_demand)
    )
    return min(problem.m, max(bound, needed))


def _all_subsets(problem: Problem, bound: int, most: int) -> list[Subset] | None:
    """Every subset within the bound that holds the demand, or None if there are too many."""
    capacity = problem.depot_capacity.tolist()
    fewest = 1 + int(
        np.searchsorted(np.cumsum(sorted(capacity, reverse=True)), problem.total_demand)
    )
    sizes = range(fewest, bound + 1)
    if sum(math.comb(problem.m, size) for size in sizes) > _MOST_LISTED:
        return None
    subsets = chain.from_iterable(combinations(range(problem.m), size) for size in sizes)
    holding = (s for s in subsets if sum(map(capacity.__getitem__, s)) >= problem.total_demand)
    listed = list(islice(holding, most + 1))
    return listed if len(listed) <= most else None


def _grid_subsets(encoding: Encoding, bound: int, most: int, expired: Expired) -> list[Subset]:
    """Combine the first few depots of each cell's ranking, over grids from coarse to fine."""
    problem, rng = encoding.problem, np.random.default_rng(FILTER_SEED)
    capacity = problem.depot_capacity.tolist()
    found: dict[Subset, None] = {}
    grids = list(product(range(1, 6), repeat=2))
    for index, grid in enumerate(grids):
        quota = len(found) + (most - len(found)) // (len(grids) - index)
        for subset in _prefixes(
            _cell_rankings(encoding, *grid), bound, 4 * most // len(grids), problem, rng
        ):
            if len(found) >= quota:
                break
            if sum(map(capacity.__getitem__, subset)) >= problem.total_demand:
                found[subset] = None
        if expired():
            break
    return list(found)


def _cell_rankings(encoding: Encoding, columns: int, rows: int) -> list[list[int]]:
    """For each cell, its depots by (opening cost + distance to nearest customers) / capacity."""
    problem = encoding.problem
    n = problem.n
    if encoding.points is None:
        # With no coordinates, the distances to two depots far apart serve as axes.
        points = problem.cost[n:, [n, n + int(problem.cost[n, n:].argmax())]].astype(np.float64)
    else:
        points = encoding.points[n:]
    shares = (points - points.min(axis=0)) / (np.ptp(points, axis=0) * (1 + 1e-9) + 1e-300)
    cells = (shares * (columns, rows)).astype(int) @ (rows, 1)
    nearest = np.sort(problem.cost[n:, :n], axis=1)[:, : max(1, n // problem.m)].sum(axis=1)
    order = np.argsort(
        (problem.opening_cost + nearest) / np.maximum(problem.depot_capacity, 1), kind="stable"
    )
    return [order[cells[order] == cell].tolist() for cell in np.unique(cells)]


def _prefixes(
    rankings: list[list[int]], bound: int, draws: int, problem: Problem, rng: np.random.Generator
) -> Iterator[Subset]:
    """Random combinations of prefixes: half of them just hold the demand, the others go on."""
    capacity = problem.depot_capacity.tolist()
    turns = np.repeat(np.arange(len(rankings)), [len(ranking) for ranking in rankings])
    for draw in range(draws):
        least = int(rng.integers(1, bound + 1)) if draw % 2 else 1
        waiting, subset, held = [iter(ranking) for ranking in rankings], [], 0
        for cell in rng.permutation(turns)[:bound].tolist():
            subset.append(next(waiting[cell]))
            held += capacity[subset[-1]]
            if held >= problem.total_demand and len(subset) >= least:
                break
        yield tuple(sorted(subset))
