"""Reasons why an instance can have no solution at all, in the user's own terms."""

from decimal import Decimal

from clrp.model.errors import InputError
from clrp.model.instance import Instance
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

    vehicle = exact(instance.vehicle_capacity)
    capacities = [exact(instance.depot_capacities[depot]) for depot in usable]
    demands = [exact(demand) for demand in instance.demands]
    largest = max(demands)
    customer = instance.customer_ids[demands.index(largest)]
    for limit, name in (vehicle, "the vehicle capacity"), (max(capacities), "any depot's capacity"):
        if largest > limit:
            raise InputError(
                f"customer {customer!r} has a demand of {plain(largest)}, "
                f"more than {name} ({plain(limit)})"
            )

    total = sum(demands, Decimal(0))
    fleets = [vehicle * exact(instance.max_vehicles[depot]) for depot in usable]
    for supply, name in (
        (sum(capacities), "the usable depots can supply"),
        (sum(map(min, capacities, fleets)), "the vehicles allowed at the depots can carry"),
    ):
        if total > supply:
            raise InputError(
                f"the total demand of {plain(total)} is {plain(total - supply)} more "
                f"than {name} ({plain(supply)})"
            )
