"""Which vehicles can take an order, and the orders that none can take whole."""

import numpy as np
from numpy.typing import NDArray

from clrp.model.arguments import Numbers
from clrp.model.fleet import VehicleType, available_types, capacity_in
from clrp.model.instance import Instance


def fill(instance: Instance, vehicle: VehicleType) -> Numbers:
    """How many such vehicles each order fills, by the measure in which it is largest."""
    shares = [instance.demands / vehicle.capacity]
    for measure, demands in instance.further_demands.items():
        with np.errstate(divide="ignore", invalid="ignore"):
            shares.append(np.where(demands > 0, demands / capacity_in(vehicle, measure), 0))
    return np.max(shares, axis=0)


def may_serve(instance: Instance, depot: str | None) -> NDArray[np.bool_]:
    """For each customer, whether this depot may serve it. None stands for any depot."""
    if depot is None:
        return np.ones(instance.customer_count, np.bool_)
    return np.array([not allowed or depot in allowed for allowed in instance.allowed_depots])


def fills(instance: Instance) -> Numbers:
    """`fill` with a row for each type of vehicle. It is infinite where the type may not come."""
    status = dict(zip(instance.depot_ids, instance.depot_status, strict=True))
    return np.array(
        [
            np.where(
                may_serve(instance, vehicle.depot) & (status.get(vehicle.depot or "") != "closed"),
                fill(instance, vehicle),
                np.inf,
            )
            for vehicle in available_types(instance.fleet)
        ]
    )


def oversized(instance: Instance) -> NDArray[np.int64]:
    """The customers whose order is larger than any vehicle that may come to them."""
    return np.flatnonzero(fills(instance).min(axis=0) > 1 + 1e-13)
