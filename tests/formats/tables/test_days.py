"""The `day` column, as people type it, and plans with days in files."""

import datetime as dt
import json

import pytest

from clrp import (
    InputError,
    InputWarning,
    InvalidSolutionError,
    Route,
    Solution,
    export,
    from_frames,
    read_instance,
    read_solution,
    validate,
)
from clrp.formats.solutions import read_valid_solution, write_solution
from clrp.formats.tables.writing import write_network
from clrp.model import size

pytestmark = pytest.mark.filterwarnings("error")
PLACES = {"id": ["a", "b", "c"], "x": [0, 40, 9], "y": [30, 30, 9]}
DEPOTS = {"id": ["D"], "x": [0], "y": [0], "opening_cost": [100]}
FLEET = {"capacity": 10, "speed": 60, "max_trips": 2}
FIRST, SECOND = "2024-01-31", "2024-02-01"
ORDERS = {"customer": list("baba"), "day": [SECOND, FIRST, FIRST, FIRST], "demand": [6, 1, 5, 3]}
STOPS = {"id": list("bab"), "x": [40, 0, 40], "y": [30] * 3, "demand": [6, 4, 5]}
PLAN = Solution([Route(0, (0,), day=SECOND), Route(0, (1, 2), reloads=(1,), day=FIRST)], 230)


def with_orders(customers=None, depots=None, **orders):
    tables = PLACES | (customers or {}), DEPOTS | (depots or {}), FLEET
    return from_frames(*tables, orders=ORDERS | orders)


def in_one_table(columns=None, **options):
    return from_frames(
        STOPS | (columns or {"day": [SECOND, FIRST, FIRST]}), DEPOTS, FLEET, **options
    )


@pytest.mark.parametrize("read", [with_orders, in_one_table])
def test_a_stop_is_an_id_and_a_day_in_order_of_first_appearance(read):
    instance = read()
    assert (instance.customer_ids, instance.days) == (("b", "a", "b"), (SECOND, FIRST, FIRST))
    assert (instance.demands.tolist(), instance.points[:, 0].tolist()) == (
        [6, 4, 5],
        [0, 40, 0, 40],
    )
    assert validate(instance, PLAN) == 230


@pytest.mark.parametrize(
    ("header", "second", "first"),
    [
        ("delivery_date", dt.date(2024, 2, 1), dt.date(2024, 1, 31)),
        ("Delivery Day", dt.datetime(2024, 2, 1, 9), "2024-01-31 00:00:00"),
        ("day", "01/02/2024", "31/01/2024"),
        ("day", "2/1/24", "1/31/24"),
        ("day", "Thu, 1 Feb 2024", "Wednesday 31.01.2024"),
        ("day", 20240201, 20240131),
        ("day", 45323, 45322.5),
    ],
)
def test_a_date_has_one_name_however_it_is_written(header, second, first):
    assert in_one_table({header: [second, first, first]}).days == (SECOND, FIRST, FIRST)


def test_labels_are_one_day_whatever_their_case():
    assert in_one_table({"Weekday": ["Tue", "Mon", "MONDAY"]}).days == ("Tue", "Mon", "Mon")


def test_a_bare_date_is_the_day_only_in_orders():
    orders = {"customer": ["a", "b"], "demand": [1, 2], "Date": [FIRST, SECOND]}
    orders |= {"Day": ["Wed", "Thu"]}
    assert from_frames(PLACES, DEPOTS, FLEET, orders=orders).days == (FIRST, SECOND)
    with pytest.raises(InputError, match=r"used twice.*other days, give --column day=Date"):
        in_one_table({"Date": [SECOND, FIRST, FIRST]})
    with pytest.warns(InputWarning, match="'Date'.*--column day=Date"):
        assert not in_one_table({"id": list("abc"), "Date": [FIRST, SECOND, SECOND]}).days


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        ([FIRST, SECOND, FIRST], f"'b' is used twice on {FIRST}"),
        ([FIRST, "", SECOND], "row 3, column 'day': the cell is empty"),
        (["Mon, Thu", "Tue", "Wed"], "'Mon, Thu' is more than one day"),
    ],
)
def test_a_day_that_is_unclear_is_refused(days, cause):
    with pytest.raises(InputError, match=cause):
        in_one_table({"day": days})


def test_too_many_days_or_orders_are_refused(monkeypatch):
    for limit, cause in ("MAX_DAYS", "2 days"), ("MAX_ORDERS", "4 orders"):
        monkeypatch.setattr(size, limit, 1)
        with pytest.raises(InputError, match=f"{cause} are more"):
            with_orders()
        monkeypatch.undo()


