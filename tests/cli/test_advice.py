"""A planner's own files give the right plan, or advice that leads to it."""

import json
import re
import shlex
import shutil

import numpy as np
import pytest
from enumeration import rich_network
from helpers import FIXTURES

from clrp import read_instance
from clrp.formats.tables.writing import write_network
from clrp.model.columns import declared
from clrp.model.terms import column_of

CASES = FIXTURES / "cases/lacking"
FILLED_IN = {"--days-per-year": 250, "fleet.cost_per_distance": 6}
# The cost after following each command line that is offered, and what is said on the way.
EXPECTED = {
    "annual-demand": (340, "'Annual demand' is for a year, but is taken for one day's.*`orders`"),
    "bare-hours": (158, "'Time window' .* hours .*--unit"),
    "clock-column-dropped": (254.14, "--column window=delivery_time"),
    "crash-no-known-table": (190, "--column customers=clientes.csv --column depots=.* fleet="),
    "days-merged": (172.76, None),
    "depot-among-customers": (84.14, "--as-depot Yard"),
    "fixed-cost-km": (2200, "'fixed_cost_km' is read as a cost per km, but may be a route's fixed"),
    "frequency": (340, "'Deliveries per week' .*a row for each visit, with its 'day'"),
    "hhmm-times": (254.14, None),
    "metres-and-seconds": (162.17, "'distance' .* metres .*\n.*'duration' .* seconds"),
    "midnight-end": (190, None),
    "one-vehicle-used-thrice": (198.28, "single vehicles.*'count'"),
    "orders-of-one-customer": (184.14, "`orders` table .*--column customers.id=order_id"),
    "plants": (340, "plants.csv: is not used.*capacity and handling_cost"),
    "rent-per-year": (340, "--days-per-year"),
    "second-load-advice": (168.28, None),
    "second-window-dropped": (254.14, "'Time Window End 2' .*no second one"),
    "seconds-as-minutes": (346.05, "'earliest', 'latest' .*--unit.*\n.*'service_time'"),
    "shift-times-dropped": (254.14, None),
    "skills-dropped": (230, None),
    "three-called-two": (440, "three columns .* add them up"),
    "times-with-one-date": (190, None),
    "timestamps-no-plan": (190, None),
    "unavailable-vehicle-used": (150, "'status' .*'T1'"),
    "vehicles-allowed": (242, None),
    "window-cell-message": (190, None),
    "window-shared-suffix": (198.28, None),
    "wrong-flag-advice": (254.14, None),
}


def offered(message):
    """The words of the command line that ends a message, completed."""
    if not (last := message.rstrip("\n").rpartition("\n")[2]).startswith("  clrp "):
        return None
    return shlex.split(
        re.sub(r"([-.\w]+)([ =])NUMBER", lambda m: f"{m[1]}{m[2]}{FILLED_IN[m[1]]}", last)
    )[1:]


def cost_of(clrp, case, *flags):
    status, _, message = clrp("solve", case, "--iterations=200", "--out=plan.json", *flags)
    assert status == 0, message
    with open("plan.json") as file:  # noqa: PTH123
        return json.load(file)["cost"]


@pytest.mark.parametrize("case", sorted(folder.name for folder in CASES.iterdir()))
def test_the_second_run_at_the_latest_gives_the_plan(clrp, case):
    cost, said = EXPECTED[case]
    status, _, message = clrp("inspect", CASES / case)
    assert re.search(said, message) if said else (status, message) == (0, "")
    flags = (offered(message) or [])[2:]
    assert cost_of(clrp, CASES / case, *flags) == pytest.approx(cost, abs=0.005)
    if flags:
        assert clrp("inspect", CASES / case, *flags, "--strict")[0] == 0


@pytest.mark.parametrize("case", [case for case, (_, said) in EXPECTED.items() if said])
def test_each_flag_that_a_message_names_leads_on(clrp, case):
    """Each run of flags is one way out. Following it removes the line that it stood in."""
    first = clrp("inspect", CASES / case)[2].split("clrp: to follow")[0]
    word = r"(?:'[^']*'|[^\s,()'])+"
    ways = [
        (line, way.rstrip(".;"))
        for line in first.splitlines()
        for way in re.findall(rf"(?:--[a-z-]+ {word} ?)+", line)
        if "HEADER" not in way
    ]
    assert ways
    for line, way in ways:
        flags = offered(f"  clrp {way}")
        status, _, message = clrp("inspect", CASES / case, *flags)
        assert line not in message
        assert status == 0 or offered(message), message


@pytest.mark.parametrize(
    ("case", "flag", "cost"),
    [
        ("fixed-cost-km", "--column=fixed_cost=fixed_cost_km", 340),
        ("one-vehicle-used-thrice", "--value=fleet.count=1", 478.28),
        ("orders-of-one-customer", "--column=orders=customers.csv", 184.14),
    ],
)
def test_the_other_reading_has_its_cost(clrp, case, flag, cost):
    assert cost_of(clrp, CASES / case, flag, "--strict") == pytest.approx(cost, abs=0.005)


def test_a_years_costs_are_shown_where_its_days_are_known(clrp):
    assert cost_of(clrp, CASES / "rent-per-year") == pytest.approx(25_260.50, abs=0.005)
    output = clrp("solve", CASES / "rent-per-year", "--iterations=200", "--days-per-year=250")[1]
    assert "A year    85,000, in 250 such days" in output


