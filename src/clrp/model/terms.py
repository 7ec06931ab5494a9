"""What an instance asks for beyond the paper's problem, by the names of its columns and flags."""

import math

import numpy as np

from clrp.model.fleet import available_types
from clrp.model.instance import Instance

FLEET_SIZE = "count"


def time_terms(instance: Instance) -> list[str]:
    """Those that need travel times."""
    types = available_types(instance.fleet)
    stated = {
        "time windows (earliest, latest)": (instance.windows != (0, np.inf)).any(),
        "max_duration": any(math.isfinite(vehicle.max_duration) for vehicle in types),
        "cost_per_hour": any(vehicle.cost_per_hour for vehicle in types),
    }
    return [name for name, present in stated.items() if present]


def terms_of(instance: Instance) -> list[str]:
    """Less those that can make no difference."""
    types, n = available_types(instance.fleet), instance.customer_count
    usable = np.array(instance.depot_status) != "closed"
    ids = {depot for depot, used in zip(instance.depot_ids, usable, strict=True) if used}
    # With one depot, the size of the fleet is just a limit of that depot.
    shared = len(ids) > 1 and types[0].count < instance.max_vehicles[usable].sum()
    stated = {
        "several vehicle types": len(types) > 1,
        FLEET_SIZE: shared and (types[0].count < n or instance.split_orders),
        "a vehicle's depot": any(ids - {vehicle.depot} for vehicle in types if vehicle.depot),
        "max_distance": any(math.isfinite(vehicle.max_distance) for vehicle in types),
        "max_stops": any(vehicle.max_stops < n for vehicle in types),
        **{f"demand_{measure}": True for measure in instance.further_demands},
        "a customer's depots": any(ids - only for only in set(instance.allowed_depots) if only),
        "handling_cost": instance.handling_costs.any(),
        "--min-depots": instance.min_depots > max(1, instance.depot_status.count("open")),
        "--max-depots": instance.max_depots < len(ids),
    }
    return time_terms(instance) + [name for name, present in stated.items() if present]
