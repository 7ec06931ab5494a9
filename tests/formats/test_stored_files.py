"""Files as each format version wrote them. They must always open, so never rewrite them."""

import json

import pytest
from helpers import FIXTURES, ROOT

from clrp import InputError, export, read_instance, read_solution, solve, validate
from clrp.formats.configurations import read_candidates
from clrp.study.config import check_config, read_config
from clrp.study.study import Study

STORED = FIXTURES / "format-1"
INSTANCE = read_instance(FIXTURES / "smio.txt")


def test_a_solution_opens_whole(tmp_path):
    solution = read_solution(STORED / "solution.json", INSTANCE)
    assert validate(INSTANCE, solution) == pytest.approx(90.3)
    export(tmp_path / "again.json", INSTANCE, solution)
    stored, again = (
        json.loads(f.read_text()) for f in (STORED / "solution.json", tmp_path / "again.json")
    )
    assert again == stored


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


def test_a_study_config_opens(monkeypatch):
    monkeypatch.chdir(ROOT)
    check_config(config := read_config(STORED / "config.yaml"))
    assert all(Study(config | {"study": name}).pairs for name in config["studies"])
