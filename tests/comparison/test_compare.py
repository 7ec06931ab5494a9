import math
import os
import signal
import time

import openpyxl
import pytest
from enumeration import optimum, rich_network
from helpers import EXAMPLE, random_instance

from clrp import Route, Solution, compare, read_instance, read_solution, solve, validate


@pytest.mark.parametrize("seed", range(12))
def test_each_scenario_of_a_small_network_ends_at_its_optimum(seed):
    instance = rich_network(seed).forcing(min_depots=0, max_depots=math.inf)
    scenarios = {"depots": range(1, 4), "open": ["0"], "close": ["0"], "demand": [0.5, 1.5]}
    for scenario in compare(instance, **scenarios, seeds=1, iterations=600).scenarios:
        cost = scenario.solution.cost if scenario.solution else math.inf
        assert cost == pytest.approx(optimum(scenario.instance)), scenario.name
        assert bool(scenario.reason) == math.isinf(cost)


def test_more_freedom_never_ends_dearer_however_short_the_search():
    instance = random_instance(3, n=80, m=6)
    options = {"depots": range(2, 6), "close": [0, 1], "demand": [0.9, 1.1], "iterations": 1}
    free, *others, less, more = compare(instance, **options, threads=2).scenarios
    for seed in range(3):
        assert less.costs[seed] <= free.costs[seed] <= min(s.costs[seed] for s in [*others, more])
    assert len(set(others[0].costs)) > 1
    assert compare(instance, **options).scenarios[0].costs == free.costs
    for scenario in free, *others, less, more:
        validate(scenario.instance, scenario.solution)


def test_with_no_scenarios_it_compares_the_numbers_of_depots_around_the_best():
    free, *counted = compare(random_instance(3, m=8), seeds=1, iterations=500).scenarios
    assert len(free.solution.depots) == 2
    assert [scenario.depots for scenario in counted] == [1, 2, 3, 4]


def test_a_stored_plan_is_priced_afresh_or_shown_with_its_fault():
    instance = random_instance(1, n=6, depot_capacities=None)
    singles = Solution([Route(1, [stop]) for stop in range(6)], cost=0)
    plans = {"today": singles, "lost": Solution([Route(1, [0])], cost=0)}
    free, today, anew, lost, _ = compare(instance, plans=plans, iterations=500).scenarios
    assert free.solution.cost <= anew.solution.cost < validate(instance, today.solution)
    assert anew.solution.depots == (1,)
    assert "visited 0 times" in lost.reason


def test_the_page_and_the_workbook_show_each_scenario(clrp, network, tmp_path, page):
    depots = (network / "depots.csv").read_text(encoding="utf-8")
    (network / "depots.csv").write_text(depots.replace("Lyon", "=<b>$L$"), encoding="utf-8")
    words = "--depots=2-3", "--without", "=<b>$L$", "--demand=9", "--iterations=300", "--out=c"
    status, output, _ = clrp("compare", network, *words)
    assert (status, output.count("no plan: ")) == (0, 1)

    rows = list(openpyxl.load_workbook(tmp_path / "c/comparison.xlsx")["scenarios"].values)[1:]
    names = ["Free choice", "2 depots", "3 depots", "Without =<b>$L$", "Demand × 9"]
    assert [row[0] for row in rows] == names
    assert all(row[1] == pytest.approx(sum(row[6:9])) for row in rows[:4])
    instance = read_instance(network)
    plan = read_solution(tmp_path / "c/plans/3-3-depots.json", instance)
    assert (validate(instance, plan), len(plan.depots)) == (pytest.approx(rows[2][1]), 3)

    page.goto((tmp_path / "c/comparison.html").as_uri())
    shown = " · ".join(page.locator("#choices td:first-child small").all_inner_texts())
    assert sorted(shown.split(" · ")) == sorted(names[:4])
    assert "No plan: customer" in page.inner_text("#what-ifs")
    assert "there is no interval over days" in page.inner_text("body")
    assert "--days-per-year" in page.inner_text(".answer")
    sets = {row[11] for row in rows[:4]}
    pictures = page.evaluate("[...document.images].filter((i) => i.naturalWidth).map((i) => i.src)")
    assert len(pictures) == len(set(pictures)) == 1 + len(sets)
    assert ".json" not in page.inner_text("body")


@pytest.mark.parametrize(("more", "status"), [([], 1), (["--with=Lyon", "--demand=0.1"], 0)])
def test_with_no_plan_for_the_network_itself_the_page_says_why(clrp, tmp_path, more, status):
    rules = "--close=Lyon", "--max-depots=1", "--iterations=20", "--seeds=1", "--out=c"
    assert clrp("compare", EXAMPLE, *rules, *more)[0] == status
    text = (tmp_path / "c/comparison.html").read_text(encoding="utf-8")
    assert "No depots can be recommended" in text
    assert "under --max-depots 1" in text


def test_an_unknown_depot_is_an_error_and_no_scenario(clrp):
    assert clrp("compare", EXAMPLE, "--without", "Paris")[0] == 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_keeps_the_scenarios_so_far(clrp, tmp_path, monkeypatch, number):
    def solve_and_interrupt(instance, **options):
        plan = solve(instance, **options)
        if instance.depot_status.count("closed"):
            os.kill(os.getpid(), number)
            while not options["stop"]():  # the main thread handles it
                time.sleep(0.01)
        return plan

    monkeypatch.setattr("clrp.comparison.runs.solve", solve_and_interrupt)
    scenarios = "--without", "Lyon", "--without", "Valence"
    status, output, _ = clrp("compare", EXAMPLE, *scenarios, "--iterations=100", "--out=c")
    assert status == 128 + number
    assert "Without Valence  no plan: the comparison was interrupted" in output
    assert "- The comparison was interrupted, so rivals" in output
    assert len(list((tmp_path / "c/plans").iterdir())) == 2
    assert "was interrupted" in (tmp_path / "c/comparison.html").read_text(encoding="utf-8")


def test_a_plan_for_other_customers_is_said_to_be_one(clrp, network):
    clrp("solve", network, "--iterations=50", "--out=old.json")
    table = network / "customers.csv"
    table.write_text(table.read_text().replace("\n0", "\nnew-0"))
    _, output, message = clrp("compare", network, "--plan=old.json", "--iterations=50", "--seeds=1")
    assert "it was made for other customers, and 'new-001', " in output
    assert "old.json: was made for other data" in message
