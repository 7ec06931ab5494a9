"""Give each customer of a large network a depot with room, from a few near ones."""

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Integers, IntegerTable, SingleTable
from clrp.core.data.network import Network
from clrp.model.arguments import Numbers

_NEAR_DEPOTS = 8
_ROUNDS = 100
NO_DEPOT = -1


def nearest(points: Numbers, targets: Numbers, count: int) -> IntegerTable:
    """For each point, up to so many of the targets, nearest first."""
    from scipy.spatial import KDTree  # slow to import, and small networks have no need of it

    ranks = list(range(1, 1 + min(count, len(targets))))
    return np.asarray(KDTree(targets).query(points, ranks)[1], np.int64)


def assign_customers(network: Network, configuration: Flags) -> Integers:
    """Each customer's depot, or `NO_DEPOT`. Further depots open only for those left over."""
    n, sites, members = network.n, network.coordinates, np.flatnonzero(configuration)
    near = members[nearest(sites[:n], sites[n + members], _NEAR_DEPOTS)]
    trips = network.haul(np.arange(n)[:, None], near)
    multipliers = _multipliers(network, near, trips)
    offers = trips + multipliers[near]
    choices = near[np.arange(n), offers.argmin(axis=1)].tolist()
    forbidden = (network.rich & (trips.min(axis=1) >= network.travel.big_m)).tolist()
    regrets = np.ptp(np.sort(offers)[:, :2], axis=1)

    homes, room, depots = np.full(n, NO_DEPOT), network.depot_capacity.copy(), np.arange(network.m)
    surcharge = multipliers + network.opening_cost * ~configuration
    for customer in np.argsort(-regrets, kind="stable").tolist():
        depot, demand = choices[customer], network.demand[customer]
        if room[depot] < demand or forbidden[customer]:
            roomy = depots[room >= demand]
            if not len(roomy):
                continue
            depot = roomy[(network.haul(customer, roomy) + surcharge[roomy]).argmin()]
            surcharge[depot] = multipliers[depot]
        homes[customer] = depot
        room[depot] -= demand
    return homes


def assigned_cost(network: Network, configuration: Flags) -> float:
    """What the estimate bounds from below: the depots, and each customer's share of its trip."""
    homes = assign_customers(network, configuration)
    served = np.flatnonzero(homes != NO_DEPOT)
    trips = network.haul(served, homes[served])
    radial = trips @ (network.demand[served] / network.vehicle_capacity)
    return float(radial + network.opening_cost[np.unique(homes[served])].sum())


def _multipliers(network: Network, near: IntegerTable, trips: SingleTable) -> Floats:
    """For each depot, what a trip must cost more to keep its load near its capacity.

    It is the ascent of the estimate, over each customer's near depots alone.
    """
    multipliers, customers = np.zeros(network.m), np.arange(network.n)
    steps = np.full(network.m, 0.05 * float(np.median(trips[:, :2])))
    for _ in range(_ROUNDS):
        choices = near[customers, (trips + multipliers[near]).argmin(axis=1)]
        surplus = np.bincount(choices, network.demand, network.m) - network.depot_capacity
        moving = (surplus > 0) | ((surplus < 0) & (multipliers > 0))
        if not moving.any():
            break
        steps[moving] *= np.where(surplus * steps > 0, 1.2, -0.6)[moving]
        # The multiplier of depots that cannot hold their area's demand would grow without bound.
        multipliers[moving] = np.clip(multipliers + steps, 0, trips.max())[moving]
    return multipliers
