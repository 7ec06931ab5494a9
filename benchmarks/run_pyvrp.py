"""PyVRP, with its default parameters, as the `command` of a study. It cannot choose depots."""

import sys
import time
from argparse import ArgumentParser
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.constants import MAX_SIZE

import clrp
from clrp.model.arguments import Numbers
from clrp.model.costs import price
from clrp.model.days import day_count
from clrp.model.distances import Distances
from clrp.model.fleet import capacity_in, may_carry, pooled

NO_LIMIT = np.iinfo(np.int64).max
SCALES = {"nearest": 1, "tenths_down": 10}
"""As in PyVRP's own benchmarks, which scale any other distances by 1,000."""


def check_supported(instance: clrp.Instance) -> None:
    shared = instance.depot_count > 1 and any(
        vehicle.depot is None and 0 < vehicle.count < np.inf for vehicle in instance.fleet
    )
    obstacles = {
        "opening costs": instance.opening_costs.any(),
        "handling costs": instance.handling_costs.any(),
        "days": day_count(instance) > 1,
        "inbound trucks": instance.inbound_costs.any(),
        "sizes of a site": any(instance.one_of),
        "depot capacities": (instance.depot_capacities < instance.demands.sum()).any(),
        "limits on depots": any(instance.depot_status) or any(instance.allowed_depots),
        "a fleet that depots share": shared,
        "max_vehicles for a mixed fleet": len(instance.fleet) > 1
        and np.isfinite(instance.max_vehicles).any(),
        "such times": instance.durations is not None
        or any(v.speed not in (None, 60) or v.cost_per_hour for v in instance.fleet),
        "max_stops": any(v.max_stops < np.inf for v in instance.fleet),
        "fractional rates": any(v.cost_per_distance % 1 for v in instance.fleet),
        "fractional loads": any((loads % 1).any() for loads in chain(*loads_of(instance))),
    }
    if found := [name for name, present in obstacles.items() if present]:
        sys.exit(f"{instance.name}: this script cannot give PyVRP {' or '.join(found)}")


def loads_of(instance: clrp.Instance) -> tuple[list[Numbers], list[Numbers]]:
    """The deliveries and the pick-ups, in each load dimension."""
    return (
        [instance.demands, *instance.further_demands.values()],
        [instance.pickups, *instance.further_pickups.values()],
    )


def problem_of(instance: clrp.Instance) -> tuple[pyvrp.ProblemData, list[int]]:
    """Also the fleet's row for each of its vehicle types.

    PyVRP takes whole numbers. Like its own reader, this scales loads along with distances. Times
    are rounded up, so that its plans hold. A type that may not serve some customers gets a profile
    in which they are out of reach, also as that reader does.
    """
    m, n = instance.depot_count, instance.customer_count
    sites, scale = np.arange(m + n), SCALES.get(instance.metric, 1000)
    distances = Distances(instance).between(sites[:, None], sites) * scale

    def whole(limit: float) -> int:
        return round(limit * scale) if limit < np.inf else NO_LIMIT

    windows = [{"tw_early": whole(a), "tw_late": whole(b)} for a, b in instance.windows]
    types = [
        (row, depot, vehicle)
        for row, vehicle in enumerate(pooled(instance))
        for depot, name in enumerate(instance.depot_ids)
        if vehicle.count and vehicle.depot in (None, name)
    ]
    barred = {row: tuple(m + np.flatnonzero(~may_carry(instance, v))) for row, _, v in types}
    profiles = list(dict.fromkeys(barred.values()))
    # Its reader takes 2**44, with which its search did not return on SD-PR02.
    far = int(1000 * distances.max())

    def matrices(values: Numbers) -> list[NDArray[np.int64]]:
        tables = [values.astype(np.int64) for _ in profiles]
        for table, customers in zip(tables, map(list, profiles), strict=True):
            table[customers] = table[:, customers] = far
            np.fill_diagonal(table, 0)
        return tables

    deliveries, pickups = loads_of(instance)
    clients = [
        pyvrp.Client(
            m + at,
            delivery=[whole(loads[at]) for loads in deliveries],
            pickup=[whole(loads[at]) for loads in pickups],
            service_duration=whole(instance.service_times[at] * instance.timed),
            release_time=whole(instance.release_times[at]),
            prize=whole(fee) if fee < np.inf else 0,
            required=bool(fee == np.inf),
            **windows[m + at],
        )
        for at, fee in enumerate(instance.carrier_costs)
    ]
    vehicle_types = [
        pyvrp.VehicleType(
            int(min(vehicle.count, instance.max_vehicles[depot], n)),
            capacity=[
                whole(vehicle.capacity),
                *(whole(capacity_in(vehicle, name)) for name in instance.further_demands),
            ],
            start_depot=depot,
            end_depot=depot,
            fixed_cost=whole(vehicle.fixed_cost),
            unit_distance_cost=int(vehicle.cost_per_distance),
            shift_duration=whole(vehicle.max_duration),
            max_distance=whole(vehicle.max_distance),
            tw_early=max(windows[depot]["tw_early"], whole(vehicle.earliest)),
            tw_late=min(windows[depot]["tw_late"], whole(vehicle.latest)),
            profile=profiles.index(barred[row]),
            reload_depots=[depot] * (vehicle.max_trips > 1),
            max_reloads=int(vehicle.max_trips - 1) if vehicle.max_trips < np.inf else MAX_SIZE,
        )
        for row, depot, vehicle in types
    ]
    points = np.zeros((m + n, 2)) if instance.points is None else instance.points
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points],
        clients=clients,
        depots=[
            pyvrp.Depot(at, service_duration=whole(loading * instance.timed), **windows[at])
            for at, loading in enumerate(instance.loading_times)
        ],
        vehicle_types=vehicle_types,
        distance_matrices=matrices(distances.round()),
        duration_matrices=matrices(np.ceil((distances * instance.timed).round(9))),
    )
    return data, [row for row, _, _ in types]


def route_of(route: pyvrp.Route, rows: list[int]) -> clrp.Route:
    visits = [stop for stop in route if stop.is_client()]
    reloads = tuple(at for at in range(1, len(visits)) if visits[at].trip != visits[at - 1].trip)
    customers = tuple(stop.idx for stop in visits)
    return clrp.Route(route.start_depot(), customers, rows[route.vehicle_type()], reloads=reloads)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--version", required=True, help="refuse any other: a study cannot see it")
    arguments = parser.parse_args()
    if version("pyvrp") != arguments.version:
        sys.exit(f"PyVRP is {version('pyvrp')}: say so in the command's --version")

    instance = clrp.read_instance(arguments.instance)
    check_supported(instance)
    end = time.perf_counter() + arguments.seconds  # our own clock starts at the same point
    data, rows = problem_of(instance)
    result = pyvrp.solve(
        data,
        lambda _: time.perf_counter() >= end,
        seed=arguments.seed,
        collect_stats=False,
        display=False,
    )
    if result.is_feasible():
        routes = tuple(route_of(route, rows) for route in result.best.routes())
        clrp.export(arguments.out, instance, clrp.Solution(routes, price(instance, routes).total))


if __name__ == "__main__":
    main()
