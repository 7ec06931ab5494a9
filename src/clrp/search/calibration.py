"""Measure a rich network's typical route in a real plan. No guess about a limit could say as much.

The search's scales follow from it: the table of costs, temperatures, penalties and the estimate.
"""

import math
from dataclasses import replace

import numpy as np

from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import routes_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import Priced, price_routes, standing_of
from clrp.core.solution.storage import save_genome
from clrp.location.estimate import rank_by_estimate
from clrp.model.instance import Instance
from clrp.model.solution import Route
from clrp.search.construction import construct
from clrp.search.monitor import Monitor
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.worker import Worker

_PATCHES, _PATCH_CUSTOMERS, _PATCH_DEPOTS = 4, 150, 10
_MOST_SIZES = 4
_CLOSE = 1.25
_ESTIMATE_STEPS = 50


def encode(instance: Instance) -> Encoding:
    encoding = Encoding(instance)
    if encoding.network.rich:
        encoding.network = _calibrated(encoding.network)
    return encoding


def _calibrated(network: Network) -> Network:
    sample = _sample(network)
    if not (pilots := _pilots(sample)):
        return network
    (routes, priced), *rivals = pilots
    # A route counts by what it carries, so a parcel service beside trucks is not typical.
    sizes, trips = np.array([(len(route.customers), len(route.trips)) for route in routes]).T
    weights = priced.load + 1e-6 * sizes
    vehicles = network.terms.vehicles[priced.vehicle]
    load, fixed_cost, rate = (
        float(np.average(values, weights=weights))
        for values in (vehicles.capacity, vehicles.fixed_cost / trips, vehicles.rate)
    )
    # Where a limit blocks only some insertions, a route could grow that much more.
    blocked, stops = float(np.average(_blocked(sample, routes), weights=sizes)), math.inf
    if blocked:
        load = min(load, np.average(priced.load / trips, weights=weights) / blocked)
        stops = float(np.average(sizes / trips, weights=weights)) / blocked
    return replace(
        network,
        vehicle_capacity=max(1, round(load)),
        vehicle_cost=fixed_cost,
        rate=max(rate, network.rate / 3),
        most_stops=stops,
        tightness=min(
            1.0, 2 * max(blocked, _variety(network, [priced, *(rival for _, rival in rivals)]))
        ),
    ).with_first_big_m()


def _sample(network: Network) -> Network:
    """A few patches of a large network."""
    n = network.n
    if n <= _PATCHES * _PATCH_CUSTOMERS and network.m <= _PATCHES * _PATCH_CUSTOMERS:
        return network
    centres = (n * (np.arange(_PATCHES) + 0.5) / _PATCHES).astype(np.int64)
    customers = np.unique(network.nearest(centres, np.arange(n), _PATCH_CUSTOMERS))
    own, carrier = np.flatnonzero(~network.is_carrier), np.flatnonzero(network.is_carrier)
    depots = np.union1d(network.nearest(centres, n + own, _PATCH_DEPOTS) - n, carrier)
    return replace(network, quotas=network.quotas.unbounded()).part(customers, depots)


def _pilots(network: Network) -> list[tuple[list[Route], Priced]]:
    """A construction for each of a few sizes of vehicle. The best, and those that come close.

    They are without what the carrier takes.
    """
    parameters = replace(PRESETS[DEFAULT_PRESET], estimate_steps=_ESTIMATE_STEPS)
    worker = Worker(network, parameters, Monitor(math.inf, math.inf, bool), 0)
    depots, plans = rank_by_estimate(network, [], parameters, bool)[0], []
    sizes = np.quantile(network.capacities, np.linspace(0, 1, _MOST_SIZES), method="nearest")
    for capacity in np.unique(sizes).tolist():
        construct(worker, depots, capacity)
        save_genome(worker.problem, worker.plan, worker.work.genome)
        routes = routes_of(worker.work.genome)
        plans.append((routes, price_routes(network, routes)))
    plans.sort(key=lambda plan: standing_of(network, plan[1]))
    close = (routes for routes, one in plans if one.cost.sum() <= _CLOSE * plans[0][1].cost.sum())
    driven = ([r for r in routes if r.depot != network.terms.carrier] for routes in close)
    return [(routes, price_routes(network, routes)) for routes in driven if routes]


def _variety(network: Network, plans: list[Priced]) -> float:
    """The share of their load that goes by other vehicles than the commonest kind."""
    vehicles = network.terms.vehicles[np.concatenate([plan.vehicle for plan in plans])]
    loads = np.concatenate([plan.load for plan in plans]) + 1e-6
    kinds = np.unique(vehicles[["capacity", "fixed_cost", "rate"]], return_inverse=True)[1]
    return float(1 - np.bincount(kinds, loads).max() / loads.sum())


def _blocked(network: Network, routes: list[Route]) -> list[float]:
    """For each route, how often another limit than its load keeps it from a near customer."""
    neighbours, weightless = network.problem.neighbours, replace(network, demand=0 * network.demand)
    shares = []
    for route in routes:
        stops, longer = route.customers, []
        for at in range(0, len(stops) * bool(neighbours.size), 1 + len(stops) // 10):
            near = neighbours[stops[at]]
            other = int(near[np.isin(near, stops).argmin()])
            customers = (*stops[: at + 1], other, *stops[at + 1 :])
            reloads = tuple(reload + (reload > at) for reload in route.reloads)
            longer.append(route._replace(customers=customers, reloads=reloads))
        shares.append((price_routes(weightless, longer).excess > 0).mean() if longer else 0.0)
    return shares
