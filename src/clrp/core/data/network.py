"""Customers and depots as the search sees them: all of an instance, a region, or a coarser copy.

A network takes memory in proportion to its sites. Only its `problem`, which the kernels need, has a
table of all costs.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, SingleTable
from clrp.core.data.problem import Problem, find_neighbours
from clrp.core.data.terms import NO_TERMS, Terms
from clrp.core.data.travel import Travel, tabulated
from clrp.model.arguments import Numbers
from clrp.model.size import check_table_size
from clrp.model.solution import Route

NEIGHBOURS = 100


@dataclass(frozen=True, eq=False)
class Network:
    travel: Travel
    places: Integers
    """The place of each site: the customers, and then the depots."""
    demand: Integers
    load_scale: float
    vehicle_capacity: int
    vehicle_cost: float
    depot_capacity: Integers
    """No more than its vehicles can carry."""
    max_routes: Integers
    opening_cost: Floats
    ties: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of customers that must follow each other: the ends of a run that is left out."""
    terms: Terms = NO_TERMS
    """Without their tables."""

    @property
    def rich(self) -> bool:
        return self.terms is not NO_TERMS

    @property
    def largest_load(self) -> int:
        return self.terms.largest_load if self.rich else self.vehicle_capacity

    @property
    def n(self) -> int:
        return len(self.demand)

    @property
    def m(self) -> int:
        return len(self.opening_cost)

    @cached_property
    def total_demand(self) -> int:
        return int(self.demand.sum())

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
        return self.travel.cost(self.places[origins], self.places[destinations])

    def round_trips(self, sites: Integers | int, others: Integers | int) -> SingleTable:
        there = self.cost(sites, others)
        return there + (self.cost(others, sites) if self.travel.directed else there)

    def haul(self, customers: Integers | int, depots: Integers) -> SingleTable:
        """A full vehicle's round trip with its handling, and a big-M for a forbidden depot."""
        trips = self.round_trips(customers, self.n + depots)
        if not self.rich:
            return trips
        bar = self.travel.big_m / self.vehicle_capacity
        surcharges = self.vehicle_capacity * self.terms.surcharges(customers, depots, bar)
        return (trips + surcharges).astype(np.float32)

    def part(self, customers: Integers, depots: Integers) -> "Network":
        return replace(
            self,
            places=self.places[np.concatenate([customers, self.n + depots])],
            demand=self.demand[customers],
            depot_capacity=self.depot_capacity[depots],
            max_routes=self.max_routes[depots],
            opening_cost=self.opening_cost[depots],
            terms=self.terms.part(customers, depots) if self.rich else NO_TERMS,
        )

    def limited_to(self, depot_capacity: Integers, max_routes: Integers) -> "Network":
        max_routes = np.minimum(max_routes, self.n)
        # In floating point first, where the product cannot overflow.
        binding = max_routes * float(self.largest_load) < depot_capacity
        capacity = np.where(binding, max_routes * self.largest_load, depot_capacity)
        return replace(self, depot_capacity=capacity, max_routes=max_routes)

    def usage(self, routes: Iterable[Route]) -> tuple[Integers, Integers]:
        """The load and the vehicles that these routes take from each depot."""
        loads, vehicles = np.zeros((2, self.m), np.int64)
        for depot, stops in routes:
            loads[depot] += self.demand[list(stops)].sum()
            vehicles[depot] += 1
        return loads, vehicles

    @cached_property
    def problem(self) -> Problem:
        n, travel = self.n, self.travel
        check_table_size(n, self.m, bytes_per_cost=4 + 4 * travel.directed + 16 * self.rich)
        cost, big_m = travel.table(self.places, self.places), travel.big_m
        if self.ties:
            big_m = min(big_m, self._tie(cost))
        directed = travel.directed and not np.array_equal(cost, cost.T)
        cost_to = np.ascontiguousarray(cost.T) if directed else cost
        neighbours = np.zeros((n, min(NEIGHBOURS, n - 1)), np.uint16)
        find_neighbours(cost, cost_to, neighbours, np.zeros(NEIGHBOURS, np.float32))
        dearest = 4 * float(cost.max()) + self.vehicle_cost + float(self.opening_cost.max())
        terms = self._tabulated_terms() if self.rich else NO_TERMS
        if self.rich:
            directed |= terms.has_windows or not np.array_equal(terms.times, terms.times.T)
            directed |= travel.directed
            dearest += self._dearest_terms(terms)
        return replace(
            self.limits,
            terms=terms,
            cost=cost,
            cost_to=cost_to,
            directed=directed,
            neighbours=neighbours,
            depots_by_distance=np.argsort(round_trips(cost, n), kind="stable").astype(np.uint16),
            big_m=big_m,
            epsilon=1e-12 * dearest or 1e-12,
            prohibitive=2 * dearest or 1.0,
        )

    @property
    def limits(self) -> Problem:
        """A problem with no tables, for kernels that only ask what fits."""
        no_costs, no_sites = np.zeros((0, 0), np.float32), np.zeros((0, 0), np.uint16)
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
            depot_capacity=self.depot_capacity,
            max_routes=self.max_routes,
            opening_cost=self.opening_cost,
            every_depot=np.ones(self.m, np.bool_),
            big_m=0.0,
            epsilon=0.0,
            prohibitive=0.0,
            rich=self.rich,
            terms=self.terms,
        )

    def _tabulated_terms(self) -> Terms:
        travel, places = self.travel, self.places
        times = lengths = tabulated(travel.lengths, places, places, np.int64)
        if travel.durations is not None and self.terms.timed:
            times = tabulated(travel.times, places, places, np.int64)
        return replace(self.terms, lengths=lengths, times=times)

    def _dearest_terms(self, terms: Terms) -> float:
        """About the most that one move can save by the dearest vehicle and by handling."""
        vehicles, sites = terms.vehicles, terms.sites
        time = (
            4.0 * terms.times.max() * vehicles.time_factor
            + sites.earliest.max()
            + sites.service.max()
        )
        driving = 4.0 * terms.lengths.max() * vehicles.length_cost + time * vehicles.time_cost
        handling = terms.handling_cost.max() * terms.largest_load
        return float((vehicles.fixed_cost + driving).max() + handling)

    def _tie(self, cost: SingleTable) -> float:
        """Put a toll on every arc of a tied customer but the tie, and return it."""
        dearest = float(cost.max(where=cost < self.travel.big_m, initial=0))
        toll = 2 * dearest + self.vehicle_cost or 1.0
        heads, tails = np.array(self.ties).T
        for ends in heads, tails:
            cost[ends] += toll
            cost[:, ends] += toll
        np.fill_diagonal(cost, 0)
        cost[heads, tails] = 0
        if not self.travel.directed:
            cost[tails, heads] = 0
        return toll


def round_trips(cost: SingleTable, n: int) -> SingleTable:
    """From each depot (columns) to each customer (rows) and back."""
    return np.ascontiguousarray(cost[:n, n:] + cost[n:, :n].T)
