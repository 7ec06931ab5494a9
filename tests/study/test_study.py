import tomllib
from collections import Counter

import pytest
import yaml
from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from clrp.study.config import check_config, read_config
from clrp.study.resources import memory_mb, solve_minutes
from clrp.study.study import Study

CONFIG = read_config(ROOT / "config.yaml")


def study(name, **overrides):
    check_config(config := CONFIG | {"study": name} | overrides)
    return Study(config)


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize(
    ("name", "count"),
    [("demo", 3), ("classic", 79), ("schneider", 202), ("panel", 24), ("paper", 281)],
)
def test_each_study_has_its_instances(name, count):
    assert len(study(name).cases) == count


def test_the_papers_study_runs_each_variant_on_its_sets_with_its_budget():
    paper = study("paper")
    runs = Counter((algorithm.name, algorithm.budget.amount) for _, algorithm in paper.pairs)
    assert len(paper.seeds) == 20
    assert runs["hgamp-b", 300_000] == 281
    assert runs["hgamp-b-15w", 150_000] == 79
    assert runs["hgamp-m-45w", 450_000] == runs["hgamp-c", 300_000] == 202


def test_memory_and_time_follow_from_the_instance_and_the_budget():
    small, large = study("panel", instances=["coord20-5-1", "600-30-1a"]).cases
    short, long = (study("panel", iterations=count).algorithms[0] for count in (10**5, 10**7))
    assert memory_mb(small) < memory_mb(large)
    assert solve_minutes(large, short) < solve_minutes(large, long)
    assert solve_minutes(large, study("panel", seconds=3600).algorithms[0]) > 60


def test_the_conda_environment_and_the_lock_agree_and_meet_the_requirements():
    pins = (ROOT / "envs/requirements.lock").read_text().splitlines()[1:]
    assert yaml.safe_load((ROOT / "envs/conda.yaml").read_text())["dependencies"][-1] == {
        "pip": pins
    }
    versions = {canonicalize_name(name): version for name, version in (p.split("==") for p in pins)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["test"]
    ):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier
