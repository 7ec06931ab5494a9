"""Price a plan from the instance alone. The solver's kernels share none of this."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from clrp.model.driving import duration_of, legs_of, load_of
from clrp.model.instance import Instance
from clrp.model.solution import Configuration, Route


class Costs(NamedTuple):
    opening: float
    vehicles: float
    travel: float
    time: float = 0.0
    handling: float = 0.0

    @property
    def total(self) -> float:
        return math.fsum(self)

    def parts(self) -> dict[str, float]:
        """Without the last two where they are nothing."""
        optional = self._field_defaults
        return {name: cost for name, cost in self._asdict().items() if cost or name not in optional}


def price(instance: Instance, routes: Sequence[Route]) -> Costs:
    opening = math.fsum(instance.opening_costs[depot] for depot in paid_depots(instance, routes))
    parts = zip(*(route_costs(instance, route)[1:] for route in routes), strict=True)
    return Costs(opening, *(list(map(math.fsum, parts)) or [0.0, 0.0]))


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
