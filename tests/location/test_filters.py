import numpy as np
import pytest
from helpers import benchmark_files, needs_benchmarks, random_instance
from scipy.optimize import linprog

from clrp import Instance, read_instance, read_solution
from clrp.core.data.encoding import Encoding
from clrp.search.filters import run_stage
from clrp.search.parameters import PRESETS, Parameters


def run(stage, instance, earlier=(), **changes):
    return run_stage(stage, Encoding(instance), Parameters(**changes), earlier, lambda: False)


def two_towns():
    """Depots 0 and 3 lie in the two towns, and the others far from both."""
    rng = np.random.default_rng(1)
    return Instance(
        customer_points=rng.normal([(0, 0)] * 20 + [(100, 0)] * 20, 3),
        depot_points=[(0, 0), (30, 60), (70, 60), (100, 0), (50, -60)],
        demands=[1] * 40,
        opening_costs=[50] * 5,
        depot_capacities=[22] * 5,
        vehicle_capacity=5,
    )


@pytest.mark.parametrize(
    ("stage", "changes"),
    [
        ("preliminary", {}),
        ("progressive", {}),
        ("progressive", {"max_subsets": 100}),
        ("estimate", {}),
    ],
)
def test_configurations_are_distinct_and_hold_the_demand(stage, changes):
    instance = random_instance(1, n=60, m=12, depot_capacities=np.arange(60, 120, 5))
    found = run(stage, instance, **changes).configurations
    assert len(set(found)) == len(found) > 5
    assert all(instance.depot_capacities[list(c)].sum() >= instance.demands.sum() for c in found)


def test_each_ranking_puts_the_obvious_configuration_first():
    instance = two_towns()
    proposals = run("preliminary", instance)
    for stage in "secondary", "progressive", "estimate":
        assert run(stage, instance, [proposals]).configurations[0] == (0, 3)


def test_unlimited_depots_give_configurations_of_several_sizes():
    found = run("preliminary", random_instance(1, n=60, m=8, depot_capacities=None)).configurations
    assert {1, 2, 3} <= set(map(len, found))


def test_a_stage_carries_the_time_of_those_before_it():
    proposals = run("preliminary", two_towns())
    assert run("secondary", two_towns(), [proposals]).seconds > proposals.seconds > 0


def test_the_estimate_is_close_below_the_exact_transportation_cost():
    instance = random_instance(2, n=40, m=6, depot_capacities=[75] * 6)
    ranking = run("estimate", instance)
    for depots, estimate in list(zip(ranking.configurations, ranking.costs, strict=True))[:8]:
        k = len(depots)
        radial = 2 * instance.distances[list(depots), 6:] / instance.vehicle_capacity
        exact = (
            linprog(
                radial.ravel(),
                A_ub=np.kron(np.eye(k), np.ones(40)),
                b_ub=[75] * k,
                A_eq=np.kron(np.ones(k), np.eye(40)),
                b_eq=instance.demands,
            ).fun
            + instance.opening_costs[list(depots)].sum()
        )
        assert 0.99 * exact <= estimate <= exact * (1 + 1e-6)


@needs_benchmarks
@pytest.mark.parametrize("name", ["500-25-1e", "500-25-2e"])
def test_the_estimate_trades_many_small_depots_for_a_large_one(name):
    instance_file, solution_file = benchmark_files(name)
    instance = read_instance(instance_file)
    ranking = run_stage("estimate", Encoding(instance), PRESETS["hgamp-plus"], [], lambda: False)
    assert ranking.configurations[0] == read_solution(solution_file, instance).depots
