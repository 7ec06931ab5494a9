"""Depots, vehicles and the number of routes, on networks too large to enumerate."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES, random_instance, symmetric_and_not

from clrp import Instance, VehicleType, read_instance, solve, validate
from clrp.core.data.genome import routes_of
from clrp.search.calibration import encode
from clrp.search.challengers import with_a_route_less


@pytest.mark.parametrize(
    ("case", "reachable", "iterations", "margin"),
    [
        ("dear-but-needed", 400_022, 500, 1e-9),
        ("never-worth-using", 1389.88, 15_000, 0.005),
        ("one-morning-window", 3385.66, 15_000, 0.01),
        ("two-towns", 778.53, 5000, 0.003),
        ("vehicle-for-hire", 3406.93, 30_000, 0.04),
    ],
)
def test_a_case_comes_close_to_its_reachable_cost(case, reachable, iterations, margin):
    instance = read_instance(FIXTURES / "cases/search" / case)
    assert validate(instance, solve(instance, iterations=iterations)) <= reachable * (1 + margin)


def small(seed, **changes):
    return random_instance(seed, n=24, m=5, **changes)


def with_fleet(instance, *fleet):
    instance = instance.forcing()
    instance.fleet = fleet
    return instance


def idle_stops(instance, plan):
    longest = max(len(route.customers) for route in plan.routes)
    return with_fleet(instance, replace(instance.fleet[0], max_stops=longest))


def idle_distance(instance, _):
    return with_fleet(instance, replace(instance.fleet[0], max_distance=1000))


def idle_depot_count(instance, plan):
    return instance.forcing(min_depots=len(plan.depots), max_depots=len(plan.depots))


def dear_rate(instance, _):
    return with_fleet(instance, *instance.fleet, VehicleType(capacity=50, cost_per_distance=1e6))


def dear_vehicle(instance, _):
    return with_fleet(instance, *instance.fleet, VehicleType(capacity=500, fixed_cost=1e15))


def useless_depot(instance, plan):
    instance = instance.forcing()
    instance.opening_costs[min(set(range(5)) - set(plan.depots))] = 1e12
    return instance


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "change", [idle_stops, idle_distance, idle_depot_count, dear_rate, dear_vehicle, useless_depot]
)
def test_what_a_plan_does_not_use_does_not_make_the_result_dearer(change, seed):
    plan = solve(instance := small(seed), iterations=4000)
    assert solve(change(instance, plan), iterations=4000).cost <= plan.cost * (1 + 1e-9)


def test_terms_of_depots_need_no_evaluator():
    instance = small(1, handling_costs=np.arange(5)).forcing(min_depots=3, max_depots=4)
    assert not encode(instance).network.rich
    assert 3 <= len(solve(instance, iterations=500).depots) <= 4


def test_the_typical_route_is_measured_in_a_plan():
    def typical(**limits):
        van = VehicleType(capacity=300, fixed_cost=20, speed=60, **limits)
        dear = VehicleType(capacity=5000, cost_per_distance=10_000, speed=60)
        instance = random_instance(1, n=80, demands=np.full(80, 10), depot_capacities=None)
        network = encode(with_fleet(instance, van, dear)).network
        return network.vehicle_capacity / network.load_scale, network.rate, network.tightness

    assert typical(max_distance=5000) == pytest.approx((300, 1, 0))
    assert typical(max_stops=4) == pytest.approx((40, 1, 1), rel=0.2)


@pytest.mark.parametrize("preset", ["hgamp-b", "hgamp-plus"])
def test_two_huge_opening_costs_replace_a_larger_one(preset):
    """Only the hub, or the two others together, have a road to the far customers."""
    distances = np.full((7, 7), math.inf)
    for depot, customer in (0, 4), (1, 5), (2, 6), (3, 5), (3, 6):
        distances[depot, customer] = distances[customer, depot] = 1
    values = {"demands": [1] * 3, "vehicle_capacity": 1, "distances": distances}
    for hub, depots in (1e6, (0, 1, 2)), (3e5, (0, 3)):
        instance = Instance(opening_costs=[0, 2e5, 2e5, hub], **values)
        assert solve(instance, preset=preset, iterations=2000).depots == depots


@symmetric_and_not
def test_one_tour_visits_towns_that_no_neighbour_list_spans_in_their_best_order(directed):
    """They lie on a circle with the depot, so the best order goes round it."""
    rng, angles = np.random.default_rng(1), np.array([0, 0.5, 1.9, 2.3, 3.9, 5.3])
    centres = 500 * np.column_stack([np.cos(angles), np.sin(angles)])
    points = np.vstack([centres[:1], centres[1:].repeat(110, 0) + rng.uniform(-5, 5, (550, 2))])
    places = {"customer_points": points[1:], "depot_points": points[:1]}
    if directed:
        places = {
            "distances": np.linalg.norm(points[:, None] - points, axis=2) + points[:, 0] % 0.1
        }
    instance = Instance(demands=np.ones(550), opening_costs=[0], vehicle_capacity=550, **places)
    (route,) = solve(instance, iterations=3000).routes
    towns = np.array(route.customers) // 110
    assert set(np.diff(towns)) in ({0, 1}, {0, -1})


def test_a_route_less_is_tried_only_where_the_vehicles_could_hold_the_demand():
    def entrants(capacity):
        values = {"demands": np.full(30, 5), "depot_capacities": None}
        encoding = encode(random_instance(1, vehicle_capacity=capacity, **values))
        routes = solve(random_instance(1, vehicle_capacity=25, **values), iterations=300).routes
        return len(routes), with_a_route_less(encoding.network, encoding.genome(routes))

    assert entrants(25) == (6, [])
    _, (entrant,) = entrants(30)
    assert entrant.most_routes == len(routes_of(entrant.start)) == 5
