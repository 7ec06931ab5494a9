"""Rows that every plan keeps, and that the LP's solution breaks."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from clrp.bound.covers import depot_covers
from clrp.bound.formulation import Formulation, Row, linear
from clrp.bound.growth import grow_sets
from clrp.bound.master import Master, Trips
from clrp.bound.relaxation import SLACK, Positions
from clrp.model.arguments import Numbers

_VIOLATION = 0.02
_MOST_CAPACITY_CUTS = 40
_SUBSETS_FOR_A_STOP, _PARTNERS, _MOST_TRIPLES = 2, 50, 50_000


def robust_cuts(master: Master, *, thorough: bool) -> list[Row]:
    """Those that only change prices, and so leave the pricing as quick as it was.

    Unless it is `thorough`, it looks only for the cheapest kind.
    """
    form, features = master.form, master.features()
    cuts = list(_linking(form, features))
    if thorough:
        cuts += *_least_trips(form, features), *_route_loads(form, features)
        cuts += *depot_covers(master), *_capacity_cuts(master)
    return master.missing(replace(cut, is_cut=True) for cut in cuts)


def visits_by_depot(form: Formulation, features: Numbers) -> Numbers:
    visits = np.zeros((len(form.opened), form.stop_count))
    for block, first in zip(form.blocks, form.first_visit.tolist(), strict=True):
        stops = block.graph.stops
        visits[block.depot, stops] += features[first + stops.start : first + stops.stop]
    return visits


def edge_flows(form: Formulation, trips: Trips, shares: Numbers) -> Numbers:
    """Between each two stops, in both directions together."""
    flows = np.zeros((form.stop_count + 1,) * 2)
    np.add.at(flows, (trips.stops[:, :-1], trips.stops[:, 1:]), shares[:, None])
    return (flows + flows.T)[:-1, :-1].copy()


def _linking(form: Formulation, features: Numbers) -> Iterator[Row]:
    """A depot serves a stop no more than it is open."""
    visits = form.network.visits
    excess = visits_by_depot(form, features) / visits - features[form.opened, None]
    for depot, stop in np.argwhere(excess > _VIOLATION / 4).tolist():
        served = form.visits(stop, depot)
        yield Row(
            -math.inf, 0, np.append(served, depot), np.append(np.ones(len(served)), -visits[stop])
        )


def _trip_shares(form: Formulation) -> Numbers:
    """By stop and measure, its part of the largest vehicle. A split order has none."""
    network = form.network
    largest = network.capacities.max(axis=0) * SLACK
    shares = network.loads * ~network.is_split[:, None] / np.where(largest > 0, largest, math.inf)
    return np.minimum(shares, 1)


def _least_trips(form: Formulation, features: Numbers) -> Iterator[Row]:
    network = form.network
    loads = _trip_shares(form) * np.isinf(network.carrier_costs)[:, None]
    for day, least in enumerate(
        np.ceil(np.add.reduceat(loads, network.day_begin[:-1]).max(axis=1))
    ):
        if features[trips := form.first[form.day == day]].sum() < least - _VIOLATION:
            yield form.elastic(linear([(trips, 1)], least))


def _route_loads(form: Formulation, features: Numbers) -> Iterator[Row]:
    """Roundings of a depot's capacity: it can fill only so many trips to a given load."""
    network = form.network
    for day, depot in dict.fromkeys(zip(form.day.tolist(), form.depot.tolist(), strict=True)):
        supply = network.supplies[depot] * SLACK
        if features[depot] < _VIOLATION or supply >= network.day_loads[day, 0]:
            continue
        blocks = np.flatnonzero((form.day == day) & (form.depot == depot))
        by_block = [form.blocks[b].graph.least_loads for b in blocks]
        starts = zip(form.first_level[blocks], by_block, strict=True)
        levels = np.concatenate([first + np.arange(len(loads)) for first, loads in starts])
        loads = np.concatenate(by_block)
        divisors = loads[loads > loads.max() / 4, None]
        most, rest = np.divmod(supply / divisors, 1)
        whole, part = np.divmod(loads / divisors, 1)
        factors = whole + np.maximum(0, part - rest) / np.maximum(1 - rest, 1e-3)
        excess = factors @ features[levels] - most[:, 0] * features[depot]
        if excess.max(initial=0) > _VIOLATION:
            best = excess.argmax()
            yield linear([(levels, factors[best]), (depot, -most[best])], most=0)


