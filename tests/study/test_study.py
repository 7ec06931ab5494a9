import re
import tomllib
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from clrp.model.errors import InputError, InputWarning
from clrp.search.parameters import names_in
from clrp.study.cases import select_cases
from clrp.study.config import check_config, read_config
from clrp.study.resources import memory_mb, solve_minutes
from clrp.study.scheduler import calm
from clrp.study.software import STAGES, installed_version, libraries_of, pinned_versions
from clrp.study.study import Study
from clrp.study.workflow import speaking
from clrp.tuning import PlusTuning

CONFIG = read_config(ROOT / "config.yaml")


def study(name, **overrides):
    check_config(config := CONFIG | {"study": name} | overrides)
    return Study(config)


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("demo", 3),
        ("classic", 79),
        ("schneider", 202),
        ("panel", 24),
        ("paper", 281),
        ("benchmark", 281),
        ("routing", 22),
    ],
)
def test_each_study_has_its_instances(name, count):
    assert len(study(name).cases) == count


def test_the_large_set_is_in_the_catalogue():
    sizes = Counter(case.customers for case in study("demo", instances="carrasco").cases)
    assert sizes == {2500: 9, 10_000: 9}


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
    conda = yaml.safe_load((ROOT / "envs/conda.yaml").read_text())
    assert conda["channels"] == ["conda-forge"]
    assert set(conda["dependencies"][-1]["pip"]) <= set(pins)
    versions = {canonicalize_name(name): version for name, version in (p.split("==") for p in pins)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["test"]
    ):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_conda_environment_has_what_jobs_import_and_no_test_tool():
    pins = pinned_versions(ROOT / "envs/conda.yaml")
    used = {library for stage in STAGES for library in libraries_of(stage)}
    assert {"numba", "llvmlite", "pyyaml"} <= used <= pins.keys()
    assert all(map(installed_version, used))
    assert not pins.keys() & {"pytest", "playwright", "mypy", "ruff", "snakemake"}


def test_routing_benchmarks_are_taken_only_where_nothing_else_matches():
    assert {case.set for case in study("demo", instances=["*"]).cases} == {
        *("barreto", "prodhon", "tuzun", "schneider", "generated")
    }
    assert len(study("demo", instances=["uchoa"]).cases) == 100
    assert len(study("demo", instances=["examples/network", "p01"]).cases) == 2


def test_names_that_yaml_reads_as_numbers_or_dates_need_no_quotes():
    config = yaml.safe_load("""
        study: 2025
        studies: {2025: {instances: [2024, 2024-05-01], algorithms: [1], only: {1: [2024]}}}
        variants: {1: {preset: hgamp-b, parameters: {neighbours: 5}}}
        generated: {2024: &size {customers: 9, depots: 2}, 2024-05-01: *size}
    """)
    check_config(config)
    assert [(case.name, algorithm.name) for case, algorithm in Study(config).pairs] == [
        ("2024", "1")
    ]
    assert [case.name for case in Study(config | {"instances": 2024}).cases] == ["2024"]


def test_only_names_an_algorithm_that_the_study_lacks():
    mine = CONFIG["studies"]["demo"] | {"only": {"hgamp-bb": ["demo-60"]}}
    with pytest.warns(InputWarning, match="'hgamp-bb', which is not an algorithm"):
        study("mine", studies={"mine": mine})


@pytest.mark.filterwarnings("error")
def test_what_the_command_line_leaves_out_is_no_mistake_in_only():
    assert len(study("paper", instances=["coord20-5-1"], algorithms=["hgamp-b"]).pairs) == 1


@pytest.mark.parametrize(
    ("variant", "overrides", "message"),
    [
        ({}, {"iterations": 5}, "needs a budget in time"),
        ({"iterations": 5}, {}, "'iterations' was unexpected"),
        ({"preset": "hgamp-b"}, {}, "'preset' was unexpected"),
        ({"files": ["no-such-file"]}, {}, "needs 'no-such-file', which is not there"),
    ],
)
def test_a_wrong_command_variant_is_refused(variant, overrides, message):
    variants = {"other": {"command": "solver {out}"} | variant}
    with pytest.raises(InputError, match=message):
        study("demo", variants=variants, algorithms=["other"], **overrides)


@pytest.mark.parametrize("attributes", [{}, {"job_rate_limiter": object()}])
def test_a_scheduler_whose_private_attributes_moved_is_left_alone(attributes):
    calm(scheduler := SimpleNamespace(**attributes))
    assert vars(scheduler) == attributes


