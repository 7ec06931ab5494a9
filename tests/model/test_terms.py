"""The validator and the checks before the search, for each further term."""

import math
import pickle

import pytest

from clrp import (
    InputError,
    Instance,
    InvalidSolutionError,
    Route,
    Solution,
    VehicleType,
    solve,
    validate,
)
from clrp.model.costs import price
from clrp.model.driving import schedule_of
from clrp.model.feasibility import check_feasible
from clrp.model.validation import check_routes

TOUR = [Route(0, (0, 1))]
"""Legs of 30, 40 and 50, in as many minutes."""
OPEN = 0, math.inf


def network(vehicle=None, rules=None, **changes):
    values = {
        "depot_ids": ["D", "E"],
        "depot_points": [(0, 0), (0, -100)],
        "opening_costs": [100, 200],
        "customer_ids": ["a", "b"],
        "customer_points": [(0, 30), (40, 30)],
        "demands": [4, 5],
        "service_times": [10, 5],
        "fleet": [VehicleType(**{"capacity": 10, "speed": 60} | (vehicle or {}))],
    }
    return Instance(**values | changes).forcing(**rules or {})


def test_a_route_leaves_as_late_as_makes_it_shortest():
    instance = network({"cost_per_hour": 30}, customer_windows=[(60, 100), (200, 300)])
    # It must be at a by 100, so it leaves at 70, and still waits 50 at b.
    assert schedule_of(instance, TOUR[0]) == [
        (70, 0, 70),
        (100, 0, 110),
        (150, 50, 205),
        (255, 0, 255),
    ]
    assert price(instance, TOUR) == (100, 0, 120, 185 / 2, 0, 0, 0)


def test_handling_is_paid_for_each_unit():
    assert price(network(handling_costs=[2, 9]), TOUR).handling == 18


@pytest.mark.parametrize(
    ("instance", "fault"),
    [
        (
            network(customer_windows=[OPEN, (0, 79)]),
            r"customer 'b' at 80 \(01:20\), 1 minute after",
        ),
        (
            network(depot_windows=[(10, 140), OPEN]),
            "returns to depot 'D' at 145 .* 5 minutes after",
        ),
        (network({"max_duration": 130}), "takes 135 minutes, 5 more than the max_duration of 130"),
        (network({"max_distance": 119.5}), "drives 120, 0.5 more than the max_distance of 119.5"),
        (network({"max_stops": 1}), "has 2 stops, more than the max_stops of 1"),
        (network({"depot": "E"}), "starts at depot 'D', but only 'E' has its vehicle"),
        (network(allowed_depots=[None, ["E"]]), "customer 'b' from depot 'D', which is not among"),
        (
            network({"further_capacities": {"m3": 1}}, further_demands={"m3": [0.5, 0.6]}),
            "carries 1.1 in m3, more than the vehicle's capacity_m3 of 1",
        ),
        (network(rules={"min_depots": 2}), "opens 1 depot, fewer than --min-depots 2"),
        (network(rules={"max_depots": 1, "open": "E"}), "opens 2 depots, more than --max-depots 1"),
        (
            network(fleet=[VehicleType(capacity=9, count=0, id="van"), VehicleType(capacity=5)]),
            "uses 1 vehicles of 'van', but the fleet has 0",
        ),
    ],
    ids=range(11),
)
def test_a_broken_limit_is_named_with_where_and_by_how_much(instance, fault):
    with pytest.raises(InvalidSolutionError, match=fault):
        check_routes(instance, TOUR)


def test_limits_that_are_met_exactly_are_met():
    """At this speed the legs take 40, 53.33... and 66.66... minutes."""
    limits = {"speed": 45, "max_duration": 175, "max_distance": 120, "max_stops": 2, "count": 1}
    instance = network(
        limits | {"further_capacities": {"m3": 0.3}},
        further_demands={"m3": [0.1, 0.2]},
        customer_windows=[(40, 40), OPEN],
        depot_windows=[(0, 175), OPEN],
    )
    assert solve(instance, iterations=100).routes == tuple(TOUR)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            network(customer_windows=[OPEN, (0, 38)]),
            "reaches customer 'b' in its .* 12 minutes after",
        ),
        (network(depot_windows=[(0, 100)] * 2), "serve customer 'b' and return .* 5 minutes after"),
        (network({"max_duration": 100}), "'b' within its max_duration: .* 105 minutes, 5 more"),
        (network({"max_distance": 50}), "'a' within its max_distance: .* 10 more.*any serve 'b'"),
        (network({"capacity": 4}), "'b' has a demand of 5, .* --split-orders"),
        (network({"count": 1, "max_stops": 1}), "max_stops lets the fleet of 1 serve only 1"),
        (
            network({"count": 1, "further_capacities": {"m3": 3}}, further_demands={"m3": [2, 2]}),
            "total demand_m3 of 4 is 1 more",
        ),
        (network(rules={"close": "E"}, allowed_depots=["E", None]), "'a' may be served only from"),
        (network(rules={"max_depots": 1}, depot_capacities=[5, 6]), "3 more .* --max-depots 1"),
        (network(rules={"min_depots": 3}), "--min-depots is 3, but only 2"),
        (network(rules={"max_depots": 1, "open": ["D", "E"]}), "2 depots are forced open"),
    ],
    ids=range(11),
)
def test_what_cannot_be_served_is_explained_before_the_search(instance, reason):
    with pytest.raises(InputError, match=reason):
        check_feasible(instance)


def test_a_customer_that_is_reached_in_time_only_by_way_of_another_is_not_refused():
    durations = [[0, 0, 10, 90], [0, 0, 99, 99], [10, 99, 0, 10], [10, 99, 10, 0]]
    instance = network(durations=durations, customer_windows=[OPEN, (0, 30)])
    assert solve(instance, iterations=100).routes == tuple(TOUR)


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([Route(0, (0, 1), 0, (4, 1)), Route(0, (1,), 0, (4,))], "carries 5, more than"),
        ([Route(0, (0,)), Route(0, (1,), 0, (3,)), Route(0, (1,), 0, (1,))], "'b' gets 4, but"),
        (
            [Route(0, (0,), 0, (2,))] * 2 + [Route(0, (1,), 0, (2.5,))] * 2,
            "its order fits a vehicle",
        ),
    ],
)
def test_a_split_order_must_add_up_and_be_needed(routes, fault):
    with pytest.raises(InvalidSolutionError, match=fault):
        validate(network({"capacity": 4}), Solution(routes, 0, split_orders=True))


def test_a_route_is_still_a_pair():
    depot, customers = route = Route(1, (2, 3), vehicle=4, quantities=(5, 6))
    assert (depot, customers, Route(1, (2,))) == (1, (2, 3), (1, (2,)))
    assert route != Route(1, (2, 3))
    assert (
        pickle.loads(pickle.dumps(route)) == route == Route(0, (2, 3), 4, (5, 6))._replace(depot=1)
    )


def test_the_one_vehicle_of_an_instance_can_still_be_changed():
    instance = Instance(
        demands=[4], opening_costs=[0], distances=[[0, 1], [1, 0]], vehicle_capacity=5
    )
    instance.vehicle_cost = 7
    assert (instance.vehicle_capacity, solve(instance, iterations=1).cost) == (5, 9)
