"""Between the user's `Instance` and the core's `Network`.

The core renumbers customers so that near ones share cache lines, leaves out depots that cannot be
used, and counts loads in whole units.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, groupby, repeat

import numpy as np

from clrp.core.compiled.arrays import Flags, Integers
from clrp.core.data.genome import Genome, genome_of, route_of, routes_of
from clrp.core.data.network import Network
from clrp.core.data.orders import order_parts
from clrp.core.data.problem import NO_QUOTA, Problem, Quotas
from clrp.core.data.scaling import enriched, is_rich
from clrp.core.data.travel import Travel
from clrp.model.arguments import Numbers
from clrp.model.feasibility import usable_depots
from clrp.model.fleet import alike_rows, available_types, pooled
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.solution import Configuration, Route


class Encoding:
    def __init__(self, instance: Instance) -> None:
        status, loads = np.array(instance.depot_status), Loads(instance)
        usable = usable_depots(instance)
        # With none, the carrier must take everything. A depot that sends no vehicle stands in.
        home = available_types(instance)[0].depot
        self.depots = np.array(usable or [instance.depot_ids.index(home) if home else 0])
        """The instance's position of each of the core's depots; `customers` likewise."""
        self.customers, self._demand = order_parts(instance, loads)
        self.points: Numbers | None = None
        """The point of each site."""
        if instance.points is not None:
            points = instance.points[instance.depot_count + self.customers]
            order = _spatial_order(points, np.arange(len(points)))
            self.customers, self._demand = self.customers[order], self._demand[order]
        places = np.concatenate([instance.depot_count + self.customers, self.depots])
        if instance.points is not None:
            self.points = instance.points[places]
        self.forced_open = set(self.depots[status[self.depots] == "open"].tolist())
        self.sunk_cost = float(instance.opening_costs[status == "open"].sum())
        """What the depots that are forced open cost. To the core they are free."""
        self._fleet, self._digits = instance.fleet, loads.digits
        self._split = set(np.flatnonzero(np.bincount(self.customers) > 1).tolist())
        homes = {None, *(instance.depot_ids[depot] for depot in self.depots)}
        pools = pooled(instance)
        self._rows = [
            rows
            for rows in alike_rows(instance)
            if pools[rows[0]].count and pools[rows[0]].depot in homes
        ]
        """For each of the core's vehicles, the rows of the fleet that it stands for."""
        types = [pools[rows[0]] for rows in self._rows]
        most = min(len(self.customers), sum(vehicle.count for vehicle in types)) * bool(usable)
        forced, counts = len(self.forced_open), [vehicle.count for vehicle in types]
        sizes = Counter(instance.one_of[depot] for depot in self.depots)
        shared = [site for site, count in sizes.items() if site and count > 1]
        quota_of = {site: len(types) + at for at, site in enumerate(shared)}
        counts += [1] * len(shared)
        network = Network(
            travel=Travel(instance),
            places=places,
            demand=self._demand,
            load_scale=10.0**loads.digits,
            vehicle_capacity=max(loads.capacity(vehicle.capacity) for vehicle in types),
            vehicle_cost=types[0].fixed_cost,
            rate=types[0].cost_per_distance,
            depot_capacity=np.array(loads.depots, np.int64)[self.depots],
            max_routes=np.minimum(instance.max_vehicles[self.depots], most).astype(np.int64),
            rent=np.where(status == "open", 0.0, instance.opening_costs)[self.depots],
            handling_cost=instance.handling_costs[self.depots] / 10.0**loads.digits,
            quotas=Quotas(
                least=np.array([0] * len(counts) + [max(0, instance.min_depots - forced)]),
                most=np.minimum([*counts, instance.max_depots - forced], 2**30).astype(np.int64),
                counted=status[self.depots] != "open",
                of_site=np.array([quota_of.get(instance.one_of[d], NO_QUOTA) for d in self.depots]),
            ),
        )
        if is_rich(instance):
            network = enriched(network, instance, loads, types)
        else:
            network = network.limited_to(network.depot_capacity, network.max_routes)
        self.network = network.with_first_big_m()

    @property
    def problem(self) -> Problem:
        return self.network.problem

    def mask(self, configuration: Iterable[int]) -> Flags:
        """It always has the carrier, if there is one."""
        mask = self.network.is_carrier
        mask[: len(self.depots)] = np.isin(self.depots, list(configuration))
        return mask

    def configuration(self, mask: Flags) -> Configuration:
        return tuple(self.depots[mask[: len(self.depots)]].tolist())

    def routes(self, genome: Genome) -> tuple[Route, ...]:
        depots, customers = self.depots.tolist(), self.customers.tolist()
        # A type's vehicles are handed out row by row. A plan that has too many gets the first.
        vehicles = [
            chain(
                *(repeat(row, int(min(self._fleet[row].count, len(customers)))) for row in rows),
                repeat(rows[0]),
            )
            for rows in self._rows
        ]
        routes = []
        for route in routes_of(genome):
            if route.depot == self.network.terms.carrier:
                continue
            # Parts of one order in a row are one stop.
            trips = [[[*run] for _, run in groupby(t, customers.__getitem__)] for t in route.trips]
            stops = ([customers[run[0]] for run in trip] for trip in trips)
            decoded = route_of(depots[route.depot], stops, next(vehicles[route.vehicle]))
            if self._split.intersection(decoded.customers):
                decoded = decoded._replace(quantities=tuple(map(self._quantity, chain(*trips))))
            routes.append(decoded)
        return tuple(sorted(routes))

    def _quantity(self, parts: list[int]) -> float:
        return float(Decimal(int(self._demand[parts].sum())).scaleb(-self._digits))

    def genome(self, routes: Sequence[Route]) -> Genome:
        """The routes, less what the instance no longer allows. It may leave customers out."""
        waiting = defaultdict[int, list[int]](list)
        for site in np.argsort(-self._demand, kind="stable").tolist():
            waiting[int(self.customers[site])].append(site)

        def taken(stop: int, quantity: float) -> Iterator[int]:
            wanted = quantity * 10.0**self._digits if quantity and stop in self._split else math.inf
            for site in list(waiting[stop]):
                if self._demand[site] <= wanted + 0.5:
                    wanted -= self._demand[site]
                    waiting[stop].remove(site)
                    yield site

        depots = {depot: index for index, depot in enumerate(self.depots.tolist())}
        vehicles = {row: vehicle for vehicle, rows in enumerate(self._rows) for row in rows}
        network, kept = self.network, []
        for route in (route for route in routes if route.depot in depots):
            quantities = chain(route.quantities, repeat(0.0))
            trips = [
                [s for at in trip for s in taken(at, next(quantities))] for trip in route.trips
            ]
            if any(trips):
                kept.append(route_of(depots[route.depot], trips, vehicles.get(route.vehicle, 0)))
        if not network.terms.has_trips:
            kept = [Route(r.depot, trip, r.vehicle) for r in kept for trip in r.trips]
        left = set(self.customers[network.is_optional].tolist())
        for stop in sorted(left.difference(*(route.customers for route in routes))):
            kept.append(Route(network.terms.carrier, (*waiting[stop],), len(self._rows)))
        return genome_of(network.n, kept, network.rich)


def _spatial_order(points: Numbers, members: Integers) -> Integers:
    """The leaves of a k-d tree, in order. Those of a large tree are larger, to save time."""
    if len(members) <= 2 + len(points) // 10_000:
        return members
    coordinates = points[members]
    widest = np.ptp(coordinates, axis=0).argmax()
    halves = np.array_split(members[np.argsort(coordinates[:, widest], kind="stable")], 2)
    return np.concatenate([_spatial_order(points, half) for half in halves])
