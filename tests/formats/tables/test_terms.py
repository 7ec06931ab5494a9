"""The columns of times, fleets, further loads and depots, as people type them."""

import datetime as dt
import math

import openpyxl
import pytest

from clrp import InputError, InputWarning, from_frames, read_instance
from clrp.model.terms import terms_of

pytestmark = pytest.mark.filterwarnings("error")
CUSTOMERS = {"id": ["a", "b"], "x (km)": [0, 40], "y (km)": [30, 30], "demand": [4, 5]}
DEPOTS = {"id": ["D", "E"], "x (km)": [0, 9], "y (km)": [0, 9], "opening_cost": [1, 2]}
FLEET = {"capacity": 10, "speed": 60}
MINUTES = {
    "id": list("DEab"),
    "D": [0, 0, 30, 60],
    "E": [0, 0, 9, 9],
    "a": [30, 9, 0, 3],
    "b": [60, 9, 3, 0],
}


def read(customers=None, depots=None, fleet=FLEET, durations=None, **options):
    tables = CUSTOMERS | (customers or {}), DEPOTS | (depots or {}), fleet
    return from_frames(*tables, durations=durations, **options)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            ("earliest", cell)
            for cell in (510, "510", "08:30", "8:30:00", "8h30", "8:30 AM", "8.5 h")
        ),
        ("earliest", dt.time(8, 30)),
        ("earliest", dt.timedelta(minutes=510)),
        ("Earliest (h)", 8.5),
        ("Earliest (h)", "08:30"),
        ("tw_start_s", 30600),
        ("Time window start", "8.30 am"),
        ("Delivery window", "08:30 - 12:00"),
    ],
)
def test_half_past_eight_is_510(header, cell):
    assert read({header: [cell, ""]}).windows[2:, 0].tolist() == [510, 0]


def test_a_workbooks_time_cells_are_minutes(tmp_path):
    book = openpyxl.Workbook()
    windows = {"earliest": [dt.time(8, 30), None], "latest": [dt.timedelta(hours=26), dt.time(13)]}
    fleet = {name: [value] for name, value in FLEET.items()}
    for title, table in {
        "customers": CUSTOMERS | windows,
        "depots": DEPOTS,
        "fleet": fleet,
    }.items():
        sheet = book.create_sheet(title)
        for row in [list(table), *zip(*table.values(), strict=True)]:
            sheet.append(row)
    book.save(file := tmp_path / "network.xlsx")
    assert read_instance(file).windows[2:].tolist() == [[510, 1560], [0, 780]]


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Speed (mph)", 10, "speed", 16.09344),
        ("speed_kmh", 50, "speed", 50),
        ("Average speed (m/s)", 10, "speed", 36),
        ("Max distance (m)", 5000, "max_distance", 5),
        ("Range (km)", 200, "max_distance", 200),
        ("Shift length (h)", 8, "max_duration", 480),
        ("max_duration", "08:00", "max_duration", 480),
        ("Cost/min", 0.5, "cost_per_hour", 30),
        ("Max stops", 12, "max_stops", 12),
        ("Home depot", "E", "depot", "E"),
    ],
)
def test_the_fleets_columns_convert(header, cell, field, value):
    fleet = {"capacity": 10, header: cell} | ({} if field == "speed" else {"speed": 1})
    assert getattr(read(fleet=fleet).fleet[0], field) == value


@pytest.mark.parametrize(
    ("fleet", "counts", "note"),
    [
        ({"capacity": [9, 20]}, [math.inf] * 2, "each is a type"),
        ({"id": list("uvw"), "capacity": [9, 20, 9]}, [2, 1, 0], "each row is one vehicle"),
        ({"capacity": [9, 9, 20], "count": [1, 2, None]}, [1, 2, math.inf], ""),
    ],
)
def test_rows_are_types_or_vehicles(fleet, counts, note):
    instance = read(fleet=fleet)
    assert [vehicle.count for vehicle in instance.fleet] == counts
    assert note in " ".join(instance.account.notes)


