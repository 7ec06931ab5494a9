"""PyVRP, with its default parameters, as the `command` of a study. It cannot choose depots."""

import sys
import time
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pyvrp

import clrp
from clrp.model.costs import price
from clrp.model.distances import Distances
from clrp.model.fleet import pooled

NO_LIMIT = np.iinfo(np.int64).max


def check_supported(instance: clrp.Instance) -> None:
    shared = instance.depot_count > 1 and any(
        vehicle.depot is None and 0 < vehicle.count < np.inf for vehicle in instance.fleet
    )
    obstacles = {
        "opening costs": instance.opening_costs.any(),
        "handling costs": instance.handling_costs.any(),
        "depot capacities": (instance.depot_capacities < instance.demands.sum()).any(),
        "limits on depots": any(instance.depot_status) or any(instance.allowed_depots),
        "a fleet that depots share": shared,
        "max_vehicles for a mixed fleet": len(instance.fleet) > 1
        and np.isfinite(instance.max_vehicles).any(),
        "such times": instance.durations is not None
        or any(v.speed not in (None, 60) or v.cost_per_hour for v in instance.fleet),
        "further loads": instance.further_demands
        or any(v.max_stops < np.inf for v in instance.fleet),
        "fractional rates": any(v.cost_per_distance % 1 for v in instance.fleet),
        "fractional loads": (instance.demands % 1).any(),
    }
    if found := [name for name, present in obstacles.items() if present]:
        sys.exit(f"{instance.name}: this script cannot give PyVRP {' or '.join(found)}")


def problem_of(instance: clrp.Instance) -> tuple[pyvrp.ProblemData, list[int]]:
    """Also the fleet's row for each of its vehicle types.

    PyVRP takes whole numbers. Like its own reader, this scales loads along with distances. Times
    are rounded up, so that its plans hold.
    """
    m, n = instance.depot_count, instance.customer_count
    sites, scale = np.arange(m + n), 1 if instance.metric == "nearest" else 1000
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
    points = np.zeros((m + n, 2)) if instance.points is None else instance.points
    loads = zip(instance.demands, instance.service_times * instance.timed, strict=True)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points],
        clients=[
            pyvrp.Client(at, [whole(demand)], service_duration=whole(service), **windows[at])
            for at, (demand, service) in enumerate(loads, m)
        ],
        depots=[pyvrp.Depot(at, **windows[at]) for at in range(m)],
        vehicle_types=[
            pyvrp.VehicleType(
                int(min(vehicle.count, instance.max_vehicles[depot], n)),
                capacity=[whole(vehicle.capacity)],
                start_depot=depot,
                end_depot=depot,
                fixed_cost=whole(vehicle.fixed_cost),
                unit_distance_cost=int(vehicle.cost_per_distance),
                shift_duration=whole(vehicle.max_duration),
                max_distance=whole(vehicle.max_distance),
                **windows[depot],
            )
            for _, depot, vehicle in types
        ],
        distance_matrices=[distances.round().astype(np.int64)],
        duration_matrices=[np.ceil(distances * instance.timed).astype(np.int64)],
    )
    return data, [row for row, _, _ in types]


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
        routes = tuple(
            clrp.Route(
                route.start_depot(),
                tuple(stop.idx for stop in route if stop.is_client()),
                rows[route.vehicle_type()],
            )
            for route in result.best.routes()
        )
        clrp.export(arguments.out, instance, clrp.Solution(routes, price(instance, routes).total))


if __name__ == "__main__":
    main()
