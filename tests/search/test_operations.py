"""Trips, shifts, skills, pick-ups, a carrier, inbound trucks and sizes, worked out by hand."""

import math

import numpy as np
import pytest
from helpers import AS_IF_LARGE

from clrp import Instance, Route, VehicleType, solve, validate
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import genome_of, routes_of
from clrp.core.evaluation.pricing import price_routes
from clrp.core.genetic.crossover import build_child
from clrp.core.genetic.cycles import find_cycles, separate_cycles
from clrp.core.genetic.workspace import new_workspace
from clrp.core.solution.storage import save_genome


def on_a_line(customers, depots=(0,), van=(), **values):
    """A van carries 10, costs 100, and drives one unit in a minute."""
    places = np.array([*depots, *customers])
    usual = {
        "distances": abs(places - places[:, None]),
        "demands": [10] * len(customers),
        "opening_costs": [0] * len(depots),
        "fleet": [VehicleType(**{"capacity": 10, "fixed_cost": 100, "speed": 60} | dict(van))],
    }
    return Instance(**usual | values)


def best(instance, **options):
    solution = solve(instance, iterations=500, **options)
    validate(instance, solution)
    return solution


@pytest.mark.parametrize(("hours", "vans"), [(135, 1), (134, 2), (65, 3)])
def test_a_van_makes_as_many_trips_as_its_day_holds(hours, vans):
    """The trips take 20, 40 and 60 minutes, each after 5 of loading."""
    van = {"max_trips": 3, "max_duration": hours}
    assert best(on_a_line([10, 20, 30], van=van, loading_times=[5])).cost == 120 + 100 * vans


def test_a_near_depot_pays_for_itself_by_the_trips_that_it_allows():
    """From the free one, 25 away, a van makes one trip in its 90 minutes and not four."""
    van = {"max_trips": 4, "max_duration": 90, "cost_per_distance": 0}
    solution = best(on_a_line([0] * 4, [25, 10], van, opening_costs=[0, 250]))
    assert (solution.depots, solution.cost) == ((1,), 350)


def test_a_trip_waits_for_its_last_release_and_the_day_starts_as_late_as_it_can():
    """The first must be reached by 30, so it leaves at 20. The second leaves at 100."""
    instance = on_a_line(
        [10, 20],
        van={"max_trips": 2, "cost_per_hour": 60, "cost_per_distance": 0},
        release_times=[0, 100],
        customer_windows=[(0, 30), (0, math.inf)],
    )
    priced = price_routes(Encoding(instance).network, [Route(0, (0, 1), reloads=(1,))])
    assert (priced.cost[0], priced.excess[0]) == (pytest.approx(100 + 140 - 20), 0)


def test_a_pick_up_is_made_once_there_is_room_for_it():
    instance = on_a_line([10, 20], demands=[0, 10], pickups=[10, 0])
    assert best(instance).routes == (Route(0, (1, 0)),)


def test_a_shift_and_a_skill_choose_the_vehicle():
    van = {"capacity": 30, "speed": 60}
    fleet = [
        VehicleType(**van, fixed_cost=10, latest=100),
        VehicleType(**van, fixed_cost=20, earliest=100),
        VehicleType(**van, fixed_cost=70, earliest=100, skills=["cold"]),
    ]
    windows = [(0, 50), (150, 200), (150, 200)]
    instance = on_a_line(
        [1, 2, 3], fleet=fleet, customer_windows=windows, skills=[[], [], ["cold"]]
    )
    assert sorted(route.vehicle for route in best(instance).routes) == [0, 2]


@pytest.mark.parametrize(("price", "cost"), [(24, 120), (26, 128)])
def test_far_customers_are_served_only_if_they_pay_for_the_detour_together(price, cost):
    instance = on_a_line([10, 11, 12, 13, 14], demands=[1] * 5, carrier_costs=[price] * 5)
    assert best(instance).cost == pytest.approx(cost)


@pytest.mark.parametrize("parameters", [{}, AS_IF_LARGE])
def test_a_dear_carrier_takes_only_what_a_small_fleet_cannot(parameters):
    """Six vans carry the 60 smallest orders."""
    instance = Instance(
        customer_points=np.random.default_rng(1).uniform(0, 100, (80, 2)),
        demands=[1] * 60 + [3] * 20,
        carrier_costs=[1e6] * 80,
        depot_points=[(50, 50)],
        opening_costs=[0],
        fleet=[VehicleType(capacity=10, count=6)],
    )
    assert solve(instance, iterations=3000, parameters=parameters).cost // 1e6 == 20


@pytest.mark.parametrize(("price", "count", "cost"), [(300, 9, 300), (400, 9, 360), (400, 2, 400)])
def test_the_carrier_takes_a_split_order_whole_or_not_at_all(price, count, cost):
    instance = on_a_line([10], van={"count": count}, demands=[25], carrier_costs=[price])
    solution = best(instance := instance.forcing(split_orders=True))
    assert solution.cost == pytest.approx(cost)
    assert solve(instance, iterations=0, start=solution).cost == solution.cost


def test_a_split_order_rides_on_the_trips_of_one_van():
    instance = on_a_line([10], van={"max_trips": 3}, demands=[25]).forcing(split_orders=True)
    assert best(instance).cost == 100 + 3 * 20


def test_a_customer_goes_to_the_farther_depot_to_save_an_inbound_truck():
    trucks = {"inbound_capacities": [20, 20], "inbound_costs": [50, 50]}
    instance = on_a_line([1, 2, 40, 99], [0, 100], {"fixed_cost": 0}, **trucks)
    assert best(instance).cost == 2 * (1 + 2 + 60 + 1) + 2 * 50


def test_one_size_of_a_site_opens():
    """Both small ones would be cheaper."""
    sizes = {"opening_costs": [10, 10, 90], "depot_capacities": [10, 10, 20], "one_of": ["a"] * 3}
    assert best(on_a_line([5, 6], [0, 0, 0], **sizes)).depots == (2,)


def test_a_child_inherits_the_turns_of_its_trips():
    instance = on_a_line(
        [*range(1, 9)], van={"max_trips": 2, "capacity": 20}, customer_windows=[(0, 999)] * 8
    )
    problem = Encoding(instance).problem
    a, b = (
        genome_of(8, [Route(0, stops, reloads=(2,)) for stops in parent], True)
        for parent in ([(0, 1, 2, 3), (4, 5, 6, 7)], [(4, 5, 0, 1), (2, 3, 7, 6)])
    )
    work = new_workspace(problem, 1)
    find_cycles(problem, work.cycles, work.plan.rng, a, b)
    assert separate_cycles(work.cycles, work.plan.rng) > 0
    build_child(problem, work.plan, work.cycles, work.crossover, a, 0, 5, True)
    save_genome(problem, work.plan, work.genome)
    child = [[sorted(trip) for trip in route.trips] for route in routes_of(work.genome)]
    assert child == [[[0, 1], [2, 3]], [[4, 5], [6, 7]]]
    assert work.genome[0, 6] == 7, "the last trip has B's direction"