def test_an_order_outranks_its_customer_on_its_own_day_only():
    own = {"service_time": [5, 7, 0], "pickup": [2, 1, 0], "carrier_cost": [50, "", ""]}
    instance = with_orders(
        own, service_time=[9, "", "", ""], x=[41, "", "", ""], carrier_cost=["", 20, 8, 15]
    )
    assert (instance.service_times.tolist(), instance.pickups.tolist()) == ([9, 5, 7], [1, 2, 1])
    assert instance.points[1:, 0].tolist() == [41, 0, 40]
    assert instance.carrier_costs.tolist() == [float("inf"), 35, 8]


def test_dated_times_count_from_their_own_day():
    stamps = [f"{SECOND} 08:00", f"{FIRST} 09:00", f"{SECOND} 01:00"]
    released = [f"{FIRST} 23:00", f"{FIRST} 07:00", ""]
    columns = {"day": [SECOND, FIRST, FIRST], "latest": stamps, "release_time": released}
    instance = in_one_table(columns)
    assert instance.windows[1:, 1].tolist() == [480, 540, 1500]
    assert instance.release_times.tolist() == [0, 420, 0]


def test_windows_on_several_dates_can_give_the_days():
    stamps = {"earliest": [f"{SECOND} 08:00", f"{FIRST} 07:00", f"{FIRST} 10:00"]}
    with pytest.raises(InputError, match="--column day=earliest"):
        in_one_table(stamps)
    instance = from_frames(STOPS | stamps, DEPOTS, FLEET, columns={"day": "earliest"})
    assert (instance.days[0], instance.windows[1:, 0].tolist()) == (SECOND, [480, 420, 600])


def test_dates_of_four_weeks_give_the_days_of_a_year():
    rent = {"Opening cost (EUR/year)": [7300]}
    depots = {name: DEPOTS[name] for name in ("id", "x", "y")} | rent

    def read(last, **options):
        orders = ORDERS | {"day": [last, *["2024-01-01"] * 3]}
        return from_frames(PLACES, depots, FLEET, orders=orders, **options)

    instance = read("2024-01-30")  # 2 days in 5 weeks
    assert (instance.days_per_year, instance.currency) == (2 * 365 / 35, "EUR")
    assert instance.opening_costs[0] == pytest.approx(350)
    assert read("2024-01-30", days_per_year=100).opening_costs[0] == 73
    with pytest.warns(InputWarning, match="--days-per-year"):
        assert read("2024-01-21").opening_costs[0] == 7300


def test_a_matrix_has_each_place_once_also_for_proposed_and_moved_depots():
    stops = {"id": list("bcbac"), "demand": [1, 0, 1, 9, 0], "day": [1, 1, 2, 2, 2]}
    lengths = {"id": list("abc"), "a": [0, 4, 3], "b": [4, 0, 5], "c": [3, 5, 0]}
    values = {"depots.opening_cost": 7}
    instance = from_frames(stops, None, FLEET, lengths, as_depot=["c"], candidates=1, values=values)
    assert (instance.depot_ids, instance.places.tolist()) == (("c", "at-a"), [0, 1, 2, 2, 3])
    assert instance.distances[:2].tolist() == [[0, 3, 5, 3], [3, 0, 4, 0]]


def test_one_day_is_the_same_network_as_none():
    orders = {name: column for name, column in ORDERS.items() if name != "day"}
    plain, dated = from_frames(PLACES, DEPOTS, FLEET, orders=orders), with_orders(day=FIRST)
    assert repr(vars(plain) | {"account": 0}) == repr(vars(dated) | {"account": 0, "days": ()})


def test_a_network_with_days_and_names_is_written_and_read_back(tmp_path):
    instance = with_orders({"Name": ["Ann", "Bob", "Cy"], "Phone": [1, 2, 3]}, {"City": ["Ames"]})
    details = {"customers": {"Name": ("Bob", "Ann", "Bob")}, "depots": {"City": ("Ames",)}}
    write_network(tmp_path, instance)
    again = read_instance(tmp_path)
    assert (instance.details, again.details, again.days) == (details, details, instance.days)
    assert validate(again, PLAN) == 230


def test_a_stored_plan_follows_its_ids_and_days(tmp_path):
    export(file := tmp_path / "plan.json", with_orders(), PLAN)
    stored = json.loads(file.read_text())["routes"][1]
    assert (stored["day"], stored["customers"], stored["reloads"]) == (FIRST, [1, 2], [1])
    turned = with_orders(**{name: column[::-1] for name, column in ORDERS.items()})
    routes = read_valid_solution(file, turned)[1].routes
    assert routes == (Route(0, (2,), day=SECOND), Route(0, (0, 1), reloads=(1,), day=FIRST))
    fewer = with_orders(customer=list("bcbc"))
    assert read_solution(file, fewer).routes[1] == Route(0, (2,), day=FIRST)
    with pytest.raises(InvalidSolutionError, match=f"the id 'a' on {FIRST}, which the instance"):
        read_valid_solution(file, fewer)
    with pytest.raises(InputError, match="holds no reloads"):
        write_solution(tmp_path / "plan.sol", turned, PLAN)
