"""Divide the customers among a configuration's depots, by multipliers on their capacities."""

import math
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Indices, Integers, IntegerTable, SingleTable
from clrp.core.compiled.jit import kernel
from clrp.core.data.network import Network
from clrp.location.transport import ascend, first_step

_NEAR_DEPOTS = 10
_ROUNDS = 150


class Territories(NamedTuple):
    """The transportation problem of one configuration, solved."""

    depots: Flags
    home: Integers
    """Each customer's depot. The loads are close to the capacities, but may pass them."""
    regret: Floats
    """What each customer would lose at its second best."""
    multiplier: Floats
    """For each depot, what a unit more of its capacity would save."""


def divide_customers(network: Network, depots: Flags) -> Territories:
    n, members, customers = network.n, np.flatnonzero(depots), np.arange(network.n)
    carrier = np.tile(np.flatnonzero(depots & network.is_carrier), (n, 1))  # near to everyone
    near = network.nearest(
        customers, n + np.flatnonzero(depots & ~network.is_carrier), _NEAR_DEPOTS
    )
    near = np.hstack([near - n, carrier])
    unit_cost = network.haul(customers[:, None], near) / np.float32(network.vehicle_capacity)
    ordinary = unit_cost[unit_cost * network.vehicle_capacity < 0.9 * network.big_m]
    ordinary = ordinary if len(ordinary) else unit_cost
    multiplier, surplus = np.zeros((2, network.m))
    steps = np.full(network.m, first_step(ordinary, near.shape[1]))
    # The multipliers of depots that cannot hold their area's demand would grow without bound.
    ascent = members.astype(np.uint32), surplus, steps, multiplier, float(ordinary.max())
    _balance(near, unit_cost, network.demand, network.depot_capacity, *ascent)
    offers = unit_cost + multiplier[near]
    regret = np.ptp(np.sort(offers)[:, :2], axis=1)
    return Territories(depots, near[customers, offers.argmin(axis=1)], regret, multiplier)


def within_capacities(network: Network, territories: Territories) -> Integers:
    """Each customer's depot, with those that lose least moved on. A further depot opens if it must.

    One that fits nowhere stays.
    """
    homes, room = territories.home.copy(), network.depot_capacity.copy()
    refused = network.haul(np.arange(network.n), homes) >= network.big_m
    multipliers = network.vehicle_capacity * territories.multiplier
    surcharge = multipliers + network.opening_cost * ~territories.depots
    for customer in np.argsort(-territories.regret, kind="stable").tolist():
        depot, demand = homes[customer], network.demand[customer]
        if (room[depot] < demand or refused[customer]) and room.max() >= demand:
            roomy = np.flatnonzero(room >= demand)
            depot = roomy[(network.haul(customer, roomy) + surcharge[roomy]).argmin()]
            homes[customer], surcharge[depot] = depot, multipliers[depot]
        room[depot] -= demand
    return homes


def assigned_cost(network: Network, depots: Flags) -> float:
    """What the estimate bounds from below: the depots, and each customer's share of its trip."""
    homes = within_capacities(network, divide_customers(network, depots))
    radial = network.haul(np.arange(network.n), homes) @ (network.demand / network.vehicle_capacity)
    return float(radial + network.opening_cost[np.unique(homes)].sum())


@kernel
def _balance(
    near: IntegerTable,
    unit_cost: SingleTable,
    demand: Integers,
    capacity: Integers,
    depots: Indices,
    surplus: Floats,
    steps: Floats,
    multipliers: Floats,
    most: float,
) -> None:
    """The ascent of the estimate, over each customer's near depots alone."""
    for _ in range(_ROUNDS):
        for depot in depots:
            surplus[depot] = -capacity[depot]
        for customer in range(len(demand)):
            cheapest, home = math.inf, near[customer, 0]
            for rank in range(near.shape[1]):
                option = near[customer, rank]
                offer = unit_cost[customer, rank] + multipliers[option]
                if offer < cheapest:
                    cheapest, home = offer, option
            surplus[home] += demand[customer]
        if not ascend(depots, surplus, steps, multipliers, most):
            break
