"""Check and price a solution from the instance alone. The solver's kernels share none of this."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clrp.model.errors import InvalidSolutionError
from clrp.model.instance import EARTH_RADIUS_KM, Instance
from clrp.model.loads import Loads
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
    instance = as_forced(instance, solution)
    check_routes(instance, solution.routes)
    cost = price(instance, solution.routes).total
    if not math.isclose(cost, solution.cost, rel_tol=tolerance):
        raise InvalidSolutionError(
            f"the solution states a cost of {plain(solution.cost)}, but its routes cost "
            f"{plain(cost)}"
        )
    return cost


def as_forced(instance: Instance, solution: Solution) -> Instance:
    """The instance with the depots that the plan's run forced. A plan never lifts a status."""
    free = {depot for depot, status in enumerate(instance.depot_status) if not status}
    opened, closed = (
        [instance.depot_ids[depot] for depot in free.intersection(forced)]
        for forced in (solution.forced_open, solution.forced_closed)
    )
    return instance.forcing(open=opened, close=closed) if opened or closed else instance


def check_routes(instance: Instance, routes: Sequence[Route]) -> None:
    _check_visits(instance, routes)
    _check_roads(instance, routes)
    loads, supplied = Loads(instance), Counter[int]()
    for number, route in enumerate(routes, 1):
        load = sum(loads.demands[customer] for customer in route.customers)
        if load > loads.vehicle:
            raise InvalidSolutionError(
                f"route {number} carries {plain(load_of(instance, route))}, "
                f"more than the vehicle capacity of {plain(instance.vehicle_capacity)}"
            )
        supplied[route.depot] += load
    if len(routes) > instance.fleet_size:
        raise InvalidSolutionError(
            f"the plan uses {len(routes)} vehicles, but the fleet has {plain(instance.fleet_size)} "
            "(the search counts them depot by depot: share them out with max_vehicles)"
        )
    for depot, vehicles in Counter(route.depot for route in routes).items():
        name = f"depot {instance.depot_ids[depot]!r}"
        if instance.depot_status[depot] == "closed":
            raise InvalidSolutionError(f"{name} is closed but has routes")
        if supplied[depot] > loads.depots[depot]:
            total = sum(load_of(instance, route) for route in routes if route.depot == depot)
            raise InvalidSolutionError(
                f"{name} supplies {plain(total)}, "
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


def _check_roads(instance: Instance, routes: Sequence[Route]) -> None:
    if instance.distances is None:
        return
    ids = instance.depot_ids + instance.customer_ids
    for number, route in enumerate(routes, 1):
        for a, b in pairwise(tour_of(instance, route)):
            if math.isinf(instance.distances[a, b]):
                raise InvalidSolutionError(
                    f"route {number} drives from {ids[a]!r} to {ids[b]!r}, where there is no road"
                )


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
    if instance.metric in ("nearest", "whole_up"):
        return math.floor(length + 0.5) if instance.metric == "nearest" else math.ceil(length)
    return round(length, 1) if instance.metric == "tenths" else length
