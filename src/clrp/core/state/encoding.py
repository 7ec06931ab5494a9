"""Between the user's `Instance` and the core's `Problem`.

The core renumbers customers so that near ones share cache lines, leaves out depots that cannot be
used, and counts loads in whole units.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from clrp.core.compiled.arrays import Flags, Integers, SingleTable
from clrp.core.state.genome import Genome, blank_genomes
from clrp.core.state.loads import whole_loads
from clrp.core.state.problem import Problem, find_neighbours
from clrp.model.instance import EARTH_RADIUS_KM, Instance, Numbers
from clrp.model.solution import Configuration, Route

NEIGHBOURS = 100
_BLOCK_ROWS = 32


class Encoding:
    def __init__(self, instance: Instance) -> None:
        status = np.array(instance.depot_status)
        self.depots = np.flatnonzero((status != "closed") & (instance.max_vehicles > 0))
        """The instance's position of each of the core's depots; `customers` likewise."""
        self.customers = np.arange(instance.customer_count)
        self.points: Numbers | None = None
        """The point of each site."""
        if instance.points is not None:
            self.customers = _spatial_order(instance.points[instance.depot_count :], self.customers)
        sites = np.concatenate([instance.depot_count + self.customers, self.depots])
        if instance.points is not None:
            self.points = instance.points[sites]
        self.forced_open = set(self.depots[status[self.depots] == "open"].tolist())
        self.sunk_cost = float(instance.opening_costs[status == "open"].sum())
        """What the depots that are forced open cost. To the core they are free."""
        opening_cost = np.where(status == "open", 0.0, instance.opening_costs)[self.depots]
        self.problem = _problem(instance, sites, self.customers, self.depots, opening_cost)

    def mask(self, configuration: Iterable[int]) -> Flags:
        return np.isin(self.depots, list(configuration))

    def configuration(self, mask: Flags) -> Configuration:
        return tuple(self.depots[mask].tolist())

    def routes(self, genome: Genome) -> tuple[Route, ...]:
        n, customers = self.problem.n, self.customers.tolist()
        before, after = genome.tolist()
        routes = []
        for first in np.flatnonzero(genome[0] >= n).tolist():
            stops = [first]
            while after[stops[-1]] < n:
                stops.append(after[stops[-1]])
            depot = int(self.depots[before[first] - n])
            routes.append(Route(depot, tuple(customers[stop] for stop in stops)))
        return tuple(sorted(routes))

    def genome(self, routes: Sequence[Route]) -> Genome:
        """The routes, less what the instance no longer allows. It may leave customers out."""
        n = self.problem.n
        waiting = {customer: site for site, customer in enumerate(self.customers.tolist())}
        depot_sites = {depot: n + index for index, depot in enumerate(self.depots.tolist())}
        genome: Genome = blank_genomes(1, n)[0]
        for route in routes:
            if (home := depot_sites.get(route.depot)) is not None:
                stops = [waiting.pop(stop) for stop in route.customers if stop in waiting]
                if stops:
                    genome[:, stops] = [home, *stops[:-1]], [*stops[1:], home]
        return genome


def _problem(
    instance: Instance,
    sites: Integers,
    customers: Integers,
    depots: Integers,
    opening_cost: Numbers,
) -> Problem:
    n, m = len(customers), len(depots)
    cost = np.empty((n + m, n + m), np.float32)
    for row in range(0, n + m, _BLOCK_ROWS):
        block = slice(row, row + _BLOCK_ROWS)
        cost[block] = instance.cost_per_distance * _distances(instance, sites[block], sites)
    np.fill_diagonal(cost, 0)
    directed = instance.distances is not None and not np.array_equal(cost, cost.T)
    cost_to = np.ascontiguousarray(cost.T) if directed else cost
    neighbours = np.zeros((n, min(NEIGHBOURS, n - 1)), np.uint16)
    find_neighbours(cost, cost_to, neighbours, np.zeros(NEIGHBOURS, np.float32))

    scale, demand, vehicle_capacity, depot_capacity = whole_loads(instance)
    max_routes = np.minimum(instance.max_vehicles[depots], n).astype(np.int64)
    dearest = 4 * float(cost.max()) + instance.vehicle_cost + float(opening_cost.max())
    return Problem(
        n=n,
        m=m,
        cost=cost,
        cost_to=cost_to,
        directed=directed,
        neighbours=neighbours,
        depots_by_distance=np.argsort(round_trips(cost, n), kind="stable").astype(np.uint16),
        demand=demand[customers],
        smallest_demand=int(demand.min()),
        total_demand=int(demand.sum()),
        load_scale=scale,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=instance.vehicle_cost,
        depot_capacity=np.minimum(depot_capacity[depots], max_routes * vehicle_capacity),
        max_routes=max_routes,
        opening_cost=opening_cost,
        every_depot=np.ones(m, np.bool_),
        epsilon=1e-12 * dearest or 1e-12,
        prohibitive=2 * dearest or 1.0,
    )


def round_trips(cost: SingleTable, n: int) -> SingleTable:
    """From each depot (columns) to each customer (rows) and back."""
    return np.ascontiguousarray(cost[:n, n:] + cost[n:, :n].T)


def _distances(instance: Instance, origins: Integers, destinations: Integers) -> Numbers:
    if instance.distances is not None:
        return instance.distances[np.ix_(origins, destinations)]
    assert instance.points is not None
    axes = instance.points.T
    if instance.metric == "great_circle":
        longitude, latitude = np.radians(axes)
        flat = np.cos(latitude)
        axes = np.array([flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)])
    length = np.sqrt(sum((axis[origins, None] - axis[destinations]) ** 2 for axis in axes))
    match instance.metric:
        case "great_circle":
            return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(length / 2, 1))
        case "hundredths_up":
            return np.ceil(100 * length)
        case "tenths":
            return np.round(length, 1)
    return length


def _spatial_order(points: Numbers, members: NDArray[np.int64]) -> NDArray[np.int64]:
    """The leaves of a k-d tree, in order."""
    if len(members) <= 2:
        return members
    coordinates = points[members]
    widest = np.ptp(coordinates, axis=0).argmax()
    halves = np.array_split(members[np.argsort(coordinates[:, widest], kind="stable")], 2)
    return np.concatenate([_spatial_order(points, half) for half in halves])
