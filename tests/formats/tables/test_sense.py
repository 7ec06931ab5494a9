"""Times in their many forms, and what is said of units and of unused columns."""

import math
import re
import warnings

import pytest

from clrp import InputError, InputWarning, from_frames

pytestmark = pytest.mark.filterwarnings("error")
CUSTOMERS = {"id": ["a", "b"], "x (km)": [0, 40], "y (km)": [30, 30], "demand": [4, 5]}
DEPOTS = {"id": ["Lyon"], "x (km)": [0], "y (km)": [0], "opening_cost": [1]}
FLEET = {"id": ["van", "lorry"], "capacity": [10, 20], "speed": 60}


def read(customers=None, depots=None, fleet=None, **options):
    return from_frames(
        CUSTOMERS | (customers or {}), DEPOTS | (depots or {}), FLEET | (fleet or {}), **options
    )


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("9-11am", (540, 660)),
        ("11-1pm", (660, 780)),
        ("9am to 5", (540, 1020)),
        ("2:00-2:05 pm", (840, 845)),
        ("10pm-2am", (1320, 1560)),
        ("9-11:30", (540, 690)),
        ("9:30 – 11", (570, 660)),
        ("9-11h", (540, 660)),
        ("9 bis 11 Uhr", (540, 660)),
        ("8.30-12.00", (510, 720)),
        ("0830-1200", (510, 720)),
        ("(480, 540)", (480, 540)),
        ("480-540 min", (480, 540)),
        ("between 8 am and noon", (480, 720)),
        ("18:00-00:00", (1080, 1440)),
        ("before 10:00", (0, 600)),
        ("After 2 pm", (840, math.inf)),
        ("any", (0, math.inf)),
        ("2027-03-01 08:00 - 2027-03-01 12:00", (480, 720)),
        ("2027-03-01T22:00/2027-03-02T02:00", (1320, 1560)),
        ("01/03/2027 08:00-12:00", (480, 720)),
    ],
)
def test_one_cell_may_hold_a_window(cell, window):
    assert tuple(read({"Time window": [cell, ""]}).windows[1]) == window


@pytest.mark.parametrize(
    ("earliest", "latest", "unit"),
    [
        ("0830", "1300", None),
        ("830", "1300", "hhmm"),
        ("8.30", "13.00", "hhmm"),
        (8.5, 13, "h"),
        (30_600, 46_800, "s"),
        (30_600_000, 46_800_000, "ms"),
        (1_800_001_800, 1_800_018_000, None),
        (1_800_001_800, 1_800_018_000, "s"),
        (1_800_001_800_000, 1_800_018_000_000, None),
        ("2027-03-01T08:30:00+01:00", "2027-03-01T12:00:00Z", None),
        ("3/13/2027 8:30 AM", "3/13/2027 1:00 PM", None),
        (46447.3541666667, 46447.5416666667, None),
        ("13.03.2027 08:30", "13.03.2027 13:00", None),
        ("1 Mar 2027 08:30", "March 1, 2027 13:00", None),
    ],
)
def test_half_past_eight_to_one_in_any_form(earliest, latest, unit):
    ends = {"earliest": [earliest, ""], "latest": [latest, ""]}
    assert read(ends, units={"earliest": unit} if unit else {}).windows[1].tolist() == [510, 780]


@pytest.mark.parametrize(
    ("customers", "cause"),
    [
        ({"Time window": ["8-9am; 2-3pm", ""]}, "'8-9am; 2-3pm' is not one window, such as 08:00-"),
        ({"earliest": ["2027-03-01 08:00", "2027-03-04 08:00"]}, "2027-03-01 to 2027-03-04"),
        ({"Earliest (hhmm)": ["875", ""]}, "'875' is no time in the form hhmm"),
        ({"earliest": ["2027-13-45 08:00", ""]}, "is no date with a time"),
    ],
)
def test_a_time_that_cannot_be_read_is_quoted(customers, cause):
    with pytest.raises(InputError, match=cause):
        read(customers)


