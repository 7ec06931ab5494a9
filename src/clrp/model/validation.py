"""Check and price a solution from the instance alone. The solver's kernels share none of this."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clrp.model.errors import InvalidSolutionError
from clrp.model.instance import EARTH_RADIUS_KM, Instance
from clrp.model.quantities import exact, plain
from clrp.model.solution import Configuration, Route, Solution


class Costs(NamedTuple):
    opening: float
    vehicles: float
    travel: float

    @property
    def total(self) -> float:
        return math.fsum(self)


def validate(instance: Instance, solution: Solution, *, tolerance: float = 1e-9) -> float:
    """Return the recomputed cost, or raise `InvalidSolutionError` with the first fault.

    `tolerance` is how far, relatively, the stated cost may lie from the recomputed one.
    """
    check_routes(instance, solution.routes)
    cost = price(instance, solution.routes).total
    if not math.isclose(cost, solution.cost, rel_tol=tolerance):
        raise InvalidSolutionError(
            f"the solution states a cost of {plain(solution.cost)}, but its routes cost "
            f"{plain(cost)}"
        )
    return cost


def check_routes(instance: Instance, routes: Sequence[Route]) -> None:
    _check_visits(instance, routes)
    supplied: dict[int, Decimal] = {}
    for number, route in enumerate(routes, 1):
        load = load_of(instance, route)
        if load > exact(instance.vehicle_capacity):
            raise InvalidSolutionError(
                f"route {number} carries {plain(load)}, "
                f"more than the vehicle capacity of {plain(instance.vehicle_capacity)}"
            )
        supplied[route.depot] = supplied.get(route.depot, 0) + load
    for depot, vehicles in Counter(route.depot for route in routes).items():
        name = f"depot {instance.depot_ids[depot]!r}"
        if instance.depot_status[depot] == "closed":
            raise InvalidSolutionError(f"{name} is closed but has routes")
        if supplied[depot] > exact(instance.depot_capacities[depot]):
            raise InvalidSolutionError(
                f"{name} supplies {plain(supplied[depot])}, "
                f"more than its capacity of {plain(instance.depot_capacities[depot])}"
            )
        if vehicles > instance.max_vehicles[depot]:
            raise InvalidSolutionError(
                f"{name} sends {vehicles} vehicles, "
                f"more than its limit of {plain(instance.max_vehicles[depot])}"
            )


def price(instance: Instance, routes: Sequence[Route]) -> Costs:
    distance = math.fsum(leg for route in routes for leg in legs_of(instance, route))
    return Costs(
        math.fsum(instance.opening_costs[depot] for depot in paid_depots(instance, routes)),
        instance.vehicle_cost * len(routes),
        instance.cost_per_distance * distance,
    )


def paid_depots(instance: Instance, routes: Sequence[Route]) -> Configuration:
    """The depots that routes use, and those that are forced open."""
    forced = {depot for depot, status in enumerate(instance.depot_status) if status == "open"}
    return tuple(sorted(forced | {route.depot for route in routes}))


def load_of(instance: Instance, route: Route) -> Decimal:
    return sum((exact(instance.demands[customer]) for customer in route.customers), Decimal(0))


def tour_of(instance: Instance, route: Route) -> list[int]:
    """The route as rows of `instance.points`, from its depot and back."""
    return [route.depot, *(instance.depot_count + stop for stop in route.customers), route.depot]


def legs_of(instance: Instance, route: Route) -> list[float]:
    """The distance to each stop from the one before, and then back to the depot."""
    return [_distance(instance, a, b) for a, b in pairwise(tour_of(instance, route))]


def _check_visits(instance: Instance, routes: Sequence[Route]) -> None:
    for number, route in enumerate(routes, 1):
        if not 0 <= route.depot < instance.depot_count:
            raise InvalidSolutionError(f"route {number} starts at the unknown depot {route.depot}")
        if not route.customers:
            raise InvalidSolutionError(f"route {number} has no customers")
        for stop in route.customers:
            if not 0 <= stop < instance.customer_count:
                raise InvalidSolutionError(f"route {number} visits the unknown customer {stop}")
    visits = Counter(stop for route in routes for stop in route.customers)
    for customer, name in enumerate(instance.customer_ids):
        if visits[customer] != 1:
            raise InvalidSolutionError(f"customer {name!r} is visited {visits[customer]} times")


def _distance(instance: Instance, origin: int, destination: int) -> float:
    if instance.distances is not None:
        return float(instance.distances[origin, destination])
    assert instance.points is not None
    (ax, ay), (bx, by) = instance.points[origin].tolist(), instance.points[destination].tolist()
    if instance.metric == "great_circle":
        haversine = math.sin(math.radians(by - ay) / 2) ** 2 + (
            math.cos(math.radians(ay))
            * math.cos(math.radians(by))
            * math.sin(math.radians(bx - ax) / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
    length = math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)
    if instance.metric == "hundredths_up":
        return math.ceil(100 * length)
    return round(length, 1) if instance.metric == "tenths" else length
