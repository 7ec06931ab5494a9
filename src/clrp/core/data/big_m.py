"""Costs that only say "never": a pair with no road, or a depot priced at 1e15.

Left as they are, they would set the scale of the core's rounding, and hide every ordinary gain. So
they are lowered, in their order, to a few times what no ordinary plan comes near.
"""

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, SingleTable

_ABOVE_ORDINARY = 30
_NO_ROAD = 8
"""Times the threshold. The logarithm keeps every finite cost below that."""


def big_m_threshold(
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


def lower_big_m(costs: Floats | SingleTable, threshold: float) -> None:
    """In place."""
    if costs.max() > threshold:
        high = costs > threshold
        factor = 1 + np.log10(costs[high] / np.float64(threshold)) / 8
        costs[high] = threshold * np.minimum(factor, _NO_ROAD)
