"""Small networks, each of a kind that was once misread or refused."""

import json
import re
import shlex

import openpyxl
import pytest
from helpers import EXAMPLE, FIXTURES

import clrp as api

CASES = FIXTURES / "cases"
QUICK = "--iterations", 200


@pytest.fixture
def solved(clrp, tmp_path):
    def solve(case, *flags):
        status, _, message = clrp("solve", CASES / case, *QUICK, "--out", "plan.json", *flags)
        assert status == 0, message
        return json.loads((tmp_path / "plan.json").read_text()), message

    return solve


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        ("tonnes-and-kg", 174.14),
        ("metres-and-km", 150),
        ("cost-per-mile", 110 + 23.94),
        ("rate-header-ignored", 330),
        ("rate-read-as-fixed-cost", 220),
        ("road-table-ignored", 158),
        ("third-of-a-van", 248),
        ("unreachable-pair", 150),
        ("depot-in-customer-town", 144),
        ("identical-vehicle-rows", 150),
        ("foreign-formats/tiny.vrp", 12),
        ("foreign-formats/tiny-akca", 112),
    ],
)
def test_a_usable_network_gets_its_right_cost_and_no_warning(solved, case, cost):
    plan, message = solved(case)
    assert (plan["cost"], message) == (pytest.approx(cost, abs=0.005), "")


@pytest.mark.parametrize(
    ("case", "cost", "warning"),
    [
        ("quantity-beats-weight", 198.28, r"'Weight \(kg\)' is read as the demand"),
        ("zero-filled-triangle", 150, "half of the matrix is zeros"),
        ("blank-coordinate-with-matrix", 150, "row 3, column 'x'.* no map"),
        ("hidden-sheet.xlsx", None, "sheet 'customers': is hidden"),
        ("swapped-depot", None, "depot 'E'.* swapped"),
        ("failed-geocode", None, "customer 'd'.* failed geocode"),
        ("degrees-as-xy", None, "look like degrees"),
    ],
)
def test_a_doubtful_network_is_warned_of_and_refused_if_strict(clrp, solved, case, cost, warning):
    plan, message = solved(case)
    assert re.search(f"clrp: warning: .*{warning}", message)
    assert cost is None or plan["cost"] == pytest.approx(cost, abs=0.005)
    status, output, message = clrp("inspect", CASES / case, "--strict")
    assert (status, output) == (2, "")
    assert re.search(warning, message)


@pytest.mark.parametrize(
    "case",
    ["quantity-beats-weight", "blank-coordinate-with-matrix", "hidden-sheet.xlsx", "degrees-as-xy"],
)
def test_the_flags_that_a_warning_names_answer_it(clrp, case):
    message = clrp("inspect", CASES / case)[2]
    answers = re.findall(r"(?:--(?:column|ignore) [\w=]+ ?)+", message)
    assert answers
    for flags in answers:
        assert clrp("inspect", CASES / case, "--strict", *shlex.split(flags))[0] == 0


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("fleet-limit-ignored", "12 is 4 more than the fleet of 1 can carry"),
        ("unclosed-quote", "customers.csv: line 4, .* quote"),
        ("ditto-marks", "customers.csv: line 4, .* quote"),
        ("formulas-never-calculated.xlsx", "'=2\\*5' in E2 has no calculated value.* recalculate"),
        ("formulas-stored-as-zero.xlsx", "'=2\\+3' in D2 has no calculated value"),
        ("merged-capacity.xlsx", "E2:E3 are merged"),
        ("unreachable-customer", "no road leads .* customer 'c'"),
        ("foreign-formats/osrm.json", "no known format.* VRPLIB"),
    ],
)
def test_an_unusable_network_is_refused_with_its_cause(clrp, tmp_path, case, cause):
    status, _, message = clrp("solve", CASES / case, *QUICK)
    assert status == 2
    assert re.search(cause, message)
    assert not list(tmp_path.iterdir())


