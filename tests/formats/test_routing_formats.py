import csv

import pytest
from helpers import BENCHMARKS, FIXTURES, needs_benchmarks

from clrp import InputError, Route, Solution, export, read_instance, read_solution, validate
from clrp.formats.solutions import read_valid_solution

VRPLIB = (FIXTURES / "cases/foreign-formats/tiny.vrp").read_text().replace("2 0 3", "2 1 3")
AKCA = "2 1 10 7 0\n0 0 {}\n1 1 3 2\n2 4 0 2\n3 0 0 100 50 1\n"
CORDEAU = (
    "2 1 2 2\n0 10\n0 10\n1 1 3 0 2 1 2 1 2\n2 4 0 0 2 1 2 1 2\n3 0 0 0 0 0 0\n4 9 9 0 0 0 0\n"
)
TOUR = (Route(0, (0, 1)),)
LENGTH = 10**0.5 + 18**0.5 + 4


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "instance").write_text(text)
        return read_instance(tmp_path / "instance")

    return run


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (VRPLIB, 3 + 4 + 4),
        (VRPLIB.replace("CVRP", "HFVRP"), LENGTH),
        (VRPLIB.replace("EUC_2D", "CEIL_2D"), 4 + 5 + 4),
        (AKCA.format(0), 107 + LENGTH),
        (AKCA.format(1), 107 + 13),
        (AKCA.format(2), 107 + 11),
        (CORDEAU, LENGTH),
    ],
    ids=range(7),
)
def test_arcs_are_priced_by_the_files_own_convention(read, text, cost):
    assert validate(read(text), Solution(TOUR, cost)) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        (
            VRPLIB.replace("DEPOT_S", "TIME_WINDOW_SECTION\n1 0 9\n2 0 9\n3 0 9\nDEPOT_S"),
            "time windows",
        ),
        (VRPLIB.replace("CAPACITY", "DISTANCE : 9\nCAPACITY"), "max_distance"),
        (VRPLIB.replace("2 1 3\n3 4 0", "3 4 0\n2 1 3"), "in their order"),
        (CORDEAU.replace("0 10", "99 10"), "max_duration"),
        (AKCA.format(0).replace("7 0", "7 1"), "handling_cost"),
        ("Dear all,\nthe plan is attached.\n", "no known format"),
    ],
    ids=range(6),
)
def test_a_file_is_refused_by_the_term_that_it_needs(read, text, term):
    with pytest.raises(InputError, match=term):
        read(text)


def test_sol_is_vrplibs_format_only_for_a_vrplib_instance(read, tmp_path):
    export(file := tmp_path / "plan.sol", instance := read(VRPLIB), plan := Solution(TOUR, 11))
    assert file.read_text() == "Route #1: 1 2\nCost 11\n"
    assert read_solution(file, instance) == plan
    export(file, read(CORDEAU), Solution(TOUR, LENGTH))
    assert "DEPOT 3\nROUTE : 1 2" in file.read_text()


@needs_benchmarks
def test_published_routing_solutions_have_their_best_known_cost():
    with (BENCHMARKS / "routing.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "uchoa"][::10]
    assert rows
    for row in rows:
        instance = read_instance(BENCHMARKS / "instances" / row["path"])
        (file,) = (BENCHMARKS / "solutions/uchoa").glob(f"{row['instance']}.*")
        assert read_valid_solution(file, instance)[1].cost == float(row["best_known"])
