"""Many days under one choice of depots."""

import math

import numpy as np
import pytest
from helpers import random_instance

from clrp import (
    InputError,
    Instance,
    NoSolutionError,
    Route,
    Solution,
    VehicleType,
    solve,
    validate,
)
from clrp.cli import solve as command
from clrp.formats.tables.writing import write_network
from clrp.model.days import stops_by_day, subset
from clrp.search.days.sample import representative_order
from clrp.search.parameters import PRESETS, default_budget


def weeks(days=4, stops=16, m=8, **changes):
    """Plain routes, so that the tests are quick. Its depots make too many sets to try all."""
    rng = np.random.default_rng(1)
    places = rng.uniform(0, 100, (3 * stops, 2))
    visits = np.concatenate([rng.permutation(len(places))[:stops] for _ in range(days)])
    values = {
        "customer_ids": list(map(str, visits)),
        "days": np.repeat([f"day {day}" for day in range(days)], stops).tolist(),
        "customer_points": places[visits],
        "demands": rng.integers(1, 10, len(visits)),
        "depot_points": rng.uniform(0, 100, (m, 2)),
        "opening_costs": np.full(m, 60),
        "vehicle_capacity": 20,
    }
    return Instance(**values | changes)


def on_a_line(demands, depots, customers=None, **changes):
    """One stop a day, at 0 unless `customers` places them."""
    n = len(demands)
    return Instance(
        demands=demands,
        days=[f"day {day}" for day in range(n)],
        customer_points=[(x, 0) for x in customers or [0] * n],
        depot_points=[(x, 0) for x in depots],
        **{"vehicle_capacity": 100} | changes,
    )


def test_a_seed_and_iterations_fix_the_plan_whichever_thread_takes_a_day():
    instance = weeks()
    one, two = (solve(instance, iterations=1200, threads=threads) for threads in (1, 2))
    assert one.routes == two.routes
    assert one.run.iterations == 1200
    assert validate(instance, one) == one.cost
    assert {route.day for route in one.routes} == set(instance.days)
    assert one.alternatives == ()


def test_a_network_of_one_day_has_the_same_routes_as_without_it():
    dated = solve(random_instance(1, days=["Monday"] * 30), iterations=300)
    plain = solve(random_instance(1), iterations=300)
    assert dated.routes == tuple(route._replace(day="Monday") for route in plain.routes)


def test_forced_depots_leave_the_whole_budget_to_routes_with_a_seed_for_each_day():
    instance = weeks().forcing(open=[0, 1], close=range(2, 8))
    days = list(stops_by_day(instance).values())
    whole = solve(instance, iterations=4 * 30)
    part = solve(subset(instance, np.concatenate(days[:2])), iterations=2 * 30)
    assert part.routes == whole.routes[: len(part.routes)]


@pytest.mark.parametrize("spare", [0, 8], ids=["few sets", "many sets"])
def test_the_peak_day_takes_the_larger_size_of_a_site(spare):
    instance = on_a_line(
        [5] * 19 + [50],
        [1, 1, *[500] * spare],
        opening_costs=[10, 30, *[5] * spare],
        depot_capacities=[10, 60, *[60] * spare],
        one_of=["town", "town", *[""] * spare],
    ).forcing(max_depots=1)
    solution = solve(instance, iterations=100)
    assert (solution.depots, solution.cost) == ((1,), 32)


def test_a_depot_opens_for_a_customer_who_comes_on_one_day():
    allowed = [None, None, ["7"], None]
    instance = on_a_line([5] * 4, range(1, 90, 10), opening_costs=[9] * 9, allowed_depots=allowed)
    solution = solve(instance, iterations=50)
    assert (solution.depots, solution.cost) == ((0, 7), pytest.approx(18 + (3 * 2 + 142) / 4))


@pytest.mark.parametrize("days", [3, 12])
def test_min_depots_counts_a_route_on_any_day(days):
    instance = on_a_line([1] * days, [1, 2, 3, 50], opening_costs=[10] * 4).forcing(min_depots=3)
    solution = solve(instance, iterations=500)
    assert solution.depots == (0, 1, 2)
    assert solution.cost == pytest.approx(30 + (2 * (days - 2) + 4 + 6) / days)


def test_no_plan_names_a_day_that_the_other_days_depots_cannot_serve():
    instance = on_a_line([1, 1], [1, 2], opening_costs=[1, 1], allowed_depots=[["0"], ["1"]])
    with pytest.raises(NoSolutionError, match=r"on the day 'day \d'"):
        solve(instance.forcing(max_depots=1), iterations=200)


