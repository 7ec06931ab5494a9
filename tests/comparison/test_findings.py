"""Differences, rents and tables, from plans that can be priced by hand."""

import math

import numpy as np
import openpyxl
import pytest
from scipy.stats import ttest_rel

from clrp import Comparison, Instance, Route, Solution, VehicleType, read_solution, validate
from clrp.comparison import records
from clrp.comparison.findings import Findings
from clrp.comparison.scenarios import (
    FREE,
    TODAY,
    Scenario,
    with_demand,
    with_driving,
    with_rent,
)
from clrp.comparison.wording import Wording
from clrp.model.costs import price

PLACES = {"a": 10, "b": 90, "c": 40}
ORDERS = {"2026-01-29": "ab", "2026-01-30": "abc", "2026-02-02": "a", "2026-02-03": "abc"}
STOPS = [(day, customer) for day, customers in ORDERS.items() for customer in customers]


def line(stops=STOPS, **changes):
    """Depots at 0 and 100 on a line. Each order has a vehicle of its own, there and back."""
    arguments = {
        "depot_ids": ["West", "East"],
        "depot_points": [(0, 0), (100, 0)],
        "opening_costs": [30, 50],
        "customer_ids": [customer for _, customer in stops],
        "customer_points": [(PLACES[customer], 0) for _, customer in stops],
        "days": [day for day, _ in stops],
        "demands": [4] * len(stops),
        "fleet": [VehicleType(capacity=5)],
    }
    return Instance(**arguments | changes)


def served(name, instance, depots, seeds=(0,)):
    """A letter for each stop: from the West, from the East, or by the carrier."""
    routes = [
        Route("WE".index(depot), (stop,), day=instance.days[stop])
        for stop, depot in enumerate(depots)
        if depot != "-"
    ]
    plan = Solution(routes, price(instance, routes).total)
    validate(instance, plan)
    return Scenario(name, instance, plan, tuple(plan.cost + extra for extra in seeds))


def both_and_west(instance):
    return [served(FREE, instance, "WEWEWWWEW"), served(TODAY, instance, "W" * 9)]


def test_a_difference_is_paired_by_day():
    both, west = scenarios = both_and_west(line())
    assert both.ledger.day_costs.tolist() == [120, 200, 100, 200]
    assert west.ledger.day_costs.tolist() == [230, 310, 50, 310]
    interval = ttest_rel(west.ledger.day_costs, both.ledger.day_costs).confidence_interval()
    extra = Findings(scenarios).today.extra
    assert extra == (70, pytest.approx(interval.low), pytest.approx(interval.high), True, 3)


def test_a_tie_is_said_in_words_and_more_days_settle_it():
    words = Wording(Findings(both_and_west(line(currency="€", days_per_year=250))))
    assert words.answer()[:2] == [
        "That costs €38,750 a year, or €155 on a mean day.",
        "It saves €17,500 a year against today's network (West), or 31.1\xa0% of today's cost.",
    ]
    assert words.certainty()[0].startswith("It ties with West alone, at €17,500 a year more")

    longer = line([(f"{day} {week}", customer) for week in range(3) for day, customer in STOPS])
    findings = Findings([served(FREE, longer, "WEWEWWWEW" * 3), served("1", longer, "W" * 27)])
    assert Wording(findings).certainty()[0].startswith("The lead is clear")
    assert Wording(findings).certainty()[0].endswith("dearer on 9 of the 12 days.")


def test_at_the_rent_of_a_flip_both_sets_cost_the_same():
    instance = line()
    scenarios = [*both_and_west(instance), served("East", instance, "E" * 9)]
    flips = Findings(scenarios).flips
    assert [(flip.depot, flip.at) for flip in flips] == [(0, 180), (1, 120), (None, 2.4)]
    for flip in flips:
        rents = instance.opening_costs * (flip.at if flip.depot is None else 1)
        if flip.depot is not None:
            rents[flip.depot] = flip.at
        costs = [price(line(opening_costs=rents), s.solution.routes).total for s in scenarios]
        assert costs[0] == pytest.approx(min(costs[1:]))


@pytest.mark.parametrize(("own", "tie"), [(0, False), (109, False), (110, True)])
def test_on_one_day_a_tie_goes_by_the_spread_in_its_own_row(own, tie):
    day = line(STOPS[:2])
    scenarios = [served(FREE, day, "WE", (0, 500)), served("1 depot", day, "WW", (0, own))]
    row = records.scenario_records(scenarios)[1]
    assert (row["extra_cost"], row["spread"], row["within_noise"] == "yes") == (110, own, tie)
    assert Findings(scenarios).rivals[0].extra[1:4] == (None, None, tie)


def test_a_cheaper_set_that_is_ruled_out_is_shown_as_such_and_flips_nothing():
    free = served(FREE, line().forcing(close="East"), "W" * 9)
    findings = Findings([free, served(TODAY, line(), "WEWEWWWEW")])
    assert Wording(findings).verdict(findings.today) == "A tie, but ruled out"
    assert "costs 70.00 a day less, but is ruled out" in Wording(findings).answer()[1]
    assert findings.flips == []


