"""The quick bound: a Lagrangian relaxation of the two-commodity flow formulation.

Each stop has two edges, and the loads flow over the edges from depots of limited supply (Baldacci,
Hadjiconstantinou and Mingozzi 2004). So the bound sees both the way to the next stop and the haul
from the depot, and needs no triangle inequality. The multipliers ascend on a few edges for each
stop. A scan of all edges then gives the bound, and the edges for the next round.
"""

import math
from collections.abc import Iterator

import numpy as np

from clrp.bound.clock import Clock
from clrp.bound.edges import Ascent, Edges, Nodes, ascend, scan
from clrp.bound.geometry import geometry_of
from clrp.bound.relaxation import ROUNDING, SLACK, Floors, Positions, Relaxation
from clrp.model.arguments import Numbers

_STOP_EDGES, _DEPOT_EDGES = 8, 4
_MOST_TYPES, _MOST_MEASURES = 6, 3
_FIRST_STEP, _LAST_STEP = 0.3, 0.003
"""As shares of a stop's typical edge."""
_FIRST_ITERATIONS, _MOST_ITERATIONS = 20, 400
"""Between two scans."""
_PAIRS_FOR_A_CALL, _SECONDS_FOR_A_CALL = 5_000_000, 0.5
_SCANS_KEPT = 4