@pytest.mark.parametrize(
    ("demands", "capacities", "name", "capacity"),
    [
        (["demand", "demand_volume"], ["capacity", "capacity_volume"], "volume", 3),
        (["demand_cold", "demand"], ["capacity_cold", "capacity"], "cold", 3),
        (["demand", "demand_pallets"], ["capacity_kg", "capacity_pallets"], "pallets", 3),
        (["demand_m3", "demand_kg"], ["capacity_m3", "capacity_kg"], "m3", 3),
        (["Weight (kg)", "Volume (l)"], ["Capacity (kg)", "Capacity (m3)"], "volume", 3000),
    ],
)
def test_a_further_measure_needs_both_its_columns(demands, capacities, name, capacity):
    further = int(name not in demands[0].lower())
    sites = {key: CUSTOMERS[key] for key in CUSTOMERS if key != "demand"}
    loads = {header: [1, 2] if at == further else [4, 5] for at, header in enumerate(demands)}
    fleet = {header: 3 if at == further else 10 for at, header in enumerate(capacities)}
    instance = from_frames(sites | loads, DEPOTS, fleet)
    assert (instance.demands.tolist(), instance.vehicle_capacity) == ([4, 5], 10)
    assert instance.further_demands[name].tolist() == [1, 2]
    assert instance.fleet[0].further_capacities == {name: capacity}


def test_handling_is_brought_to_the_unit_of_the_demand():
    instance = read({"demand": ["4 kg", "5 kg"]}, {"Handling cost (EUR/t)": [2000, None]})
    assert instance.handling_costs.tolist() == [2, 0]


def test_the_depots_of_a_customer():
    assert read({"depots": ["D; E", "E|"]}).allowed_depots == ({"D", "E"}, {"E"})


@pytest.mark.parametrize(
    ("header", "cell", "field"),
    [("Depot", "E", "depots"), ("Start", "08:00", "earliest"), ("End", "09:00", "latest")],
)
def test_a_header_that_could_mean_something_else_needs_column(header, cell, field):
    with pytest.warns(InputWarning, match=f"--column customers.{field}={header}"):
        unread = read({header: [cell] * 2})
    named = read({header: [cell] * 2}, columns={field: header})
    assert not any(unread.allowed_depots)
    assert (unread.windows == (0, math.inf)).all()
    assert any(named.allowed_depots) or (named.windows != unread.windows).any()


def test_times_with_no_way_to_tell_travel_times_still_solve():
    with pytest.warns(InputWarning, match="not applied.*'speed'.*'durations'") as caught:
        instance = read({"latest": ["noon", "9:00"]}, fleet={"capacity": 9, "max_duration": 5})
    assert len(caught) == 2
    assert not instance.timed


def test_durations_replace_speed_and_convert():
    seconds = {"duration (s)" if key == "id" else key: cells for key, cells in MINUTES.items()}
    assert read(durations=MINUTES).durations[0].tolist() == [0, 0, 30, 60]
    assert read(durations=seconds).durations[0].tolist() == [0, 0, 0.5, 1]


def test_faulty_durations_are_an_error_only_where_a_limit_needs_them():
    faulty = MINUTES | {"a": [30, 9, 0, "?"]}
    with pytest.warns(InputWarning, match="no limit needs it"):
        assert read(durations=faulty).durations is None
    with pytest.raises(InputError, match=r"durations: row 5, column 'a': '\?' is not a number"):
        read({"latest": [99, 99]}, durations=faulty)


def test_one_list_of_pairs_may_hold_both_distances_and_durations():
    pairs = [{"from": a, "to": b, "km": 5, "Duration (s)": 600} for a in "DEab" for b in "DEab"]
    instance = from_frames(CUSTOMERS | {"latest": [99, 99]}, DEPOTS, {"capacity": 9}, pairs)
    assert (instance.distances[0, 2], instance.durations[0, 2]) == (5, 10)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"customers": {"earliest": ["50:00", ""], "latest": ["02:00", ""]}}, "row 2.*is before"),
        ({"customers": {"latest": ["2026-03-01", ""]}}, "row 2.*no date with a time"),
        ({"customers": {"latest": ["08:75", ""]}}, "row 2.*not a number"),
        ({"customers": {"depots": ["D, E", ""]}}, "no depot has the id 'D, E'; put ';'"),
        ({"fleet": FLEET | {"depot": "F"}}, "no depot has the id 'F'"),
        ({"fleet": FLEET | {"max_stops": 0}}, "an empty cell is no limit"),
        ({"fleet": {"capacity": [9, 8], "speed": [5, None], "max_duration": 9}}, "row 3.*'speed'"),
    ],
)
def test_what_cannot_be_meant_is_an_error(tables, cause):
    with pytest.raises(InputError, match=cause):
        read(**tables)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Max trips": 3}, {"max_trips": 3}),
        ({"max_trips": "unlimited"}, {"max_trips": math.inf}),
        ({"Shift start": "0730", "Shift end": "1600"}, {"earliest": 450, "latest": 960}),
        ({"available_from": "22:00", "available_to": "6:00"}, {"earliest": 1320, "latest": 1800}),
        ({"Shift": "7am-3pm"}, {"earliest": 420, "latest": 900, "max_duration": math.inf}),
        ({"Skills": "cold | lift;"}, {"skills": {"cold", "lift"}}),
    ],
)
def test_trips_shifts_and_skills_of_a_vehicle(columns, expected):
    (vehicle,) = read(fleet=FLEET | columns).fleet
    assert {name: getattr(vehicle, name) for name in expected} == expected


