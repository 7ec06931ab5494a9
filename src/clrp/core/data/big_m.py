"""Costs that only say "never": a pair with no road, or a depot priced at 1e15.

Left as they are, they would set the scale of the core's rounding, and hide every ordinary gain. So
costs above a threshold, the *big-M*, are lowered to a few times that, in their order. This leaves
the optimum as it is if some plan costs less than the big-M. `search/one_day.py` sees to that.
"""

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, SingleTable

_ABOVE_ORDINARY = 30
MOST_FACTOR = 8
"""No cost stays above so many times the big-M."""


def first_big_m(
    legs: SingleTable,
    vehicle_cost: float,
    opening_cost: Floats,
    capacity: Integers,
    demand: Integers,
) -> float:
    """Many times the cost of the cheapest depots that suffice, and a trip for each customer.

    `legs` are costs from customers to depots.
    """
    n, order = len(demand), np.argsort(opening_cost, kind="stable")
    enough = order[: np.searchsorted(capacity[order].cumsum(), demand.sum()) + 1]
    legs = legs[np.isfinite(legs) & (legs > 0)]
    trip = vehicle_cost + (2 * float(np.median(legs)) if len(legs) else 0.0)
    return _ABOVE_ORDINARY * (n * trip + float(opening_cost[enough].sum()) or 1.0)


def lower_costs(costs: Floats | SingleTable, big_m: float) -> None:
    """In place."""
    if costs.max(initial=0) > big_m:
        high = costs > big_m
        factor = 1 + np.log10(costs[high] / np.float64(big_m)) / 8
        costs[high] = big_m * np.minimum(factor, MOST_FACTOR)
