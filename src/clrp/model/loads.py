"""What fits. The solver, the validator and the feasibility check all count in these whole units."""

import math
from decimal import Decimal

from clrp.model.instance import Instance
from clrp.model.quantities import exact

_MOST_UNITS = 1e14
_LAST_DIGIT = Decimal("1e-14")


class Loads:
    """Demands and capacities, scaled by the power of ten that makes every demand whole.

    Digits past the fourteenth of the total demand are noise, and are dropped in the plan's favour:
    three orders of 0.666666666666667 fit a vehicle of 2.
    """

    def __init__(self, instance: Instance) -> None:
        written = instance.demands.tolist()
        demands = {demand: exact(demand).normalize() for demand in set(written)}
        self.digits = max(0, *(-int(demand.as_tuple().exponent) for demand in demands.values()))
        if total := math.fsum(written):
            room = math.floor(math.log10(_MOST_UNITS) - math.log10(total))
            self.digits = min(self.digits, 100, room)
        units = {key: math.floor(demand.scaleb(self.digits)) for key, demand in demands.items()}
        self.demands = [units[demand] for demand in written]
        self.total = sum(self.demands)
        self.vehicle = self._capacity(instance.vehicle_capacity)
        self.depots = [self._capacity(capacity) for capacity in instance.depot_capacities]

    def _capacity(self, capacity: float) -> int:
        """One that holds all the demand is as good as unlimited."""
        units = (exact(capacity) * (1 + _LAST_DIGIT)).scaleb(self.digits)
        return max(self.total, 1) if units >= self.total else math.floor(units)
