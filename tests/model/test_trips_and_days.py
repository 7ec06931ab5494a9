"""Trips, shifts, skills, pick-ups, the carrier and days, in cases to work out by hand."""

import math
import pickle
from datetime import date

import numpy as np
import pytest

from clrp import InputError, Instance, InvalidSolutionError, Route, Solution, VehicleType, validate
from clrp.model.costs import left_to_carrier, price
from clrp.model.days import day_names, one_day, routes_by_day, stops_by_day, subset
from clrp.model.driving import duration_of, legs_of, on_board, schedule_of, tour_of
from clrp.model.feasibility import check_feasible
from clrp.model.fleet import alike_rows, may_carry
from clrp.model.terms import terms_of
from clrp.model.validation import check_routes

ONE_TRIP, TWO_TRIPS = [Route(0, (0, 1))], [Route(0, (0, 1), reloads=(1,))]
"""Legs of 30, 40 and 50, or of 30, 30, 50 and 50, in as many minutes."""
MONDAY, TUESDAY = "2024-01-01", "2024-01-02"


def network(vehicle=None, **changes):
    values = {
        "depot_ids": ["D", "E"],
        "depot_points": [(0, 0), (0, -100)],
        "opening_costs": [100, 200],
        "customer_ids": ["a", "b"],
        "customer_points": [(0, 30), (40, 30)],
        "demands": [4, 5],
        "fleet": [VehicleType(**{"id": "van", "capacity": 10, "speed": 60} | (vehicle or {}))],
    }
    return Instance(**values | changes)


def two_days(vehicle=None, **changes):
    """b on Tuesday, and then a and b on Monday. The matrix has D, E, b and a."""
    values = {
        "customer_ids": ["b", "a", "b"],
        "days": [date(2024, 1, 2), "2024-01-01 00:00:00", np.datetime64("2024-01-01", "ns")],
        "customer_points": [(40, 30), (0, 30), (40, 30)],
        "demands": [6, 4, 5],
        "distances": [[0, 9, 5, 3], [9, 0, 7, 8], [5, 7, 0, 4], [3, 8, 4, 0]],
    }
    return network(vehicle, **values | changes)


BOTH_DAYS = [Route(0, (0,), day=TUESDAY), Route(0, (1, 2), day=MONDAY)]


def test_a_route_with_two_trips_loads_twice_and_pays_for_its_vehicle_once():
    instance = network(
        {"capacity": 5, "max_trips": 2, "fixed_cost": 7, "earliest": 20},
        loading_times=[10, 0],
        release_times=[0, 200],
        customer_windows=[(0, 100), (0, math.inf)],
    )
    route = TWO_TRIPS[0]
    assert (route.trips, tour_of(instance, route)) == (((0,), (1,)), [0, 2, 0, 3, 0])
    assert legs_of(instance, route) == [30, 30, 50, 50]
    # It must be at a by 100, and then waits at the depot until b's goods are released.
    assert schedule_of(instance, route) == [
        (60, 0, 70),
        (100, 0, 100),
        (130, 70, 210),
        (260, 0, 260),
        (310, 0, 310),
    ]
    assert duration_of(instance, route) == 250
    assert validate(instance, Solution(TWO_TRIPS, 267)) == 267


def test_pick_ups_take_the_room_that_deliveries_leave():
    instance = network({"max_trips": 2}, pickups=[6, 1])
    assert on_board(instance, ONE_TRIP[0]) == [9, 11, 7]
    assert on_board(instance, TWO_TRIPS[0]) == [4, 6, 5, 1]
    check_routes(instance, [Route(0, (1, 0))])
    check_routes(instance, TWO_TRIPS)


def test_a_split_order_shares_its_pick_up_and_may_ride_on_two_trips():
    instance = network({"max_trips": 3}, demands=[4, 5], pickups=[16, 0]).forcing(split_orders=True)
    check_routes(instance, [Route(0, (0, 0, 1), quantities=(2, 2, 5), reloads=(1, 2))])
    with pytest.raises(InvalidSolutionError, match="carries 12 after the pickup"):
        check_routes(instance, [Route(0, (0, 0, 1), quantities=(3, 1, 5), reloads=(1, 2))])


