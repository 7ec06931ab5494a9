"""The master problem in terms of features, which its costs and most of its rows are linear in.

A feature is a variable, such as a depot's, or a sum over the trips of one block: their number,
distance or minutes, their visits to a stop, or how many end at a level. A block is a day, a depot
and a type of vehicle. So the duals give a price for each feature, and the pricing needs to know
no row but the cuts on sets of stops.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clrp.bound.clock import Clock
from clrp.bound.graphs import Graph, Roads, forgiven
from clrp.bound.labelling import Limits
from clrp.bound.relaxation import SLACK, Flags, Positions, Relaxation
from clrp.model.arguments import Numbers

STOP_COST = 100.0
"""LP solvers have absolute tolerances, so costs are scaled to make a stop cost about this."""
TRIPS, DISTANCE, MINUTES, VISITS = range(4)
"""The features of a block, from its first."""


@dataclass(frozen=True, eq=False)
class Row:
    least: float
    most: float
    features: Positions = field(default_factory=lambda: np.zeros(0, np.int64))
    factors: Numbers = field(default_factory=lambda: np.zeros(0))
    members: Flags | None = None
    """The row also counts the arcs into these stops, or with a `memory` each second visit."""
    memory: Flags | None = None
    is_cut: bool = False
    """It may be dropped when it does not bind."""

    @cached_property
    def key(self) -> int:
        arrays = self.features, self.factors, self.members, self.memory
        return hash((self.least, self.most, *(a.tobytes() for a in arrays if a is not None)))


Terms = Sequence[tuple[ArrayLike, ArrayLike]]
"""Pairs of features and their factors, which are broadcast."""


def linear(terms: Terms, least: float = -math.inf, most: float = math.inf) -> Row:
    pairs = [np.broadcast_arrays(features, factors) for features, factors in terms]
    features, factors = (np.concatenate([np.ravel(pair[at]) for pair in pairs]) for at in (0, 1))
    return Row(least, most, features.astype(np.int64), factors.astype(float))


class Block(NamedTuple):
    graph: Graph
    depot: int
    limits: Limits
    served: Flags


class Formulation:
    """Its costs are those of all days together, times `scale`."""

    def __init__(self, network: Relaxation, scale: float, clock: Clock) -> None:
        self.network, self.scale, instance = network, scale, network.instance
        self.stop_count, self.blocks = len(network.customers), list(_blocks(network, clock))
        self.day, self.depot, self.kind = (
            np.array(
                [(block.graph.day, block.depot, block.graph.kind) for block in self.blocks],
                np.int64,
            )
            .reshape(-1, 3)
            .T
        )
        self.costs, self.most = np.zeros(0), np.zeros(0)
        """Of each feature; and the most of each variable in a real plan."""
        self._add_variables()
        self.variable_count = len(self.costs)
        stops, levels = np.array([(g.roads.count, g.levels) for g, *_ in self.blocks]).T
        widths = VISITS + stops + levels + 1
        self.first = self.variable_count + np.cumsum([0, *widths])[:-1]
        """Each block's first feature."""
        self.first_visit = self.first + VISITS - network.day_begin[self.day]
        """Add a stop to this for the feature of a block's visits to it."""
        self.first_level = self.first + VISITS + stops
        """Add a level to this for the feature of a block's trips that end at it."""
        costs = [self.costs]
        for graph, depot, *_ in self.blocks:
            vehicle = graph.vehicle
            fixed = vehicle.fixed_cost * (vehicle.max_trips == 1)
            whole = instance.demands[graph.customers] * ~network.is_split[graph.stops]
            rates = [fixed, vehicle.cost_per_distance, vehicle.cost_per_hour / 60]
            costs += (
                np.array(rates),
                instance.handling_costs[depot] * whole,
                np.zeros(graph.levels + 1),
            )
        self.costs = np.concatenate(costs) * scale

    def _variables(self, costs: ArrayLike, most: ArrayLike) -> Positions:
        costs, most = np.broadcast_arrays(costs, most)
        variables = len(self.costs) + np.arange(costs.size).reshape(costs.shape)
        self.costs, self.most = np.append(self.costs, costs), np.append(self.most, most)
        return variables

    def _add_variables(self) -> None:
        network, instance, n = self.network, self.network.instance, self.stop_count
        self.opened = self._variables(
            instance.opening_costs * network.day_count, network.usable | network.forced
        )
        self._carried = np.flatnonzero(np.isfinite(network.carrier_costs))
        self._carrier = self._variables(network.carrier_costs[self._carried], 1)
        self._supplied = np.flatnonzero((instance.inbound_costs > 0) & network.usable)
        sizes = instance.inbound_capacities[self._supplied] / network.unit
        self._truck_sizes = np.clip(sizes, 1e-300, np.maximum(network.day_loads[:, :1], 1)) * SLACK
        most_trucks = np.ceil(network.day_loads[:, :1] / self._truck_sizes)
        self._trucks = self._variables(instance.inbound_costs[self._supplied], most_trucks)
        self._most_trips = np.add.reduceat(network.visits, network.day_begin[:-1])
        self._reloading = [
            b for b, block in enumerate(self.blocks) if block.graph.vehicle.max_trips > 1
        ]
        self._vehicles = self._variables(
            [self.blocks[b].graph.vehicle.fixed_cost for b in self._reloading],
            self._most_trips[self.day[self._reloading]],
        )
        self.counts = np.arange(len(self.opened), len(self.costs))
        """The variables, other than the depots', that are whole in a plan."""
        self._split = np.flatnonzero(network.is_split)
        customers = network.customers[self._split]
        allowed = [
            [not ids or id in ids for id in instance.depot_ids]
            for ids in map(instance.allowed_depots.__getitem__, customers)
        ]
        self._shares = self._variables(
            np.outer(instance.demands[customers], instance.handling_costs),
            np.reshape(allowed, (-1, instance.depot_count)) * network.usable,
        )
        self.artificial = self._variables(np.zeros(2 * n + 1), 0)
        """They keep the LP feasible: each stop's missing visits, its spare ones, and the rest."""

    def elastic(self, row: Row) -> Row:
        """The same row, but one that the last artificial variable can always satisfy."""
        factor = 1.0 if row.most == math.inf else -1.0
        features = np.append(row.features, self.artificial[-1])
        return replace(row, features=features, factors=np.append(row.factors, factor))

    def entries(self, members: Flags) -> Row:
        """A free row that counts the arcs into these stops. A visit that is not made counts too."""
        stops, carried = np.flatnonzero(members), members[self._carried]
        terms = [
            (self.artificial[stops], 1),
            (self.artificial[self.stop_count + stops], -1),
            (self._carrier[carried], self.network.visits[self._carried[carried]]),
        ]
        return replace(linear(terms), members=members)

    def visits(self, stop: int, depot: int | None = None) -> Positions:
        chosen = self.day == self.network.day[stop]
        return self.first_visit[chosen if depot is None else chosen & (self.depot == depot)] + stop

    def rows(self) -> list[Row]:
        """The first ones cover the stops, in order."""
        return [*self._stop_rows(), *self._choice_rows(), *self._depot_rows(), *self._fleet_rows()]

    def _stop_rows(self) -> Iterator[Row]:
        network, n = self.network, self.stop_count
        for stop, visits in enumerate(network.visits):
            artificial = self.artificial[[stop, n + stop]], [1, -1]
            carrier = self._carrier[self._carried == stop], visits
            yield linear([(self.visits(stop), 1), artificial, carrier], visits, visits)
        for stop, shares in zip(self._split.tolist(), self._shares, strict=True):
            yield self.elastic(linear([(shares, 1), (self._carrier[self._carried == stop], 1)], 1))
            for share, opened in zip(shares, self.opened, strict=True):
                yield linear([(share, 1), (opened, -1)], most=0)

    def _choice_rows(self) -> Iterator[Row]:
        network, instance = self.network, self.network.instance
        yield self.elastic(linear([(self.opened, 1)], network.least_depots))
        if instance.max_depots < instance.depot_count:
            yield self.elastic(linear([(self.opened, 1)], most=instance.max_depots))
        for site in dict.fromkeys(filter(None, instance.one_of)):
            yield self.elastic(
                linear([(self.opened[np.array(instance.one_of) == site], 1)], most=1)
            )
        # A depot counts only if it has a trip. One that serves only split orders may show none.
        if instance.min_depots > 0 and not len(self._split):
            for depot in np.flatnonzero(network.usable & ~network.forced):
                yield self.elastic(linear([(self.first[self.depot == depot], 1), (depot, -1)], 0))

    def _depot_rows(self) -> Iterator[Row]:
        network = self.network
        for day in range(network.day_count):
            stops = np.arange(self.stop_count)[network.stops_of(day)]
            split = np.flatnonzero(network.day[self._split] == day)
            whole = network.loads[stops, 0] * ~network.is_split[stops]
            for depot in np.flatnonzero(network.usable):
                blocks = (self.day == day) & (self.depot == depot)
                load = [
                    (self.first_visit[blocks, None] + stops, whole),
                    (self._shares[split, depot], network.loads[self._split[split], 0]),
                ]
                supply = min(network.supplies[depot], network.day_loads[day, 0]) * SLACK
                sources = [(depot, supply)]
                for at in np.flatnonzero(self._supplied == depot):
                    sources.append((self._trucks[day, at], self._truck_sizes[day, at]))
                for variable, size in sources:
                    scaled = [(features, loads / (size or 1)) for features, loads in load]
                    yield linear([*scaled, (variable, -1.0 * (size > 0))], most=0)
                most = min(network.instance.max_vehicles[depot], self._most_trips[day])
                yield linear([(self._routes[blocks], 1), (depot, -most)], most=0)

    @property
    def _routes(self) -> Positions:
        """For each block, the feature that counts its vehicles."""
        routes = self.first.copy()
        routes[self._reloading] = self._vehicles
        return routes

    def _fleet_rows(self) -> Iterator[Row]:
        for day in range(self.network.day_count):
            for kind, vehicle in enumerate(self.network.types):
                if vehicle.count < self._most_trips[day]:
                    routes = self._routes[(self.day == day) & (self.kind == kind)]
                    yield linear([(routes, 1)], most=vehicle.count)
        for b, vehicles in zip(self._reloading, self._vehicles, strict=True):
            graph, first = self.blocks[b].graph, self.first[b]
            vehicle = graph.vehicle
            for features, limit in (
                (first, min(vehicle.max_trips, self._most_trips[graph.day])),
                (first + DISTANCE, forgiven(vehicle.max_distance)),
                (first + MINUTES, min(forgiven(vehicle.max_duration), graph.longest_day)),
                (first + VISITS + np.arange(graph.roads.count), vehicle.max_stops),
            ):
                if 0 < limit < math.inf:
                    yield linear([(features, 1 / limit), (vehicles, -1)], most=0)

    def ceiling(self) -> float:
        """No solution costs more, so a bound above this proves that there is none."""
        dearest = 0.0
        for (graph, *_), first in zip(self.blocks, self.first, strict=True):
            trip, *rates = self.costs[first : first + VISITS]
            arc = np.dot(rates, [graph.distances.max(), graph.minutes.max()])
            visit = self.costs[first + VISITS :][: graph.roads.count].max()
            dearest = max(dearest, trip + 2 * arc + visit)
        return self.costs[: self.variable_count] @ self.most + dearest * self.network.visits.sum()


def _blocks(network: Relaxation, clock: Clock) -> Iterator[Block]:
    for day in range(network.day_count):
        roads = Roads(network, day)
        for kind, vehicle in enumerate(network.types):
            graph = Graph(network, day, kind, roads)
            for depot in np.flatnonzero(network.usable).tolist():
                clock.check()
                if vehicle.depot in (None, network.instance.depot_ids[depot]):
                    yield Block(graph, depot, graph.limits(depot), graph.served_from(depot))
