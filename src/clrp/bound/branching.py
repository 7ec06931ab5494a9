"""Choose a sum that is whole in every plan but not in the LP, and the two rows that make it so."""

import math
from dataclasses import replace

import numpy as np

from clrp.bound.cuts import edge_flows, visits_by_depot
from clrp.bound.formulation import Row, linear
from clrp.bound.master import Master
from clrp.model.arguments import Numbers

_TRIALS = 4
"""For each kind of sum."""


def fractions(values: Numbers, tolerance: float) -> Numbers:
    """How far each is from a whole number. 0 if that is within the LP's tolerance."""
    away = np.abs(values - values.round())
    return away * (away > tolerance)


def depot_to_branch_on(master: Master) -> int | None:
    opened = master.variables[master.form.opened]
    costs = master.form.costs[master.form.opened]
    scores = fractions(opened, master.tolerance / 6) * (costs + costs.mean() + 1)
    return int(scores.argmax()) if scores.any() else None


def count_branches(master: Master) -> list[Row]:
    """On the inbound trucks, the vehicles, or the trips of a day, a depot or a type."""
    form, features = master.form, master.features()
    sums = [form.counts[at, None] for at in _most_fractional(master, features[form.counts])]
    groupings = [form.day, form.day * len(form.opened) + form.depot]
    if (types := len(form.network.types)) > 1:
        groupings.append(form.day * types + form.kind)
    for groups in groupings:
        trips = np.bincount(groups, features[form.first]).astype(float)
        sums += [form.first[groups == at] for at in _most_fractional(master, trips)]
    return _best_split(master, [(linear([(terms, 1)]), features[terms].sum()) for terms in sums])


def stop_branches(master: Master) -> list[Row]:
    """On a stop's depot or an edge, and when those are decided, on a stop's type of vehicle."""
    form, features, n = master.form, master.features(), master.form.stop_count
    served, flows = visits_by_depot(form, features), np.triu(edge_flows(form, *master.support()))
    sums: list[tuple[Row, float]] = [
        (linear([(form.visits(at % n, at // n), 1)]), served.flat[at])
        for at in _most_fractional(master, served)
    ]
    for at in _most_fractional(master, flows):
        members = np.isin(np.arange(n), divmod(at, n))
        sums.append((form.entries(members), form.network.visits[members].sum() - flows.flat[at]))
    if not sums:
        visits = np.concatenate([form.visits(stop) for stop in range(n)])
        chosen = visits[_most_fractional(master, features[visits])]
        sums = [(linear([(feature, 1)]), features[feature]) for feature in chosen]
    return _best_split(master, sums)


def _most_fractional(master: Master, values: Numbers) -> list[int]:
    away = fractions(values, 3 * master.tolerance).ravel()
    return [at for at in np.argsort(-away)[:_TRIALS].tolist() if away[at]]


def _best_split(master: Master, sums: list[tuple[Row, float]]) -> list[Row]:
    """Each is a free row with its value. The one is taken that lifts both sides most."""
    sides: list[Row] = []
    for row, value in sums:
        below, above = replace(row, most=math.floor(value)), replace(row, least=math.ceil(value))
        if len(pair := master.missing(map(master.form.elastic, (below, above)))) == 2:
            sides += pair
    if len(sides) <= 2:
        return sides
    rises = master.trial(sides).reshape(-1, 2) - master.objective
    # A side that looks infeasible may only lack trips.
    rises = np.clip(rises, 1e-6, 4 * rises.min(axis=1).clip(0).max() + 1e-6)
    best = 2 * int(rises.prod(axis=1).argmax())
    return sides[best : best + 2]
