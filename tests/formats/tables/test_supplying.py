"""What the flags supply, the orders, and tables under unknown names."""

import math

import numpy as np
import pytest

from clrp import (
    InputError,
    InputWarning,
    Route,
    Solution,
    from_frames,
    read_instance,
    solve,
    validate,
)
from clrp.model.proposing import propose

pytestmark = pytest.mark.filterwarnings("error")
PLACES = {"id": list("abc"), "x": [0, 30, 30], "y": [40, 40, 0]}
CUSTOMERS = PLACES | {"demand": [4, 5, 6]}
DEPOTS = {"id": ["D"], "x": [0], "y": [0], "opening_cost": [100]}
FLEET = {"capacity": 20, "speed": 60}
MATRIX = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def folder(path, **tables):
    for name, text in tables.items():
        (path / f"{name}.csv").write_text(text.replace("|", "\n"))
    return path


def test_a_value_fills_a_missing_column_empty_cells_or_a_whole_fleet():
    values = {"demand": "1,5", "fleet.capacity": "2 t", "speed": 50, "depots.opening_cost": 3}
    values |= {"customers.window": "8-11am", "fleet.capacity_cold": 7, "demand_cold": 2}
    customers = PLACES | {"Demand (kg)": [4.25, None, ""], "latest": ["", "10:00", ""]}
    instance = from_frames(customers, DEPOTS | {"opening_cost": [None]}, values=values)
    assert instance.demands.tolist() == [4.25, 1.5, 1.5]
    assert instance.windows[1:].tolist() == [[480, 660], [480, 600], [480, 660]]
    assert (instance.vehicle_capacity, instance.fleet[0].speed) == (2000, 50)
    assert (instance.opening_costs, instance.fleet[0].further_capacities) == ([3], {"cold": 7})


