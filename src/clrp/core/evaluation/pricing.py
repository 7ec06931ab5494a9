"""Price a rich genome from its own legs, with no table of all costs."""

import math

import numpy as np

from clrp.core.compiled.arrays import Integers, IntegerTable
from clrp.core.compiled.jit import rich_kernel
from clrp.core.data.genome import Genome
from clrp.core.data.network import Network
from clrp.core.data.problem import Problem
from clrp.core.evaluation.segments import joined_by, leg_of, route_cost, segment_excess, stop_at


@rich_kernel
def route_costs(
    problem: Problem, genome: IntegerTable, legs: IntegerTable, tally: Integers
) -> float:
    """With handling. Infinite if a route breaks a limit of its own.

    `legs` has for each customer the length and time of the leg to it, and of the leg from it.
    """
    n, terms, cost = problem.n, problem.terms, 0.0
    for first in range(n):
        home, vehicle = genome[0, first], genome[2, first]
        if home < n:
            continue
        depot = home - n
        trip = base = stop_at(problem, home, depot)
        last, site = home, first
        tally[:] = 0
        while site < n:
            leg = leg_of(problem, legs[0, site], legs[1, site], vehicle)
            trip = joined_by(problem, trip, stop_at(problem, site, depot), last, site, leg)
            for measure in range(len(tally)):
                tally[measure] += terms.measures[site, measure]
            last, site = site, genome[1, site]
        leg = leg_of(problem, legs[2, last], legs[3, last], vehicle)
        trip = joined_by(problem, trip, base, last, home, leg)
        if segment_excess(problem, trip, vehicle, tally) > 0 or not terms.available[depot, vehicle]:
            return math.inf
        cost += route_cost(problem, trip, vehicle) + trip.load * terms.handling_cost[depot]
    return cost


def cost_of(network: Network, genome: Genome) -> float:
    """Infinite where a rich network's routes or quotas do not hold."""
    sites, n = genome.astype(np.int64), network.n
    (before, after), customers = sites[:2], np.arange(n)
    firsts = np.flatnonzero(before >= n)
    opened = np.unique(before[firsts]) - n
    opening = network.opening_cost[opened].sum()
    if not network.rich:
        travel = network.cost(customers, after).sum(dtype=np.float64)
        travel += network.cost(before[firsts], firsts).sum(dtype=np.float64)
        return float(travel + len(firsts) * network.vehicle_cost + opening)
    terms, places = network.terms, network.places
    used = np.bincount(sites[2, firsts], minlength=len(terms.most))
    used[-1] = terms.counted[opened].sum()
    if ((used < terms.least) | (used > terms.most)).any():
        return math.inf
    legs = [
        measure(places[origins], places[destinations])
        for origins, destinations in ((before, customers), (customers, after))
        for measure in (network.travel.lengths, network.travel.times)
    ]
    tally = np.zeros(terms.measures.shape[1], np.int64)
    return float(opening + route_costs(network.limits, sites, np.array(legs), tally))
