"""Which bounds a network gets in the time that there is, and in what order."""

from contextlib import suppress

import numpy as np

from clrp.bound.clock import Clock, Expired
from clrp.bound.cuts import robust_cuts
from clrp.bound.flow import Flow
from clrp.bound.instant import instant_floors
from clrp.bound.lp import FirstOrder
from clrp.bound.pricing import Pricing
from clrp.bound.proof import Proof
from clrp.bound.relaxation import CLOSED, OPEN, Positions, Relaxation
from clrp.bound.tree import Tree
from clrp.core.compiled.jit import load_kernels
from clrp.model.arguments import Numbers
from clrp.model.costs import paid_depots
from clrp.model.days import one_day
from clrp.model.solution import Solution

_MOST_STOPS, _MOST_ARCS, _MOST_VISITS = 2500, 8_000_000, 1_000_000
"""For the tree, whose memory grows with the arcs of all types and the visits of all depots."""
_PAIRS_FOR_A_SECOND = 40_000
"""Column generation is hopeless with more pairs of stops than this for each second."""
_QUICK_SHARE, _QUICK_ITERATIONS, _LONG_ITERATIONS = 0.3, 1000, 30_000
_SECONDS_FOR_A_DAY = 0.2


def load_bound() -> None:
    load_kernels(Flow, Pricing, FirstOrder, robust_cuts)


def prove(network: Relaxation, proof: Proof, clock: Clock) -> None:
    """Raise the proof's floors until they can rise no further, or the clock expires."""
    proof.raise_floors(instant_floors(network))
    proof.mark_loose()
    if not network.usable.any() or proof.settles(proof.bound):
        proof.offer([])
        return
    stops = np.diff(network.day_begin)
    seconds = stops**2 / _PAIRS_FOR_A_SECOND
    whole = _fits(network, stops) and seconds.sum() < clock.limit
    efforts, largest = 4 * seconds + _SECONDS_FOR_A_DAY, stops.max(keepdims=True)
    by_day = len(stops) > 1 and _fits(network, largest) and efforts.sum() < clock.limit
    flow, is_prelude = Flow(network, clock), whole or by_day
    share, iterations = (_QUICK_SHARE, _QUICK_ITERATIONS) if is_prelude else (1, _LONG_ITERATIONS)
    for floors in flow.ascent(share * min(clock.left, 1e9), iterations):  # it may be infinite
        proof.raise_floors(floors)
        proof.mark_loose()
        clock.check()
    if whole and not proof.settles(proof.bound):
        Tree(network, proof, flow.prices(), clock).grow()
    elif by_day:
        _prove_by_day(network, proof, efforts, clock)


def probe_depots(proof: Proof, plan: Solution, clock: Clock) -> None:
    """Bound each depot's other choice than the best plan's, until that cannot beat this plan."""
    network, instance = proof.network, proof.network.instance
    opened = paid_depots(instance, plan.routes if proof.routes is None else proof.routes)
    decided = proof.settles(proof.floors, plan.cost).any(axis=0)
    depots = np.flatnonzero(network.usable & ~decided).tolist()
    for done, depot in enumerate(depots):
        clock.check()
        name, side = instance.depot_ids[depot], CLOSED if depot in opened else OPEN
        forced = instance.forcing(open=[name]) if side == OPEN else instance.forcing(close=[name])
        changed = Relaxation(forced)
        own = Proof(changed, plan.cost)
        with suppress(Expired):
            prove(changed, own, clock.part(clock.left / (len(depots) - done), own.has_plan))
        proof.floors[side, depot] = max(proof.floors[side, depot], own.bound)


def _fits(network: Relaxation, stops: Positions) -> bool:
    arcs = ((stops + network.instance.depot_count) ** 2).sum() * len(network.types)
    depots = sum(1 if vehicle.depot else network.usable.sum() for vehicle in network.types)
    return (
        stops.sum() <= _MOST_STOPS and arcs <= _MOST_ARCS and stops.sum() * depots <= _MOST_VISITS
    )


def _prove_by_day(network: Relaxation, proof: Proof, efforts: Numbers, clock: Clock) -> None:
    """Each day chooses its own depots, and pays a share of their opening costs by its stops."""
    total = 0.0
    for day in range(network.day_count):
        customers = network.customers[network.stops_of(day)]
        instance = one_day(network.instance, customers)
        share = network.day_count * len(customers) / len(network.customers)
        instance.opening_costs, instance.min_depots = instance.opening_costs * share, 0
        part = Relaxation(instance)
        own = Proof(part)
        with suppress(Expired):
            prove(part, own, clock.part(0.95 * clock.left * efforts[day] / efforts[day:].sum()))
        total += own.bound
        proof.raise_floors(np.full_like(proof.floors, total / network.day_count))
        proof.by_day = True
        clock.check()