def test_one_refusal_lists_all_that_one_file_lacks(clrp, tmp_path, monkeypatch):
    (file := tmp_path / "it's monday.csv").write_text(
        "Stop,Drop lat,Drop lng,From,Until,Colour\n"
        "-main depot,48,11,6,20,red\na,48.1,11,8,12,red\nb,48,11.1,9,17,blue\n".replace(
            "Stop", "name"
        )
    )
    status, _, message = clrp("solve", file, "--iterations=200")
    assert status == 2
    for name, value in ("fleet.capacity", 5), ("customers.demand", 1), ("fleet.speed", 50):
        monkeypatch.setitem(FILLED_IN, name, value)
    assert message.count("and then: ") == 2  # the depot's hours and the customers' are no minutes
    status, output, message = clrp(*offered(message), "--out=plan.csv")
    assert (status, "1 of 1 open: -main depot" in output) == (0, True)
    assert message == f"clrp: note: {file}: unused: 'Colour'\n"
    assert ",480.0,720.0" in (tmp_path / "plan.csv").read_text(encoding="utf-8")


def test_a_matrix_of_another_network_has_a_way_out_that_keeps_the_windows(
    clrp, tmp_path, monkeypatch
):
    network = shutil.copytree(CASES / "midnight-end", tmp_path / "n")
    (network / "fleet.csv").write_text("capacity\n10\n")
    (network / "durations.csv").write_text("0,5\n5,0\n")
    monkeypatch.setitem(FILLED_IN, "fleet.speed", 60)
    status, output, message = clrp(*offered(clrp("inspect", network)[2]))
    assert (status, message, "from 18:00 to 26:00" in output) == (0, "", True)


def test_a_shop_that_is_called_a_depot_is_not_offered_as_one(clrp, tmp_path):
    (tmp_path / "a.csv").write_text("id,x,y,demand\nAldi,0,0,1\nHome Depot,1,1,1\nLidl,2,2,1\n")
    assert "--candidates NUMBER" in clrp("inspect", "a.csv")[2].splitlines()[-1]


def test_a_fleet_that_is_too_small_and_an_order_that_is_too_large_have_their_flags(clrp, network):
    (network / "fleet.csv").write_text("capacity,Number of vehicles\n2,1\n")
    status, _, message = clrp("inspect", network)
    assert status == 2
    assert re.search("more than the vehicle capacity.*\n  and then: .*the fleet of 1 can", message)
    assert clrp(*offered(message))[::2] == (0, "")


@pytest.mark.parametrize("seed", range(8))
def test_a_network_that_is_written_reads_back_the_same(tmp_path, seed):
    instance = rich_network(seed)
    write_network(tmp_path, instance)
    for matrix in instance.distances, instance.durations:
        if matrix is not None:
            np.fill_diagonal(matrix, 0)  # which no route drives
    again = read_instance(
        tmp_path, columns={"distances": "distances.csv"} if instance.distances is not None else {}
    )
    for table in "customers", "depots", "fleet":
        for name in declared(table):
            assert list(column_of(again, table, name)) == list(column_of(instance, table, name)), (
                name
            )
    for name in "points", "distances", "durations", "further_demands", "fleet":
        np.testing.assert_equal(getattr(again, name), getattr(instance, name))


def test_inspect_writes_what_the_flags_supplied(clrp):
    flags = "--candidates=1", "--value=opening_cost=9", "--value=detour=1.5", "--as-depot=Yard"
    assert clrp("inspect", CASES / "depot-among-customers", *flags, "--out=clean")[0] == 0
    assert cost_of(clrp, "clean", "--strict") == cost_of(
        clrp, CASES / "depot-among-customers", *flags
    )
    assert "it is not empty" in clrp("inspect", "clean", "--out=clean")[2]


@pytest.mark.parametrize(
    ("case", "header"), [("second-load-advice", "Pallets"), ("wrong-flag-advice", "TimeWindowEnd1")]
)
def test_a_plan_that_breaks_a_column_which_was_once_dropped_opens_without_it(
    clrp, tmp_path, case, header
):
    plan = {
        "cost": 140 if header == "Pallets" else 190,
        "routes": [{"depot": 0, "customers": [0, 1, 2]}],
    }
    (tmp_path / "old.json").write_text(json.dumps({"format_version": 1} | plan))
    status, _, message = clrp("validate", CASES / case, "old.json")
    assert (status, repr(header) in message) == (1, True)
    assert (
        clrp("validate", CASES / case, "old.json", *shlex.split(message.split("give ")[1]))[0] == 0
    )


@pytest.mark.parametrize(
    ("case", "cost", "headers"),
    [
        ("days-merged", 190, ["delivery_date"]),
        ("shift-times-dropped", 190, ["available_to"]),
        ("skills-dropped", 150, ["skills"]),
    ],
)
def test_a_plan_from_before_a_term_names_its_column_and_opens_without(
    clrp, tmp_path, case, cost, headers
):
    ids = {"depot_id": "Yard", "customer_ids": ["bakery", "cafe", "deli"]}
    route = {"depot": 0, "customers": [0, 1, 2], "vehicle": int(case == "skills-dropped")} | ids
    (tmp_path / "old.json").write_text(json.dumps({"cost": cost, "routes": [route]}))
    status, _, message = clrp("validate", CASES / case, "old.json")
    assert (status, re.findall(r"--ignore \w+\.(\w+)", message)) == (1, headers)
    flags = shlex.split(message.rpartition(": give ")[2])
    assert clrp("validate", CASES / case, "old.json", *flags)[:2] == (0, f"{cost}\n")
