"""Customers and depots as the search sees them: all of an instance, a region, or a coarser copy.

A network takes memory in proportion to its sites. Only its `problem`, which the kernels need, has a
table of all costs.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from clrp.core.compiled.arrays import (
    Flags,
    FlagTable,
    Floats,
    Integers,
    IntegerTable,
    SingleTable,
)
from clrp.core.data.big_m import MOST_FACTOR, first_big_m, lower_costs
from clrp.core.data.problem import Problem, Quotas
from clrp.core.data.tables import with_tables
from clrp.core.data.terms import NO_CARRIER, NO_LIMIT, NO_TERMS, Terms
from clrp.core.data.travel import Travel, tabulated
from clrp.model.arguments import Numbers

_SAMPLED_LEGS = 10**6
_MOST_COMPARED_PAIRS = 10**5


@dataclass(frozen=True, eq=False)
class Network:
    travel: Travel
    places: Integers
    """The place of each site: the customers, and then the depots."""
    demand: Integers
    load_scale: float
    vehicle_capacity: int
    vehicle_cost: float
    rate: float
    """Of a unit of distance. In a rich network, it and the vehicle's two are a typical route's."""
    depot_capacity: Integers
    """No more than its vehicles can carry."""
    max_routes: Integers
    rent: Floats
    """The opening costs, with none lowered."""
    handling_cost: Floats
    quotas: Quotas
    big_m: float = math.inf
    tightness: float = 0.0
    """From 0, where a route is held back by nothing but its load, to 1."""
    most_stops: float = math.inf
    """About as many as such other limits allow a route."""
    ties: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of customers that must follow each other: the ends of a run that is left out."""
    terms: Terms = NO_TERMS
    """Without their tables."""

    def __post_init__(self) -> None:
        if self.terms.carrier != NO_CARRIER:  # it can take all that may be left to it
            vars(self).update(
                depot_capacity=np.append(self.depot_capacity[:-1], self.demand @ self.is_optional),
                max_routes=np.append(self.max_routes[:-1], self.n),
            )

    @property
    def rich(self) -> bool:
        return self.terms is not NO_TERMS

    @property
    def n(self) -> int:
        return len(self.demand)

    @property
    def m(self) -> int:
        return len(self.rent)

    @cached_property
    def total_demand(self) -> int:
        return int(self.demand.sum())

    @cached_property
    def opening_cost(self) -> Floats:
        lower_costs(costs := self.rent.copy(), self.big_m)
        return costs

    @property
    def capacities(self) -> Integers:
        """Of each vehicle but the carrier's."""
        own = self.terms.vehicles.capacity[: self.terms.own_vehicles]
        return own if self.rich else np.array([self.vehicle_capacity])

    @property
    def daily_capacities(self) -> Floats:
        """The same over all of its trips."""
        trips = self.terms.vehicles.max_trips[: self.terms.own_vehicles] if self.rich else 1
        return self.capacities.astype(np.float64) * trips

    @property
    def is_carrier(self) -> Flags:
        """For each depot."""
        return np.arange(self.m) == self.terms.carrier

    @property
    def is_optional(self) -> Flags:
        """For each customer, whether the carrier can take it."""
        if self.terms.carrier == NO_CARRIER:
            return np.zeros(self.n, np.bool_)
        return self.terms.sites.carrier_price[: self.n] < NO_LIMIT

    @cached_property
    def smooth_costs(self) -> tuple[Floats, Floats]:
        """Of opening each depot and of a unit of its load, if inbound trucks were not whole."""
        if not self.terms.has_inbound:
            return self.opening_cost, self.handling_cost
        trucks = self.terms.inbound
        # The last truck is half empty on average, and one that could bring everything is as rent.
        single = trucks.capacity >= np.minimum(self.depot_capacity, self.total_demand)
        last = trucks.cost * np.where(single, 1.0, 0.5) * (trucks.room == 0)
        return (
            self.opening_cost + last,
            self.handling_cost + trucks.cost / trucks.capacity * ~single,
        )

    @property
    def available(self) -> FlagTable:
        """For each depot, the vehicles that it can send."""
        return self.terms.available if self.rich else np.ones((self.m, 1), np.bool_)

    @property
    def stops(self) -> float:
        """Of a typical route that is full."""
        capacity = max(1, self.vehicle_capacity)
        return min(self.most_stops, self.n * capacity / max(self.total_demand, capacity))

    @property
    def bytes_per_cost(self) -> int:
        """In the tables of its problem."""
        return 4 + 4 * self.travel.directed + 16 * self.rich

    @property
    def has_coordinates(self) -> bool:
        """Whether costs follow from them, and not from a table."""
        return self.travel.axes is not None

    @property
    def coordinates(self) -> Numbers:
        """A row for each site, such that nearer is cheaper."""
        assert self.travel.axes is not None
        return self.travel.axes.T[self.places]

    def cost(self, origins: Integers | int, destinations: Integers | int) -> SingleTable:
        """Between sites, which are broadcast against each other."""
        places = self.places[origins], self.places[destinations]
        distances = self.travel.between(*places)
        # Where there is no road, a rate of 0 must not make one.
        np.multiply(distances, self.rate, distances, where=distances < np.inf)
        cost = distances.astype(np.float32)
        cost[places[0] == places[1]] = 0
        if self.terms.carrier != NO_CARRIER:  # half of its price there, and half back
            halves = (self.carrier_prices[np.minimum(origins, destinations)] / 2).astype(np.float32)
            cost = np.where(self._at_carrier(origins, destinations), halves, cost)
        lower_costs(cost, self.big_m)
        return cost

    def lengths(self, origins: Integers, destinations: Integers) -> IntegerTable:
        """In ticks, as are `times`. The carrier charges for neither."""
        lengths = self.travel.lengths(self.places[origins], self.places[destinations])
        return lengths * ~self._at_carrier(origins, destinations)

    def times(self, origins: Integers, destinations: Integers) -> IntegerTable:
        times = self.travel.times(self.places[origins], self.places[destinations])
        return times * ~self._at_carrier(origins, destinations)

    def _at_carrier(self, origins: Integers | int, destinations: Integers | int) -> Any:
        if self.terms.carrier == NO_CARRIER:
            return np.False_
        return np.maximum(origins, destinations) == self.n + self.terms.carrier

    @cached_property
    def carrier_prices(self) -> Floats:
        """For each site. Infinite for those that it cannot take, the other depots among them."""
        if self.terms.carrier == NO_CARRIER:
            return np.zeros(len(self.places))
        ticks = self.terms.sites.carrier_price[:-1]
        prices = np.where(ticks < NO_LIMIT, ticks * self.terms.vehicles.length_cost[-1], np.inf)
        return np.append(prices, 0)

    def table(self, origins: Integers, destinations: Integers) -> SingleTable:
        return tabulated(self.cost, origins, destinations, np.float32)

    def round_trips(self, sites: Integers | int, others: Integers | int) -> SingleTable:
        there = self.cost(sites, others)
        return there + (self.cost(others, sites) if self.travel.directed else there)

    def haul(self, customers: Integers | int, depots: Integers) -> SingleTable:
        """A full vehicle's round trip with its handling, or the big-M from a forbidden depot."""
        trips = self.round_trips(customers, self.n + depots)
        trips += self.vehicle_capacity * self.smooth_costs[1][depots]
        if self.terms.carrier != NO_CARRIER:  # what it would charge for a vehicle of such orders
            orders = self.vehicle_capacity / np.maximum(1, self.demand[customers])
            price = np.minimum(trips * np.clip(orders, 1, self.most_stops), self.big_m)
            trips = np.where(depots == self.terms.carrier, price, trips).astype(np.float32)
        if self.rich:
            rows = self.terms.sites.forbidden_row[customers]
            trips[self.terms.forbidden[rows, depots]] = self.big_m
        return trips

    def nearest(self, sites: Integers, others: Integers, count: int) -> IntegerTable:
        """For each site, up to so many of the others, in no order."""
        if (count := min(count, len(others))) == len(others):
            return np.tile(others, (len(sites), 1))
        if self.has_coordinates and len(sites) * len(others) > _MOST_COMPARED_PAIRS:
            from scipy.spatial import KDTree  # slow to import, so small networks do without

            # One more axis lines up the sites at one address, or all would list the same few.
            points = self.coordinates
            line = np.linspace(0, 1e-6 * (np.ptp(points) or 1.0), len(points))
            points = np.column_stack([points, line])
            return others[KDTree(points[others]).query(points[sites], range(1, count + 1))[1]]
        blocks = np.array_split(sites, 1 + len(sites) * len(others) // _MOST_COMPARED_PAIRS)
        trips = (self.round_trips(block[:, None], others) for block in blocks)
        return others[np.vstack([block.argpartition(count)[:, :count] for block in trips])]

    def part(self, customers: Integers, depots: Integers) -> "Network":
        """The depots are in their order, so that the carrier stays the last."""
        quotas = self.quotas
        return replace(
            self,
            places=self.places[np.concatenate([customers, self.n + depots])],
            demand=self.demand[customers],
            depot_capacity=self.depot_capacity[depots],
            max_routes=self.max_routes[depots],
            rent=self.rent[depots],
            handling_cost=self.handling_cost[depots],
            quotas=replace(quotas, counted=quotas.counted[depots], of_site=quotas.of_site[depots]),
            terms=self.terms.part(customers, depots) if self.rich else NO_TERMS,
        )

    def limited_to(self, depot_capacity: Integers, max_routes: Integers) -> "Network":
        max_routes = np.minimum(max_routes, self.n)
        carried = np.minimum(max_routes * float(self.daily_capacities.max()), NO_LIMIT)
        capacity = np.minimum(carried.astype(np.int64), depot_capacity)
        return replace(self, depot_capacity=capacity, max_routes=max_routes)

    def with_first_big_m(self) -> "Network":
        n, exact = self.n, replace(self, big_m=math.inf)
        sample = np.arange(0, n, 1 + n * self.m // _SAMPLED_LEGS)
        legs = exact.table(sample, n + np.flatnonzero(~self.is_carrier))
        rents, rates = exact.smooth_costs
        rents = rents + rates * np.minimum(self.depot_capacity, self.total_demand)
        big_m = first_big_m(legs, self.vehicle_cost, rents, self.depot_capacity, self.demand)
        return replace(self, big_m=big_m)

    @cached_property
    def problem(self) -> Problem:
        return with_tables(self)

    @cached_property
    def limits(self) -> Problem:
        """A problem with no tables, for kernels that only ask what fits."""
        no_costs, no_sites = np.zeros((0, 0), np.float32), np.zeros((0, 0), np.uint16)
        vehicles = self.terms.vehicles[: self.terms.own_vehicles]
        return Problem(
            n=self.n,
            m=self.m,
            cost=no_costs,
            cost_to=no_costs,
            directed=False,
            neighbours=no_sites,
            depots_by_distance=no_sites,
            demand=self.demand,
            smallest_demand=int(self.demand.min()),
            total_demand=self.total_demand,
            load_scale=self.load_scale,
            vehicle_capacity=self.vehicle_capacity,
            vehicle_cost=self.vehicle_cost,
            rate=self.rate,
            largest_load=int(self.capacities.max()),
            least_fixed_cost=min(vehicles.fixed_cost, default=self.vehicle_cost),
            least_rate=min(vehicles.least_rate, default=self.rate),
            depot_capacity=self.depot_capacity,
            max_routes=self.max_routes,
            opening_cost=self.opening_cost,
            handling_cost=self.handling_cost,
            quotas=self.quotas,
            every_depot=np.ones(self.m, np.bool_),
            big_m=self.big_m,
            most_cost=MOST_FACTOR * self.big_m,
            epsilon=0.0,
            prohibitive=0.0,
            rich=self.rich,
            terms=self.terms,
        )
