"""The master problem's columns: real routes, priced at their near depots and for each vehicle."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.genome import route_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import price_routes
from clrp.model.solution import Route

_NEAR_DEPOTS = 8
_NEAR_OPEN_DEPOTS = 3
_TRIED_VEHICLES, _KEPT_VEHICLES = 12, 4
"""Those most like the route's own are tried at each depot, and the cheapest are kept."""
_MOST_BUNDLES = 250
_PRICED_STOPS = 20_000
"""Bundles are priced in blocks of about so many stops, to save memory."""

Bundle = tuple[Route, ...]
"""Routes with one depot and one vehicle that move together: one, unless a plan has very many."""


class Column(NamedTuple):
    routes: Bundle
    load: int
    cost: float

    @property
    def depot(self) -> int:
        return self.routes[0].depot

    @property
    def vehicle(self) -> int:
        return self.routes[0].vehicle


Pool = list[list[Column]]
"""For each bundle, the ways to serve it that keep all limits of a route."""


def pool_of(network: Network, routes: Sequence[Route]) -> Pool:
    """A plan's routes. Where one is too much for a depot or a vehicle, its halves join them."""
    carried = tuple(route for route in routes if route.depot == network.terms.carrier)
    pool = [[_column(network, carried)]] if carried else []
    if not (routes := [route for route in routes if route.depot != network.terms.carrier]):
        return pool
    bundles, opened = _bundles(routes), np.unique([route.depot for route in routes])
    # A small plan can afford to try more depots.
    count = max(_NEAR_DEPOTS, min(2 * _MOST_BUNDLES // len(bundles), _PRICED_STOPS // network.n))
    size = 1 + len(bundles) * _PRICED_STOPS // network.n
    for block in (bundles[at : at + size] for at in range(0, len(bundles), size)):
        near = _near_depots(network, block, opened, count)
        columns, fitting = _columns(network, block, near)
        split = [
            at
            for at, bundle in enumerate(block)
            if not fitting[at] and all(len(route.customers) > 1 for route in bundle)
        ]
        pool += columns
        for half in (0, 1) if split else ():
            halves = [tuple(_halves(route)[half] for route in block[at]) for at in split]
            pool += _columns(network, halves, [near[at] for at in split])[0]
    return [ways for ways in pool if ways and ways[0].cost < np.inf]


def _halves(route: Route) -> tuple[Route, Route]:
    """Of its trips if it has several, and else of its stops."""
    trips, cut = route.trips, len(route.trips if route.reloads else route.customers) // 2
    halves = (trips[:cut], trips[cut:]) if route.reloads else ([trips[0][:cut]], [trips[0][cut:]])
    first, second = (route_of(route.depot, half, route.vehicle) for half in halves)
    return first, second


def _column(network: Network, routes: Bundle) -> Column:
    """At an infinite cost if they break a limit."""
    priced = price_routes(network, routes)
    cost = np.inf if priced.excess.any() else priced.cost.sum()
    return Column(routes, int(priced.load.sum()), float(cost))


def _by_carrier(network: Network, bundle: Bundle) -> list[Column]:
    """None, or the one that leaves all of their customers to it."""
    stops, terms = [stop for route in bundle for stop in route.customers], network.terms
    if not network.is_optional[stops].all():
        return []
    column = _column(network, tuple(Route(terms.carrier, (s,), terms.own_vehicles) for s in stops))
    return [column] * (column.cost < np.inf)


def _bundles(routes: Sequence[Route]) -> list[Bundle]:
    size, groups = 1 + len(routes) // _MOST_BUNDLES, dict[tuple[int, int], list[Route]]()
    # Near customers have near numbers.
    for route in sorted(routes, key=lambda route: route.customers[len(route.customers) // 2]):
        groups.setdefault((route.depot, route.vehicle), []).append(route)
    return [tuple(g[at : at + size]) for g in groups.values() for at in range(0, len(g), size)]


def _near_depots(
    network: Network, bundles: list[Bundle], opened: Integers, count: int
) -> list[Integers]:
    """For each its own, so many of the nearest, and the nearest that are open."""
    firsts = [bundle[0].customers[0] for bundle in bundles]
    middles = [bundle[-1].customers[len(bundle[-1].customers) // 2] for bundle in bundles]
    depots = np.flatnonzero(~network.is_carrier)
    hauls = network.haul(np.array([firsts, middles])[:, :, None], depots).sum(axis=0)
    nearest = np.argsort(hauls, kind="stable")[:, :count]
    open_ones = opened[np.argsort(hauls[:, opened], kind="stable")[:, :_NEAR_OPEN_DEPOTS]]
    own = [bundle[0].depot for bundle in bundles]
    return list(map(np.unique, np.column_stack([own, nearest, open_ones])))


def _columns(
    network: Network, bundles: list[Bundle], near: list[Integers]
) -> tuple[Pool, list[bool]]:
    """The columns of each, and whether it keeps its limits with every depot and vehicle."""
    available, capacities = network.available.tolist(), network.capacities
    tried, options = list[Route](), list[tuple[int, int]]()
    for at, (bundle, depots) in enumerate(zip(bundles, near, strict=True)):
        orders = zip(*(_orders(network, route, depots) for route in bundle), strict=True)
        unlike = np.abs(capacities - capacities[bundle[0].vehicle])
        unlike[bundle[0].vehicle] = -1
        vehicles = np.argsort(unlike, kind="stable").tolist()
        for depot, pairs in zip(depots.tolist(), orders, strict=True):
            for vehicle in islice(filter(available[depot].__getitem__, vehicles), _TRIED_VEHICLES):
                options.append((at, len(tried) // 2))  # each route is tried in two orders
                for route, pair in zip(bundle, pairs, strict=True):
                    tried += (Route(depot, stops, vehicle, reloads=route.reloads) for stops in pair)
    priced = price_routes(network, tried)
    costs = np.where(priced.excess == 0, priced.cost, np.inf).reshape(-1, 2)
    better, starts = 2 * np.arange(len(costs)) + costs.argmin(axis=1), [s for _, s in options]
    cost, load = (np.add.reduceat(v, starts) for v in (costs.min(axis=1), priced.load[better]))

    pool = [_by_carrier(network, bundle) for bundle in bundles]
    complete, kept = [True] * len(bundles), dict[tuple[int, int], int]()
    for option in np.argsort(cost, kind="stable").tolist():
        at, start = options[option]
        if cost[option] == np.inf:
            complete[at] = False
            continue
        routes = tuple(tried[index] for index in better[start : start + len(bundles[at])])
        column = Column(routes, int(load[option]), float(cost[option]))
        kept[at, column.depot] = rank = kept.get((at, column.depot), 0) + 1
        if rank <= _KEPT_VEHICLES or column.vehicle == bundles[at][0].vehicle:
            pool[at].append(column)
    return pool, complete


def _orders(
    network: Network, route: Route, depots: Integers
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """For each depot, the stops as they are, and each trip's ring opened nearest to that depot."""
    homes, turned = network.n + depots, [tuple[int, ...]()] * len(depots)
    for trip in route.trips:
        stops = np.array(trip)[:, None]
        before = np.roll(stops, 1)
        detours = network.cost(before, homes) + network.cost(homes, stops)
        for at, first in enumerate((detours - network.cost(before, stops)).argmin(axis=0).tolist()):
            turned[at] += trip[first:] + trip[:first]
    return ((route.customers, stops) for stops in turned)
