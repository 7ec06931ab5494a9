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
    """Demands, pick-ups and capacities, times the power of ten that makes every load whole.

    Digits past the fourteenth of the total demand are noise, and are dropped in the plan's favour:
    three orders of 0.666666666666667 fit a vehicle of 2.
    """

    def __init__(self, instance: Instance) -> None:
        written = instance.demands.tolist()
        collected = instance.pickups.tolist()
        demands = {demand: exact(demand).normalize() for demand in {*written, *collected}}
        capacities = dict.fromkeys(vehicle.capacity for vehicle in instance.fleet)
        # The part of a split order may be all that a vehicle holds.
        parts = [exact(capacity).normalize() for capacity in capacities if instance.split_orders]
        self.digits = max(0, *(-int(q.as_tuple().exponent) for q in [*demands.values(), *parts]))
        if instance.split_orders and (instance.further_demands or any(collected)):
            self.digits = max(self.digits, _digits_of_a_load(instance))
        if total := math.fsum(written) + math.fsum(collected):
            room = math.floor(math.log10(_MOST_UNITS) - math.log10(total))
            self.digits = min(self.digits, 100, room)
        units = {key: math.floor(demand.scaleb(self.digits)) for key, demand in demands.items()}
        self.demands = [units[demand] for demand in written]
        self.pickups = [units[pickup] for pickup in collected]
        self.total = sum(self.demands)
        self._all = self.total + sum(self.pickups)
        held = {capacity: self.capacity(capacity) for capacity in capacities}
        self.vehicles = [held[vehicle.capacity] for vehicle in instance.fleet]
        self.depots = [self.capacity(capacity) for capacity in instance.depot_capacities]

    def carried(self, route: Route, part: slice = slice(None)) -> Decimal:
        """What the route delivers, or that part of its stops."""
        if not route.quantities:
            return Decimal(sum(self.demands[customer] for customer in route.customers[part]))
        # Another program's quantities may have more digits, and noise in the last.
        total = sum(map(exact, route.quantities[part]), Decimal(0))
        return total.scaleb(self.digits) / (1 + _LAST_DIGIT)

    def overfills(self, units: Decimal, capacity: float) -> bool:
        """A split order's quantities may have more digits than the whole units of a long year."""
        return units > (exact(capacity) * (1 + _LAST_DIGIT)).scaleb(self.digits)

    def capacity(self, capacity: float) -> int:
        """One that holds all demands and pick-ups is as good as unlimited."""
        units = (exact(capacity) * (1 + _LAST_DIGIT)).scaleb(self.digits)
        return max(self._all, 1) if units >= self._all else math.floor(units)


def _digits_of_a_load(instance: Instance) -> int:
    """Where another measure fills the vehicle, it may hold less than one unit of the demand."""
    large = oversized(instance)
    held = instance.demands[large] / fills(instance)[:, large].min(axis=0)
    least = held[held > 0].min(initial=1)
    return 0 if least >= 1 else 2 - math.floor(math.log10(least))