def test_a_value_keeps_its_point_in_a_table_of_decimal_commas(tmp_path):
    tables = {
        "customers": "id;x;y;demand|a;1,5;2;",
        "depots": "id;x;y|D;0;0",
        "fleet": "capacity;x|9,5;",
    }
    values = {"demand": "1.125", "opening_cost": "1.200"}
    instance = read_instance(folder(tmp_path, **tables), values=values)
    assert (instance.demands, instance.opening_costs) == ([1.125], [1.2])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"values": {"capacity": 5}}, "depots.capacity or fleet.capacity"),
        ({"values": {"fleet.colour": 5}}, "cannot fill 'fleet.colour'; it fills capacity, "),
        ({"values": {"fleet.speed": "NUMBER"}}, "needs a number in place of 'NUMBER'"),
        ({"values": {"fleet.speed": "1,200"}}, "could be 1200 or 1.2"),
        ({"values": {"fleet.detour": 0.3}}, "0.3 is outside"),
        ({"units": {"speed": "kg"}}, "no unit for that column"),
        ({"units": {"earliest": "fortnights"}}, "no unit that clrp knows"),
        ({"units": {"earliest": "h"}}, "no column for 'earliest'"),
        ({"as_depot": "z"}, "no id 'z' for --as-depot"),
        ({"as_depot": list("abc")}, "no customers besides"),
        ({"candidates": 2}, "--value depots.opening_cost=NUMBER"),
        ({"candidates": -1}, "--candidates"),
        ({"days_per_year": 0}, "1 to 366"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        from_frames(CUSTOMERS, DEPOTS, FLEET, **options)


def test_a_detour_stretches_lengths_and_times_for_the_search_and_the_validator():
    fleet = FLEET | {"cost_per_hour": 60}
    instance = from_frames(CUSTOMERS, DEPOTS, fleet, values={"fleet.detour": 1.5})
    cost = 100 + 2 * 1.5 * 140
    assert validate(instance, Solution([Route(0, (0, 1, 2))], cost)) == cost
    assert solve(instance, iterations=50).cost == cost
    with pytest.raises(InputError, match="all vehicles drive the same roads"):
        from_frames(CUSTOMERS, DEPOTS, {"capacity": [5, 9], "detour": [1.2, 1.4]})


def test_a_row_as_a_depot_keeps_its_place_and_hours_and_is_free():
    customers = CUSTOMERS | {"Earliest (h)": [8, 6, 9]}
    instance = from_frames(customers, DEPOTS | {"earliest": ["05:00"]}, FLEET, as_depot="b")
    assert (instance.depot_ids, instance.customer_ids) == (("D", "b"), ("a", "c"))
    assert (instance.opening_costs.tolist(), instance.points[1].tolist()) == ([100, 0], [30, 40])
    assert instance.windows[:, 0].tolist() == [300, 360, 480, 540]
    hhmm = from_frames(
        CUSTOMERS | {"latest": [930, 945, 1000]},
        DEPOTS | {"latest": [1800]},
        FLEET,
        as_depot="a",
        units={"latest": "hhmm"},
    )
    assert hhmm.windows[:, 1].tolist() == [1080, 570, 585, 600]
    priced = from_frames(CUSTOMERS, None, FLEET, as_depot="b", values={"opening_cost": 7})
    assert priced.opening_costs == [7]


def test_a_matrix_without_ids_follows_the_files_rows_whatever_becomes_of_them():
    options = {"as_depot": "b", "columns": {"distances": "distances"}}
    instance = from_frames({"id": list("abc"), "demand": 1}, None, FLEET, MATRIX, **options)
    assert instance.distances.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    orders = {"customer": ["c"], "demand": [1]}
    instance = from_frames({"id": list("abc")}, None, FLEET, MATRIX, orders=orders, **options)
    assert instance.distances.tolist() == [[0, 4], [6, 0]]


def test_candidates_follow_the_demand_and_not_the_order_of_the_rows():
    rng = np.random.default_rng(1)
    points = np.repeat([(0, 0), (100, 0), (0, 100)], 30, axis=0) + rng.random((90, 2))
    demands = np.repeat([5, 0.01, 5], 30)

    def proposed(order):
        table = {
            "id": order,
            "x": points[order, 0],
            "y": points[order, 1],
            "demand": demands[order],
        }
        values = {"opening_cost": 9, "depots.capacity": 500}
        return from_frames(table, DEPOTS | {"capacity": [3]}, FLEET, candidates=2, values=values)

    instance = proposed(np.arange(90))
    assert instance.points[1:3].round(-1).tolist() == [[0, 0], [0, 100]]
    assert (instance.opening_costs.tolist(), instance.depot_capacities.tolist()) == (
        [100, 9, 9],
        [3, 500, 500],
    )
    assert set(proposed(rng.permutation(90)).depot_ids) == set(instance.depot_ids)


def test_a_candidate_is_at_its_customers_place_in_a_matrix_too():
    matrix = {"id": list("abc"), **dict(zip("abc", np.transpose(MATRIX), strict=True))}
    customers = {"id": list("abc"), "demand": [1, 1, 50]}
    instance = from_frames(customers, None, FLEET, matrix, candidates=1, values={"opening_cost": 1})
    assert (instance.depot_ids, instance.distances[0].tolist()) == (("at-c",), [0, 5, 6, 0])


@pytest.mark.parametrize(
    ("places", "count", "found"), [(3, 9, 3), (2500, 40, 40), (2500, 2100, 2100)]
)
def test_candidates_are_at_distinct_places(places, count, found):
    points = np.random.default_rng(2).random((places, 2)).repeat(2, axis=0)
    chosen = propose(count, np.ones(len(points)), points, False, None)
    assert len(np.unique(points[chosen], axis=0)) == len(chosen) == found


def test_a_customers_orders_are_one_stop_and_outrank_its_own_terms():
    customers = PLACES | {"service_time": [10, 20, 30], "latest": ["12:00", "", "15:00"]}
    orders = {
        "Order no": [1, 2, 3],
        "Customer ID": ["c", "a", "c"],
        "Weight (t)": [0.1, 0.5, 0.2],
        "Pallets": [1, 2, 3],
        "Service (s)": [300, None, 120],
        "latest": ["17:00", "", "16:00"],
    }
    fleet = {"Capacity (kg)": 900, "Max pallets": 5, "speed": 60}
    instance = from_frames(customers, DEPOTS, fleet, orders=orders)
    assert (instance.customer_ids, instance.demands.tolist()) == (("c", "a"), [0.3, 0.5])
    assert (instance.vehicle_capacity, instance.further_demands["pallets"].tolist()) == (
        0.9,
        [4, 2],
    )
    assert (instance.service_times.tolist(), instance.windows[1:, 1].tolist()) == (
        [5, 10],
        [960, 720],
    )


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        ({"customer": ["a", "z"]}, "row 3, column 'customer': no customer has the id 'z'"),
        ({"customer": ["a", "a"], "x": [1, 2]}, "'a' has another place"),
        ({"customer": ["a", "a"], "Time window": ["8-9am", "2-3pm"]}, "no time suits them all"),
        ({"Colour": ["red", "blue"]}, "no column 'customer'"),
    ],
)
def test_orders_that_cannot_be_one_stop_are_refused(orders, cause):
    with pytest.raises(InputError, match=cause):
        from_frames(PLACES, DEPOTS, FLEET, orders=orders | {"demand": [1, 2]})


