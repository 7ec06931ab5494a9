import csv
from itertools import permutations

import pytest
from helpers import BENCHMARKS, FIXTURES, needs_benchmarks

from clrp import (
    InputError,
    InvalidSolutionError,
    Route,
    Solution,
    export,
    read_instance,
    read_solution,
    validate,
)
from clrp.formats.solutions import read_valid_solution
from clrp.model.costs import price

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
        (AKCA.format(2).replace("7 0", "7 1.5"), 107 + 11 + 6),
        (CORDEAU, LENGTH),
    ],
    ids=range(8),
)
def test_arcs_are_priced_by_the_files_own_convention(read, text, cost):
    assert validate(read(text), Solution(TOUR, cost)) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        (VRPLIB.replace("DEPOT_S", "BACKHAUL_SECTION\n1 0\n2 0\n3 1\nDEPOT_S"), "BACKHAUL"),
        (VRPLIB.replace("2 1 3\n3 4 0", "2 1 3\n4 4 0"), "NODE_COORD_SECTION lacks number 3"),
        (CORDEAU.replace("2 1 2 2", "1 1 2 2"), "several days"),
        ("Dear all,\nthe plan is attached.\n", "no known format"),
    ],
    ids=range(4),
)
def test_a_file_is_refused_by_the_term_that_it_needs(read, text, term):
    with pytest.raises(InputError, match=term):
        read(text)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (VRPLIB.replace("DEPOT_S", "TIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 6\nDEPOT_S"), "latest"),
        (VRPLIB.replace("CAPACITY", "DISTANCE : 9\nCAPACITY"), "max_distance"),
        (CORDEAU.replace("0 10", "11 10"), "max_duration"),
    ],
    ids=range(3),
)
def test_a_files_limits_apply(read, text, limit):
    with pytest.raises(InvalidSolutionError, match=limit):
        validate(read(text), Solution(TOUR, 11))


@pytest.mark.parametrize(
    "name",
    [
        "display",
        "distance-0",
        "from-zero",
        "full-wrapped",
        "gaps",
        "geoff",
        "lower-diag-row",
        "upper-row",
    ],
)
def test_vrplib_as_others_write_it(name, tmp_path):
    instance = read_instance(FIXTURES / f"cases/routing/{name}.vrp")
    tours = [Solution([Route(0, order)], 12) for order in permutations(range(3))]
    tours.append(Solution([Route(0, (stop,)) for stop in range(3)], 12))
    best = min(tours, key=lambda plan: price(instance, plan.routes).total)
    assert (validate(instance, best), instance.demands.tolist()) == (12, [1, 2, 3])
    ids = {"from-zero": "3 0 1 2", "gaps": "1 20 30 40"}.get(name, "1 2 3 4")
    assert " ".join(instance.depot_ids + instance.customer_ids) == ids
    assert (instance.points is None) == (name in ("full-wrapped", "lower-diag-row", "upper-row"))
    export(file := tmp_path / "plan.sol", instance, best)
    assert read_solution(file, instance).routes == tuple(best.routes)


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        *((layout, "1 2 3 4 5 6") for layout in ("UPPER_ROW", "LOWER_COL")),
        *((layout, "1 2 4 3 5 6") for layout in ("LOWER_ROW", "UPPER_COL")),
        *((layout, "0 1 2 3 0 4 5 0 6 0") for layout in ("UPPER_DIAG_ROW", "LOWER_DIAG_COL")),
        *((layout, "0 1 0 2 4 0 3 5 6 0") for layout in ("LOWER_DIAG_ROW", "UPPER_DIAG_COL")),
    ],
)
def test_each_layout_of_a_matrix(read, layout, values):
    text = (FIXTURES / "cases/routing/upper-row.vrp").read_text().replace("UPPER_ROW", layout)
    text = text.replace("1 2 3\n4 5\n6", values).replace(
        "TYPE : C", "COMMENT : EOF: A_SECTION\nTYPE : C"
    )
    assert read(text).distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_nodes_go_by_their_numbers_and_may_have_several_loads(read):
    assert read(VRPLIB.replace("2 1 3\n3 4 0", "3 4 0\n2 1 3")).points[1].tolist() == [1, 3]
    instance = read_instance(FIXTURES / "cases/routing/two-loads-two-vehicles.vrp")
    assert instance.further_demands["2"].tolist() == [1, 1, 1]
    assert (instance.fleet[0].further_capacities, instance.fleet[0].count) == ({"2": 2}, 2)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((f"type-{kind}", f"the TYPE {kind} ") for kind in ("CCVRP", "MDOVRP", "OVRPTW")),
        ("euc-with-matrix", "EDGE_WEIGHT_TYPE EUC_2D, but also an EDGE_WEIGHT_SECTION"),
    ],
)
def test_another_problem_or_two_readings_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(FIXTURES / f"cases/routing/{name}.vrp")