@pytest.mark.parametrize(
    ("tables", "flag"),
    [
        ({"customers": {"earliest": [8, 9], "latest": [12, 17]}}, "customers.latest=h"),
        ({"customers": {"earliest": [8.3, 9.15], "latest": [12, 17]}}, "customers.latest=hhmm"),
        ({"customers": {"earliest": [830, 900], "latest": [1200, 1700]}}, "customers.latest=hhmm"),
        ({"customers": {"earliest": [8, 9], "latest": ["12:00", "17:00"]}}, "customers.earliest=h"),
        ({"customers": {"latest": [36_000, 61_200]}}, "customers.latest=s"),
        ({"depots": {"earliest": [21_600_000]}}, "depots.earliest=ms"),
        ({"customers": {"service_time": [300, 600]}}, "service_time=s"),
        ({"customers": {"service_time": [0.25, 0.5]}}, "service_time=h"),
        ({"customers": {"service_time": ["05:00", "10:00"]}}, "service_time=h"),
        ({"fleet": {"max_duration": 8}}, "max_duration=h"),
        ({"fleet": {"max_duration": 28_800}}, "max_duration=s"),
        ({"fleet": {"speed": 0.8}}, "speed=km/min"),
    ],
)
def test_a_unit_that_makes_no_sense_is_warned_of_until_it_is_stated(tables, flag):
    with pytest.warns(InputWarning, match=f"--unit {flag}\\b"):
        read(**tables)
    assert read(**tables, units=dict([flag.split("=")])).account.warnings == ()


def test_a_window_that_seems_to_end_in_the_afternoon_is_warned_of():
    with pytest.warns(InputWarning, match="row 2 ends before it starts"):
        assert read({"Time window": ["9:00-5:00", "22:00-02:00"]}).windows[1, 1] == 29 * 60


def heard(**tables):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        account = read(**tables).account
    assert len(account.warnings + account.remarks) <= len(tables)
    return "warning" if account.warnings else "note" if account.remarks else "nothing"


@pytest.mark.parametrize(
    ("header", "cells", "level"),
    [
        *((header, ["x1", "y2"], "nothing") for header in ("Street", "Contact name", "Order ref")),
        ("City", ["Lyon", "Lyon"], "nothing"),
        ("Phone", ["0472 000 000", ""], "nothing"),
        ("Anything", ["", ""], "nothing"),
        ("Priority", [1, 2], "note"),
        ("Farbe", ["rot", "blau"], "note"),
        ("Revenue (EUR)", [100, 250], "note"),
        ("Date", ["2027-03-01", "2027-03-01"], "note"),
        ("Status", ["Active", "active"], "note"),
        ("Zeit", ["08:00", "9:30"], "warning"),
        ("Créneau", ["8h-12h", "any"], "warning"),
        ("Fecha", ["01/03/2027", "02/03/2027"], "warning"),
        ("Tag", ["Mon", "Tue"], "warning"),
        ("Tail lift", ["Yes", "no"], "warning"),
        ("Fragile", [0, 1], "warning"),
        ("Estado", ["cancelled", "pending"], "warning"),
        ("Origen", ["Lyon", "Lyon"], "warning"),
        ("Flota", ["van", "van;lorry"], "warning"),
        ("Late fee", [5, 9], "warning"),
        ("Drop (min)", [5, 9], "warning"),
        ("Returns", [1, 2], "warning"),
    ],
)
def test_an_unused_column_is_named_unless_it_is_a_label(header, cells, level):
    assert heard(customers={header: cells}) == level


def test_a_measure_that_two_tables_share_is_offered_as_a_load():
    tables = {"customers": {"Cages": [3, 4]}, "fleet": {"Max cages": 6}}
    with pytest.warns(InputWarning) as caught:
        read(**tables)
    named = re.findall(r"--column (\w+)='?([\w ]+?)'?(?= --|\))", str(caught[0].message))
    assert read(**tables, columns=dict(named)).further_demands["cages"].tolist() == [3, 4]


def test_a_windows_end_is_never_offered_as_its_start():
    with pytest.warns(InputWarning, match=r"'Slot end' \(if it is the latest, give [^,]*\)"):
        read({"Slot end": ["09:00", "10:00"]})
