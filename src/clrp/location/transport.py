"""The transportation estimate of a configuration's cost, and a search for the cheapest ones.

Customers, merged into clusters, are served from the open depots at a radial cost per unit of
demand. Depot capacities are priced out, and ascent on those multipliers gives a lower bound.
"""

import math

import numpy as np

from clrp.core.compiled.arrays import (
    Flags,
    FlagTable,
    Floats,
    Indices,
    Integers,
    Singles,
    SingleTable,
    SiteTable,
)
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import Rng, below, biased_below, uniform
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import NO_QUOTA, Quotas

_REMEMBERED = 2**16
_SCANS_PER_STEP = 100
"""Where estimates are dear, so many scans of a depot's row count as one step of the search."""


class Transport(Struct):
    unit_cost: SingleTable
    """From each depot (rows) to each cluster."""
    demand: Floats
    capacity: Floats
    opening_cost: Floats
    similar: SiteTable
    """For each depot, all depots by distance."""
    first_step: float
    keys: Integers
    """A random number for each depot. A configuration's key is their exclusive or."""
    quotas: Quotas
    coverage: FlagTable
    """Sets of depots, of each of which one must be open, for some customer to be served."""
    fine: float
    """For each set that is not covered, and each depot or size too many or too few."""


class Ascent(Struct):
    """Working space, and the depot multipliers that one estimate hands on to the next."""

    members: Indices
    multiplier: Floats
    kept_multiplier: Floats
    step: Floats
    surplus: Floats
    cheapest: Singles
    server: Indices
    scans: Integers
    known_keys: Integers
    known_bounds: Floats
    known_exactly: Flags


def new_ascent(transport: Transport) -> Ascent:
    m, clusters = transport.unit_cost.shape
    return Ascent(
        members=np.zeros(m, np.uint32),
        multiplier=np.zeros(m),
        kept_multiplier=np.zeros(m),
        step=np.zeros(m),
        surplus=np.zeros(m),
        cheapest=np.zeros(clusters, np.float32),
        server=np.zeros(clusters, np.uint32),
        scans=np.zeros(1, np.int64),
        known_keys=np.zeros(_REMEMBERED, np.int64),
        known_bounds=np.zeros(_REMEMBERED),
        known_exactly=np.zeros(_REMEMBERED, np.bool_),
    )


@inline
def _faults(transport: Transport, members: Indices) -> int:
    quotas, last = transport.quotas, len(transport.quotas.most) - 1
    counted = uncovered = rivals = 0
    for at, depot in enumerate(members):
        counted += quotas.counted[depot]
        for other in members[: at * (quotas.of_site[depot] != NO_QUOTA)]:
            rivals += quotas.of_site[other] == quotas.of_site[depot]
        if quotas.of_site[depot] != NO_QUOTA:  # another size may be open outside this network
            rivals += quotas.most[quotas.of_site[depot]] == 0
    for row in range(len(transport.coverage)):
        covered = False
        for depot in members:
            covered |= transport.coverage[row, depot]
        uncovered += not covered
    return uncovered + rivals + max(0, quotas.least[last] - counted, counted - quotas.most[last])


@inline
def ascend(
    depots: Indices, surplus: Floats, steps: Floats, multipliers: Floats, most: float
) -> bool:
    """Move each multiplier by its own step, which grows until the depot's surplus changes sign.

    Returns whether any moved.
    """
    moved, lowest = False, math.inf
    for depot in depots:
        if surplus[depot] > 0 or (surplus[depot] < 0 and multipliers[depot] > 0):
            moved = True
            steps[depot] *= 1.2 if surplus[depot] * steps[depot] > 0 else -0.6
            multipliers[depot] = min(most, max(0.0, multipliers[depot] + steps[depot]))
        lowest = min(lowest, multipliers[depot])
    for depot in depots[: len(depots) * moved]:
        multipliers[depot] -= lowest
    return moved


def first_step(unit_cost: SingleTable, depots: int) -> float:
    return 0.2 * float(np.median(unit_cost)) / math.sqrt(depots)


@kernel
def estimate(transport: Transport, ascent: Ascent, mask: Flags, rounds: int, bound: float) -> float:
    """The estimate, or any value above `bound` as soon as it is known to lie there."""
    count, opening = 0, 0.0
    cheapest, server, multiplier = ascent.cheapest, ascent.server, ascent.multiplier
    for depot in range(len(mask)):
        if mask[depot]:
            ascent.members[count] = depot
            count += 1
            opening += transport.opening_cost[depot]
            multiplier[depot] = ascent.kept_multiplier[depot]
            ascent.step[depot] = transport.first_step
    opening += transport.fine * _faults(transport, ascent.members[:count])
    members, best = ascent.members[:count], -math.inf
    for _ in range(rounds):
        ascent.scans[0] += count
        cheapest[:] = math.inf
        value = opening
        for depot in members:
            row, charge = transport.unit_cost[depot], np.float32(multiplier[depot])
            for cluster in range(len(row)):
                offer = row[cluster] + charge
                server[cluster] = depot if offer < cheapest[cluster] else server[cluster]
                cheapest[cluster] = min(offer, cheapest[cluster])
            ascent.surplus[depot] = -transport.capacity[depot]
            value -= charge * transport.capacity[depot]
        for cluster in range(len(cheapest)):
            value += cheapest[cluster] * transport.demand[cluster]
            ascent.surplus[server[cluster]] += transport.demand[cluster]
        best = max(best, value)
        if best > bound or not ascend(members, ascent.surplus, ascent.step, multiplier, math.inf):
            break
    return best


