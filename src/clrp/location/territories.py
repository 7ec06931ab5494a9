"""Divide the customers among a configuration's depots, by pricing the depots' capacities."""

import math
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Integers, SingleTable
from clrp.core.data.problem import Problem
from clrp.location.transport import Transport, estimate, new_ascent

_ROUNDS = 150


class Territories(NamedTuple):
    """The transportation problem of one configuration, solved."""

    depots: Flags
    home: Integers
    """Each customer's depot. The loads are close to the capacities, but may pass them."""
    multiplier: Floats
    """For each depot, what a unit more of its capacity would save."""


def divide_customers(problem: Problem, depots: Flags) -> Territories:
    n, members = problem.n, np.flatnonzero(depots)
    trips = problem.cost[n + members, :n] + problem.cost_to[n + members, :n]
    unit_cost = trips / np.float32(problem.vehicle_capacity)
    if problem.rich:
        bar = 2 * float(unit_cost.max() + problem.terms.handling_cost.max())
        unit_cost += problem.terms.surcharges(np.arange(n), members[:, None], bar)
    transport = Transport(
        unit_cost=unit_cost,
        demand=problem.demand.astype(np.float64),
        capacity=problem.depot_capacity[members].astype(np.float64),
        opening_cost=problem.opening_cost[members],
        similar=np.zeros((0, 0), np.uint16),
        first_step=first_step(unit_cost),
        keys=members,
    )
    ascent, multiplier = new_ascent(transport), np.zeros(problem.m)
    estimate(transport, ascent, depots[members], _ROUNDS, math.inf)
    # The multipliers of depots that cannot hold the demand grow without bound.
    multiplier[members] = np.minimum(ascent.multiplier, unit_cost.max())
    return Territories(
        depots, members[(unit_cost + multiplier[members, None]).argmin(axis=0)], multiplier
    )


def first_step(unit_cost: SingleTable) -> float:
    return 0.2 * float(np.median(unit_cost)) / math.sqrt(len(unit_cost))
