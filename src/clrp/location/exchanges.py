"""Configurations near a plan's own, chosen with its routes in view. The estimate has none."""

import numpy as np

from clrp.core.compiled.arrays import Flags, Integers
from clrp.core.data.genome import Genome, depots_of, routes_of
from clrp.core.data.problem import Problem

_MEAN_RANK = 3


def near_configurations(
    problem: Problem, genome: Genome, rng: np.random.Generator, tries: int
) -> list[Flags]:
    """The plan's own, and others in which up to two depots take the place of up to two."""
    found, routes = [own := depots_of(genome, problem.m)], routes_of(genome)
    for _ in range(tries):
        depots, (drops, adds) = own.copy(), rng.integers(3, size=2)
        depots[rng.choice(np.flatnonzero(own), drops)] = False
        moving = [route for route in routes if not depots[route.depot]]
        moving = moving or [routes[rng.integers(len(routes))]]
        customers = np.array([stop for route in moving for stop in route.customers])
        for share in np.array_split(customers, min(adds, len(customers))) if adds else []:
            ranking = _hosts(problem, share, own)
            depots[ranking[min(rng.geometric(1 / _MEAN_RANK), problem.m) - 1]] = True
        if depots.any() and problem.depot_capacity[depots].sum() >= problem.total_demand:
            found.append(depots)
    return list({depots.tobytes(): depots for depots in found}.values())


def _hosts(problem: Problem, customers: Integers, opened: Flags) -> Integers:
    """All depots, by about what they would cost. The open and the too small come last."""
    n, load = problem.n, problem.demand[customers].sum()
    trips = (problem.cost[customers, n:] + problem.cost_to[customers, n:]).mean(axis=0)
    costs = problem.opening_cost + trips * max(1.0, load / problem.vehicle_capacity)
    return np.lexsort([costs, problem.depot_capacity < load, opened])