@pytest.mark.parametrize(
    ("instance", "routes", "fault"),
    [
        (network(), TWO_TRIPS, "2 trips, more than the max_trips of 1"),
        (network({"capacity": 4, "max_trips": 2}), TWO_TRIPS, "carries 5 on trip 2"),
        (network({"max_trips": 2, "max_distance": 159}), TWO_TRIPS, "max_distance"),
        (network(), [Route(0, (0, 1), reloads=(2,))], "reloads 2, but they must rise"),
        (network({"earliest": 10, "latest": 129}), ONE_TRIP, "vehicle's latest time of 129"),
        (network({"max_duration": 124}, loading_times=[5, 0]), ONE_TRIP, "counting loading_time"),
        (network({"latest": 169}, release_times=[0, 50]), ONE_TRIP, "counting release_time"),
        (network({"skills": ["cold"]}, skills=[None, ["cold", "lift"]]), ONE_TRIP, "skills 'lift'"),
        (network(pickups=[6, 0]), ONE_TRIP, "carries 11 after the pickup at customer 'a'"),
        (
            network({"further_capacities": {"m3": 2}}, further_pickups={"m3": [1, 2]}),
            ONE_TRIP,
            "carries 3 in m3 after the pickup_m3 at customer 'b'",
        ),
        (network(carrier_costs=[9, math.inf]), [], "'b' is visited 0 times"),
        (network(one_of=["x", "x"]), [Route(0, (0,)), Route(1, (1,))], "one_of 'x'"),
        (two_days(), [Route(0, (0, 1)), Route(0, (2,))], f"customer 'a' on {MONDAY}"),
        (two_days(), [BOTH_DAYS[0]._replace(day=MONDAY), BOTH_DAYS[1]], f"'b' on {TUESDAY}"),
        (two_days(depot_capacities=[8, 8]), BOTH_DAYS, f"supplies 9 on {MONDAY}"),
        (two_days({"count": 1}), [Route(0, (at,)) for at in range(3)], f"2 vehicles on {MONDAY}"),
    ],
)
def test_a_broken_term_is_named(instance, routes, fault):
    with pytest.raises(InvalidSolutionError, match=fault):
        check_routes(instance, routes)


def test_a_customer_s_vehicles_tell_equal_rows_apart():
    fleet = [VehicleType(id=name, capacity=10, count=1) for name in "xyz"]
    instance = network(fleet=fleet, allowed_vehicles=[["x", "z"], None])
    assert alike_rows(instance) == [[0, 2], [1]]
    assert may_carry(instance, fleet[1]).tolist() == [False, True]
    with pytest.raises(InvalidSolutionError, match="'y', which is not among its vehicles"):
        check_routes(instance, [Route(0, (0, 1), 1)])
    with pytest.raises(InputError, match="no vehicle has the id 'w'"):
        network(fleet=fleet, allowed_vehicles=["w", None])


def test_the_carrier_may_take_everything():
    instance = network(carrier_costs=[9, 8], handling_costs=[1, 1])
    assert validate(instance, Solution([], 17)) == 17
    assert left_to_carrier(instance, [Route(0, (1,))]) == [0]
    assert price(instance, [Route(0, (1,))]) == (100, 0, 100, 0, 5, 9, 0)


def test_the_cost_is_that_of_a_mean_day_and_limits_hold_on_each():
    instance = two_days(
        {"count": 1, "fixed_cost": 3},
        depot_capacities=[9, 9],
        max_vehicles=[1, 1],
        inbound_capacities=[6, 6],
        inbound_costs=[10, 10],
    )
    assert price(instance, BOTH_DAYS) == (100, 3, (10 + 12) / 2, 0, 0, 0, (10 + 20) / 2)
    assert validate(instance, Solution(BOTH_DAYS, 129)) == 129
    assert terms_of(instance) == ["count", "days", "inbound_cost"]


def test_a_full_load_fits_however_large_the_other_days_are():
    third = 10 / 3
    instance = two_days(
        demands=[1e9, 0, 2 * third], carrier_costs=[1, 1, 1], vehicle={"capacity": third}
    )
    halves = [Route(0, (2,), quantities=(third,))] * 2
    check_routes(instance.forcing(split_orders=True), halves)


def test_a_day_is_a_network_of_its_own():
    instance = two_days(details={"customers": {"Name": ["B", "A", "B"]}})
    assert (day_names(instance), instance.places.tolist()) == ([MONDAY, TUESDAY], [0, 1, 2, 3, 2])
    monday = one_day(instance, stops_by_day(instance)[MONDAY])
    assert (monday.customer_ids, monday.days, terms_of(monday)) == (("a", "b"), (), [])
    assert monday.distances[0].tolist() == [0, 9, 3, 5]
    assert monday.details == {"customers": {"Name": ("A", "B")}}
    days = [(name, price(day, own).travel) for name, day, own in routes_by_day(instance, BOTH_DAYS)]
    assert days == [(MONDAY, 12), (TUESDAY, 10)]
    assert legs_of(subset(instance, [1, 0]), Route(0, (0,))) == [3, 3]


