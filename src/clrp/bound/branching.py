"""Choose a sum that is whole in every plan but not in the LP, and the two rows that make it so."""

import math
from collections.abc import Iterator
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


def branches(master: Master) -> list[Row]:
    """Empty if all is whole. Of several sums, it takes the one that lifts both sides most."""
    sides: list[Row] = []
    for row, value in _candidates(master):
        below, above = replace(row, most=math.floor(value)), replace(row, least=math.ceil(value))
        sides += map(master.form.elastic, (below, above))
    if len(sides) <= 2:
        return sides
    rises = master.trial(sides).reshape(-1, 2) - master.objective
    rises = np.clip(rises, 1e-6, 4 * rises.min(axis=1).max() + 1e-6)
    best = 2 * int(rises.prod(axis=1).argmax())
    return sides[best : best + 2]


def _candidates(master: Master) -> Iterator[tuple[Row, float]]:
    """Counts of trucks, vehicles and trips come first, and then a stop's depot and its arcs."""
    form, features = master.form, master.features()

    def most_fractional(values: Numbers) -> list[int]:
        away = fractions(values, master.tolerance).ravel()
        return [at for at in np.argsort(-away)[:_TRIALS].tolist() if away[at]]

    sums = [form.counts[at, None] for at in most_fractional(features[form.counts])]
    m, types = len(form.opened), len(form.network.types)
    for groups in (
        form.day,
        form.day * m + form.depot,
        *[form.day * types + form.kind] * (types > 1),
    ):
        trips = np.bincount(groups, features[form.first]).astype(float)
        sums += [form.first[groups == at] for at in most_fractional(trips)]
    flows, edges = np.triu(edge_flows(form, *master.support())), []
    if not sums:
        served = most_fractional(visits_by_depot(form, features))[:2]
        sums = [form.visits(at % form.stop_count, at // form.stop_count) for at in served]
        edges = most_fractional(flows)
    if not sums and not edges:  # only a stop's type of vehicle can be undecided
        visits = np.concatenate(
            [
                [],
                *(
                    before + np.arange(form.stop_count)[block.graph.stops]
                    for block, before in zip(form.blocks, form.before, strict=True)
                ),
            ]
        ).astype(int)
        sums = [visits[at, None] for at in most_fractional(features[visits])]
    for chosen in sums:
        yield linear([(chosen, 1)]), features[chosen].sum()
    for at in edges:
        members = np.isin(np.arange(form.stop_count), divmod(at, form.stop_count))
        yield form.entries(members), form.network.visits[members].sum() - flows.flat[at]
