"""PyVRP, with its default parameters, as the `command` of a study. It cannot choose depots."""

import sys
import time
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pyvrp
from scipy.spatial.distance import cdist

import clrp
from clrp.model.costs import price

SCALES = {"nearest": 1, "euclidean": 1000}
"""PyVRP's distances are whole numbers."""


def check_supported(instance: clrp.Instance) -> None:
    obstacles = {
        "opening costs": instance.opening_costs.any(),
        "depot capacities": (instance.depot_capacities < instance.demands.sum()).any(),
        "closed depots": "closed" in instance.depot_status,
        "a fleet that depots share": instance.depot_count > 1 and instance.fleet_size < np.inf,
        "such distances": instance.distances is not None
        or instance.metric not in SCALES
        or instance.cost_per_distance != 1,
        "fractional loads": (np.append(instance.demands, instance.vehicle_capacity) % 1).any(),
    }
    if found := [name for name, present in obstacles.items() if present]:
        sys.exit(f"{instance.name}: this script cannot give PyVRP {' or '.join(found)}")


def problem_of(instance: clrp.Instance) -> pyvrp.ProblemData:
    scale, depots = SCALES[instance.metric], instance.depot_count
    distances = (cdist(instance.points, instance.points) * scale + 0.5).astype(np.int64)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in instance.points],
        clients=[
            pyvrp.Client(depots + at, delivery=[int(demand)])
            for at, demand in enumerate(instance.demands)
        ],
        depots=[pyvrp.Depot(at) for at in range(depots)],
        vehicle_types=[
            pyvrp.VehicleType(
                int(min(vehicles, instance.customer_count)),
                capacity=[int(instance.vehicle_capacity)],
                start_depot=at,
                end_depot=at,
                fixed_cost=round(instance.vehicle_cost * scale),
            )
            for at, vehicles in enumerate(instance.max_vehicles)
        ],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )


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
    result = pyvrp.solve(
        problem_of(instance),
        lambda _: time.perf_counter() >= end,
        seed=arguments.seed,
        collect_stats=False,
        display=False,
    )
    if result.is_feasible():
        routes = tuple(
            clrp.Route(route.start_depot(), tuple(stop.idx for stop in route if stop.is_client()))
            for route in result.best.routes()
        )
        clrp.export(arguments.out, instance, clrp.Solution(routes, price(instance, routes).total))


if __name__ == "__main__":
    main()