def test_sol_is_vrplibs_format_only_for_a_vrplib_instance(read, tmp_path):
    export(file := tmp_path / "plan.sol", instance := read(VRPLIB), plan := Solution(TOUR, 11))
    assert file.read_text() == "Route #1: 1 2\nCost 11\n"
    assert read_solution(file, instance) == plan
    export(file, read(CORDEAU), Solution(TOUR, LENGTH))
    assert "DEPOT 3\nROUTE : 1 2" in file.read_text()


@needs_benchmarks
@pytest.mark.parametrize("name", ["uchoa", "pessoa", "vidal"])
def test_published_routing_solutions_have_their_best_known_cost(name, tmp_path):
    with (BENCHMARKS / "routing.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name][::13]
    assert rows
    for row in rows:
        instance = read_instance(BENCHMARKS / "instances" / row["path"])
        (file,) = (BENCHMARKS / "solutions" / name).glob(f"{row['instance']}.*")
        plan = read_valid_solution(file, instance)[1]
        assert plan.cost == pytest.approx(float(row["best_known"]), rel=1e-5 * (name != "uchoa"))
        export(copy := tmp_path / "copy.sol", instance, plan)
        assert read_valid_solution(copy, instance)[1].cost == plan.cost


def with_terms(kind, terms):
    """The legs are 3.16 and 4 to the customers, and 4.24 between them."""
    return (
        f"TYPE: {kind}\nEDGE_WEIGHT_TYPE: EUC_2D\nVEHICLES: 2\nCAPACITY: 4\nNODE_COORD_SECTION\n"
        f"1 0 0\n2 1 3\n3 4 0\nDEMAND_SECTION\n1 0\n2 2\n3 2\n{terms}\nEOF\n"
    )


@pytest.mark.parametrize(
    ("kind", "terms", "valid", "cost", "invalid", "fault"),
    [
        (
            "MTVRPTWR",
            "TIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 99\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 20\n"
            "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1",
            "Route #1: 1 0 2\nCost: 142",
            14.2,
            "Route #1: 1 2",
            "release_time",
        ),
        (
            "SDVRPTW",
            "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3",
            "Route #1:\nRoute #2: 1 2",
            LENGTH,
            "Route #1: 1 2",
            "not among its vehicles",
        ),
        ("PCVRPTW", "PRIZE_SECTION\n1 0\n2 0\n3 5", "Route #1: 1", 11.2, "Route #1: 2", "0 times"),
        *(
            ("VRPSPD", terms, "Route #1: 2 1", LENGTH, "Route #1: 1 2", "after the pickup")
            for terms in (
                "BACKHAUL_SECTION\n1 0\n2 3\n3 0",
                "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 0 0 99 0 3 2\n3 0 0 99 0 0 2",
            )
        ),
    ],
)
def test_the_further_terms_of_vrplib(read, tmp_path, kind, terms, valid, cost, invalid, fault):
    instance, file = read(with_terms(kind, terms)), tmp_path / "plan.sol"
    file.write_text(valid)
    plan = read_valid_solution(file, instance)[1]
    export(file, instance, plan)
    assert (plan.cost, read_valid_solution(file, instance)[1]) == (pytest.approx(cost), plan)
    file.write_text(invalid)
    with pytest.raises(InvalidSolutionError, match=fault):
        read_valid_solution(file, instance)


@pytest.mark.parametrize(
    ("kind", "terms", "cause"),
    [
        ("VRPB", "BACKHAUL_SECTION\n1 0\n2 3\n3 0", "TYPE VRPB"),
        ("MTVRPTWR", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 3", "reloads at another depot"),
        ("SDVRPTW", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2", "no vehicle serve node 3"),
    ],
)
def test_terms_that_are_not_ours_are_refused(read, kind, terms, cause):
    with pytest.raises(InputError, match=cause):
        read(with_terms(kind, terms))
