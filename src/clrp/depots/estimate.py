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

# The radial term misjudges long routes, which pass by a depot, and loosely filled ones.
_SCALES = 1.0, 1.4, 0.7
_SPARE_CAPACITY = 1.1
_KEPT = 48
_RESTARTS = 8
_FINAL_ROUNDS = 150
_SLICE = 1000
_MOST_FOR_FRESH_STARTS = 60
"""With more depots than this, a restart goes on from the best so far: afresh it would lag."""


def estimate_filter(
    encoding: Encoding,
    proposals: Sequence[Configuration],
    options: EstimateOptions,
    expired: Expired,
) -> Candidates:
    """Anneal over configurations from the best of `proposals`, and interleave the scales' lists."""
    base = _transport(encoding.problem)
    starts = [cheapest_depots(encoding.problem), *map(encoding.mask, proposals)]
    rankings = []
    for scale in _SCALES:
        transport = replace(base, unit_cost=base.unit_cost * np.float32(scale))
        steps = options.estimate_steps * encoding.problem.m // (1 if scale == 1 else 3)
        starts = _search(transport, starts, steps, expired)
        rankings.append([encoding.configuration(mask) for mask in starts])
    ranking = tuple(dict.fromkeys(filter(None, chain(*zip_longest(*rankings)))))
    masks = [encoding.mask(configuration) for configuration in ranking]
    costs = _estimates(base, masks, _FINAL_ROUNDS, expired)
    return Candidates(ranking, tuple(cost + encoding.sunk_cost for cost in costs))


def cheapest_depots(problem: Problem) -> Flags:
    """Those that cost least for their capacity, until they hold the demand with room to spare."""
    order = np.argsort(problem.opening_cost / np.maximum(problem.depot_capacity, 1), kind="stable")
    enough = np.searchsorted(
        problem.depot_capacity[order].cumsum(), _SPARE_CAPACITY * problem.total_demand
    )
    return np.isin(np.arange(problem.m), order[: enough + 1])


def _search(transport: Transport, starts: list[Flags], steps: int, expired: Expired) -> list[Flags]:
    m = len(transport.capacity)
    total = transport.demand.sum()
    starts = [mask for mask in starts if transport.capacity[mask].sum() >= total]
    starts = _ranked(transport, starts, 3, expired)[:_RESTARTS] or [np.ones(m, np.bool_)]
    ascent, rng = new_ascent(transport), new_rng(FILTER_SEED)
    best = np.zeros((_KEPT, m), np.bool_), np.full(_KEPT, math.inf), np.zeros(_KEPT, np.int64)
    # Each restart is longer than the last, so a time limit cuts the search short gracefully.
    shares = 1.5 ** np.arange(_RESTARTS)
    for restart, length in enumerate((steps * shares / shares.sum()).astype(int).tolist()):
        start, slices = starts[restart % len(starts)], max(1, length // _SLICE)
        if m > _MOST_FOR_FRESH_STARTS and np.isfinite(best[1]).any():
            start = best[0][best[1].argmin()].copy()
        masks = np.array([start, start])
        per_depot = estimate(transport, ascent, start, 3, math.inf) / start.sum()
        heat = np.geomspace(0.04, 0.002, slices + 1) * (per_depot or 1.0)
        for hot, cold in pairwise(heat):
            if not expired():
                search_configurations(
                    transport, ascent, rng, masks, length // slices, hot, cold, *best
                )
    found = list(best[0][np.argsort(best[1], kind="stable")][: np.isfinite(best[1]).sum()])
    return _ranked(transport, found or starts, _FINAL_ROUNDS, expired)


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


def _transport(problem: Problem) -> Transport:
    n, m = problem.n, problem.m
    cluster = _clusters(problem, min(n, max(96, min(3 * m, 512))))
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
