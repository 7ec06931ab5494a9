"""The kernel that looks for violated capacity cuts."""

import math

import numpy as np

from clrp.core.compiled.arrays import Floats, FloatTable, Integers, IntegerTable
from clrp.core.compiled.jit import kernel

_LARGEST_SET = 200


@kernel
def grow_sets(
    flows: FloatTable,
    loads: Floats,
    pull: Floats,
    order: IntegerTable,
    sizes: Integers,
    excess: Floats,
) -> None:
    """Grow a set from each stop, by the stop with most flow to it. Loads are shares of a trip.

    The most violated set is the first `sizes[seed]` stops of `order[seed]`.
    """
    n = len(loads)
    for seed in range(n):
        for j in range(n):
            pull[j] = 0.0
        stop, within, load = seed, 0.0, 0.0
        for size in range(1, min(n, _LARGEST_SET) + 1):
            order[seed, size - 1] = stop
            within += pull[stop]
            load += loads[stop]
            pull[stop] = -math.inf
            over = within - size + max(1.0, np.ceil(load))
            if over > excess[seed] + 1e-6:
                sizes[seed], excess[seed] = size, over
            added, strongest = stop, 1e-6
            for j in range(n):
                pull[j] += flows[added, j]
                if pull[j] > strongest:
                    stop, strongest = j, pull[j]
            if stop == added:
                break
