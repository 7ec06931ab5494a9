"""Price a rich genome from its own legs, with no table of all costs."""

import math

from clrp.core.compiled.arrays import Integers, IntegerTable
from clrp.core.compiled.jit import rich_kernel
from clrp.core.state.problem import Problem
from clrp.core.state.trips import joined_by, leg_of, stop_at, trip_cost, trip_excess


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
        if trip_excess(problem, trip, vehicle, tally) > 0 or not terms.stationed[depot, vehicle]:
            return math.inf
        cost += trip_cost(problem, trip, vehicle) + trip.load * terms.handling_cost[depot]
    return cost
