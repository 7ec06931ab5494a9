"""Instances and checks that many tests share."""

import csv
import math
import os
import subprocess
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from clrp import Instance, Route, VehicleType

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples/network"
FIXTURES = ROOT / "tests/fixtures"
BENCHMARKS = ROOT.parent / "shared/benchmarks"
MONACO_MAP = ROOT.parent / "shared/roads/monaco.osm.pbf"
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


def home_of(text):
    """The one source file that has this text, wherever it has moved to."""
    (file,) = (f for f in ROOT.glob("src/**/*.py") if text in f.read_text(encoding="utf-8"))
    return file.relative_to(ROOT)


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


AS_IF_LARGE = {
    "tuning.most_whole_customers": 50,
    "tuning.most_annealed_customers": 0,
    "tuning.region_customers": 60,
    "tuning.fewest_region_customers": 40,
}


def busy(n=240, m=8, at_one_address=1):
    """With every term of routes and depots."""
    rng = np.random.default_rng(1)
    opens = (360 + 120 * rng.integers(0, 4, n // at_one_address)).repeat(at_one_address)
    limits = {"cost_per_hour": 20, "max_duration": 480, "max_stops": 25}
    van = {"fixed_cost": 15, "max_trips": 3, "earliest": 200, "skills": ["cold"]}
    addresses = np.arange(n) // at_one_address
    return Instance(
        customer_points=rng.uniform(0, 100, (n // at_one_address, 2)).repeat(at_one_address, 0),
        demands=rng.integers(1, 10, n),
        further_demands={"m3": rng.integers(0, 9, n) / 10},
        service_times=rng.integers(0, 10, n),
        customer_windows=np.column_stack([opens, opens + 240]),
        allowed_depots=[["0", "1", "2"] if at % 17 == 0 else None for at in range(n)],
        pickups=np.arange(n) % 7,
        release_times=np.where(addresses % 5, 0, opens - 30),
        skills=[[] if address % 6 else ["cold"] for address in addresses],
        carrier_costs=np.where(addresses % 2, 10 + np.arange(n) % 40, np.inf),
        loading_times=np.full(m, 10),
        inbound_capacities=np.full(m, 150),
        inbound_costs=np.full(m, 30),
        one_of=["", "", "", "north", "north", *[""] * (m - 5)],
        depot_points=rng.uniform(0, 100, (m, 2)),
        opening_costs=rng.integers(200, 600, m),
        handling_costs=rng.integers(0, 3, m) / 4,
        depot_capacities=np.full(m, 2.5 * n),
        fleet=[
            VehicleType(capacity=40, speed=70, further_capacities={"m3": 4}, **van, **limits),
            VehicleType(capacity=90, speed=50, fixed_cost=20, count=4, skills=["cold"], **limits),
            VehicleType(capacity=60, speed=60, depot="1", count=2, max_distance=150, **limits),
        ],
    )
