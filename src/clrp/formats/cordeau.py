"""Cordeau's instances with several depots."""

import math
from dataclasses import replace

import numpy as np

from clrp.formats.tokens import Lines, lacking_terms, table, whole
from clrp.model.errors import InputError
from clrp.model.fleet import VehicleType
from clrp.model.instance import Instance
from clrp.model.size import check_size

_TERMS = {
    1: "visits over several days",
    3: "site-dependent vehicles",
    4: "time windows in Cordeau's format",
    5: "visits over several days",
    6: "time windows in Cordeau's format",
    7: "site-dependent vehicles",
}


def has_shape(lines: Lines) -> bool:
    """`type m n t`, then t lines of two numbers, and then the longer lines of the customers."""
    widths = [len(tokens) for _, tokens in lines]
    return widths[:2] == [4, 2] and next((width for width in widths[1:] if width != 2), 0) >= 5


def parse_instance(lines: Lines, name: str) -> Instance:
    at, first = lines[0]
    kind, vehicles, n, m = (whole(token, at) for token in first)
    if kind != 2:
        raise lacking_terms([_TERMS.get(kind, f"Cordeau's problem type {kind}")])
    check_size(n, m)
    if len(lines) != 1 + 2 * m + n:
        raise InputError(
            f"has {len(lines)} lines, but {n} customers and {m} depots need {1 + 2 * m + n}"
        )
    limits, customers, depots = (
        table(lines[1 : 1 + m], 2),
        table(lines[1 + m : -m], 5),
        table(lines[-m:], 3),
    )
    ids = [tokens[0] for _, tokens in lines[-m:]]
    # A duration is distance plus service.
    fleet = [
        VehicleType(
            capacity=capacity, max_duration=longest or math.inf, speed=60 if longest else None
        )
        for longest, capacity in limits
    ]
    if all(vehicle == fleet[0] for vehicle in fleet):
        fleet = fleet[:1]
    else:
        fleet = [replace(row, depot=depot, speed=60) for row, depot in zip(fleet, ids, strict=True)]
    return Instance(
        name=name,
        customer_ids=[tokens[0] for _, tokens in lines[1 + m : -m]],
        customer_points=customers[:, 1:3],
        demands=customers[:, 4],
        service_times=customers[:, 3],
        depot_ids=ids,
        depot_points=depots[:, 1:3],
        opening_costs=np.zeros(m),
        max_vehicles=np.full(m, vehicles),
        fleet=fleet,
    )