@pytest.mark.parametrize("days", [None, ["a", "a", "b"]], ids=["one day", "two days"])
def test_no_plan_from_a_small_fleet_offers_the_carrier(days):
    instance = Instance(
        demands=[6, 6, 1],
        days=days,
        customer_points=[(10, 0), (-10, 0), (1, 0)],
        depot_points=[(0, 0)],
        opening_costs=[1],
        fleet=[VehicleType(capacity=20, count=1, max_distance=25)],
    )
    with pytest.raises(NoSolutionError, match=r"--value customers\.carrier_cost="):
        solve(instance, iterations=50)


@pytest.mark.parametrize("days", [1, 3])
def test_a_plan_and_a_start_may_leave_everything_to_the_carrier(days):
    instance = on_a_line([1] * days, [9, 10], opening_costs=[5, 5], carrier_costs=[7] * days)
    solution = solve(instance, iterations=100)
    assert (solution.routes, solution.cost) == ((), 7)
    cheap = on_a_line([1] * days, [1, 10], opening_costs=[1, 5], carrier_costs=[7] * days)
    assert solve(cheap, iterations=100, start=solution).cost == 3


def test_a_start_is_kept_improved_and_completed():
    instance = weeks(m=3)
    rough, good = (solve(instance, iterations=iterations) for iterations in (0, 1000))
    assert solve(instance, iterations=0, start=good).cost <= good.cost < rough.cost
    assert solve(instance, iterations=300, start=rough).cost < rough.cost
    mixed, unknown = Route(0, (0, 20)), Route(0, (999,))
    broken = Solution((*good.routes[3:], mixed, unknown), 0)
    validate(instance, solve(instance, iterations=0, start=broken))


def test_stop_ends_the_run_with_a_plan_for_all_days():
    instance = weeks()
    solution = solve(instance, iterations=10**9, threads=2, stop=lambda: True)
    assert solution.run.interrupted
    validate(instance, solution)


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_has_the_best_plan_and_ctrl_c_keeps_it(threads):
    instance, seen = weeks(), []

    def progress(status):
        if math.isfinite(status.cost):
            seen.append((status.cost, status.best()))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as interruption:
        solve(instance, iterations=10**9, threads=threads, progress=progress)
    [(cost, best)] = seen
    assert validate(instance, interruption.value.solution) <= best.cost <= cost + 1e-6


def test_the_command_saves_as_it_goes(clrp, tmp_path, monkeypatch):
    instance, saved = weeks(), []
    write_network(tmp_path / "weeks", instance)
    monkeypatch.setattr(command, "SAVE_EVERY_SECONDS", 0)
    monkeypatch.setattr(command, "save", lambda *arguments: saved.append(arguments[-1]))
    clrp("solve", "weeks", "--iterations", 1500)
    assert [plan.run.interrupted for plan in (saved[0], saved[-1])] == [True, False]
    validate(instance, saved[0])


def test_the_first_days_of_the_sample_cover_the_regions():
    towns = [0] * 10 + [100] * 10 + [200] * 10
    instance = on_a_line([1] * 30, [0, 100, 200], towns, opening_costs=[1] * 3)
    order = representative_order(instance, list(stops_by_day(instance).values()))
    assert sorted(order) == list(range(30))
    assert sorted(towns[day] for day in order[:6]) == [0, 0, 100, 100, 200, 200]


def test_the_default_budget_of_a_year_is_minutes():
    assert default_budget(PRESETS["hgamp-plus"], 62_500, 300) == (500, None)
    assert default_budget(PRESETS["hgamp-plus"], 62_500) == (6250, None)


@pytest.mark.parametrize(
    ("term", "changes"),
    [
        ("days", {"days": ["a", "b"] * 15}),
        ("carrier_cost", {"carrier_costs": [9] * 30}),
        ("pickup", {"pickups": [1] * 30}),
        ("inbound_cost", {"inbound_costs": [9] * 4}),
        ("one_of", {"one_of": ["a", "a", "", ""]}),
    ],
)
def test_the_papers_presets_and_the_filters_refuse_a_term_by_name(term, changes, clrp, tmp_path):
    instance = random_instance(1, **changes)
    with pytest.raises(InputError, match=f"cannot plan with {term}"):
        solve(instance, preset="hgamp-b")
    write_network(tmp_path / "network", instance)
    assert (
        f"cannot rank depots with {term}" in clrp("filter", "estimate", "network", "--out", "f")[2]
    )
