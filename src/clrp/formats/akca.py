"""Akca's location-routing instances."""

from clrp.formats.tokens import Lines, table, whole
from clrp.model.errors import InputError
from clrp.model.instance import Instance, Metric
from clrp.model.size import check_size

_METRICS: dict[float, Metric] = {0: "euclidean", 1: "whole_up", 2: "nearest"}


def has_shape(lines: Lines) -> bool:
    return [len(tokens) for _, tokens in lines[:3]] == [5, 3, 4]


def parse_instance(lines: Lines, name: str) -> Instance:
    at, first = lines[0]
    n, m = whole(first[0], at), whole(first[1], at)
    check_size(n, m)
    if len(lines) != 2 + n + m:
        raise InputError(
            f"has {len(lines)} lines, but {n} customers and {m} depots need {2 + n + m}"
        )
    *_, capacity, vehicle_cost, unit_cost = table(lines[:1], 5)[0]
    if (rounding := table(lines[1:2], 3)[0, 2]) not in _METRICS:
        raise InputError(f"line {lines[1][0]} ends with {rounding:g}, where 0, 1 or 2 belongs")
    customers, depots = table(lines[2:-m], 4), table(lines[-m:], 5)
    return Instance(
        name=name,
        customer_ids=[tokens[0] for _, tokens in lines[2:-m]],
        customer_points=customers[:, 1:3],
        demands=customers[:, 3],
        depot_ids=[tokens[0] for _, tokens in lines[-m:]],
        depot_points=depots[:, 1:3],
        opening_costs=depots[:, 3],
        depot_capacities=depots[:, 4],
        handling_costs=[unit_cost] * m,
        metric=_METRICS[rounding],
        vehicle_capacity=capacity,
        vehicle_cost=vehicle_cost,
    )
