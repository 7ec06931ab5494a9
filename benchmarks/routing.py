"""Routing alone: fix the depots of published solutions, and run PyVRP beside us at equal time."""

from argparse import ArgumentParser
from pathlib import Path
from statistics import fmean

import numpy as np
import pyvrp
from common import gap, instance_file, print_header, print_row
from pyvrp.stop import MaxRuntime

import clrp
from clrp.model.validation import check_routes, price

INSTANCES = "coordP131112", "coordP121112", "coordP123212"
"""Of set T, where depots have no binding capacity: PyVRP cannot model one."""
_SCALE = 1000  # PyVRP's costs are whole numbers


def pyvrp_cost(
    instance: clrp.Instance, depots: tuple[int, ...], seconds: float, seed: int
) -> float:
    points = instance.points[[*depots, *range(instance.depot_count, len(instance.points))]]
    distances = (np.linalg.norm(points[:, None] - points, axis=2) * _SCALE).round().astype(int)
    k = len(depots)
    fleet = {
        "capacity": [int(instance.vehicle_capacity)],
        "fixed_cost": int(instance.vehicle_cost * _SCALE),
    }
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points],
        clients=[
            pyvrp.Client(k + at, delivery=[int(demand)])
            for at, demand in enumerate(instance.demands)
        ],
        depots=[pyvrp.Depot(at) for at in range(k)],
        vehicle_types=[
            pyvrp.VehicleType(instance.customer_count // 4, start_depot=at, end_depot=at, **fleet)
            for at in range(k)
        ],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )
    best = pyvrp.solve(
        data, MaxRuntime(seconds), seed=seed, collect_stats=False, display=False
    ).best
    routes = [
        clrp.Route(
            depots[route.start_depot()], tuple(stop.idx for stop in route if stop.is_client())
        )
        for route in best.routes()
    ]
    check_routes(instance, routes)
    return price(instance, routes).total


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("solutions", type=Path, help="the folder of HGAMP's published solutions")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    arguments = parser.parse_args()

    print_header("instance", "seconds", "PyVRP gap %", "hgamp-plus gap %")
    for name in INSTANCES:
        instance = clrp.read_instance(instance_file(name))
        depots = clrp.read_solution(next(arguments.solutions.rglob(f"{name}.txt")), instance).depots
        opened = {instance.depot_ids[depot] for depot in depots}
        instance = instance.forcing(open=opened, close=set(instance.depot_ids) - opened)
        for seconds in instance.customer_count / 100, instance.customer_count / 10:
            theirs = fmean(pyvrp_cost(instance, depots, seconds, seed) for seed in arguments.seeds)
            ours = fmean(
                clrp.solve(instance, time_limit=seconds, seed=seed).cost for seed in arguments.seeds
            )
            print_row(name, seconds, f"{gap(name, theirs):z.3f}", f"{gap(name, ours):z.3f}")


if __name__ == "__main__":
    main()
