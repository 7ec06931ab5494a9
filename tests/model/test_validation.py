import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import benchmark_files, catalogue, needs_benchmarks

from clrp import (
    InputError,
    Instance,
    InvalidSolutionError,
    Route,
    Solution,
    read_instance,
    validate,
)
from clrp.formats.solutions import read_valid_solution
from clrp.model.feasibility import check_feasible
from clrp.study.checks import compact_degree


def line(**changes):
    """Depots at 0 and 10 on a line, and customers at 3, 4 and 9."""
    values = {
        "depot_points": [(0, 0), (10, 0)],
        "customer_points": [(3, 0), (4, 0), (9, 0)],
        "demands": [0.1, 0.2, 0.3],
        "vehicle_capacity": 0.3,
        "vehicle_cost": 5,
        "opening_costs": [100, 200],
        "customer_ids": "abc",
    }
    return Instance(**values | changes)


PLAN = Solution((Route(0, (0, 1)), Route(0, (2,))), 100 + 2 * 5 + 8 + 18)


def test_the_cost_is_opening_plus_vehicles_plus_travel_and_decimals_add_exactly():
    assert validate(line(), PLAN) == 136


def test_a_depot_forced_open_is_paid_for_without_routes():
    assert validate(line(depot_status=["", "open"]), replace(PLAN, cost=336)) == 336


def test_great_circles_cross_the_date_line():
    instance = Instance(
        depot_points=[(179.5, 0)],
        customer_points=[(-179.5, 0)],
        metric="great_circle",
        demands=[1],
        vehicle_capacity=1,
        opening_costs=[0],
    )
    assert validate(instance, Solution((Route(0, (0,)),), 2 * 111.195), tolerance=1e-5) > 0


@pytest.mark.parametrize(
    ("changes", "solution", "cause"),
    [
        ({}, replace(PLAN, cost=135), "states a cost of 135"),
        ({}, replace(PLAN, cost=math.nan), "states a cost of nan"),
        ({}, replace(PLAN, routes=PLAN.routes[:1]), "'c' is visited 0 times"),
        ({}, replace(PLAN, routes=(*PLAN.routes, Route(0, (2,)))), "'c' is visited 2 times"),
        ({}, replace(PLAN, routes=(*PLAN.routes, Route(0, ()))), "no customers"),
        ({}, replace(PLAN, routes=(Route(-1, (0, 1, 2)),)), "unknown depot"),
        ({}, replace(PLAN, routes=(Route(0, (0, 1, -1)),)), "unknown customer"),
        ({"vehicle_capacity": 0.29}, PLAN, "route 1 carries 0.3"),
        ({"depot_capacities": [0.5, 1]}, PLAN, "supplies 0.6"),
        ({"max_vehicles": [1, 1]}, PLAN, "sends 2 vehicles"),
        ({"depot_status": ["closed", ""]}, PLAN, "is closed"),
    ],
)
def test_each_broken_constraint_is_named(changes, solution, cause):
    with pytest.raises(InvalidSolutionError, match=cause):
        validate(line(**changes), solution)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"vehicle_capacity": 0.25}, "customer 'c' has a demand of 0.3, more than the vehicle"),
        ({"depot_capacities": [0.2, 0.2]}, "more than any depot's capacity"),
        ({"depot_capacities": [0.3, 0.2]}, "is 0.1 more than the usable depots"),
        ({"max_vehicles": [1, 0]}, "is 0.3 more than the vehicles allowed"),
        ({"depot_status": ["closed"] * 2}, "no depot can send a vehicle"),
        ({"demands": [1, -1, 1]}, r"demands\[1\] is -1"),
        ({"opening_costs": [math.nan, 1]}, r"opening_costs\[0\] is nan"),
        ({"customer_ids": "aab"}, "'a' is used 2 times"),
        ({"distances": np.zeros((4, 4))}, r"needs the shape \(5, 5\)"),
        ({"demands": np.zeros(250_001)}, "limit of 250,000"),
    ],
)
def test_a_malformed_or_infeasible_instance_is_explained(changes, cause):
    with pytest.raises(InputError, match=cause):
        check_feasible(line(**changes))


@needs_benchmarks
def test_all_published_solutions_validate_and_broken_copies_do_not():
    degrees = {kind: [] for kind in "abcde"}
    for name, row in catalogue().items():
        instance_file, solution_file = benchmark_files(name)
        instance, solution = read_valid_solution(solution_file, read_instance(instance_file))
        if row["evidence"] == "solution":
            assert solution.cost == pytest.approx(float(row["best_known"]), abs=1e-4)
        if row["set"] == "schneider":
            degrees[name[-1]].append(compact_degree(instance, solution))
        first, *rest = solution.routes
        merged = first._replace(customers=tuple(c for r in solution.routes for c in r.customers))
        for routes in rest, [first, first, *rest], [merged]:
            with pytest.raises(InvalidSolutionError):
                validate(instance, replace(solution, routes=tuple(routes)), tolerance=1)
    assert len(catalogue()) == 281
    means = [np.mean(values) for values in degrees.values()]
    assert means == pytest.approx([94.70, 95.17, 27.02, 95.64, 97.62], abs=0.06)
