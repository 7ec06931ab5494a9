"""`clrp bound` and `lower_bound`, on a network that can be worked out by hand."""

import json
import math
from pathlib import Path

import pytest
from helpers import python, random_instance

from clrp import Instance, NoSolutionError, Route, Solution, lower_bound, read_instance
from clrp.bound.proof import Proof
from clrp.bound.relaxation import Relaxation
from clrp.formats.solution_json import write_json

TABLES = {
    "customers": "id,x,y,demand\na,3,4,6\nb,-3,4,6\n",
    "depots": "id,x,y,opening_cost\nnear,0,0,10\nmiddle,0,8,15\nfar,0,400,10\n",
    "fleet": "capacity,fixed_cost\n10,1\n",
}


@pytest.fixture
def plans(clrp):
    """Each customer needs a route of 11 from `near` or from `middle`, so the optimum is 32."""
    Path("town").mkdir()
    for name, text in TABLES.items():
        Path(f"town/{name}.csv").write_text(text)
    for name, depot, cost in ("best", 0, 32), ("dear", 1, 37):
        plan = Solution((Route(depot, (0,)), Route(depot, (1,))), cost)
        write_json(Path(f"{name}.json"), read_instance("town"), plan)


def test_an_optimal_plan_is_proved_so(clrp, plans):
    status, output, _ = clrp("bound", "town", "--plan", "best.json", "--out", "bound.json")
    assert (status, output.splitlines()[1]) == (0, "The plan costs 32 and is optimal")
    document = json.loads(Path("bound.json").read_text())
    assert (document["format_version"], document["optimal"]) == (1, True)
    assert 32 - 1e-6 < document["lower_bound"] <= 32


def test_a_dearer_plan_gets_its_gap_the_depots_of_any_cheaper_one_and_that_plan(clrp, plans):
    Path("dear.cheaper.json").write_text("not ours")
    _, output, _ = clrp("bound", "town", "--plan", "dear.json")
    assert "the gap is 13.52 %" in output
    assert "Any plan below 37 has these depots open: near" in output
    assert "Any plan below 37 has these depots closed: middle, far" in output
    assert clrp("validate", "town", "dear.cheaper-2.json")[1] == "32\n"
    assert Path("dear.cheaper.json").read_text() == "not ours"


@pytest.mark.parametrize("rule", ["--open=middle", "--close=near", "--min-depots=2"])
def test_a_plan_need_not_obey_the_rules_that_it_is_measured_against(clrp, plans, rule):
    status, output, _ = clrp("bound", "town", "--plan", "best.json", rule)
    assert status == 0
    assert "The plan costs 32: no plan under these rules can beat it" in output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--time-limit", "0"], "time limit must be above 0"),
        (["--time-limit", "nan"], "time limit must be above 0"),
        (["--plan", "best.json", "--out", "best.json"], "part of the input"),
        (["--out", "a.json", "--out-plan", "a.json"], "the same file"),
    ],
)
def test_bad_arguments_are_refused(clrp, plans, words, message):
    status, _, error = clrp("bound", "town", *words)
    assert status == 2
    assert message in error


def test_a_bound_that_is_stopped_at_once_is_loose_but_above_0():
    bound = lower_bound(random_instance(1), time_limit=math.inf, stop=lambda: True)
    assert (bound.interrupted, bound.loose, bound.gap) == (True, True, None)
    assert bound.lower_bound > 0


def test_a_network_with_no_plan_is_proved_so():
    """Each depot has room for one and a half orders."""
    network = Instance(
        demands=[4, 4, 4],
        opening_costs=[1, 1],
        depot_capacities=[6, 6],
        vehicle_capacity=4,
        customer_points=[(0, 1), (0, 2), (0, 3)],
        depot_points=[(0, 0), (1, 0)],
    )
    with pytest.raises(NoSolutionError, match="proved"):
        lower_bound(network)


def test_a_bound_above_a_plan_is_a_fault(plans):
    proof = Proof(Relaxation(read_instance("town")))
    proof.offer([Route(0, (0,)), Route(0, (1,))])
    with pytest.raises(AssertionError, match="above a plan"):
        proof.raise_floors(proof.floors + 33)


def test_a_solve_loads_nothing_of_the_bound():
    code = "import sys, clrp.cli.solve, clrp.search.solver; print(*sys.modules)"
    modules = python(code).stdout
    assert "clrp.search.solver" in modules
    assert "clrp.bound" not in modules