def test_the_account_is_printed_exported_and_open_to_python(clrp, tmp_path):
    case = CASES / "tonnes-and-kg"
    status, output, _ = clrp("inspect", case)
    assert status == 0
    for fact in (
        "3 rows of 'customers.csv', utf-8",
        "demand = 'Demand (t)', in t",
        "vehicles of 8 t",
    ):
        assert fact in output
    assert clrp("solve", case, *QUICK, "--out", "plan.xlsx")[1].startswith("Customers 3 rows")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["account"]
    assert "demand = 'Demand (t)', in t" in [cell.value for cell in sheet["B"]]
    assert api.read_instance(case).account.load_unit == "t"
    assert clrp("inspect", EXAMPLE, "--strict")[::2] == (0, "")


def test_runners_up_follow_their_ids(clrp, solved, tmp_path):
    solved("plans/runner-up-renamed/before", "--preset", "hgamp-b")
    clrp("export", CASES / "plans/runner-up-renamed/after", "plan.json", "--out", "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["alternatives"].values)[1:]
    costs = {row[-1]: row[1] for row in rows}
    assert (costs["Near"], costs["Far"]) == pytest.approx((28, 6805.01), abs=0.005)


@pytest.mark.parametrize("name", ["plan.json", "plan.sol"])
def test_a_plan_follows_its_ids_when_rows_are_sorted(clrp, name):
    folder = CASES / "plans/resorted-rows"
    clrp("solve", folder / "network", *QUICK, "--out", name)
    assert clrp("validate", folder / "sorted", name) == (0, "27\n", "")
    assert clrp("export", folder / "sorted", name, "--out", "plan.csv")[0] == 0


@pytest.mark.parametrize("name", ["plan.json", "plan.sol"])
def test_a_plan_keeps_its_forced_depots_but_a_start_does_not(clrp, solved, tmp_path, name):
    network = CASES / "plans/forced-open-round-trip/network"
    clrp("solve", network, *QUICK, "--open", "Spare", "--out", name)
    assert clrp("validate", network, name)[1] == "77\n"
    instance = api.read_instance(network)
    solution = api.read_solution(tmp_path / name, instance)
    assert api.validate(instance, solution) == 77
    api.export(tmp_path / "again.json", instance, solution)
    assert json.loads((tmp_path / "again.json").read_text())["depot_status"] == {"Spare": "open"}
    assert solved(network, "--start", name)[0]["cost"] == 27


@pytest.mark.parametrize(
    ("name", "start"), [("a.xlsx", b"PK"), ("a.png", b"\x89PNG"), ("a.plan", b"{"), ("a", b"{")]
)
def test_out_writes_what_its_ending_says(clrp, tmp_path, name, start):
    assert clrp("solve", CASES / "plans/solve-to-xlsx/network", *QUICK, "--out", name)[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_map_without_coordinates_is_refused_before_the_search(clrp):
    words = CASES / "depot-in-customer-town", "--iterations", 10**12, "--out", "map.html"
    status, _, message = clrp("solve", *words)
    assert status == 2
    assert "needs coordinates" in message


def test_configurations_of_other_data_are_warned_of(clrp, network):
    clrp("filter", "preliminary", network, "--out", "depots.json")
    words = *QUICK, "--configurations", "depots.json"
    assert clrp("solve", network, *words)[::2] == (0, "")
    header, *rows = (network / "depots.csv").read_text().splitlines()
    (network / "depots.csv").write_text("\n".join([header, *reversed(rows)]))
    assert "was made for other data" in clrp("solve", network, *words)[2]


def test_a_plan_with_more_vehicles_than_the_fleet_has_is_never_written(clrp, tmp_path):
    (folder := tmp_path / "network").mkdir()
    (folder / "customers.csv").write_text("id,x,y,demand\na,0,1,1\nb,100,1,1\n")
    (folder / "depots.csv").write_text("id,x,y,opening_cost\nW,0,0,1\nE,100,0,1\n")
    (folder / "fleet.csv").write_text("capacity,count\n2,1\n")
    status, _, message = clrp("solve", folder, *QUICK, "--out", "plan.json")
    if status == 0:
        assert len(json.loads((tmp_path / "plan.json").read_text())["routes"]) == 1
    else:
        assert (status, (tmp_path / "plan.json").exists()) == (1, False)
        assert "the fleet has 1" in message
