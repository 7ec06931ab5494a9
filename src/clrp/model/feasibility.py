"""Reasons why an instance can have no solution at all, in the user's own terms."""

import math
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from clrp.model.errors import InputError, listed
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import exact, plain


def check_feasible(instance: Instance) -> None:
    """Raise `InputError` where one demand, or their total, cannot be served."""
    usable = [
        depot
        for depot, status in enumerate(instance.depot_status)
        if status != "closed" and instance.max_vehicles[depot] > 0
    ]
    if not usable:
        raise InputError("no depot can send a vehicle: each is closed or has max_vehicles 0")
    loads = Loads(instance)
    _check_each_demand(instance, loads, usable)
    _check_total_demand(instance, loads, usable)
    _check_roads(instance, usable)


def _check_each_demand(instance: Instance, loads: Loads, usable: list[int]) -> None:
    roomiest = max(usable, key=lambda depot: instance.depot_capacities[depot])
    largest = int(instance.demands.argmax())
    for units, limit, name in (
        (loads.vehicle, instance.vehicle_capacity, "the vehicle capacity"),
        (loads.depots[roomiest], instance.depot_capacities[roomiest], "any depot's capacity"),
    ):
        if loads.demands[largest] > units:
            others = [
                instance.customer_ids[customer]
                for customer, demand in enumerate(loads.demands)
                if demand > units and customer != largest
            ]
            raise InputError(
                f"customer {instance.customer_ids[largest]!r} has a demand of "
                f"{plain(instance.demands[largest])}, more than {name} ({plain(limit)})"
                + (f"; the same goes for {listed(others)}" if others else "")
            )


def _check_total_demand(instance: Instance, loads: Loads, usable: list[int]) -> None:
    # Each limit comes in whole units, which decide, and as it was written, for the message.
    def carried(vehicles: float) -> tuple[float, Decimal]:
        if math.isinf(vehicles):
            return math.inf, Decimal("inf")
        return int(vehicles) * loads.vehicle, exact(instance.vehicle_capacity) * int(vehicles)

    stocks = [(loads.depots[d], exact(instance.depot_capacities[d])) for d in usable]
    fleets = [carried(instance.max_vehicles[depot]) for depot in usable]
    for supplies, name in (
        (stocks, "the usable depots can supply"),
        ([carried(instance.fleet_size)], f"the fleet of {plain(instance.fleet_size)} can carry"),
        (list(map(min, stocks, fleets)), "the vehicles allowed at the depots can carry"),
    ):
        if loads.total > sum(units for units, _ in supplies):
            total = sum(map(exact, instance.demands), Decimal(0))
            supply = sum((written for _, written in supplies), Decimal(0))
            if total <= supply:  # what is left over in each is too small for any demand
                supply = Decimal(sum(units for units, _ in supplies)).scaleb(-loads.digits)
            raise InputError(
                f"the total demand of {plain(total)} is {plain(total - supply)} more "
                f"than {name} ({plain(supply)})"
            )


def _check_roads(instance: Instance, usable: list[int]) -> None:
    if instance.distances is None or (roads := np.isfinite(instance.distances)).all():
        return
    for links, lack in (roads, "from a usable depot to"), (roads.T, "back to a usable depot from"):
        reached = _reached(links[:, instance.depot_count :], usable, instance.depot_count)
        if cut_off := [instance.customer_ids[at] for at in np.flatnonzero(~reached)]:
            raise InputError(
                f"no road leads {lack} customer{'s' * (len(cut_off) > 1)} {listed(cut_off)}"
            )


def _reached(links: NDArray[np.bool_], depots: list[int], depot_count: int) -> NDArray[np.bool_]:
    """The customers that can be driven to, by way of other customers if need be."""
    reached, frontier = np.zeros(links.shape[1], bool), np.array(depots)
    while len(frontier):
        new = links[frontier].any(axis=0) & ~reached
        reached |= new
        frontier = depot_count + np.flatnonzero(new)
    return reached
