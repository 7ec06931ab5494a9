import math

import numpy as np
import pytest
from enumeration import optimum
from helpers import (
    benchmark_files,
    catalogue,
    needs_benchmarks,
    random_instance,
)

from clrp import (
    InputError,
    Instance,
    NoSolutionError,
    Route,
    Solution,
    read_instance,
    solve,
    validate,
)
from clrp.search.parameters import PRESETS

both_engines = pytest.mark.parametrize("preset", ["hgamp-b", "hgamp-plus"])


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_honours_every_constraint_and_its_budget(preset):
    instance = random_instance(
        3,
        n=40,
        m=6,
        directed=True,
        max_vehicles=[2, 3, 2, 9, 3, 0],
        depot_status=["", "open", "", "closed", "", "open"],
    )
    solution = solve(instance, preset=preset, iterations=500)
    assert validate(instance, solution) == solution.cost == solution.run.trace[-1].cost
    assert solution.run.iterations == 500
    assert not solution.run.interrupted


@both_engines
@pytest.mark.parametrize(
    "changes",
    [
        {"demands": [0] * 5},
        {"demands": [0.1, 0.2, 0.1, 0.2, 0], "vehicle_capacity": 0.3},
        {"demands": [1 / 3] * 5, "vehicle_capacity": 0.7},
        {
            "customer_points": np.zeros((5, 2)),
            "depot_points": np.zeros((2, 2)),
            "opening_costs": [0, 0],
        },
        {"cost_per_distance": 1e9},
        {"cost_per_distance": 1e-7, "opening_costs": [1e-6, 2e-6]},
        {"cost_per_distance": 0},
        {"demands": [1], "customer_points": [(1, 1)]},
        {"opening_costs": [5], "depot_points": [(0, 0)]},
        {"depot_capacities": [0, 9]},
    ],
    ids=str,
)
def test_degenerate_instances_are_solved_exactly(changes, preset):
    values = {
        "customer_points": [(1, 1), (1, 1), (0, 0), (7, 2), (9, 9)],
        "depot_points": [(0, 0), (8, 8)],
        "demands": [1, 2, 1, 2, 1],
        "opening_costs": [3, 4],
        "vehicle_capacity": 3,
    }
    instance = Instance(**values | changes)
    assert solve(instance, preset=preset, iterations=300).cost == pytest.approx(
        optimum(instance), rel=1e-7
    )


@both_engines
def test_a_perfect_packing_is_found(preset):
    rng = np.random.default_rng(1)
    demands = np.diff(np.sort(rng.integers(1, 100, (8, 3))), prepend=0, append=100).ravel()
    instance = random_instance(
        1,
        n=32,
        m=2,
        demands=rng.permutation(demands),
        vehicle_capacity=100,
        max_vehicles=[4, 4],
        depot_capacities=None,
    )
    assert len(solve(instance, preset=preset, iterations=20_000).routes) == 8


@both_engines
def test_totals_that_fit_but_cannot_be_packed_end_in_an_error(preset):
    instance = random_instance(
        1, n=3, m=2, demands=[6, 6, 6], vehicle_capacity=10, depot_capacities=[9, 9]
    )
    with pytest.raises(NoSolutionError, match="totals fit"):
        solve(instance, preset=preset, iterations=500)


@both_engines
def test_the_result_is_never_worse_than_a_feasible_start(preset):
    instance = random_instance(2, n=80)
    good = solve(instance, iterations=8000)
    assert solve(instance, preset=preset, iterations=1, seed=2, start=good).cost <= good.cost


@both_engines
def test_an_outdated_start_is_repaired(preset):
    instance = random_instance(2, depot_status=["closed", "", "", ""])
    start = Solution((Route(0, (1, 2)), Route(1, (*range(3, 25), 3, 99)), Route(7, (26,))), 1.0)
    validate(instance, solve(instance, preset=preset, iterations=50, start=start))


@both_engines
def test_a_stopped_run_returns_its_best_and_says_so(preset):
    instance, seen = random_instance(1), []
    solution = solve(
        instance, preset=preset, iterations=10**9, progress=seen.append, stop=lambda: len(seen) > 3
    )
    assert solution.run.interrupted
    assert validate(instance, solution) <= seen[-1].cost < math.inf


def test_after_ctrl_c_the_caller_can_get_the_best_plan():
    def press_ctrl_c(status):
        if status.iteration > 0:
            raise KeyboardInterrupt

    instance = random_instance(1)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(instance, iterations=10**9, progress=press_ctrl_c)
    assert caught.value.solution.run.interrupted
    validate(instance, caught.value.solution)


def test_runners_up_have_other_depots_and_cost_no_less():
    solution = solve(random_instance(1, n=40, m=6), iterations=5000)
    costs = [solution.cost, *(other.cost for other in solution.alternatives)]
    assert (
        len({solution.depots, *(other.depots for other in solution.alternatives)}) == len(costs) > 2
    )
    assert costs == sorted(costs)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"preset": "hgamp"}, "no preset"),
        ({"parameters": {"neighbors": 5}}, "did you mean neighbours"),
        ({"parameters": {"mutation_rate": 2}}, "outside 0 to 1"),
        ({"parameters": {"children": 1.5}}, "whole number"),
        ({"time_limit": math.nan}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"threads": 2, "preset": "hgamp-b"}, "one thread"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(random_instance(1), **arguments)


@needs_benchmarks
@both_engines
@pytest.mark.parametrize("name", ["coord20-5-1", "coordGaspelle6", "coord50-5-1"])
def test_small_benchmarks_reach_the_best_known_value(name, preset):
    solution = solve(read_instance(benchmark_files(name)[0]), preset=preset, iterations=10_000)
    assert solution.cost == pytest.approx(float(catalogue()[name]["best_known"]), abs=1e-3)