def test_the_further_columns_of_sites_convert():
    instance = read(
        {"Pick-up (t)": [0.5, ""], "Release time": ["9:30", ""], "Carrier cost (€)": ["", 12]},
        {"Loading (h)": [0.5, ""], "Inbound capacity (t)": [24, ""], "inbound_cost": [300, ""]},
        units={"demand": "kg", "fleet.capacity": "kg"},
        values={"depots.one_of": "north"},
    )
    assert (instance.pickups.tolist(), instance.release_times.tolist()) == ([500, 0], [570, 0])
    assert (instance.carrier_costs.tolist(), instance.currency) == ([math.inf, 12], "EUR")
    assert (instance.loading_times.tolist(), instance.one_of) == ([30, 0], ("north", "north"))
    assert instance.inbound_capacities.tolist() == [24_000, math.inf]


@pytest.mark.parametrize(
    ("loads", "capacity", "measure"),
    [
        ({"demand_cold": [1, 1], "pickup_cold": [2, 3]}, "capacity_cold", "cold"),
        ({"pickup_cold": [2, 3]}, "capacity_cold", "cold"),
        ({"Volume (m3)": [1, 1], "Pickup (l)": [2000, 3000]}, "Max volume (m3)", "volume"),
    ],
)
def test_a_pick_up_goes_with_its_measure(loads, capacity, measure):
    instance = read(loads | {"pickup": [1, 0]}, fleet=FLEET | {capacity: 9})
    assert (instance.pickups.tolist(), instance.further_pickups[measure].tolist()) == (
        [1, 0],
        [2, 3],
    )


def test_a_pick_up_is_read_where_only_flags_give_the_fleet():
    instance = read({"pickup": [1, 2]}, fleet=None, values={"fleet.capacity": 9})
    assert instance.pickups.tolist() == [1, 2]


def test_lists_follow_the_fleets_spelling_and_tell_equal_vehicles_apart():
    fleet = FLEET | {"id": ["Van 1", "Van 2", "Van 3"], "skills": "Cold;lift"}
    instance = read(
        {"skills": ["cold, LIFT", "none"], "vehicles": ["van 2|Van 3", "any"]}, None, fleet
    )
    assert instance.skills == ({"Cold", "lift"}, set())
    assert instance.allowed_vehicles == ({"Van 2", "Van 3"}, set())
    assert [vehicle.count for vehicle in instance.fleet] == [1, 2, 0]
    with pytest.raises(InputError, match=r"row 3.*no vehicle has the id 'Van 4'"):
        read({"vehicles": ["Van 1", "Van 4"]}, None, fleet)


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("customers", "pickup", ["yes", "no"]),
        ("customers", "pickup", ["08:00", "09:00"]),
        ("customers", "pickup_volume", [2, 3]),
        ("customers", "Weekday", ["yes", "no"]),
        ("customers", "day", ["Mon;Thu", "Tue, Fri"]),
        ("customers", "vehicles", [2, 3]),
        ("customers", "skills", ["yes", "no"]),
        ("customers", "carrier_cost", ["ask", ""]),
        ("depots", "loading_time", ["short", "long"]),
        ("fleet", "available_from", "2027-03-01"),
        ("fleet", "max_trips", "several"),
    ],
)
def test_a_new_term_that_no_cell_fits_stays_unused(table, header, cells):
    with pytest.warns(InputWarning, match=f"not applied: '{header}'"):
        instance = read(**{table: {header: cells} | (FLEET if table == "fleet" else {})})
    assert terms_of(instance) == []


def test_a_cell_that_does_not_fit_among_others_is_a_fault():
    with pytest.raises(InputError, match="row 3, column 'pickup': 'yes' is not a number"):
        read({"pickup": [1, "yes"]})


def test_a_cost_for_each_trip_is_warned_of():
    with pytest.warns(InputWarning, match="'Cost per trip' holds once for all trips"):
        read(fleet=FLEET | {"max_trips": 2, "Cost per trip": 5})
