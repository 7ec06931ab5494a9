"""A network as the bounds see it: true costs, and limits that every trip of a valid plan keeps."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from clrp.model.arguments import Numbers
from clrp.model.days import stops_by_day
from clrp.model.distances import Distances
from clrp.model.feasibility import usable_depots
from clrp.model.fleet import available_types, capacity_in
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.splitting import fills, oversized

SLACK = 1 + 1e-8
"""Capacities grow by this factor, which is more than the validator forgives."""
ROUNDING = 2e-9
"""A bound gives up this share of the terms that it sums, for their rounding."""

Flags = NDArray[np.bool_]
Positions = NDArray[np.int64]
Floors = Numbers
"""For each depot, a bound on the plans in which it is closed, and on those in which it is open."""
CLOSED, OPEN = 0, 1
"""The rows of floors."""


def bound_of(floors: Floors) -> float:
    return float(floors.min(axis=0).max())


class Relaxation:
    """Its stops are the instance's customers, ordered by day."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.types = instance, available_types(instance)
        days = stops_by_day(instance)
        self.day_names = list(days)
        self.customers = np.concatenate(list(days.values()))
        self.day_begin = np.cumsum([0, *map(len, days.values())])
        self.day = np.repeat(np.arange(len(days)), np.diff(self.day_begin))
        self.sites = instance.depot_count + self.customers
        self.carrier_costs = instance.carrier_costs[self.customers]
        self.forced = np.array(instance.depot_status) == "open"
        self.usable = np.isin(np.arange(instance.depot_count), usable_depots(instance))
        self.is_split, self.visits = (column[self.customers] for column in _splits(instance))
        self._measure_loads()

    def _measure_loads(self) -> None:
        instance, units = self.instance, Loads(self.instance)
        held = [units.capacity(vehicle.capacity) for vehicle in self.types]
        stops = [vehicle.max_stops for vehicle in self.types]
        measures: list[tuple[Numbers, Sequence[float]]] = [
            (np.array(units.demands, float), held),
            (np.array(units.pickups, float), held),
            *(
                (loads, [capacity_in(vehicle, name) for vehicle in self.types])
                for by_name in (instance.further_demands, instance.further_pickups)
                for name, loads in by_name.items()
            ),
        ]
        measures = [(loads[self.customers], most) for loads, most in measures]
        measures = [measures[0], *(measure for measure in measures[1:] if measure[0].any())]
        measures.append((1.0 * ~self.is_split, stops))
        self.loads = np.column_stack([loads for loads, _ in measures])
        """A column for each measure. The first is the demand, and the last counts stops."""
        self.day_loads = np.add.reduceat(self.loads, self.day_begin[:-1])
        busiest = self.day_loads.max(axis=0)
        self.capacities = np.minimum(np.column_stack([most for _, most in measures]), busiest)
        """Of a trip, by type and measure."""
        self.unit = 10.0**-units.digits
        """The demand that a load of 1 stands for."""
        trips = [vehicle.max_trips for vehicle in self.types]
        haul = max(load and load * count for load, count in zip(held, trips, strict=True))
        hauled = [count and haul and count * haul for count in instance.max_vehicles.tolist()]
        self.supplies = np.minimum(units.depots, hauled) * self.usable
        """The most that each depot can deliver in a day."""

    @property
    def day_count(self) -> int:
        return len(self.day_names)

    def stops_of(self, day: int) -> slice:
        return slice(self.day_begin[day], self.day_begin[day + 1])

    @cached_property
    def needed(self) -> Numbers:
        """By day and measure, the load that no carrier can take."""
        own = self.loads * np.isinf(self.carrier_costs)[:, None]
        return np.add.reduceat(own, self.day_begin[:-1])

    @cached_property
    def least_depots(self) -> int:
        supplied = np.cumsum(np.sort(self.supplies)[::-1]) * SLACK
        count = np.isinf(self.carrier_costs).any() + (supplied < self.needed[:, 0].max()).sum()
        return max(int(count), self.instance.min_depots)

    @cached_property
    def trip_costs(self) -> Numbers:
        """By type, the least of its fixed cost that falls on one trip."""
        most = math.inf if self.is_split.any() else np.diff(self.day_begin).max()
        return np.array(
            [v.fixed_cost / min(v.max_trips, v.max_stops or 1, most) for v in self.types]
        )

    @cached_property
    def supply_costs(self) -> Numbers:
        """By day and depot, the least cost of a load of 1: its handling and its part of a truck."""
        instance = self.instance
        trucks = np.minimum(instance.inbound_capacities / self.unit, self.day_loads[:, :1])
        inbound = instance.inbound_costs / np.maximum(trucks * SLACK, 1e-300) * (trucks > 0)
        return instance.handling_costs * self.unit + inbound

    @cached_property
    def cost_step(self) -> float:
        """Every plan's cost is a multiple of this. It is 0 if costs are not whole."""
        instance, types = self.instance, self.types
        rounded = instance.metric in ("hundredths_up", "nearest", "whole_up")
        if instance.distances is None and not rounded:
            return 0.0
        if any(vehicle.cost_per_hour for vehicle in types):
            return 0.0
        parts = [
            instance.opening_costs,
            instance.carrier_costs,
            instance.inbound_costs,
            np.array([(vehicle.fixed_cost, vehicle.cost_per_distance) for vehicle in types]),
            *([np.array(instance.detour)] if instance.distances is None else instance.distances),
        ]
        if instance.handling_costs.any():
            if self.is_split.any():
                return 0.0
            parts += instance.handling_costs, instance.demands
        return all((part == np.floor(part)).all() for part in parts) / self.day_count

    def floors(self, depots: Positions, base: float, balances: Numbers) -> Floors:
        """For a cost of `base` plus the balances of the open ones among these depots."""
        forced = self.forced[depots]
        order = np.lexsort([balances, ~forced])
        count = max(self.least_depots, (forced | (balances < 0)).sum())
        chosen, others = np.split(order, [int(min(count, self.instance.max_depots))])
        bound = base + balances[chosen].sum()
        floors = np.full((2, self.instance.depot_count), bound)
        floors[OPEN] = math.inf
        # To change one depot may let another one change the other way.
        dearest, cheapest = (
            balances[chosen][~forced[chosen]].max(initial=0),
            balances[others].min(initial=0),
        )
        floors[OPEN, depots] = bound + np.maximum(0, balances - dearest) * np.isin(
            depots, depots[others]
        )
        floors[CLOSED, depots[chosen]] += np.maximum(0, cheapest - balances[chosen])
        floors[CLOSED, self.forced] = math.inf
        return floors

    def distances(self, sites: Positions) -> Numbers:
        """Between each two of these."""
        instance = self.instance
        if instance.distances is None and instance.metric == "tenths":
            # numpy and the validator may round a half differently, so here it goes down.
            assert instance.points is not None
            points = instance.points[sites]
            lengths = np.linalg.norm(points[:, None] - points, axis=2)
            return instance.detour * np.round(lengths * (1 - 1e-12), 1)
        return self._distances.between(sites[:, None], sites)

    @cached_property
    def _distances(self) -> Distances:
        return Distances(self.instance)


def _splits(instance: Instance) -> tuple[Flags, Numbers]:
    """Whether each order is split, and the least number of trips that serve it."""
    is_split, visits = np.zeros(instance.customer_count, np.bool_), np.ones(instance.customer_count)
    if instance.split_orders:
        is_split[oversized(instance)] = True
        filled = fills(instance).min(axis=0)
        visits = np.where(is_split & np.isfinite(filled), np.ceil(filled / SLACK), 1.0)
    return is_split, visits
