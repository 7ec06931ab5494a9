"""Between the user's `Instance` and the core's `Network`.

The core renumbers customers so that near ones share cache lines, leaves out depots that cannot be
used, and counts loads in whole units.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from clrp.core.compiled.arrays import Flags, Integers
from clrp.core.state.deterrents import deterrent_threshold, lower_deterrents
from clrp.core.state.genome import Genome, genome_of, routes_of
from clrp.core.state.loads import whole_loads
from clrp.core.state.network import Network
from clrp.core.state.problem import Problem
from clrp.core.state.travel import Travel
from clrp.model.instance import Instance, Numbers
from clrp.model.solution import Configuration, Route

_SAMPLED_LEGS = 10**6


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
        places = np.concatenate([instance.depot_count + self.customers, self.depots])
        if instance.points is not None:
            self.points = instance.points[places]
        self.forced_open = set(self.depots[status[self.depots] == "open"].tolist())
        self.sunk_cost = float(instance.opening_costs[status == "open"].sum())
        """What the depots that are forced open cost. To the core they are free."""
        scale, demand, vehicle_capacity, depot_capacity = whole_loads(instance)
        max_routes = np.minimum(instance.max_vehicles[self.depots], len(demand)).astype(np.int64)
        self.network = Network(
            travel=Travel(instance),
            places=places,
            demand=demand[self.customers],
            load_scale=scale,
            vehicle_capacity=vehicle_capacity,
            vehicle_cost=instance.vehicle_cost,
            depot_capacity=depot_capacity[self.depots],
            max_routes=max_routes,
            opening_cost=np.where(status == "open", 0.0, instance.opening_costs)[self.depots],
        ).limited_to(depot_capacity[self.depots], max_routes)
        _lower_deterrents(self.network)

    @property
    def problem(self) -> Problem:
        return self.network.problem

    def mask(self, configuration: Iterable[int]) -> Flags:
        return np.isin(self.depots, list(configuration))

    def configuration(self, mask: Flags) -> Configuration:
        return tuple(self.depots[mask].tolist())

    def routes(self, genome: Genome) -> tuple[Route, ...]:
        depots, customers = self.depots.tolist(), self.customers.tolist()
        routes = (
            Route(depots[depot], tuple(customers[stop] for stop in stops))
            for depot, stops in routes_of(genome)
        )
        return tuple(sorted(routes))

    def genome(self, routes: Sequence[Route]) -> Genome:
        """The routes, less what the instance no longer allows. It may leave customers out."""
        waiting = {customer: site for site, customer in enumerate(self.customers.tolist())}
        depots = {depot: index for index, depot in enumerate(self.depots.tolist())}
        kept = [
            Route(depots[depot], tuple(waiting.pop(stop) for stop in stops if stop in waiting))
            for depot, stops in routes
            if depot in depots
        ]
        return genome_of(self.network.n, [route for route in kept if route.customers])


def _lower_deterrents(network: Network) -> None:
    n, travel = network.n, network.travel
    sample = network.places[: n : 1 + n * network.m // _SAMPLED_LEGS]
    travel.deterrent = deterrent_threshold(
        travel.table(sample, network.places[n:]),
        network.vehicle_cost,
        network.opening_cost,
        network.depot_capacity,
        network.demand,
    )
    lower_deterrents(network.opening_cost, travel.deterrent)


def _spatial_order(points: Numbers, members: Integers) -> Integers:
    """The leaves of a k-d tree, in order. Those of a large tree are larger, to save time."""
    if len(members) <= 2 + len(points) // 10_000:
        return members
    coordinates = points[members]
    widest = np.ptp(coordinates, axis=0).argmax()
    halves = np.array_split(members[np.argsort(coordinates[:, widest], kind="stable")], 2)
    return np.concatenate([_spatial_order(points, half) for half in halves])
