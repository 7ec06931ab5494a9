"""Instances and checks that many tests share."""

import csv
import math
import os
import subprocess
import sys
from functools import cache
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

from clrp import Instance, Route
from clrp.model.costs import price
from clrp.model.driving import load_of
from clrp.model.quantities import exact

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples/network"
FIXTURES = ROOT / "tests/fixtures"
BENCHMARKS = ROOT.parent / "shared/benchmarks"
needs_benchmarks = pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="needs the benchmark files")
symmetric_and_not = pytest.mark.parametrize(
    "directed", [False, True], ids=["symmetric", "directed"]
)


@cache
def catalogue():
    with (ROOT / "instances/catalogue.csv").open(encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def benchmark_files(name):
    """The instance and its published solution."""
    row = catalogue()[name]
    solution = BENCHMARKS / "solutions" / row["set"] / f"{name}.txt"
    return BENCHMARKS / "instances" / row["path"], solution


def python(code, *arguments, **environment):
    """Run code in a process of its own, which can import these helpers."""
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        cwd=ROOT / "tests",
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
    )


def random_instance(seed, n=30, m=4, directed=False, **changes):
    """Whole costs, so that the core's are exact. Directed ones break the triangle inequality."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 100, (m + n, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2).round()
    if directed:
        distances += rng.integers(0, 60, distances.shape)
    demands = rng.integers(1, 10, n)
    values = {
        "depot_points": points[:m],
        "customer_points": points[m:],
        "distances": distances,
        "demands": demands,
        "vehicle_capacity": 25 if n > 8 else 14,
        "vehicle_cost": 20,
        "opening_costs": rng.integers(20, 200, m),
        "depot_capacities": np.full(m, max(9, math.ceil(demands.sum() * 0.6))),
    }
    return Instance(**values | changes)


def random_routes(instance, rng):
    """Each customer once, with no regard to capacity."""
    order = rng.permutation(instance.customer_count).tolist()
    cuts = [0, *np.flatnonzero(rng.random(len(order) - 1) < 0.25) + 1, len(order)]
    return [
        Route(int(rng.integers(instance.depot_count)), tuple(order[a:b])) for a, b in pairwise(cuts)
    ]


def optimum(instance):
    """By enumeration: the best order of each subset, then the best cover of all by subsets."""
    n, capacity = instance.customer_count, exact(instance.vehicle_capacity)
    members = [tuple(c for c in range(n) if subset >> c & 1) for subset in range(2**n)]
    loads = [load_of(instance, Route(0, stops)) for stops in members]

    def cover(first, second):
        """For each subset, its cheapest split between the two."""
        return [
            min(
                first[part] + second[subset ^ part]
                for part in range(subset + 1)
                if part & subset == part
            )
            for subset in range(2**n)
        ]

    best = nothing = [0.0] + [math.inf] * (2**n - 1)
    for depot, status in enumerate(instance.depot_status):
        one_route = [0.0] + [
            instance.vehicle_cost
            + min(price(instance, [Route(depot, order)]).travel for order in permutations(stops))
            if load <= capacity
            else math.inf
            for stops, load in zip(members[1:], loads[1:], strict=True)
        ]
        served = nothing
        for _ in range(0 if status == "closed" else int(min(n, instance.max_vehicles[depot]))):
            served = cover(served, one_route)
        supply, opening = exact(instance.depot_capacities[depot]), instance.opening_costs[depot]
        served = [
            cost + opening * bool(subset or status == "open") if load <= supply else math.inf
            for subset, (cost, load) in enumerate(zip(served, loads, strict=True))
        ]
        best = cover(best, served)
    return best[-1]


def small_network(seed):
    """Up to seven customers, with a random mix of all that makes a network awkward."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, 8)), int(rng.integers(1, 7))

    def sometimes():
        return rng.random() < 0.4

    points = rng.integers(0, 100, (m + n, 2))
    if sometimes():  # coincident
        points = points[rng.integers(0, max(2, (m + n) // 2), m + n)]
    distances = np.linalg.norm(points[:, None] - points, axis=2).round()
    if sometimes():  # asymmetric, and against the triangle inequality
        distances += rng.integers(0, 80, distances.shape)
    demands = rng.integers(1, 10, n) * (rng.random(n) > 0.3 * sometimes())
    values = {}
    if sometimes():  # exactly full
        values["depot_capacities"] = np.bincount(rng.integers(0, m, n), demands, m)
    elif sometimes():
        values["depot_capacities"] = rng.integers(5, 25, m)
    if sometimes():
        values["max_vehicles"] = rng.integers(0, 3, m)
    if sometimes():
        values["depot_status"] = rng.choice(["", "", "open", "closed"], m).tolist()
    return Instance(
        distances=distances,
        demands=demands,
        vehicle_capacity=int(rng.integers(9, 30)),
        vehicle_cost=int(rng.choice([0, 20, 200])),
        opening_costs=rng.integers(0, rng.choice([2, 100, 1000]), m),
        **values,
    )
