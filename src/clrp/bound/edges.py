"""Kernels of the flow bound: the reduced costs of edges, and the ascent on the multipliers.

The nodes are the stops, day by day, and then each day's depots. A node's multipliers are one for
its degree and then a potential for each measure of load. Loads are shares of the largest vehicle.
"""

import math

from clrp.core.compiled.arrays import Flags, Floats, FloatTable, Integers, IntegerTable
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct

_MOMENTUM, _MEMORY = 0.9, 0.99
"""Of Adam's two running means (Kingma and Ba 2015)."""
_ALONE = -1


class Nodes(Struct):
    stops: int
    day: Integers
    day_begin: Integers
    place: Integers
    table: FloatTable
    """Distances by place. If it is empty they come from `point`, less `rounding`."""
    point: FloatTable
    rounding: float
    load: FloatTable
    whole_load: FloatTable
    """What a single visit must bring: none of a split order."""
    visits: Floats
    is_split: Flags
    """For every node."""
    most_passes: float
    """Over an edge between split orders or depots."""
    carrier_cost: Floats
    supply: FloatTable
    """For each depot's node, the most that it can send out."""
    supply_cost: FloatTable
    rate: Floats
    """This and the next two are by type of vehicle."""
    trip_cost: Floats
    capacity: FloatTable
    opening_cost: Floats
    forced: Flags
    least_depots: int
    most_depots: int


class Edges(Struct):
    """Each goes from a stop to a later node."""

    ends: IntegerTable
    length: Floats
    passes: Floats
    """With `vehicle`, how the relaxed problem last used it."""
    vehicle: Integers


class Ascent(Struct):
    duals: FloatTable
    mean: FloatTable
    """The mean of the duals over the last call, which is steadier than their last value."""
    stride: Floats
    slope: FloatTable
    momentum: FloatTable
    variance: FloatTable
    balance: Floats
    """For each depot, what opening it adds to the bound."""
    opened: Flags


@inline
def length_of(nodes: Nodes, i: int, j: int) -> float:
    if nodes.table.size:
        a, b = nodes.place[i], nodes.place[j]
        return min(nodes.table[a, b], nodes.table[b, a])
    x = nodes.point[i, 0] - nodes.point[j, 0]
    y = nodes.point[i, 1] - nodes.point[j, 1]
    z = nodes.point[i, 2] - nodes.point[j, 2]
    return max(0.0, math.sqrt(x * x + y * y + z * z) - nodes.rounding)


@inline
def net_flow(nodes: Nodes, duals: FloatTable, i: int, j: int, vehicle: int, r: int) -> float:
    """The flow from i to j that gains most. It is the load on board less half the capacity."""
    half = nodes.capacity[vehicle, r] / 2
    if duals[j, r + 1] > duals[i, r + 1]:
        return half - nodes.whole_load[i, r]
    return nodes.whole_load[j, r] - half


@inline
def best_use(
    nodes: Nodes, duals: FloatTable, i: int, j: int, length: float
) -> tuple[float, float, int]:
    """The least reduced cost of the edge from stop i to node j, its passes and its vehicle.

    The vehicle is `_ALONE` for the two passes of a trip that serves only i.
    """
    best, best_vehicle, alone, to_depot = math.inf, -1, math.inf, j >= nodes.stops
    for vehicle in range(len(nodes.rate)):
        bare = nodes.rate[vehicle] * length - duals[i, 0] - duals[j, 0]
        if to_depot:
            bare += nodes.trip_cost[vehicle] / 2
        cost, own = bare, 2 * bare
        for r in range(nodes.load.shape[1]):
            rise = duals[j, r + 1] - duals[i, r + 1]
            cost -= net_flow(nodes, duals, i, j, vehicle, r) * rise
            own += nodes.whole_load[i, r] * rise
            if nodes.whole_load[i, r] + nodes.whole_load[j, r] > nodes.capacity[vehicle, r]:
                cost = own = math.inf
        alone = min(alone, own)
        if cost < best:
            best, best_vehicle = cost, vehicle
    passes = 1.0
    if nodes.is_split[i] or nodes.is_split[j]:
        both = nodes.is_split[i] and (to_depot or nodes.is_split[j])
        passes = nodes.most_passes if both else 2.0
    elif to_depot and alone < best:
        return alone, 2.0, _ALONE
    return best * passes if best < 0 else best, passes, best_vehicle