@pytest.mark.parametrize(
    "tables",
    [
        {"entregas": "id,x,y,demand|a,0,1,3|b,1,1,4"},
        {"orders": "id,x,y,demand|a,0,1,3|b,1,1,4"},
        {"orders": "customer,qty|a,1|b,4|A,2", "stores": "id,x,y|a,0,1|b,1,1|c,2,2"},
        {"orders": "order_id,location_id,qty|1,a,3|2,b,4", "locations": "id,x,y|a,0,1|b,1,1"},
        {"customers": "Kunde ID,x,y|a,0,1|b,1,1", "order_lines": "Kunde ID,qty|a,3|b,4"},
        {"customers": "id|a|b", "orders": "customer,x,y,qty|a,0,1,1|b,1,1,4|a,0,1,2"},
    ],
    ids=range(6),
)
def test_the_customers_are_found_in_one_table_or_two(tmp_path, tables):
    folder(tmp_path, depots="id,x,y,cost|D,0,0,1", camiones="capacity|9", **tables)
    instance = read_instance(tmp_path)
    assert (instance.customer_ids, instance.demands.tolist()) == (("a", "b"), [3, 4])
    assert instance.points[1:].tolist() == [[0, 1], [1, 1]]
    assert "'camiones.csv' is read as the fleet: no other fits" in instance.account.notes


def test_two_tables_that_fit_are_listed(tmp_path):
    rows = "id,x,y,demand|a,0,1,3"
    folder(tmp_path, depots="id,x,y,cost|D,0,0,1", fleet="capacity|9", monday=rows, tuesday=rows)
    with pytest.raises(InputError, match=r"'monday.csv', 'tuesday.csv' could be it"):
        read_instance(tmp_path)


def test_one_file_is_read_alone_and_says_so(tmp_path):
    folder(tmp_path, customers="id,x,y,demand|a,0,1,3|b,1,1,4", fleet="capacity|9")
    with pytest.warns(InputWarning, match="without 'fleet.csv'"):
        instance = read_instance(
            tmp_path / "customers.csv", as_depot="a", values={"fleet.capacity": 5}
        )
    assert instance.vehicle_capacity == 5


@pytest.mark.parametrize(
    ("period", "cost"), [("year", 146), ("month", 1752), ("week", 36500 / 250 * 365 / 7)]
)
def test_a_standing_cost_is_spread_over_the_days_with_deliveries(period, cost):
    depots = {"id": ["D"], "x": [0], "y": [0], f"Fixed cost per {period}": [36500]}
    fleet = {"capacity": 9, "Fixed cost per day": 5}
    with pytest.raises(InputError, match="--days-per-year"):
        from_frames(CUSTOMERS, depots, fleet)
    instance = from_frames(CUSTOMERS, depots, fleet, days_per_year=250)
    assert math.isclose(instance.opening_costs[0], cost)
    assert instance.vehicle_cost == 5
