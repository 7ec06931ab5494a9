"""Rank configurations by the transportation estimate, at several scales of its radial term."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise, zip_longest

import numpy as np

from clrp.core.compiled.arrays import Flags, Integers
from clrp.core.compiled.rng import new_rng
from clrp.core.location.estimate import Transport, estimate, new_ascent, search_configurations
from clrp.core.state.encoding import Encoding, round_trips
from clrp.core.state.problem import Problem
from clrp.depots.coverage import FILTER_SEED, Expired
from clrp.depots.options import EstimateOptions
from clrp.depots.territories import first_price_step
from clrp.model.candidates import Candidates
from clrp.model.solution import Configuration

_SPARE_CAPACITY = 1.1
_SLICE = 1000
"""Steps between two looks at the clock."""
_ROUGH_ROUNDS = 3


def estimate_filter(
    encoding: Encoding,
    proposals: Sequence[Configuration],
    options: EstimateOptions,
    expired: Expired,
) -> Candidates:
    """Anneal over configurations from the best of `proposals`, and interleave the scales' lists."""
    base = _transport(encoding.problem, options)
    starts = [cheapest_depots(encoding.problem), *map(encoding.mask, proposals)]
    rankings: list[list[Configuration]] = []
    steps = options.estimate_steps * encoding.problem.m
    for scale in 1.0, options.high_scale, options.low_scale:
        transport = replace(base, unit_cost=base.unit_cost * np.float32(scale))
        divisor = options.rescaled_steps_divisor if rankings else 1
        starts = _search(transport, starts, steps // divisor, options, expired)
        rankings.append([encoding.configuration(mask) for mask in starts])
    ranking = tuple(dict.fromkeys(filter(None, chain(*zip_longest(*rankings)))))
    masks = [encoding.mask(configuration) for configuration in ranking]
    costs = _estimates(base, masks, options.final_rounds, expired)
    return Candidates(ranking, tuple(cost + encoding.sunk_cost for cost in costs))


def cheapest_depots(problem: Problem) -> Flags:
    """Those that cost least for their capacity, until they hold the demand with room to spare."""
    order = np.argsort(problem.opening_cost / np.maximum(problem.depot_capacity, 1), kind="stable")
    enough = np.searchsorted(
        problem.depot_capacity[order].cumsum(), _SPARE_CAPACITY * problem.total_demand
    )
    return np.isin(np.arange(problem.m), order[: enough + 1])


def _search(
    transport: Transport,
    starts: list[Flags],
    steps: int,
    options: EstimateOptions,
    expired: Expired,
) -> list[Flags]:
    m = len(transport.capacity)
    total = transport.demand.sum()
    starts = [mask for mask in starts if transport.capacity[mask].sum() >= total]
    starts = _ranked(transport, starts, _ROUGH_ROUNDS, expired)[: options.restarts] or [
        np.ones(m, np.bool_)
    ]
    ascent, rng = new_ascent(transport), new_rng(FILTER_SEED)
    kept, capacity = options.listed_configurations, transport.capacity
    trade_rate = options.trade_rate * (capacity.max() >= options.uneven_capacities * capacity.min())
    best = np.zeros((kept, m), np.bool_), np.full(kept, math.inf), np.zeros(kept, np.int64)
    # Each restart is longer than the last, so a time limit cuts the search short gracefully.
    shares = options.restart_growth ** np.arange(options.restarts)
    for restart, length in enumerate((steps * shares / shares.sum()).astype(int).tolist()):
        start, slices = starts[restart % len(starts)], max(1, length // _SLICE)
        if m > options.most_depots_for_fresh_starts and np.isfinite(best[1]).any():
            start = best[0][best[1].argmin()].copy()
        masks = np.array([start, start])
        per_depot = estimate(transport, ascent, start, _ROUGH_ROUNDS, math.inf) / start.sum()
        temperatures = np.geomspace(options.estimate_hot, options.estimate_cold, slices + 1)
        for hot, cold in pairwise(temperatures * (per_depot or 1.0)):
            if not expired():
                search_configurations(
                    transport,
                    ascent,
                    rng,
                    masks,
                    length // slices,
                    options.search_rounds,
                    trade_rate,
                    hot,
                    cold,
                    *best,
                )
    found = list(best[0][np.argsort(best[1], kind="stable")][: np.isfinite(best[1]).sum()])
    return _ranked(transport, found or starts, options.final_rounds, expired)


def _estimates(
    transport: Transport, masks: list[Flags], rounds: int, expired: Expired
) -> list[float]:
    ascent = new_ascent(transport)
    return [
        math.inf if expired() else estimate(transport, ascent, mask, rounds, math.inf)
        for mask in masks
    ]


def _ranked(transport: Transport, masks: list[Flags], rounds: int, expired: Expired) -> list[Flags]:
    order = np.argsort(_estimates(transport, masks, rounds, expired), kind="stable")
    return [masks[index] for index in order]


def _transport(problem: Problem, options: EstimateOptions) -> Transport:
    n, m = problem.n, problem.m
    clusters = min(options.clusters_per_depot * m, options.most_clusters)
    cluster = _clusters(problem, min(n, max(options.fewest_clusters, clusters)))
    # A trace of weight keeps customers with no demand in the picture: they too need a visit.
    weight = problem.demand + 1e-6 * max(1, problem.total_demand) / n * (problem.demand == 0)
    demand = np.bincount(cluster, weight).astype(np.float64)
    radial = np.zeros((len(demand), m))
    np.add.at(radial, cluster, round_trips(problem.cost, n) * weight[:, None])
    unit_cost = np.ascontiguousarray(
        (radial / demand[:, None]).T / problem.vehicle_capacity, np.float32
    )
    between = problem.cost[n:, n:] + problem.cost_to[n:, n:]
    return Transport(
        unit_cost=unit_cost,
        demand=demand,
        capacity=problem.depot_capacity + (demand.sum() - problem.total_demand),
        opening_cost=problem.opening_cost,
        similar=np.argsort(between, kind="stable").astype(np.uint16),
        price_step=first_price_step(unit_cost),
        keys=np.random.default_rng(FILTER_SEED).integers(1, 2**62, m),
    )


def _clusters(problem: Problem, count: int) -> Integers:
    """Each customer's cluster, around up to `count` centres that are picked farthest first."""
    n = problem.n
    cluster, gap = np.zeros(n, np.int64), np.full(n, np.inf)
    for index in range(count):
        centre = int(gap.argmax())
        if gap[centre] == 0:
            break
        trip = problem.cost[centre, :n] + problem.cost_to[centre, :n]
        cluster[trip < gap] = index
        gap = np.minimum(gap, trip)
    return cluster
