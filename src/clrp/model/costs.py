"""Price a plan from the instance alone. The solver's kernels share none of this."""

import math
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from clrp.model.days import day_count, day_of
from clrp.model.driving import duration_of, legs_of, load_of
from clrp.model.instance import Instance
from clrp.model.solution import Configuration, Route

_NOISE = 1 + 1e-13
"""Three orders of 0.666666666666667 fit a truck of 2."""


class Costs(NamedTuple):
    opening: float
    vehicles: float
    travel: float
    time: float = 0.0
    handling: float = 0.0
    carrier: float = 0.0
    inbound: float = 0.0

    @property
    def total(self) -> float:
        return math.fsum(self)

    def parts(self) -> dict[str, float]:
        """Without the last four where they are nothing."""
        optional = self._field_defaults
        return {name: cost for name, cost in self._asdict().items() if cost or name not in optional}


def price(instance: Instance, routes: Sequence[Route]) -> Costs:
    """Of a mean day. A customer that must be on a route, and is on none, adds nothing."""
    opening = math.fsum(instance.opening_costs[depot] for depot in paid_depots(instance, routes))
    fees, supply = instance.carrier_costs[left_to_carrier(instance, routes)], 0.0
    if instance.inbound_costs.any():
        trucks = inbound_trucks(instance, routes).items()
        supply = math.fsum(count * instance.inbound_costs[depot] for (_, depot), count in trucks)
    costs = [Costs(0.0, 0.0, 0.0, carrier=math.fsum(fees[np.isfinite(fees)]), inbound=supply)]
    costs += (route_costs(instance, route) for route in routes)
    days, (_, *parts) = day_count(instance), zip(*costs, strict=True)
    return Costs(opening, *(math.fsum(part) / days for part in parts))


def left_to_carrier(instance: Instance, routes: Sequence[Route]) -> list[int]:
    """The customers on no route."""
    left = np.ones(instance.customer_count, np.bool_)
    left[[stop for route in routes for stop in route.customers]] = False
    return np.flatnonzero(left).tolist()


def inbound_trucks(instance: Instance, routes: Sequence[Route]) -> dict[tuple[str, int], int]:
    """By day and depot, the whole trucks that bring what its routes deliver."""
    supplied = defaultdict[tuple[str, int], Decimal](Decimal)
    for route in routes:
        supplied[day_of(instance, route), route.depot] += load_of(instance, route)
    return {
        (day, depot): max(1, math.ceil(float(load) / instance.inbound_capacities[depot] / _NOISE))
        for (day, depot), load in supplied.items()
        if load
    }


def route_costs(instance: Instance, route: Route) -> Costs:
    vehicle, handling = instance.fleet[route.vehicle], float(instance.handling_costs[route.depot])
    return Costs(
        0.0,
        vehicle.fixed_cost,
        vehicle.cost_per_distance * math.fsum(legs_of(instance, route)),
        vehicle.cost_per_hour and vehicle.cost_per_hour * duration_of(instance, route) / 60,
        handling and handling * float(load_of(instance, route)),
    )


def paid_depots(instance: Instance, routes: Sequence[Route]) -> Configuration:
    """The depots that routes use, and those that are forced open."""
    forced = {depot for depot, status in enumerate(instance.depot_status) if status == "open"}
    return tuple(sorted(forced | {route.depot for route in routes}))
