"""Schneider and Löffler's `.json` instances: set S."""

import numpy as np

from clrp.formats.documents import dumps, field, parse
from clrp.model.instance import Instance


def parse_instance(text: str, name: str) -> Instance:
    document = parse(text)

    def table(kind: str, *keys: str) -> np.ndarray:
        rows = enumerate(field(document, f"{kind}s", list))
        values = [[field(row, key, float, f"{kind} {at}") for key in keys] for at, row in rows]
        return np.array(values).reshape(-1, len(keys))

    customers = table("customer", "x", "y", "demand")
    depots = table("depot", "x", "y", "capacity", "costs")
    return Instance(
        name=name,
        customer_points=customers[:, :2],
        demands=customers[:, 2],
        depot_points=depots[:, :2],
        depot_capacities=depots[:, 2],
        opening_costs=depots[:, 3],
        metric="hundredths_up",
        vehicle_capacity=field(document, "vehicle_capacity", float),
        vehicle_cost=field(document, "vehicle_costs", float),
    )


def format_instance(instance: Instance) -> str:
    assert instance.points is not None
    points, m = instance.points.tolist(), instance.depot_count
    depots = zip(points[:m], instance.depot_capacities, instance.opening_costs, strict=True)
    customers = zip(points[m:], instance.demands, strict=True)
    return dumps(
        {
            "vehicle_capacity": instance.vehicle_capacity,
            "vehicle_costs": instance.vehicle_cost,
            "depots": [{"x": x, "y": y, "capacity": w, "costs": o} for (x, y), w, o in depots],
            "customers": [{"x": x, "y": y, "demand": demand} for (x, y), demand in customers],
        }
    )
