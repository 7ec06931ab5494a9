"""Prodhon's `.dat` instances: sets B, P and T."""

from itertools import islice

import numpy as np

from clrp.formats.tokens import number, whole
from clrp.model.arguments import Numbers
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.size import check_size


def parse_instance(text: str, name: str) -> Instance:
    tokens = ((token, at) for at, line in enumerate(text.split("\n"), 1) for token in line.split())
    sizes = [whole(*token) for token in islice(tokens, 2)]
    if len(sizes) < 2:
        raise InputError("does not start with the numbers of customers and depots")
    n, m = sizes
    check_size(n, m)
    values = [number(*token) for token in tokens]
    counts = [2 * m, 2 * n, 1, m, n, m, 1, 1]
    if len(values) != sum(counts):
        raise InputError(
            f"has {len(values) + 2} numbers, but {n} customers and {m} depots need "
            f"{sum(counts) + 2}"
        )
    parts: list[Numbers] = np.split(np.array(values), np.cumsum(counts)[:-1])
    depots, customers, vehicle, capacities, demands, opening_costs, route_cost, flag = parts
    if flag[0] not in (0, 1):
        raise InputError(
            f"ends with {flag[0]:g}, where 0 (integer costs) or 1 (real costs) belongs"
        )
    return Instance(
        name=name,
        depot_points=depots.reshape(m, 2),
        customer_points=customers.reshape(n, 2),
        metric="euclidean" if flag[0] else "hundredths_up",
        vehicle_capacity=vehicle[0],
        depot_capacities=capacities,
        demands=demands,
        opening_costs=opening_costs,
        vehicle_cost=route_cost[0],
    )