class Flow:
    def __init__(self, network: Relaxation, clock: Clock) -> None:
        self._network, self._clock = network, clock
        self._depots = np.flatnonzero(network.usable | network.forced)
        self._nodes = nodes = _nodes(network, self._depots)
        self.duals = np.zeros((len(nodes.place), 1 + nodes.load.shape[1]))
        self._edges = _edges(np.zeros((0, 2), np.int64), np.zeros(0))
        self._ages = np.zeros(0, np.int64)

    def prices(self) -> Numbers:
        """What the multipliers charge for serving each stop, on its day."""
        nodes = self._nodes
        duals = self.duals[: nodes.stops]
        return 2 * nodes.visits * duals[:, 0] + (nodes.load * duals[:, 1:]).sum(axis=1)

    def ascent(self, seconds: float, iterations: int) -> Iterator[Floors]:
        """The steps shrink to their last size as either budget runs out."""
        clock, nodes, began = self._clock, self._nodes, self._clock.seconds
        _, nearest = self._scan()
        scanning = clock.seconds - began
        work = self._start(nearest)
        done, count, progress = 0, _FIRST_ITERATIONS, 0.0
        while progress < 1:
            step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
            started = clock.seconds
            ascend(nodes, self._edges, work, step, count)
            pace = max(clock.seconds - started, 1e-6) / count
            self.duals = work.mean
            yield self._scan()[0]
            done += count
            left = began + seconds - clock.seconds - 1.5 * scanning
            progress = max(done / iterations, 1 - left / seconds) if left > 0 else 1
            most = min(_MOST_ITERATIONS, iterations / 20, min(left, _SECONDS_FOR_A_CALL) / pace)
            count = 1 + int(min(1.3 * count, most))

    def _start(self, nearest: Numbers) -> Ascent:
        """`nearest` has each stop's typical edge, and the cost of its edge to a depot."""
        nodes, (edge, haul) = self._nodes, nearest
        m, n = len(self._depots), nodes.stops
        typical = float(edge.mean() + haul.mean() / 20) or 1.0
        stride = np.append(edge + haul / 20 + typical, np.full(len(nodes.supply), 2 * typical)) / 2
        # Demand starts at the price of the last depot that it needs.
        supply = nodes.supply[:, 0].reshape(-1, m).sum(axis=0)
        prices = nodes.opening_cost * ~nodes.forced / np.maximum(supply, 1e-9)
        order = np.argsort(prices)
        last = np.searchsorted(supply[order].cumsum(), nodes.load[:, 0].sum() / SLACK)
        duals = np.zeros_like(self.duals)
        duals[:n, 1 + nodes.load.sum(axis=0).argmax()] = haul
        if nodes.least_depots > 1 and last < m:
            duals[:, 1] += prices[order[last]]
        duals[:, 1] += nodes.supply_cost[:, 0].min()
        mean, slope, momentum = np.zeros((3, *duals.shape))
        variance, opened = np.ones_like(duals), np.zeros(m, np.bool_)
        return Ascent(duals, mean, stride, slope, momentum, variance, np.zeros(m), opened)

    def _scan(self) -> tuple[Floors, Numbers]:
        nodes, n = self._nodes, self._nodes.stops
        gains, found, nearest = np.zeros(len(self.duals)), [], []
        rows = max(1, _PAIRS_FOR_A_CALL // int(np.diff(nodes.day_begin).max() + len(self._depots)))
        for to_depots, width in (False, _STOP_EDGES), (True, _DEPOT_EDGES):
            partners, (lengths, costs) = np.zeros((n, width), np.int64), np.zeros((2, n, width))
            for first in range(0, n, rows):
                if first:
                    self._clock.check()
                last = min(first + rows, n)
                scan(nodes, self.duals, first, last, to_depots, partners, lengths, costs, gains)
            stops, ranks = np.nonzero(partners >= 0)
            ends = np.sort([stops, partners[stops, ranks]], axis=0).T
            found.append((ends, lengths[stops, ranks]))
            typical = costs[:, 0 if to_depots else 3]
            nearest.append(np.where(np.isfinite(typical), typical, 0))
        self._renew_edges(*map(np.concatenate, zip(*found, strict=True)))
        return self._floors(gains), np.array(nearest)

    def _renew_edges(self, ends: Numbers, lengths: Numbers) -> None:
        """An edge stays for some scans after it was last among a stop's cheapest."""
        young = self._ages < _SCANS_KEPT
        ages = np.append(np.zeros(len(ends), np.int64), self._ages[young] + 1)
        ends = np.vstack([ends, self._edges.ends[young]])
        lengths = np.append(lengths, self._edges.length[young])
        _, kept = np.unique(ends[:, 0] * len(self.duals) + ends[:, 1], return_index=True)
        self._edges, self._ages = _edges(ends[kept], lengths[kept]), ages[kept]

    def _floors(self, gains: Numbers) -> Floors:
        """The relaxed problem's optimum, given what its edges gain at each node."""
        network, nodes, n = self._network, self._nodes, self._nodes.stops
        margins = np.maximum(0, self.duals[n:, 1:] - nodes.supply_cost)
        earned = (gains[n:] + (nodes.supply * margins).sum(axis=1)).reshape(network.day_count, -1)
        balances = nodes.opening_cost * (1 - ROUNDING) - earned.sum(axis=0) * (1 + ROUNDING)
        prices = np.minimum(self.prices(), nodes.carrier_cost)
        total = prices.sum() - gains[:n].sum()
        total -= ROUNDING * (np.abs(self.duals[:n]).sum(axis=1) @ nodes.visits + gains[:n].sum())
        return network.floors(self._depots, total / network.day_count, balances / network.day_count)


def _edges(ends: Numbers, lengths: Numbers) -> Edges:
    count = len(lengths)
    return Edges(np.ascontiguousarray(ends), lengths, np.zeros(count), np.zeros(count, np.int64))


def _nodes(network: Relaxation, depots: Positions) -> Nodes:
    instance, days = network.instance, network.day_count
    measures = _binding_measures(network)
    largest = network.capacities[:, measures].max(axis=0) * SLACK
    largest[largest == 0] = 1
    loads = network.loads[:, measures] / largest
    capacities = network.capacities[:, measures] * SLACK / largest
    whole = np.vstack(
        [loads * ~network.is_split[:, None], np.zeros((days * len(depots), len(measures)))]
    )
    supply = np.repeat(network.day_loads[:, None, measures], len(depots), axis=1)
    supply[:, :, 0] = np.minimum(supply[:, :, 0], network.supplies[depots])
    supply *= network.usable[depots, None] * SLACK / largest
    supply_cost = np.zeros_like(supply)
    supply_cost[:, :, 0] = network.supply_costs[:, depots] * largest[0]
    # Some optimal flow has no cycle, so it is no more than all the load and all forced flows.
    flow = (network.day_loads[:, measures] / largest).max() + np.diff(network.day_begin).max()
    most_passes = (
        2 * network.visits.max() + 2 * flow / capacities[capacities > 0].min(initial=1) + 2
    )
    sites = np.append(network.sites, np.tile(depots, days))
    geometry = geometry_of(instance)
    rate, trip_cost, capacity = _merged_types(
        geometry.rates(network.types), network.trip_costs, capacities
    )
    return Nodes(
        stops=len(loads),
        day=network.day,
        day_begin=network.day_begin,
        place=instance.places[sites],
        table=geometry.table,
        point=geometry.points[sites] if geometry.points.size else geometry.points,
        rounding=geometry.rounding,
        load=np.ascontiguousarray(loads),
        whole_load=np.ascontiguousarray(whole),
        visits=network.visits,
        is_split=np.append(network.is_split, np.zeros(days * len(depots), np.bool_)),
        most_passes=most_passes,
        carrier_cost=network.carrier_costs,
        supply=np.ascontiguousarray(supply.reshape(-1, len(measures))),
        supply_cost=np.ascontiguousarray(supply_cost.reshape(-1, len(measures))),
        rate=rate,
        trip_cost=trip_cost,
        capacity=capacity,
        opening_cost=instance.opening_costs[depots] * days,
        forced=network.forced[depots],
        least_depots=network.least_depots,
        most_depots=int(min(instance.max_depots, len(depots))),
    )


def _binding_measures(network: Relaxation) -> list[int]:
    """The demand, and those others that come close to needing the most trips."""
    largest = network.capacities.max(axis=0)
    trips = network.loads.sum(axis=0) / np.where(largest > 0, largest, math.inf)
    others = [at for at in np.argsort(-trips).tolist() if at and trips[at] > trips.max() / 2]
    if not network.loads[:, 0].all():  # only a load ties a stop to a depot
        others.insert(0, len(trips) - 1)
    return [0, *dict.fromkeys(others)][:_MOST_MEASURES]


def _merged_types(rates: Numbers, trip_costs: Numbers, capacities: Numbers) -> tuple[Numbers, ...]:
    """Each of a few groups of types has the best of all that its members offer."""
    types = np.unique(np.column_stack([-capacities, rates, trip_costs]), axis=0)
    groups = np.array_split(types, min(len(types), _MOST_TYPES))
    best = np.array([group.min(axis=0) for group in groups])
    return best[:, -2].copy(), best[:, -1].copy(), np.ascontiguousarray(-best[:, :-2])
