"""Which vehicles can take an order, and the orders that none can take whole."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from clrp.model.arguments import Numbers
from clrp.model.fleet import VehicleType, available_types, capacity_in, may_carry
from clrp.model.instance import Instance


def fill(instance: Instance, vehicle: VehicleType) -> Numbers:
    """How many such vehicles each order or its pick-up fills, in its largest measure."""
    shares = [np.maximum(instance.demands, instance.pickups) / vehicle.capacity]
    for measure, demands in instance.further_demands.items():
        loads = np.maximum(demands, instance.further_pickups[measure])
        with np.errstate(divide="ignore", invalid="ignore"):
            shares.append(np.where(loads > 0, loads / capacity_in(vehicle, measure), 0))
    return np.max(shares, axis=0)


def may_serve(instance: Instance, depot: str | None, customers: Iterable[int]) -> NDArray[np.bool_]:
    """For each of these, whether the depot may serve it. None stands for any depot."""
    allowed = (instance.allowed_depots[customer] for customer in customers)
    return np.array([depot is None or not only or depot in only for only in allowed], np.bool_)


def fills(instance: Instance) -> Numbers:
    """`fill` with a row for each type of vehicle. It is infinite where the type may not come."""
    rows = []
    for vehicle in available_types(instance):
        rows.append(np.where(may_carry(instance, vehicle), fill(instance, vehicle), np.inf))
        if (home := vehicle.depot) is not None:
            closed = instance.depot_status[instance.depot_ids.index(home)] == "closed"
            rows[-1][closed | ~may_serve(instance, home, range(instance.customer_count))] = np.inf
    return np.array(rows)


def oversized(instance: Instance) -> NDArray[np.int64]:
    """The customers whose order no vehicle that may come to them can take whole."""
    return np.flatnonzero(fills(instance).min(axis=0) > 1 + 1e-13)
