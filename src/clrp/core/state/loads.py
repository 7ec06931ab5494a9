"""Demands and capacities in the whole units that the core counts."""

import math

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.model.instance import Instance
from clrp.model.quantities import exact

_MAX_TOTAL_LOAD = 1e14


def whole_loads(instance: Instance) -> tuple[float, Integers, int, Integers]:
    """Scale by the power of ten that makes every demand whole.

    Where 64 bits cannot hold that, demands round up and capacities down, which stays feasible.
    """
    demands = [exact(demand).normalize() for demand in instance.demands]
    digits = max(0, *(-int(demand.as_tuple().exponent) for demand in demands))
    if total := sum(demands):
        digits = min(digits, 100, math.floor(math.log10(_MAX_TOTAL_LOAD) - math.log10(total)))
    loads = [math.ceil(demand.scaleb(digits)) for demand in demands]
    unlimited = max(sum(loads), 1)

    def limit(capacity: float) -> int:
        return unlimited if exact(capacity) >= total else math.floor(exact(capacity).scaleb(digits))

    vehicle = limit(instance.vehicle_capacity)
    depots = np.array([limit(capacity) for capacity in instance.depot_capacities], np.int64)
    return 10.0**digits, np.minimum(loads, vehicle), vehicle, depots
