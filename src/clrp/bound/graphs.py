"""The arcs and limits of each day's trips, for each depot and type of vehicle."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from clrp.bound.labelling import Limits
from clrp.bound.relaxation import SLACK, Flags, Relaxation
from clrp.model.arguments import Numbers
from clrp.model.fleet import VehicleType, may_carry
from clrp.model.splitting import may_serve

_NG_SIZE, _LONG_NG_SIZE, _LONG_TRIP = 12, 8, 12
"""Trips of more stops than the last would have too many labels with the larger ng-sets."""
_FEWEST_LEVELS, _MOST_LEVELS, _LEVELS_FOR_A_STOP, _MOST_EXACT_LEVELS = 48, 160, 12, 300


def forgiven(limit: Any) -> Any:
    """A limit on time or distance, with more than the validator forgives."""
    return limit * SLACK + 2e-6


class Roads:
    """One day's distances and travel times. The stops come first, and then the depots."""

    def __init__(self, network: Relaxation, day: int) -> None:
        instance, stops = network.instance, network.stops_of(day)
        self.count = n = stops.stop - stops.start
        sites = np.append(network.sites[stops], np.arange(instance.depot_count))
        self.distances, self.durations = network.distances(sites), None
        if instance.durations is not None:
            rows = instance.places[sites]
            self.durations = instance.durations[np.ix_(rows, rows)]
            self.distances[np.isinf(self.durations)] = np.inf
        # A split order keeps only its least number of visits. The others may have been short cuts.
        for table in self.distances, self.durations:
            if table is not None:
                for stop in np.flatnonzero(network.is_split[stops]):
                    np.minimum(table, table[:, stop, None] + table[stop], out=table)
        apart = np.minimum(self.distances[:n, :n], self.distances[:n, :n].T)
        np.fill_diagonal(apart, -1)
        self.nearest = np.argsort(apart, axis=1, kind="stable")
        """Each stop's row begins with itself."""
        is_long = (network.day_loads[day] * _LONG_TRIP <= n * network.capacities).all(axis=1).any()
        self.ng_set = self.nearest[:, : _LONG_NG_SIZE if is_long else _NG_SIZE].copy()
        self.ng_bit = np.zeros((n, n), np.uint16)
        self.ng_bit[np.arange(n)[:, None], self.ng_set] = 1 << np.arange(self.ng_set.shape[1])

    def shrink_ng_sets(self) -> None:
        """For when there are too many labels. More routes then count, so bounds stay valid."""
        self.ng_bit[self.ng_bit > max(1, self.ng_bit.max() >> 3)] = 0


class _Resource(NamedTuple):
    at_stop: Numbers
    on_leg: Numbers | None
    limit: float


