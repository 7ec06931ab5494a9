"""Rank configurations by the transportation estimate, at several scales of its radial term."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise, zip_longest

import numpy as np

from clrp.core.compiled.arrays import Flags, FlagTable, Integers
from clrp.core.compiled.rng import new_rng
from clrp.core.data.encoding import Encoding
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import can_serve
from clrp.location.cells import halves
from clrp.location.coverage import FILTER_SEED, Expired
from clrp.location.options import EstimateOptions
from clrp.location.territories import assigned_cost
from clrp.location.transport import (
    Transport,
    estimate,
    first_step,
    new_ascent,
    search_configurations,
)
from clrp.model.candidates import Candidates
from clrp.model.solution import Configuration

_SPARE_CAPACITY = 1.1
_SLICE = 1000
"""Steps between two looks at the clock."""
_ROUGH_ROUNDS = 3
_BLOCK_CUSTOMERS = 1000
_MOST_NEEDS = 1000


def estimate_filter(
    encoding: Encoding,
    proposals: Sequence[Configuration],
    options: EstimateOptions,
    expired: Expired,
) -> Candidates:
    network, masks, costs = encoding.network, [], []
    large = options.is_large(network.n, network.m) and network.has_coordinates
    if large and _cells(network, options):
        steps = options.estimate_steps * min(1.0, options.depots_at_full_steps / network.m)
        # Cells know nothing of each other, so together they may miss the number of depots.
        unbounded = replace(network, quotas=network.quotas.unbounded())
        chosen = _choose_by_cells(unbounded, steps, options, expired)
        if network.quotas.allow(chosen):
            masks, costs = [chosen], [assigned_cost(network, chosen)]
    if not masks or network.m <= options.cell_depots:
        base = _transport(network, options)
        ranked = _rank(network, base, list(map(encoding.mask, proposals)), options, expired)
        masks, costs = (
            masks + ranked,
            costs + _estimates(base, ranked, options.final_rounds, expired),
        )
    ranking = tuple(map(encoding.configuration, masks))
    return Candidates(ranking, tuple(cost + encoding.sunk_cost for cost in costs))


def rank_by_estimate(
    network: Network, proposals: list[Flags], options: EstimateOptions, expired: Expired
) -> list[Flags]:
    return _rank(network, _transport(network, options), proposals, options, expired)


def cheapest_depots(network: Network) -> Flags:
    """Those that cost least for their capacity, until they hold the demand with room to spare."""
    order = np.argsort(network.opening_cost / np.maximum(network.depot_capacity, 1), kind="stable")
    held = network.depot_capacity[order].cumsum(dtype=np.float64)
    enough = np.searchsorted(held, _SPARE_CAPACITY * network.total_demand)
    return np.isin(np.arange(network.m), order[: enough + 1])


def _rank(
    network: Network,
    base: Transport,
    proposals: list[Flags],
    options: EstimateOptions,
    expired: Expired,
) -> list[Flags]:
    """Anneal over configurations from the best of `proposals`, and interleave the scales' lists."""
    starts, steps = [cheapest_depots(network), *proposals], options.estimate_steps * network.m
    rankings: list[list[Flags]] = []
    for scale in 1.0, options.high_scale, 1 / options.high_scale:
        transport = replace(base, unit_cost=base.unit_cost * np.float32(scale))
        divisor = options.rescaled_steps_divisor if rankings else 1
        starts = _search(transport, starts, steps // divisor, options, expired)
        rankings.append(starts)
    interleaved = chain(*zip_longest(*rankings))
    masks = (mask | network.is_carrier for mask in interleaved if mask is not None)
    ranking = list({mask.tobytes(): mask for mask in masks}.values())
    return list(filter(network.quotas.allow, ranking)) or ranking


def _cells(network: Network, options: EstimateOptions) -> list[tuple[Integers, Integers]]:
    if network.m > options.cell_depots:
        return halves(network, 0.0)
    return halves(network, options.cell_gap) if network.n > options.fewest_cut_customers else []


def _choose_by_cells(
    network: Network, steps_per_depot: float, options: EstimateOptions, expired: Expired
) -> Flags:
    """Each half of the map chooses its own depots. Where those are few, they are weighed together.

    Across a gap in the map, prices rise too slowly to show that one side lacks capacity. So a
    choice for both sides must also win with the customers really assigned.
    """
    chosen, cells = np.full(network.m, True), _cells(network, options)
    for customers, depots in cells:
        depots = np.union1d(depots, np.flatnonzero(network.is_carrier))
        cell = network.part(customers, depots)
        chosen[depots] = _choose_by_cells(cell, steps_per_depot, options, expired)
    chosen |= network.is_carrier
    if cells and (chosen.sum() > options.cell_depots or expired()):
        return chosen
    winners, together = network.part(np.arange(network.n), np.flatnonzero(chosen)), chosen.copy()
    starts, steps = [cheapest_depots(winners), chosen[chosen]], int(steps_per_depot * winners.m)
    together[chosen] = _search(_transport(winners, options), starts, steps, options, expired)[0]
    together |= network.is_carrier
    if cells and (together != chosen).any():
        return min(chosen, together, key=lambda depots: assigned_cost(network, depots))
    return together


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
        unfined = replace(transport, fine=0.0)
        per_depot = estimate(unfined, ascent, start, _ROUGH_ROUNDS, math.inf) / start.sum()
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


def _transport(network: Network, options: EstimateOptions) -> Transport:
    n, m = network.n, network.m
    clusters = min(options.clusters_per_depot * m, options.most_clusters)
    cluster = _clusters(network, min(n, max(options.fewest_clusters, clusters)))
    # A trace of weight keeps customers with no demand in the picture: they too need a visit.
    weight = network.demand + 1e-6 * max(1, network.total_demand) / n * (network.demand == 0)
    demand = np.bincount(cluster, weight).astype(np.float64)
    radial, depots = np.zeros((len(demand), m)), n + np.arange(m)
    needs, carrier = [np.zeros((0, m), np.bool_)], np.flatnonzero(network.is_carrier)
    opening_cost, handling_cost = network.smooth_costs
    for block in np.array_split(np.arange(n), 1 + n // _BLOCK_CUSTOMERS):
        trips = network.round_trips(block[:, None], depots).astype(np.float64)
        trips += network.vehicle_capacity * handling_cost
        trips[:, network.is_carrier] = network.haul(block[:, None], carrier)
        if not (served := can_serve(network, block)).all():
            needs.append(np.unique(served[served.any(axis=1) & ~served.all(axis=1)], axis=0))
            # Some other depot has to take such a customer, so this one saves nothing by being near.
            dearest = np.where(served, trips, 0).max(axis=1, keepdims=True)
            trips[:, network.is_carrier] *= served[:, network.is_carrier]
            trips = np.where(served, trips, np.maximum(trips, dearest))
        np.add.at(radial, cluster[block], trips * weight[block, None])
    unit_cost = np.ascontiguousarray(
        (radial / demand[:, None]).T / network.vehicle_capacity, np.float32
    )
    between = network.round_trips(depots[:, None], depots)
    return Transport(
        unit_cost=unit_cost,
        demand=demand,
        # Twice the traces, or rounding could leave a depot that holds all just short of it.
        capacity=network.depot_capacity + 2 * (demand.sum() - network.total_demand),
        opening_cost=opening_cost,
        similar=np.argsort(between, kind="stable").astype(np.uint16),
        first_step=first_step(unit_cost, m),
        keys=np.random.default_rng(FILTER_SEED).integers(1, 2**62, m),
        quotas=network.quotas,
        coverage=_narrowest(np.vstack(needs)),
        fine=2 * float(unit_cost.max(axis=0) @ demand + network.opening_cost.max()) or 1.0,
    )


def _narrowest(needs: FlagTable) -> FlagTable:
    """Those sets of depots that hold no other. To cover them is to cover all."""
    kept = list[Flags]()
    needs = needs[np.argsort(needs.sum(axis=1), kind="stable")]
    while len(needs) and len(kept) < _MOST_NEEDS:
        kept.append(needs[0])
        needs = needs[~needs[:, needs[0]].all(axis=1)]
    return np.array(kept, np.bool_).reshape(len(kept), needs.shape[1])


def _clusters(network: Network, count: int) -> Integers:
    """Each customer's cluster, around up to `count` centres that are picked farthest first."""
    customers = np.arange(network.n)
    cluster, gap = np.zeros(network.n, np.int64), np.full(network.n, np.inf)
    for index in range(count):
        centre = int(gap.argmax())
        if gap[centre] == 0:
            break
        trip = network.round_trips(centre, customers)
        cluster[trip < gap] = index
        gap = np.minimum(gap, trip)
    return cluster
