"""A smaller network in which each of some runs of customers is one customer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.network import Network
from clrp.core.data.terms import NO_LIMIT
from clrp.core.evaluation.pricing import flattened, join_runs


def merged(
    network: Network,
    runs: Sequence[Sequence[int]],
    centres: Integers,
    depots: Integers,
    vehicles: Integers,
) -> Network:
    """Each run lies where its centre does, and has the segment that its vehicle gives it.

    An empty run becomes a customer that needs nothing.
    """
    part = network.part(centres, depots)
    sizes = np.array([len(run) for run in runs])
    long, empty = np.flatnonzero(sizes > 1), np.flatnonzero(sizes == 0)
    paths = [list(runs[at]) for at in long.tolist()]
    part.demand[long], part.demand[empty] = [network.demand[path].sum() for path in paths], 0
    if not network.rich or not paths:
        return part
    terms, sites = part.terms, part.terms.sites
    joined = join_runs(network, *flattened(paths), np.zeros_like(long), vehicles[long])
    for name in "length", "duration", "earliest", "release", "stops", "breaches":
        sites[name][empty] = 0
    sites.latest[empty] = sites.carrier_price[empty] = NO_LIMIT
    # Breaches depend on the depot and the vehicle, so a row of the barred ones stands for them.
    for name in set(sites.dtype.names) & set(joined.segments.dtype.names) - {"breaches"}:
        sites[name][long] = joined.segments[name]
    terms.further_demand[long], terms.further_demand[empty] = joined.further, 0
    # A place of its own keeps a run from counting as one stop with a part of a split order.
    apart = np.flatnonzero(sites.stops[: part.n] != 1)
    sites.place[apart] = -1 - part.places[apart]
    members, starts = flattened(paths)
    prices = np.add.reduceat(network.terms.sites.carrier_price[members].astype(float), starts[:-1])
    sites.carrier_price[long] = np.minimum(prices, NO_LIMIT)
    sites.forbidden_row[long] = len(terms.forbidden) + np.arange(len(long))
    rows = network.terms.sites.forbidden_row[members]
    forbidden, barred = (
        np.vstack([table, np.logical_or.reduceat(table[rows], starts[:-1])])
        for table in (terms.forbidden, terms.barred)
    )
    return replace(part, terms=replace(terms, forbidden=forbidden, barred=barred))