class Graph:
    """One day for one type of vehicle. Its tables are laid out as those of `Roads`."""

    def __init__(self, network: Relaxation, day: int, kind: int, roads: Roads) -> None:
        self.network, self.day, self.kind, self.roads = network, day, kind, roads
        instance, n = network.instance, roads.count
        self.vehicle: VehicleType = network.types[kind]
        self.stops = network.stops_of(day)
        self.customers = network.customers[self.stops]
        self.barred = np.isinf(roads.distances)
        self.distances = np.where(self.barred, 0, roads.distances)
        self.minutes = np.zeros_like(self.distances)
        """From the start of service or loading at one site to the arrival at the next."""
        if instance.timed:
            services = np.append(instance.service_times[self.customers], instance.loading_times)
            travel = roads.durations
            if travel is None:
                travel = 60 * self.distances / (self.vehicle.speed or math.inf)
            self.minutes = np.where(self.barred, 0, travel) + services[:, None]
        self.opens, closes = instance.windows[network.sites[self.stops]].T
        self.opens = np.maximum(self.opens, instance.release_times[self.customers])
        self.closes = forgiven(closes)
        self._loads = network.loads[self.stops] * ~network.is_split[self.stops, None]
        held = network.capacities[kind] * SLACK
        self.may_carry = may_carry(instance, self.vehicle)[self.customers]
        self.may_carry &= (self._loads <= held).all(axis=1)
        among = self.barred[:n, :n]
        among |= self.opens[:, None] + self.minutes[:n, :n] > self.closes
        np.fill_diagonal(among, True)
        self._resources = list(self._limited_resources())
        self._choose_sizes()

    def _limited_resources(self) -> Iterator[_Resource]:
        nothing = np.zeros(self.roads.count)
        for loads, most in zip(self._loads.T, self.network.capacities[self.kind], strict=True):
            if loads[self.may_carry].sum() > most:
                yield _Resource(loads, None, most)
        if self.vehicle.max_distance < math.inf:
            yield _Resource(nothing, self.distances, forgiven(self.vehicle.max_distance))
        if self.vehicle.max_duration < math.inf:
            yield _Resource(nothing, self.minutes, forgiven(self.vehicle.max_duration))

    def _choose_sizes(self) -> None:
        """Sizes follow the resource that allows the fewest stops, and are rounded down."""
        n = self.roads.count
        choices: list[tuple[Numbers, float, _Resource | None]] = [(np.ones(n), n, None)]
        for resource in *self._resources, _Resource(np.zeros(n), self.minutes, self.longest_day):
            use = resource.at_stop
            if resource.on_leg is not None:
                use = np.where(self.barred, np.inf, resource.on_leg)[:n].min(axis=1)
            if 0 < resource.limit < math.inf:
                choices.append((np.minimum(use, resource.limit), resource.limit, resource))
        use, limit, chosen = max(choices, key=lambda choice: choice[0].sum() / choice[1])
        most_stops = min(int((np.sort(u).cumsum() <= most * SLACK).sum()) for u, most, _ in choices)
        levels = limit
        if limit <= _MOST_EXACT_LEVELS and (np.append(use, limit) % 1 == 0).all():
            if use.all() and (chosen is None or chosen.on_leg is None):  # the levels are this limit
                self._resources = [other for other in self._resources if other is not chosen]
        else:
            levels = (
                np.clip(_LEVELS_FOR_A_STOP * n * limit / use.sum(), _FEWEST_LEVELS, _MOST_LEVELS)
                // 1
            )
            use = np.floor(use * levels / (limit * SLACK))
        self.size = np.maximum(use, 1).astype(np.int64)
        self.levels = max(1, int(levels + min((use == 0).sum(), most_stops)))

    @cached_property
    def least_loads(self) -> Numbers:
        """The least demand of a trip that ends at each level."""
        return np.arange(self.levels + 1) * (self._loads[:, 0] / self.size).min()

    @cached_property
    def longest_day(self) -> float:
        hours = self.network.instance.windows[: self.network.instance.depot_count]
        start, end = (
            max(hours[:, 0].min(), self.vehicle.earliest),
            min(hours[:, 1].max(), self.vehicle.latest),
        )
        return max(0.0, forgiven(end) - start)

    @cached_property
    def _legs(self) -> Numbers:
        """What each arc uses of each resource, and then of the time of day if that is limited."""
        columns = []
        for resource in self._resources:
            at_site = np.append(resource.at_stop, np.zeros(self.network.instance.depot_count))
            legs = np.zeros_like(self.distances) if resource.on_leg is None else resource.on_leg
            columns.append(legs + at_site)
        columns += [self.minutes] * self._has_deadlines
        return np.stack(columns, axis=2) if columns else np.zeros((*self.distances.shape, 0))

    @property
    def _has_deadlines(self) -> bool:
        instance = self.network.instance
        return bool(
            instance.timed and min(instance.windows[:, 1].min(), self.vehicle.latest) < math.inf
        )

    @cached_property
    def _arc_use(self) -> Numbers:
        n = self.roads.count
        return np.ascontiguousarray(self._legs[:n, :n].transpose(1, 0, 2)).reshape(n * n, -1)

    def served_from(self, depot: int) -> Flags:
        instance = self.network.instance
        return self.may_carry & may_serve(instance, instance.depot_ids[depot], self.customers)

    def limits(self, depot: int) -> Limits:
        n, (opens, closes) = self.roads.count, self.network.instance.windows[depot]
        first, last = self._legs[n + depot, :n].copy(), self._legs[:n, n + depot]
        limits = [resource.limit for resource in self._resources]
        limits += [forgiven(min(closes, self.vehicle.latest))] * self._has_deadlines
        least, most = np.zeros_like(first), np.tile(np.array(limits, float), (n, 1))
        loads = [at for at, resource in enumerate(self._resources) if resource.on_leg is None]
        most[:, loads] *= SLACK
        most_if_last = most - last
        if self._has_deadlines:
            first[:, -1] += max(opens, self.vehicle.earliest)
            least[:, -1], most[:, -1] = self.opens, np.minimum(most[:, -1], self.closes)
        tables = self._arc_use, first, least, most, most_if_last
        return Limits(self.levels, self.size, *tables, self.roads.ng_set, self.roads.ng_bit)
