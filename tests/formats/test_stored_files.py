"""Files as each format version wrote them. They must always open, so never rewrite them."""

import json
import warnings

import pytest
from helpers import FIXTURES, ROOT

from clrp import InputError, InputWarning, export, read_instance, read_solution, solve, validate
from clrp.bound.result import read_bound
from clrp.formats.configurations import read_candidates
from clrp.study.config import check_config, read_config
from clrp.study.no_plan import read_no_plan
from clrp.study.study import Study

STORED = FIXTURES / "format-1"
LATER = FIXTURES / "format-1-terms"
DAYS = FIXTURES / "format-1-days"
INSTANCE = read_instance(FIXTURES / "smio.txt")


def assert_written_as_stored(stored, instance, solution, folder):
    export(again := folder / "again.json", instance, solution)
    assert json.loads(again.read_text()) == json.loads(stored.read_text())


def test_a_plan_opens_whose_ids_count_a_vrplib_files_nodes_from_one(clrp):
    status, cost, _ = clrp("validate", FIXTURES / "cases/routing/gaps.vrp", LATER / "gaps.json")
    assert (status, float(cost)) == (0, 12)


def test_a_solution_opens_whole(tmp_path):
    solution = read_solution(STORED / "solution.json", INSTANCE)
    assert validate(INSTANCE, solution) == pytest.approx(90.3)
    assert_written_as_stored(STORED / "solution.json", INSTANCE, solution, tmp_path)


def test_a_solution_needs_only_its_cost_and_positions(tmp_path):
    routes = [{"depot": 0, "customers": [0]}, {"depot": 1, "customers": [1, 2]}]
    (file := tmp_path / "bare.json").write_text(json.dumps({"cost": 90.3, "routes": routes}))
    assert validate(INSTANCE, read_solution(file, INSTANCE)) == pytest.approx(90.3)


def test_a_later_format_is_refused(tmp_path):
    (file := tmp_path / "later.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="format_version 99"):
        read_solution(file, INSTANCE)


def test_a_configuration_file_opens_and_starts_a_search():
    candidates = read_candidates(STORED / "configurations.json", INSTANCE)
    assert candidates.configurations == ((0, 1), (1,))
    assert candidates.costs == (55.08, 76.2)
    assert solve(INSTANCE, configurations=candidates, iterations=200).cost == pytest.approx(90.3)


@pytest.mark.parametrize("folder", [STORED, LATER], ids=lambda folder: folder.name)
def test_a_study_config_opens(folder, monkeypatch):
    monkeypatch.chdir(ROOT)
    check_config(config := read_config(folder / "config.yaml"))
    assert all(Study(config | {"study": name}).pairs for name in config["studies"])


def test_a_solution_with_every_further_key_opens_whole(tmp_path):
    instance = read_instance(LATER / "network")
    solution = read_solution(LATER / "solution.json", instance)
    assert (solution.split_orders, solution.min_depots, solution.max_depots) == (True, 2, 2)
    assert {route.vehicle for route in solution.routes} == {0, 1}
    assert any(route.quantities for route in solution.routes)
    assert_written_as_stored(LATER / "solution.json", instance, solution, tmp_path)


def test_a_solution_with_days_reloads_and_a_carrier_opens_whole_beside_its_bound(tmp_path):
    instance = read_instance(DAYS / "network")
    solution = read_solution(DAYS / "solution.json", instance)
    stored = [("2027-03-01", (1, 2)), ("2027-03-02", (1,))]
    assert [(route.day, route.reloads) for route in solution.routes] == stored
    bound = read_bound(DAYS / "bound.json")
    assert validate(instance, solution) == pytest.approx(bound.lower_bound) == 80.4112245
    assert_written_as_stored(DAYS / "solution.json", instance, solution, tmp_path)


def test_a_tuning_s_values_reach_the_solver(clrp):
    tuned = "--parameters", LATER / "tuned.json", "--iterations", 200
    status, _, warning = clrp("solve", FIXTURES / "smio.txt", *tuned, "--preset", "hgamp-b")
    assert status == 0
    assert "does not read the parameter race_share" in warning


def test_a_run_with_no_plan_opens():
    assert read_no_plan(LATER / "no-plan.json") == {"seed": 3, "seconds": 1.5, "cpu_seconds": 1.25}


def test_configurations_know_their_network_as_a_release_did_and_by_the_recent_terms(tmp_path):
    document = {"instance_digest": "0b9f000941cce1c0", "configurations": [{"depots": [0]}]}
    (file := tmp_path / "depots.json").write_text(json.dumps(document))
    with warnings.catch_warnings(action="error"):
        read_candidates(file, read_instance(LATER / "network"))
    with pytest.warns(InputWarning, match="other data"):
        read_candidates(file, read_instance(LATER / "network", values={"fleet.max_trips": 2}))
