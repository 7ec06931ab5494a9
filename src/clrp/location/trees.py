"""The kernels of the coverage ratio heuristic's preliminary filter."""

import math

import numpy as np

from clrp.core.compiled.arrays import Flags, FlagTable, Floats, Indices, Integers, Singles
from clrp.core.compiled.jit import kernel
from clrp.core.compiled.rng import Rng, below, biased_below
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.solution.limits import fewest_vehicles


class Coverage(Struct):
    covers: FlagTable
    """For each customer (rows), the depots whose trees reach it."""
    sizes: Integers
    by_rough_cost: Indices
    overlap: Indices
    covered: Flags
    candidates: Indices


@kernel
def grow_tree(problem: Problem, depot: int, supply: int, reached: Flags, gaps: Singles) -> float:
    """Prim's tree from a depot, for as long as its supply lasts. Returns the depot's rough cost."""
    gaps[:] = math.inf
    site, load, length = problem.n + depot, 0, 0.0
    for _ in range(problem.n):
        nearest, joined = np.float32(math.inf), site
        for customer in range(problem.n):
            gaps[customer] = min(gaps[customer], problem.cost[joined, customer])
            if gaps[customer] < nearest and not reached[customer]:
                nearest, site = gaps[customer], customer
        if load + problem.demand[site] > supply:
            break
        reached[site] = True
        load += problem.demand[site]
        length += nearest  # type: ignore[assignment]
    vehicles = fewest_vehicles(problem, load)
    return problem.opening_cost[depot] + vehicles * problem.vehicle_cost + length


@kernel
def draw_configuration(
    coverage: Coverage,
    rng: Rng,
    shares: Floats,
    least_overlap: float,
    most_overlap: float,
    bias: float,
    chosen: Flags,
) -> bool:
    """Add cheap depots that overlap little with those chosen, until their shares make 1."""
    n, m = coverage.covers.shape
    chosen[:] = False
    coverage.covered[:] = False
    coverage.overlap[:] = 0
    depot, held = below(rng, m), 0.0
    while True:
        chosen[depot] = True
        held += shares[depot]
        if held >= 1 - 1e-12:
            return True
        for customer in range(n):
            if coverage.covers[customer, depot] and not coverage.covered[customer]:
                coverage.covered[customer] = True
                for other in range(m):
                    coverage.overlap[other] += coverage.covers[customer, other]
        count = 0
        for other in coverage.by_rough_cost:
            allowed = (most_overlap - least_overlap) * (held + shares[other]) + least_overlap
            if not chosen[other] and coverage.overlap[other] < allowed * max(
                1, coverage.sizes[other]
            ):
                coverage.candidates[count] = other
                count += 1
        if count == 0:
            return False
        depot = coverage.candidates[biased_below(rng, count, bias)]