@kernel
def scan(
    nodes: Nodes,
    duals: FloatTable,
    first: int,
    last: int,
    to_depots: bool,
    partners: IntegerTable,
    lengths: FloatTable,
    costs: FloatTable,
    gains: Floats,
) -> None:
    """Price all edges from these stops to their day's stops, or to its depots.

    What the negative ones take from the bound is added to `gains`, at each edge's later node.
    Each stop's cheapest edges go in its row of the three tables.
    """
    m, width, least_rate = len(nodes.opening_cost), partners.shape[1], math.inf
    for vehicle in range(len(nodes.rate)):
        least_rate = min(least_rate, nodes.rate[vehicle])
    for i in range(first, last):
        begin, end = nodes.day_begin[nodes.day[i]], nodes.day_begin[nodes.day[i] + 1]
        if to_depots:
            begin = nodes.stops + m * nodes.day[i]
            end = begin + m
        for k in range(width):
            partners[i, k], costs[i, k] = -1, math.inf
        worth = math.inf
        for j in range(begin, end):
            length = length_of(nodes, i, j)
            cost = least_rate * length - duals[i, 0] - duals[j, 0]
            for r in range(1, duals.shape[1]):
                cost -= abs(duals[j, r] - duals[i, r]) / 2
            if cost >= worth or j == i or length == math.inf:
                continue
            cost, _, _ = best_use(nodes, duals, i, j, length)
            if cost < 0 and j > i:
                gains[j] -= cost
            k = width - 1
            if cost < costs[i, k]:
                while k > 0 and costs[i, k - 1] > cost:
                    partners[i, k], costs[i, k] = partners[i, k - 1], costs[i, k - 1]
                    lengths[i, k] = lengths[i, k - 1]
                    k -= 1
                partners[i, k], costs[i, k], lengths[i, k] = j, cost, length
                worth = max(0.0, costs[i, width - 1])


@inline
def choose_depots(nodes: Nodes, work: Ascent) -> None:
    """Open those that lower the bound, within the limits on their number."""
    m, count = len(work.balance), 0
    for depot in range(m):
        work.opened[depot] = nodes.forced[depot] or work.balance[depot] < 0
        count += work.opened[depot]
    while not nodes.least_depots <= count <= nodes.most_depots:
        opening = count < nodes.least_depots
        sign, best = 1 if opening else -1, -1
        for depot in range(m):
            free = work.opened[depot] != opening and not nodes.forced[depot]
            if free and (best < 0 or sign * work.balance[depot] < sign * work.balance[best]):
                best = depot
        if best < 0:
            break
        work.opened[best] = opening
        count += sign


@inline
def find_slope(nodes: Nodes, edges: Edges, work: Ascent) -> None:
    """Solve the relaxed problem on these edges. What it violates is a subgradient."""
    duals, slope, m, measures = work.duals, work.slope, len(work.balance), nodes.load.shape[1]
    for depot in range(m):
        work.balance[depot] = nodes.opening_cost[depot]
    for e in range(len(edges.length)):
        i, j = edges.ends[e, 0], edges.ends[e, 1]
        cost, passes, edges.vehicle[e] = best_use(nodes, duals, i, j, edges.length[e])
        edges.passes[e] = passes if cost < 0 else 0.0
        if cost < 0 and j >= nodes.stops:
            work.balance[(j - nodes.stops) % m] += cost
    for at in range(len(nodes.supply)):
        for r in range(measures):
            margin = nodes.supply_cost[at, r] - duals[nodes.stops + at, r + 1]
            work.balance[at % m] += nodes.supply[at, r] * min(0.0, margin)
    choose_depots(nodes, work)
    for at in range(len(nodes.supply)):
        j = nodes.stops + at
        for r in range(measures):
            sends = work.opened[at % m] and duals[j, r + 1] > nodes.supply_cost[at, r]
            slope[j, r + 1] = -nodes.supply[at, r] * sends
    for i in range(nodes.stops):
        price = 2 * nodes.visits[i] * duals[i, 0]
        for r in range(measures):
            price += nodes.load[i, r] * duals[i, r + 1]
        served = price <= nodes.carrier_cost[i]
        slope[i, 0] = 2 * nodes.visits[i] * served
        for r in range(measures):
            slope[i, r + 1] = nodes.load[i, r] * served
    for e in range(len(edges.length)):
        i, j, passes = edges.ends[e, 0], edges.ends[e, 1], edges.passes[e]
        if passes and (j < nodes.stops or work.opened[(j - nodes.stops) % m]):
            slope[i, 0] -= passes
            if j < nodes.stops:
                slope[j, 0] -= passes
            for r in range(measures):
                flow = -nodes.whole_load[i, r]
                if edges.vehicle[e] != _ALONE:
                    flow = passes * net_flow(nodes, duals, i, j, edges.vehicle[e], r)
                slope[i, r + 1] += flow
                slope[j, r + 1] -= flow


@kernel
def ascend(nodes: Nodes, edges: Edges, work: Ascent, step: float, iterations: int) -> None:
    duals = work.duals
    for iteration in range(iterations):
        find_slope(nodes, edges, work)
        weight = 2 / (iteration + 2)
        for i in range(len(duals)):
            for r in range(duals.shape[1]):
                slope = work.slope[i, r]
                momentum = _MOMENTUM * work.momentum[i, r] + (1 - _MOMENTUM) * slope
                variance = _MEMORY * work.variance[i, r] + (1 - _MEMORY) * slope * slope
                # The tiny terms keep both from becoming subnormal, which is slow.
                work.momentum[i, r], work.variance[i, r] = momentum + 1e-30, variance + 1e-8
                if r or i < nodes.stops:
                    duals[i, r] += step * work.stride[i] * momentum / math.sqrt(variance)
                if r == 0 and i < nodes.stops and nodes.is_split[i]:
                    duals[i, 0] = max(0.0, duals[i, 0])  # it may have more than its least visits
                work.mean[i, r] += weight * (duals[i, r] - work.mean[i, r])