def test_the_tables_by_depot_month_and_customer_add_up():
    fees = [25 if customer == "c" else math.inf for _, customer in STOPS]
    instance = line(carrier_costs=fees, inbound_capacities=[6, 6], inbound_costs=[7, 0])
    plan, today = served(FREE, instance, "WEWW-WWEW"), served(TODAY, instance, "W" * 9)
    assert plan.ledger.mean_costs == pytest.approx(price(instance, plan.solution.routes))

    west, east = records.depot_records(plan, [])
    assert (west["load"], west["peak_load"], west["peak_day"]) == (6, 8, "2026-01-30")
    assert (west["inbound_trucks"], west["cost"], east["cost"]) == (1.5, 125.5, 60)
    months = [(row["month"], row["days"], row["cost"]) for row in records.month_records(plan, [])]
    assert months == [("2026-01", 2, 127 + 319), ("2026-02", 2, 107 + 214)]
    assert plan.ledger.changing() == plan.ledger.moved_from(today.ledger) == {"b"}
    carried = [row for row in records.customer_records(plan, None) if row["by_carrier"]]
    assert [(row["customer"], row["deliveries"], row["carrier_cost"]) for row in carried] == [
        ("c", 2, 25)
    ]


def test_the_page_and_the_workbook_give_a_year_in_the_users_currency(tmp_path, page):
    fees, names = [25] * 9, {"customers": {"name": [f"<i>{c}</i>" for _, c in STOPS]}}
    names["depots"] = {"Site name": ["", "Leeds"]}
    instance = line(carrier_costs=fees, currency="$", days_per_year=100, details=names)
    scenarios = served(FREE, instance, "WEWE-WWE-"), served(TODAY, instance, "W" * 9)
    Comparison(scenarios, "1 seed of 1 s").write(tmp_path)
    plan = read_solution(tmp_path / "plans/1-free-choice.json", instance)
    assert validate(instance, plan) == 127.5

    book = openpyxl.load_workbook(tmp_path / "comparison.xlsx")
    assert [row[2] for row in list(book["days"].values)[1:5]] == [120, 145, 100, 145]
    assert list(book["customers"].values)[2][:4] == ("b", "<i>b</i>", "East", "West")

    page.goto((tmp_path / "comparison.html").as_uri())

    def cells(row):
        return page.locator(row).locator("td").all_inner_texts()

    assert page.inner_text("h1") == "Open West and Leeds (East)"
    assert cells("#parts .total") == ["Total", "$12,750", "100.0\xa0%", "$22,500", "−$9,750"]
    assert cells("#months tbody tr:first-child")[:4] == ["January 2026", "2", "$132", "$265"]
    assert cells("#rents tbody tr:first-child")[:3] == ["Leeds (East)", "$5,000", "above $14,750"]
    assert cells("#carrier") == ["c, <i>c</i>", "2 of 2", "$1,250"]
    assert "1 customer (33.3\xa0%) would mostly be served from another" in page.inner_text("body")
    page.set_viewport_size({"width": 680, "height": 900})  # A4 within its margins
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") == 680


def test_one_busy_day_in_twenty_sets_the_peak_and_not_the_95_percent():
    instance = line([(str(day), "a") for day in range(20)] + [("7", "b"), ("7", "c"), ("9", "b")])
    *_, total = records.vehicle_records(served(FREE, instance, "W" * 23))
    assert list(total.values())[2:] == [1.15, 2, 3, "7"]


def test_another_size_of_the_same_site_moves_no_customer():
    instance = line(one_of=["site", "site"])
    small, large = served(FREE, instance, "W" * 9), served(TODAY, instance, "E" * 9)
    assert small.ledger.moved_from(large.ledger) == set()


def test_a_what_if_changes_its_own_figures_and_nothing_else():
    truck = VehicleType(
        capacity=50, further_capacities={"m3": 50}, speed=50, cost_per_hour=10, max_trips=2
    )
    loads = {"further_demands": {"m3": [1] * 9}, "further_pickups": {"m3": [2] * 9}}
    instance = line(fleet=[truck], pickups=[3] * 9, carrier_costs=[9] * 9, **loads)

    def changed(scenario):
        values = vars(scenario.instance).items()
        return {name: value for name, value in values if value is not vars(instance).get(name)}

    loads = changed(with_demand(instance, 1.1))
    assert loads.keys() == {"demands", "pickups", "further_demands", "further_pickups"}
    assert (loads["pickups"][0], loads["further_pickups"]["m3"][0]) == (3.3, 2.2)
    ((dearer,),) = changed(with_driving(instance, 2)).values()
    assert vars(dearer) == vars(truck) | {"cost_per_distance": 2, "cost_per_hour": 20}
    assert np.array_equal(list(changed(with_rent(instance, 2)).values()), [[60, 100]])
