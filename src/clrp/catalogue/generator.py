"""Random instances in the style of the benchmarks."""

import numpy as np

from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.size import check_size


def generate(
    customers: int, depots: int, seed: int, clusters: int = 3, vehicle_capacity: int = 100
) -> Instance:
    """Demands are 10 to 20. About a third of the depots are enough to hold them."""
    check_size(customers, depots)
    if seed < 0 or clusters < 0 or vehicle_capacity < 20:
        raise InputError(
            "the seed and the clusters must be at least 0, and the vehicle capacity at least 20"
        )
    rng = np.random.default_rng(seed)
    side = 10 * np.sqrt(customers)
    points = rng.uniform(0, side, (customers, 2))
    if clusters:
        centres = rng.uniform(0.15 * side, 0.85 * side, (clusters, 2))
        clustered = rng.normal(
            centres[rng.integers(clusters, size=customers)], 0.15 * side / np.sqrt(clusters)
        )
        points = np.where(rng.random((customers, 1)) < 0.6, clustered, points)
    demands = rng.integers(10, 21, customers)
    share = demands.sum() / max(1, depots / 3)
    capacities = np.ceil(share * rng.uniform(1.0, 1.5, depots)) + 20
    return Instance(
        customer_points=points.round(1),
        depot_points=rng.uniform(0, side, (depots, 2)).round(1),
        demands=demands,
        depot_capacities=capacities,
        opening_costs=np.round(30 * capacities * rng.uniform(0.7, 1.3, depots)),
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=1000,
        metric="hundredths_up",
    )
