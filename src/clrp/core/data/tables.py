"""Give a network the tables that kernels work from: all costs, and who is near whom."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from clrp.core.compiled.arrays import Integers, SingleTable
from clrp.core.data.big_m import MOST_FACTOR
from clrp.core.data.problem import Problem, find_neighbours
from clrp.core.data.terms import NO_TERMS, TIE, Terms
from clrp.core.data.travel import tabulated
from clrp.model.size import check_table_size

if TYPE_CHECKING:
    from clrp.core.data.network import Network

NEIGHBOURS = 100
_WAITING = 0.2
"""A minute of it counts as this share of one of driving, and a minute late as a whole one."""


def with_tables(network: "Network") -> Problem:
    n, travel, sites = network.n, network.travel, np.arange(len(network.places))
    check_table_size(n, network.m, network.bytes_per_cost)
    cost, big_m = network.table(sites, sites), network.big_m
    terms = _tabulated_terms(network) if network.rich else NO_TERMS
    directed = travel.directed and (network.rich or not np.array_equal(cost, cost.T))
    directed |= terms.has_windows or terms.has_pickups
    directed |= not np.array_equal(terms.times, terms.times.T)
    if network.ties:
        big_m = min(big_m, _tie(network, cost, terms, directed))
    cost_to = np.ascontiguousarray(cost.T) if directed else cost
    neighbours = np.zeros((n, min(NEIGHBOURS, n - 1)), np.uint16)
    gaps, gaps_to = [_proximity(network, cost, terms)] * 2 if terms.has_windows else (cost, cost_to)
    find_neighbours(gaps, gaps_to, neighbours, np.zeros(NEIGHBOURS, np.float32))
    # About the most that one move can save.
    dearest = 4 * float(cost.max()) + network.vehicle_cost + float(network.opening_cost.max())
    dearest += float(
        network.handling_cost.max() * min(network.capacities.max(), network.total_demand)
    )
    if network.rich:
        dearest += min(_dearest_route(terms), MOST_FACTOR * network.big_m)
        dearest += float(terms.inbound.cost.max())
    nearness = np.where(network.is_carrier, np.inf, round_trips(cost, n))
    return replace(
        network.limits,
        terms=terms,
        cost=cost,
        cost_to=cost_to,
        directed=directed,
        neighbours=neighbours,
        depots_by_distance=np.argsort(nearness, kind="stable").astype(np.uint16),
        big_m=big_m,
        epsilon=1e-12 * dearest or 1e-12,
        prohibitive=2 * dearest or 1.0,
    )


def _proximity(network: "Network", cost: SingleTable, terms: Terms) -> SingleTable:
    """The cost between customers, with the waiting or lateness that their windows make certain.

    The better way round counts (Vidal et al. 2013).
    """
    sites, factor = terms.sites, terms.vehicles.time_factor[: terms.own_vehicles].min()
    ticks = network.travel.ticks_per_distance * network.travel.time_per_length * factor
    price = network.rate / (ticks or 1)
    earliest, latest = np.maximum(sites.earliest, sites.release), sites.latest

    def one_way(a: Integers, b: Integers) -> SingleTable:
        taken = sites.duration[a] + factor * terms.times[a, b]
        wait = np.maximum(0, earliest[b] - taken - latest[a])
        late = np.maximum(0, earliest[a] + taken - latest[b])
        return cost[a, b] + price * (_WAITING * wait + late)

    table = tabulated(one_way, np.arange(network.n), np.arange(network.n), np.float32)
    return np.ascontiguousarray(np.minimum(table, table.T))


def _tabulated_terms(network: "Network") -> Terms:
    sites = np.arange(len(network.places))
    times = lengths = tabulated(network.lengths, sites, sites, np.int64)
    if network.travel.durations is not None and network.terms.timed:
        times = tabulated(network.times, sites, sites, np.int64)
    return replace(network.terms, lengths=lengths, times=times, sites=network.terms.sites.copy())


def _tie(network: "Network", cost: SingleTable, terms: Terms, directed: bool) -> float:
    """Put a surcharge on every arc of a tied customer but the tie, and return it."""
    dearest = float(cost.max(where=cost < network.big_m, initial=0))
    surcharge = 2 * dearest + network.vehicle_cost or 1.0
    firsts, lasts = np.array(network.ties).T
    for ends in firsts, lasts:
        cost[ends] += surcharge
        cost[:, ends] += surcharge
    np.fill_diagonal(cost, 0)
    for legs in [(firsts, lasts), (lasts, firsts)][: 1 if directed else 2]:
        cost[legs] = 0
        if network.rich:
            terms.times[legs], terms.lengths[legs], terms.sites.breaches[firsts] = 0, TIE, 1
    return surcharge


def _dearest_route(terms: Terms) -> float:
    """Of four long legs, and the longest wait."""
    vehicles, sites = terms.vehicles[: terms.own_vehicles], terms.sites
    time = 4.0 * terms.times.max() * vehicles.time_factor
    time += sites.earliest.max() + sites.release.max() + sites.duration.max() + sites.loading.max()
    driving = 4.0 * terms.lengths.max() * vehicles.length_cost + time * vehicles.time_cost
    return float((vehicles.fixed_cost + driving).max())


def round_trips(cost: SingleTable, n: int) -> SingleTable:
    """From each depot (columns) to each customer (rows) and back."""
    return np.ascontiguousarray(cost[:n, n:] + cost[n:, :n].T)