@inline
def _random_depot(rng: Rng, mask: Flags, wanted: bool) -> int:
    depot = below(rng, len(mask))
    for _ in range(4 * len(mask)):
        if mask[depot] == wanted:
            break
        depot = below(rng, len(mask))
    return depot


@inline
def _propose(transport: Transport, rng: Rng, mask: Flags) -> None:
    """Drop up to two depots and add up to two, mostly near those dropped."""
    shape = below(rng, 12)
    drops = (1, 1, 1, 1, 1, 0, 1, 2, 1, 2, 2, 3)[shape]
    adds = (1, 1, 1, 1, 1, 1, 0, 1, 2, 2, 2, 3)[shape]
    for turn in range(max(drops, adds)):
        dropped = _random_depot(rng, mask, True)
        if turn < adds:
            for _ in range(8):
                added = transport.similar[dropped, biased_below(rng, len(mask), 3.0)]
                if not mask[added]:
                    mask[added] = True
                    break
        if turn < drops:
            mask[dropped] = False


@inline
def _trade(transport: Transport, rng: Rng, mask: Flags, total: float) -> None:
    """Trade one depot for about its capacity in smaller ones, or the other way round.

    Where large and small depots must just hold the demand, every way there by small steps is dear.
    """
    capacity, m = transport.capacity, len(mask)
    spare = -total
    for depot in range(m):
        spare += capacity[depot] * mask[depot]
    opening = below(rng, 3) > 0
    traded = _random_depot(rng, mask, not opening)
    mask[traded] = opening
    spare += capacity[traded] if opening else -capacity[traded]
    left = 1.5 * capacity[traded]
    for _ in range(4 * m):
        other = below(rng, m)
        size = capacity[other]
        if mask[other] != opening or size >= capacity[traded] or size > left:
            continue
        if size <= spare if opening else spare < 0:
            mask[other] = not opening
            spare += -size if opening else size
            left -= size


@inline
def _remember(
    best_masks: FlagTable,
    best_values: Floats,
    best_keys: Integers,
    mask: Flags,
    value: float,
    key: int,
) -> float:
    """Keep a configuration if it is among the best. Returns the value of the worst one kept."""
    slot = 0
    for index in range(len(best_values)):
        if best_keys[index] == key:
            return max(best_values)
        if best_values[index] > best_values[slot]:
            slot = index
    best_values[slot], best_keys[slot] = value, key
    for depot in range(len(mask)):
        best_masks[slot, depot] = mask[depot]
    return max(best_values)


@kernel
def search_configurations(
    transport: Transport,
    ascent: Ascent,
    rng: Rng,
    masks: FlagTable,
    steps: int,
    rounds: int,
    trade_rate: float,
    hot: float,
    cold: float,
    best_masks: FlagTable,
    best_values: Floats,
    best_keys: Integers,
) -> None:
    """Anneal from the configuration `masks[0]`, and keep the best that it meets."""
    current, trial = masks[0], masks[1]
    total = sum(transport.demand)
    value = estimate(transport, ascent, current, rounds, math.inf)
    worst_kept = max(best_values)
    ascent.scans[0] = 0
    for step in range(steps):
        progress = max(step, ascent.scans[0] / _SCANS_PER_STEP) / steps
        if progress >= 1:
            break
        for depot in range(len(current)):
            trial[depot] = current[depot]
        if step > 0 and trade_rate > 0 and uniform(rng) < trade_rate:
            _trade(transport, rng, trial, total)
        elif step > 0:
            _propose(transport, rng, trial)
        key, supply = 0, 0.0
        for depot in range(len(trial)):
            key ^= transport.keys[depot] * trial[depot]
            supply += transport.capacity[depot] * trial[depot]
        if supply < total or key == 0:
            continue
        limit = value - hot * (cold / hot) ** progress * math.log(1 - uniform(rng))
        bound, slot = max(limit, worst_kept), key % _REMEMBERED
        known = ascent.known_keys[slot] == key
        if known and (ascent.known_exactly[slot] or ascent.known_bounds[slot] > bound):
            found, fresh = ascent.known_bounds[slot], False
        else:
            found, fresh = estimate(transport, ascent, trial, rounds, bound), True
            ascent.known_keys[slot], ascent.known_bounds[slot] = key, found
            ascent.known_exactly[slot] = found <= bound
            if found < worst_kept:
                worst_kept = _remember(best_masks, best_values, best_keys, trial, found, key)
        if found <= limit:
            value = found
            for depot in range(len(trial)):
                current[depot] = trial[depot]
                if fresh and trial[depot]:
                    ascent.kept_multiplier[depot] = ascent.multiplier[depot]
