"""Demands and capacities in the whole units that the core counts."""

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.model.instance import Instance
from clrp.model.loads import Loads


def whole_loads(instance: Instance) -> tuple[float, Integers, int, Integers]:
    """The scale, the demands, the vehicle's capacity and the depots'."""
    loads = Loads(instance)
    demands = np.minimum(loads.demands, loads.vehicle)
    return 10.0**loads.digits, demands, loads.vehicle, np.array(loads.depots, np.int64)
