"""The workflow end to end, and each row of the docs' table of what reruns."""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import time
from collections import Counter

import pytest
import yaml
from helpers import EXAMPLE, ROOT

from clrp.cli.main import main

OWN = "my $(network); 'one'"
CONFIG = {
    "format_version": 1,
    "study": "small",
    "studies": {
        "small": {
            "instances": ["tiny"],
            "algorithms": ["hgamp-plus", "mine"],
            "seeds": 1,
            "iterations": 200,
        }
    },
    "variants": {"mine": {"preset": "hgamp-b", "parameters": {"population_size": 4}}},
    "generated": {"other": {"customers": 12, "depots": 3}},
}
AFTER_SOLVING = {"validate": 1, "report": 1}


class Folder:
    """A working copy, with its own copy of the source and a mirror of one made-up benchmark."""

    def __init__(self, path):
        self.path = path
        self.environment = os.environ | {
            "PYTHONPATH": str(path / "src"),
            "CLRP_MIRROR": str(path / "mirror"),
        }

    def snakemake(self, *words, status=0):
        done = subprocess.run(
            ["snakemake", "--cores=2", *words],
            cwd=self.path,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        assert done.returncode == status, done.stdout
        return done.stdout

    def planned(self, *words):
        rules = re.findall(
            r"^(?:local)?rule (\w+):", self.snakemake("--dry-run", *words), re.MULTILINE
        )
        return Counter(rule for rule in rules if rule != "all")

    def append(self, file, text):
        with (self.path / file).open("a") as opened:
            opened.write(text)

    def set_parameter(self, **changes):
        config = yaml.safe_load((self.path / "config.yaml").read_text())
        config["variants"]["mine"]["parameters"] |= changes
        (self.path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "with space"
    main(["init", str(path)])
    shutil.copytree(ROOT / "src", path / "src")
    main(["generate", "--customers=15", "--depots=4", f"--out={path}/mirror/set/tiny.json"])
    checksum = hashlib.sha256((path / "mirror/set/tiny.json").read_bytes()).hexdigest()
    header = (ROOT / "instances/catalogue.csv").read_text(encoding="utf-8").splitlines()[0]
    row = f"tiny,set,made up,15,4,50000,table,set/tiny.json,{checksum},http://127.0.0.1:9/tiny.json"
    (path / "instances/catalogue.csv").write_text(f"{header}\n{row}\n")
    (path / "config.yaml").write_text(yaml.safe_dump(CONFIG, sort_keys=False))
    Folder(path).snakemake()
    shutil.copytree(path, path.with_name("backup"))
    return path


@pytest.fixture
def study(finished):
    """The finished study, as it was. Snakemake remembers paths, so it stays in one place."""
    shutil.rmtree(finished)
    return Folder(shutil.copytree(finished.with_name("backup"), finished))


def test_the_workflow_ends_in_a_report(study):
    rows = (study.path / "reports/small/tables/instances.csv").read_text().splitlines()[1:]
    assert [row.split(",")[:2] for row in rows] == [["tiny", "hgamp-plus"], ["tiny", "mine"]]
    assert "<h1>Study: small</h1>" in (study.path / "reports/small/index.html").read_text()


def test_a_comment_and_other_cores_run_nothing(study):
    study.append("config.yaml", "# a comment\n")
    assert "Nothing to be done" in study.snakemake("--cores=5")


def test_report_code_runs_the_report(study):
    study.append("src/clrp/report/page.jinja", "\n")
    assert study.planned() == {"report": 1}


def test_one_more_seed_runs_its_own_jobs(study):
    assert study.planned("--config", "seeds=2") == {"solve": 2, "validate": 2, "report": 1}


def test_one_more_instance_runs_its_own_jobs(study):
    filters = {"crh_preliminary": 2, "crh_secondary": 1, "estimate": 1}
    planned = study.planned("--config", "instances=[tiny,other]")
    assert planned == filters | {"generate": 1, "solve": 2, "validate": 2, "report": 1}


def test_one_more_algorithm_runs_its_own_jobs(study):
    planned = study.planned("--config", "algorithms=[hgamp-plus,mine,hgamp-m]")
    assert (
        planned == {"compile": 1, "progressive": 1, "crh_secondary": 1, "solve": 1} | AFTER_SOLVING
    )


def test_a_search_parameter_runs_the_solves_that_it_affects(study):
    study.set_parameter(mutation_rate=0.5)
    assert study.planned() == {"solve": 1} | AFTER_SOLVING


def test_the_budget_runs_the_solves_and_no_filter(study):
    assert study.planned("--config", "iterations=300") == {"solve": 2, "validate": 2, "report": 1}


def test_a_filter_parameter_runs_that_filter_and_what_follows(study):
    study.set_parameter(trials=2)
    assert study.planned() == {"crh_secondary": 1, "solve": 1} | AFTER_SOLVING


@pytest.mark.parametrize(
    ("module", "filters"),
    [
        ("search/plus.py", {"compile": 1}),
        ("core/estimate.py", {"compile": 2, "estimate": 1}),
        ("core/plan.py", {"compile": 4, "crh_preliminary": 2, "crh_secondary": 1, "estimate": 1}),
    ],
)
def test_solver_source_runs_the_stages_that_use_it_and_no_download(study, module, filters):
    study.append(f"src/clrp/{module}", "# changed\n")
    assert study.planned() == filters | {"solve": 2, "validate": 2, "report": 1}


def test_a_killed_run_redoes_its_unfinished_jobs_and_trusts_no_half_file(study):
    words = "--config", "algorithms=[mine]", "iterations=1000000000"
    with subprocess.Popen(
        ["snakemake", "--cores=1", *words],
        cwd=study.path,
        env=study.environment,
        start_new_session=True,
    ) as process:
        while not (logs := list(study.path.glob("results/logs/solve/*/*/1000000000-*/*.log"))):
            assert process.poll() is None
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGKILL)
    half = study.path / "results/runs" / logs[0].relative_to(study.path / "results/logs/solve")
    half.with_suffix(".json").write_text('{"format_version": 1, "ro')
    assert study.planned(*words) == {"solve": 1} | AFTER_SOLVING
    assert "Nothing to be done" in study.snakemake()


def test_an_invalid_solution_never_reaches_a_table(study):
    shutil.rmtree(study.path / "reports")
    file = next(study.path.glob("results/runs/**/seed-1.json"))
    run = json.loads(file.read_text())
    file.write_text(json.dumps(run | {"routes": run["routes"][1:]}))
    assert "is visited 0 times" in study.snakemake(status=1)
    assert not list(study.path.glob("reports/**/*.*"))


def test_a_users_folder_is_swept_by_time_and_its_name_stays_text(study):
    shutil.copytree(EXAMPLE, study.path / OWN)
    own = {
        "instances": [OWN],
        "algorithms": ["hgamp-plus"],
        "seconds": 0.2,
        "sweep": {"children": [5, 9]},
    }
    (study.path / "config.yaml").write_text(yaml.safe_dump(CONFIG | {"studies": {"small": own}}))
    study.snakemake()
    table = (study.path / "reports/small/tables/instances.csv").read_text()
    assert f"{OWN},hgamp-plus children=9," in table


def test_a_misspelt_key_is_named(study):
    assert "'seed' was unexpected" in study.snakemake("--config", "seed=3", status=2)


def test_the_lint_is_clean(study):
    assert "Congratulations" in study.snakemake("--lint")


def test_the_scheduler_sleeps_while_jobs_run(study):
    log = study.snakemake("--cores=1", "--verbose", "--config", "seeds=2")
    assert 0 < log.count("Resources before job selection") <= log.count("Finished job")