def test_an_instance_that_a_release_pickled_has_none_of_these_terms():
    old = network({"further_capacities": {"m3": 2}}, further_demands={"m3": [1, 1]})
    for name in [
        "places",
        "days",
        "pickups",
        "further_pickups",
        "skills",
        "carrier_costs",
        "one_of",
        "detour",
    ]:
        delattr(old, name)
    del vars(old.fleet[0])["max_trips"]
    instance = pickle.loads(pickle.dumps(old))
    assert (validate(instance, Solution(ONE_TRIP, 220)), terms_of(instance)) == (220, ["demand_m3"])


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (network(skills=["cold", None]), "'a' needs a vehicle that has the skills 'cold'"),
        (network(pickups=[0, 11]), "'b' has a pickup of 11, more than the vehicle capacity"),
        (network({"count": 1}, pickups=[6, 6]), "total pickup of 12 is 2 more than the fleet"),
        (network({"count": 1, "capacity": 5}), "fleet of 1 can carry.*carrier_cost.*max_trips"),
        (
            network(
                fleet=[VehicleType(id="x", capacity=5, count=1), VehicleType(id="y", capacity=9)],
                allowed_vehicles=["x", "x"],
            ),
            "demand of 9 that only 'x' may serve .* is 4 more than that fleet of 1",
        ),
        (network({"latest": 99}), "'b' and return.*after the vehicle's latest time of 99"),
        (network({"latest": 120}, release_times=[0, 21]), "'b'.*counting release_time"),
        (network({"max_duration": 100}, loading_times=[1, 1]), "'b'.*counting loading_time"),
        (network(one_of=["x", "x"], depot_capacities=[5, 6]), "can supply under one_of"),
        (network(one_of=["x", "x"], depot_status=["open", "open"]), "both forced open"),
        (network(one_of=["x", "x"]).forcing(min_depots=2), "only 1 can be open under one_of"),
        (two_days({"capacity": 5}), f"'b' on {TUESDAY} has a demand of 6"),
        (two_days({"count": 1, "capacity": 8}), f"total demand of 9 on {MONDAY}"),
        (two_days({"max_distance": 9}), f"customer 'b' on {MONDAY} within its max_distance"),
    ],
)
def test_the_check_before_the_search_names_the_customer_the_day_and_the_limit(instance, cause):
    with pytest.raises(InputError, match=cause):
        check_feasible(instance)


def test_a_way_by_another_customer_counts_only_on_its_day():
    lengths = np.array([[0, 9, math.inf, 3], [9, 0, math.inf, 8], [5, 7, 0, 4], [3, 8, 4, 0]])
    with pytest.raises(InputError, match=f"no road leads .* customer 'b' on {TUESDAY}"):
        check_feasible(two_days(distances=lengths))
    check_feasible(two_days(distances=lengths, carrier_costs=[1, 1, math.inf]))


@pytest.mark.parametrize("seed", range(40))
def test_a_network_that_is_made_to_just_fit_a_plan_passes_the_check(seed):
    rng, n = np.random.default_rng(seed), 9
    days, served = rng.choice([MONDAY, TUESDAY], n), rng.random(n) < 0.7
    stops = [np.flatnonzero(served & (days == day)).tolist() for day in (MONDAY, TUESDAY)]
    routes = [Route(0, tuple(own), reloads=tuple(range(2, len(own), 2))) for own in stops if own]
    terms = {
        "customer_ids": None,
        "customer_points": rng.random((n, 2)),
        "distances": rng.integers(1, 50, (n + 2, n + 2)) if seed % 2 else None,
        "days": days,
        "demands": np.where(served, rng.integers(0, 9, n), 99),
        "pickups": rng.integers(1, 9, n),
        "release_times": rng.integers(0, 60, n),
        "loading_times": [7, 7],
        "skills": [None if fits else "wings" for fits in served],
        "carrier_costs": np.where(served, math.inf, 1),
    }
    loose = network(**terms)
    vehicle = {
        "count": 1,
        "capacity": max(max(on_board(loose, route)) for route in routes),
        "max_trips": max(len(route.trips) for route in routes),
        "max_distance": max(sum(legs_of(loose, route)) for route in routes),
        "latest": max(schedule_of(loose, route)[-1].arrival for route in routes),
    }
    tight = network(vehicle, **terms, max_vehicles=[1, 0])
    check_routes(tight, routes)
    check_feasible(tight)
