"""Cordeau's instances with several depots."""

import numpy as np

from clrp.formats.tokens import Lines, lacking_terms, table, whole
from clrp.model.errors import InputError
from clrp.model.instance import Instance, check_size

_TERMS = {
    1: "visits over several days",
    3: "site-dependent vehicles",
    4: "time windows",
    5: "time windows",
    6: "time windows",
    7: "time windows",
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
    terms = ["max_duration (a longest route)"] * bool(limits[:, 0].any())
    terms += ["several vehicle types (a mixed fleet)"] * (len(set(limits[:, 1])) > 1)
    if terms:
        raise lacking_terms(terms)
    return Instance(
        name=name,
        customer_ids=[tokens[0] for _, tokens in lines[1 + m : -m]],
        customer_points=customers[:, 1:3],
        demands=customers[:, 4],
        depot_ids=[tokens[0] for _, tokens in lines[-m:]],
        depot_points=depots[:, 1:3],
        opening_costs=np.zeros(m),
        max_vehicles=np.full(m, vehicles),
        vehicle_capacity=limits[0, 1],
    )
