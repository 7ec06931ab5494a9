"""What fits. The solver, the validator and the feasibility check all count in these whole units."""

import math
from decimal import Decimal

from clrp.model.instance import Instance
from clrp.model.quantities import exact
from clrp.model.solution import Route
from clrp.model.splitting import fills, oversized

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
        capacities = dict.fromkeys(vehicle.capacity for vehicle in instance.fleet)
        # The part of a split order may be all that a vehicle holds.
        parts = [exact(capacity).normalize() for capacity in capacities if instance.split_orders]
        self.digits = max(0, *(-int(q.as_tuple().exponent) for q in [*demands.values(), *parts]))
        if instance.split_orders and instance.further_demands:
            self.digits = max(self.digits, _digits_of_a_load(instance))
        if total := math.fsum(written):
            room = math.floor(math.log10(_MOST_UNITS) - math.log10(total))
            self.digits = min(self.digits, 100, room)
        units = {key: math.floor(demand.scaleb(self.digits)) for key, demand in demands.items()}
        self.demands = [units[demand] for demand in written]
        self.total = sum(self.demands)
        held = {capacity: self.capacity(capacity) for capacity in capacities}
        self.vehicles = [held[vehicle.capacity] for vehicle in instance.fleet]
        self.depots = [self.capacity(capacity) for capacity in instance.depot_capacities]

    def carried(self, route: Route) -> Decimal:
        if not route.quantities:
            return Decimal(sum(self.demands[customer] for customer in route.customers))
        # Another program's quantities may have more digits, and noise in the last.
        return sum(map(exact, route.quantities), Decimal(0)).scaleb(self.digits) / (1 + _LAST_DIGIT)

    def capacity(self, capacity: float) -> int:
        """One that holds all the demand is as good as unlimited."""
        units = (exact(capacity) * (1 + _LAST_DIGIT)).scaleb(self.digits)
        return max(self.total, 1) if units >= self.total else math.floor(units)


def _digits_of_a_load(instance: Instance) -> int:
    """Where another measure fills the vehicle, it may hold less than one unit of the demand."""
    large = oversized(instance)
    held = instance.demands[large] / fills(instance)[:, large].min(axis=0)
    least = held[held > 0].min(initial=1)
    return 0 if least >= 1 else 2 - math.floor(math.log10(least))
