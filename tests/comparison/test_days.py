"""Comparisons over many days, with the real search."""

from itertools import combinations

import numpy as np
import pytest

from clrp import Instance, compare, solve, validate
from clrp.comparison.scenarios import FREE, TODAY


def single_orders(seed, **changes):
    """Each order fills a vehicle, so a set of depots can be priced without any routing."""
    random = np.random.default_rng(seed)
    arguments = {
        "depot_points": random.uniform(0, 100, (4, 2)),
        "opening_costs": random.uniform(20, 80, 4),
        "customer_points": random.uniform(0, 100, (15, 2)),
        "days": np.repeat(["Mon", "Tue", "Wed"], 5).tolist(),
        "demands": [4] * 15,
        "vehicle_capacity": 7,
    }
    return Instance(**arguments | changes)


def cost_of(instance, depots):
    trips = 2 * np.linalg.norm(instance.points[list(depots), None] - instance.points[4:], axis=2)
    driving = instance.cost_per_distance * trips.min(axis=0).sum() / 3
    return driving + instance.opening_costs[list(depots)].sum()


def cheapest(instance):
    usable = [depot for depot, status in enumerate(instance.depot_status) if status != "closed"]
    sets = [depots for size in range(1, 5) for depots in combinations(usable, size)]
    return min(cost_of(instance, depots) for depots in sets)


def test_rivals_today_and_what_ifs_cost_what_enumeration_gives():
    shares = []
    options = {"today": ["0", "1"], "driving": [3], "rent": [4], "progress": shares.append}
    comparison = compare(single_orders(1), **options, iterations=200)
    named = {scenario.name: scenario for scenario in comparison.scenarios}
    free, driving, rent, today = map(named.get, [FREE, "Driving × 3", "Rent × 4", TODAY])
    without = [named[f"Without {depot}"] for depot in free.solution.depots]
    for scenario in free, *without, driving, rent:
        assert validate(scenario.instance, scenario.solution) == pytest.approx(
            cheapest(scenario.instance)
        )
    for scenario in driving, rent:
        kept = cost_of(scenario.instance, free.solution.depots)
        assert scenario.kept.solution.cost == pytest.approx(kept)
    saving = cost_of(free.instance, [0, 1]) - free.solution.cost
    assert comparison.difference(today).mean == pytest.approx(saving)
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_each_set_is_routed_once_afresh_with_the_same_budget_and_seed(monkeypatch):
    routings = []

    def noting(instance, **options):
        if all(instance.depot_status):
            terms = options["iterations"], options["seed"], options["start"]
            routings.append((instance.depot_status, terms))
        return solve(instance, **options)

    monkeypatch.setattr("clrp.comparison.runs.solve", noting)
    scenarios = compare(single_orders(0), depots=[1, 2, 3], today=0, iterations=100).scenarios
    sets, terms = zip(*routings, strict=True)
    assert len(sets) == len(set(sets)) >= len({s.ledger.depots for s in scenarios}) >= 3
    assert set(terms) == {(60, 1, None)}


def test_depots_that_fail_on_one_day_have_no_plan_and_the_day_is_named():
    instance = single_orders(0, demands=[1] * 10 + [4] * 5, depot_capacities=[10] * 4)
    free, _, today = compare(instance, depots=[3], today=["0"], iterations=200).scenarios
    assert (len(free.solution.depots), today.solution) == (3, None)
    assert "Wed" in today.reason


def test_a_set_that_suits_the_sample_but_fails_on_another_day_is_replaced(monkeypatch):
    monkeypatch.setattr("clrp.comparison.contest._sample_of", lambda _: np.arange(10))
    only = [None] * 14 + [["3"]]
    instance = single_orders(0, opening_costs=[20, 20, 20, 1000], allowed_depots=only)
    free, one = compare(instance, depots=[1], iterations=100).scenarios
    assert (3 in free.solution.depots, one.solution.depots) == (True, (3,))
    validate(instance, free.solution)


def test_a_rival_that_wins_gets_rivals_of_its_own(monkeypatch):
    def misled(instance, **options):
        is_free = not any(instance.depot_status) and not instance.min_depots
        return solve(instance.forcing(close=[0, 1, 2]) if is_free else instance, **options)

    monkeypatch.setattr("clrp.comparison.runs.solve", misled)
    free, *rivals = compare(single_orders(0), iterations=100).scenarios
    assert free.solution.depots != (3,)
    assert {f"Without {depot}" for depot in free.solution.depots} <= {s.name for s in rivals}


def test_the_other_size_of_a_recommended_site_is_a_rival():
    sizes = {"one_of": ["x", "x", "", ""], "depot_points": [(50, 50)] * 2 + [(999, 0)] * 2}
    comparison = compare(single_orders(0, opening_costs=[10, 13, 9, 9], **sizes), iterations=50)
    *_, without, other = comparison.scenarios
    assert (without.name, other.name) == ("Without x", "1 in place of 0")
    assert min(without.solution.depots) >= 2
    assert comparison.difference(other) == pytest.approx((3, 3, 3, False, 3))


def test_an_interruption_keeps_the_plans_so_far():
    shares = [0]
    options = {"progress": shares.append, "stop": lambda: shares[-1] > 0.3}
    comparison = compare(single_orders(0), depots=[1, 2, 3], **options, iterations=100)
    free, *_, last = comparison.scenarios
    assert validate(free.instance, free.solution) == free.solution.cost
    assert "interrupted" in last.reason
    assert "interrupted" in comparison.effort