def test_a_sweep_of_a_parameter_that_is_never_read_is_warned_of_once(capsys):
    mine = CONFIG["studies"]["panel"] | {"sweep": {"mutation_rate": [0, 0.1, 0.2]}}
    with speaking():
        study("mine", studies={"mine": mine})
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("clrp: warning: hgamp-plus does not read the parameter mutation_rate")


def test_a_sweep_over_what_a_variant_sets_is_named_and_nothing_is_listed_twice(capsys):
    variants = {"small": {"preset": "hgamp-b", "parameters": {"population_size": 10}}}
    mine = CONFIG["studies"]["demo"] | {
        "algorithms": ["hgamp-b", "small", "hgamp-plus"],
        "sweep": {"population_size": [5, 20]},
    }
    with speaking():
        names = [
            a.name for a in study("mine", studies={"mine": mine}, variants=variants).algorithms
        ]
    assert names == ["hgamp-b population_size=5", "hgamp-b population_size=20", "hgamp-plus"]
    assert (
        "the variant 'small' sets population_size, which the study sweeps"
        in capsys.readouterr().err
    )


def test_two_names_for_one_computation_are_listed_once():
    variants = {
        "mixed": {"preset": "hgamp-b", "parameters": {"filters": "mixed"}, "iterations": 300_000}
    }
    with pytest.warns(InputWarning, match="'mixed' is the same computation as 'hgamp-m'"):
        classic = study("classic", variants=variants, algorithms=["hgamp-m", "mixed", "hgamp-b"])
    assert [algorithm.name for algorithm in classic.algorithms] == ["hgamp-m", "hgamp-b"]


def test_a_variants_parameters_reach_the_command_in_its_spelling():
    name = next(name for name in sorted(names_in(PlusTuning)) if "." in name and "share" in name)
    variants = {"tuned": {"preset": "hgamp-plus", "parameters": {name: 0.123}}}
    (algorithm,) = study("panel", variants=variants, algorithms=["tuned"]).algorithms
    assert algorithm.arguments[-2:] == ["--set", f"{name}=0.123"]


def test_a_variants_threads_reach_the_command_and_have_their_own_results():
    variants = {"two": {"preset": "hgamp-plus", "threads": 2}}
    one, two = study("panel", variants=variants, algorithms=["hgamp-plus", "two"]).algorithms
    assert (one.threads, two.threads, two.arguments[-2:]) == (1, 2, ["--threads", "2"])
    assert one.key != two.key
    with pytest.raises(InputError, match="only hgamp-plus"):
        study("panel", variants={"two": {"preset": "hgamp-b", "threads": 2}}, algorithms=["two"])


def test_an_own_instance_is_read_with_its_options_by_the_study_and_its_jobs(network, clrp):
    customers = network / "customers.csv"
    header, rest = customers.read_text().split("\n", 1)
    customers.unlink()
    (network / "shops 2024.csv").write_text(f"{header.replace('demand', 'Crates; $x')}\n{rest}")
    entry = {
        "path": str(network),
        "columns": {"customers": "shops 2024", "demand": "Crates; $x"},
        "strict": True,
        "decimal": ".",
        "encoding": "utf-8",
    }
    (case,) = select_cases([entry], [], [])
    assert [Path(file).name for file in case.files] == ["depots.csv", "fleet.csv", "shops 2024.csv"]
    assert clrp("inspect", *case.arguments)[0] == 0
    assert clrp("inspect", case.path)[0] == 2


def test_an_own_instance_may_have_what_its_files_lack(network, clrp):
    for name in "depots", "fleet":
        (network / f"{name}.csv").unlink()
    entry = {"path": str(network), "as_depot": ["001"], "candidates": 2, "days_per_year": 250}
    entry |= {"values": {"fleet.capacity": 12.5, "opening_cost": 9}, "units": {"demand": "t"}}
    check_config(CONFIG | {"instances": [entry]})
    (case,) = select_cases([entry], [], [])
    assert [Path(file).name for file in case.files] == ["customers.csv"]
    assert re.search(
        "39 customers, in vehicles of 12.5 t.*3 depots", clrp("inspect", *case.arguments)[1], re.S
    )


def test_an_own_instances_warning_reaches_the_user_until_it_is_answered(network, capsys):
    (network / "durations.csv").write_text("from,to,minutes\n")
    with speaking():
        study("demo", instances=[str(network)])
    assert "clrp: warning: " in capsys.readouterr().err
    with speaking():
        study("demo", instances=[{"path": str(network), "ignore": ["durations.csv"]}])
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match="durations"):
        study("demo", instances=[{"path": str(network), "strict": True}])