def _capacity_cuts(master: Master) -> list[Row]:
    """A set of stops is entered at least as often as its load needs trips."""
    form, shares = master.form, _trip_shares(master.form)
    flows, cuts = edge_flows(form, *master.support()), {}
    for day in range(form.network.day_count):
        stops = np.flatnonzero((form.network.day == day) & ~form.network.is_split)
        loads = shares[stops, shares[stops].sum(axis=0).argmax()]
        count = len(stops)
        order, sizes = np.zeros((count, count), np.int64), np.zeros(count, np.int64)
        excess = np.zeros(count)
        grow_sets(flows[np.ix_(stops, stops)], loads, np.zeros(count), order, sizes, excess)
        for seed in np.flatnonzero(excess > _VIOLATION):
            chosen = order[seed, : sizes[seed]]
            members = np.zeros(form.stop_count, np.bool_)
            members[stops[chosen]] = True
            trips = max(1, math.ceil(loads[chosen].sum()))
            cuts[members.tobytes()] = excess[seed] / len(chosen) ** 0.5, members, trips
    deepest = sorted(cuts.values(), key=lambda cut: -cut[0])[:_MOST_CAPACITY_CUTS]
    return [replace(form.entries(members), least=trips) for _, members, trips in deepest]


def subset_row_cuts(master: Master) -> list[Row]:
    """Of three stops, at most one trip serves two or more (Jepsen et al. 2008).

    Each remembers only the stops that today's trips pass between its members (Pecin et al. 2017).
    """
    form, (trips, shares) = master.form, master.support()
    trips, shares = trips.taken(shares < 1 - 1e-6), shares[shares < 1 - 1e-6]
    serves = np.zeros((form.stop_count + 1, len(shares)), np.int8)
    np.add.at(serves, (trips.stops, np.arange(len(shares))[:, None]), 1)
    serves = serves[:-1] * ~form.network.is_split[:, None]
    triples = _likely_triples(sparse.csr_array(serves), shares)
    parts = np.array_split(triples, 1 + len(triples) // 2000)
    pairs = (serves[part].sum(axis=1, dtype=np.int8) // 2 for part in parts)
    excess = np.concatenate([counts @ shares for counts in pairs]) - 1
    uses, cuts = np.zeros(form.stop_count, np.int64), list[Row]()
    for at in np.argsort(-excess, kind="stable"):
        if excess[at] < 2.5 * _VIOLATION or len(cuts) > 10 + form.stop_count // 3:
            break
        if uses[triple := triples[at]].max() < _SUBSETS_FOR_A_STOP:
            uses[triple] += 1
            members = np.zeros(form.stop_count + 1, np.bool_)
            members[triple] = True
            memory = members.copy()
            for stops in trips.stops[serves[triple].sum(axis=0) > 1]:
                visits = np.flatnonzero(members[stops]).tolist()
                for begin, end in zip(visits[::2], visits[1::2], strict=False):
                    memory[stops[begin:end]] = True
            cuts.append(Row(-math.inf, 1, members=members[:-1], memory=memory[:-1], is_cut=True))
    return master.missing(cuts)


def _likely_triples(serves: sparse.csr_array, shares: Numbers) -> Positions:
    """Those whose pairs share trips that add up to more than 1, as a violation needs."""
    together, triples, sums = ((serves * shares) @ serves.T).toarray(), [], []
    for stop, row in enumerate(together):
        others = np.flatnonzero(row[stop + 1 :]) + stop + 1
        others = others[np.argsort(-row[others], kind="stable")[:_PARTNERS]]
        shared = together[np.ix_(others, others)] + row[others] + row[others, None]
        likely = np.triu(shared > 1 + _VIOLATION, 1)
        triples.append(np.insert(others[np.argwhere(likely)], 0, stop, axis=1))
        sums.append(shared[likely])
    # A sum near 3 is that of three stops which are always served together.
    promise = np.abs(np.concatenate(sums) - 1.5)
    return np.concatenate(triples)[np.argsort(promise, kind="stable")[:_MOST_TRIPLES]]
