"""The workflow end to end, and each row of the docs' table of what reruns."""

import csv
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from importlib.metadata import version

import pytest
import yaml
from helpers import EXAMPLE, ROOT, home_of

from clrp.cli.main import main
from clrp.study.checks import read_check
from clrp.study.cores import usable_cores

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
ALL_SOLVES = {"solve": 2, "validate": 2, "report": 1}
ALL_FILTERS = {"crh_preliminary": 2, "crh_secondary": 1, "estimate": 1}
BENCHMARK = "instances/set/tiny.json"
NEW_CODE = "\nCHANGED = True\n"


class Folder:
    """A working copy, with its own copy of the source and a mirror of one made-up benchmark."""

    def __init__(self, path):
        self.path = path
        self.environment = os.environ | {
            "PYTHONPATH": str(path / "src"),
            "CLRP_MIRROR": str(path / "mirror"),
        }

    def snakemake(self, *words, status=0, before=()):
        done = subprocess.run(
            [*before, "snakemake", "--cores=2", *words],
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

    def configure(self, variants=None, **study):
        config = CONFIG | {"studies": {"small": study}, "variants": variants or {}}
        (self.path / "config.yaml").write_text(yaml.safe_dump(config))

    def upgrade(self, library):
        """What comes first on the path is what is installed."""
        (folder := self.path / f"src/{library}-999.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {library}\nVersion: 999\n")

    def runs(self):
        return {file: file.read_bytes() for file in self.path.glob("results/runs/**/*.json")}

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
    return path


@pytest.fixture
def study(finished, tmp_path):
    """A copy of the finished study."""
    return Folder(shutil.copytree(finished, tmp_path / "a copy"))


def test_the_workflow_ends_in_a_report(study):
    rows = (study.path / "reports/small/tables/instances.csv").read_text().splitlines()[1:]
    assert [row.split(",")[:2] for row in rows] == [["tiny", "hgamp-plus"], ["tiny", "mine"]]
    page = (study.path / "reports/small/index.html").read_text()
    assert "<h1>Study: small</h1>" in page
    assert f"numba {version('numba')}" in page


def test_a_comment_and_other_cores_run_nothing(study):
    study.append("config.yaml", "# a comment\n")
    assert "Nothing to be done" in study.snakemake("--cores=5")


def test_asking_for_bounds_repeats_no_run(study):
    section = CONFIG["studies"]["small"] | {"bounds": {"seconds": 1}}
    study.configure(CONFIG["variants"], **section)
    assert study.planned() == {"bound": 1, "report": 1}


def test_a_variants_threads_are_reserved(study):
    variants = {"two": {"preset": "hgamp-plus", "threads": 2}}
    study.configure(variants, instances=["tiny"], algorithms=["two"], seeds=1, iterations=200)
    reserved = re.search(r"rule solve:(\n .*)*\n    threads: 2", study.snakemake())
    assert bool(reserved) == (usable_cores() > 1)
    assert 2 in {json.loads(run)["run"]["threads"] for run in study.runs().values()}


def test_report_code_runs_the_report(study):
    study.append("src/clrp/report/page.jinja", "\n")
    assert study.planned() == {"report": 1}


def test_one_more_seed_runs_its_own_jobs(study):
    assert study.planned("--config", "seeds=2") == ALL_SOLVES


def test_one_more_instance_runs_its_own_jobs(study):
    planned = study.planned("--config", "instances=[tiny,other]")
    assert planned == ALL_FILTERS | {"generate": 1} | ALL_SOLVES


def test_one_more_algorithm_runs_its_own_jobs(study):
    planned = study.planned("--config", "algorithms=[hgamp-plus,mine,hgamp-m]")
    assert planned == {"progressive": 1, "crh_secondary": 1, "solve": 1} | AFTER_SOLVING


def test_a_search_parameter_runs_the_solves_that_it_affects(study):
    study.set_parameter(mutation_rate=0.5)
    assert study.planned() == {"solve": 1} | AFTER_SOLVING


def test_the_budget_runs_the_solves_and_no_filter(study):
    assert study.planned("--config", "iterations=300") == ALL_SOLVES


def test_a_filter_parameter_runs_that_filter_and_what_follows(study):
    study.set_parameter(trials=2)
    assert study.planned() == {"crh_secondary": 1, "solve": 1} | AFTER_SOLVING


@pytest.mark.parametrize(
    ("defines", "jobs"),
    [
        ("class HgampPlus", {"solve": 1} | AFTER_SOLVING),
        ("class Hgamp:", {"solve": 1} | AFTER_SOLVING),
        ("def run_stage", ALL_FILTERS | ALL_SOLVES),
        ("def read_network", {}),
    ],
)
def test_code_runs_the_jobs_that_use_it_even_without_snakemakes_metadata(study, defines, jobs):
    shutil.rmtree(study.path / ".snakemake")
    study.append(home_of(defines), NEW_CODE)
    planned = study.planned()
    del planned["compile"]
    assert planned == jobs


def test_a_copy_with_new_dates_and_no_metadata_runs_nothing(study):
    shutil.rmtree(study.path / ".snakemake")
    for age, part in enumerate(["instances", "results/conf*", "results/runs", "results/checks"]):
        for file in study.path.glob(f"{part}/**/*"):
            os.utime(file, (time.time() - age, time.time() - age))
    assert study.planned() == {}


def test_a_comment_or_docstring_in_the_solver_runs_nothing(study):
    for module in home_of("def load_solver"), home_of("class Encoding"):
        file = study.path / module
        file.write_text(file.read_text().replace('"""', '"""Reworded. ', 1) + "# a comment\n")
    assert study.planned() == {}


@pytest.mark.parametrize("file", ["tables/overview.tex", "figures/maps.pdf"])
def test_a_deleted_table_or_figure_runs_the_report(study, file):
    (study.path / "reports/small" / file).unlink()
    assert study.planned() == {"report": 1}


@pytest.mark.parametrize(
    ("library", "jobs"),
    [("numba", {"compile": 1} | ALL_FILTERS | ALL_SOLVES), ("polars", {"report": 1})],
)
def test_an_upgraded_library_runs_the_stages_that_use_it(study, library, jobs):
    study.upgrade(library)
    assert study.planned() == jobs


def test_deleting_what_can_be_made_again_runs_no_finished_solve(study):
    for folder in "results/compiled", "results/configurations", "instances/set":
        shutil.rmtree(study.path / folder)
    made_again = {"download": 1, "compile": 1} | ALL_FILTERS
    assert study.planned("--config", "seeds=2") == made_again | ALL_SOLVES


def test_an_undone_edit_brings_the_finished_solves_back(study):
    before, file = study.runs(), study.path / "src/clrp/cli/summary.py"
    original = file.read_text()
    file.write_text(original + NEW_CODE)
    study.snakemake("--until", "solve")
    assert study.runs().keys() == before.keys()
    assert study.runs() != before
    file.write_text(original)
    assert "rule solve" not in study.snakemake()
    assert study.runs() == before


def test_an_edited_benchmark_is_fetched_again_and_never_reported(study, monkeypatch, capsys):
    published = (study.path / BENCHMARK).read_bytes()
    study.append(BENCHMARK, " ")
    monkeypatch.chdir(study.path)
    assert main(["report"]) == 2
    assert "is not the published file" in capsys.readouterr().err
    log = study.snakemake()
    assert f"clrp: warning: {BENCHMARK} is not the published file" in log
    assert "rule solve" not in log
    assert (study.path / BENCHMARK).read_bytes() == published
    (kept,) = study.path.glob("results/superseded/*tiny.json")
    assert kept.read_bytes() == published + b" "


def test_forcing_a_rule_runs_what_follows_it(study):
    assert study.planned("--forcerun", "estimate") == {"estimate": 1, "solve": 1} | AFTER_SOLVING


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


def test_an_edited_run_is_made_again_and_never_reported(study, monkeypatch, capsys):
    file = next(study.path.glob("results/runs/**/seed-1.json"))
    run = json.loads(file.read_text())
    file.write_text(json.dumps(run | {"routes": run["routes"][1:]}))
    assert study.planned() == {"solve": 1} | AFTER_SOLVING
    monkeypatch.chdir(study.path)
    assert main(["report"]) == 2
    assert "is out of date: run snakemake" in capsys.readouterr().err


def test_results_without_origins_still_make_a_report_that_says_so(study, monkeypatch, capsys):
    shutil.rmtree(study.path / "results/origins")
    monkeypatch.chdir(study.path)
    assert main(["report"]) == 0
    assert "clrp: warning: Some results have no record" in capsys.readouterr().err
    assert "no record of their origin" in (study.path / "reports/small/index.html").read_text()


def test_a_users_folder_with_commands_and_a_sweep_and_then_an_older_table(study):
    shutil.copytree(EXAMPLE, study.path / OWN)
    (script := study.path / "solver.sh").write_text(
        'clrp solve "$1" --iterations 50 --seed "$2" --out "$3"'
    )
    variants = {
        "other": {"command": "sh solver.sh {instance} {seed} {out}", "files": ["solver.sh"]},
        "idle": {"command": ": {out}"},
    }
    algorithms = ["hgamp-plus", *variants]
    study.configure(
        variants, instances=[OWN], algorithms=algorithms, seconds=0.2, sweep={"children": [5, 9]}
    )
    study.snakemake()
    with (study.path / "reports/small/tables/instances.csv").open() as file:
        rows = [(r["instance"], r["algorithm"], r["no_plan"]) for r in csv.DictReader(file)]
    assert rows == [
        (OWN, "hgamp-plus children=5", "0"),
        (OWN, "hgamp-plus children=9", "0"),
        (OWN, "other", "0"),
        (OWN, "idle", "1"),
    ]

    script.write_text(script.read_text() + " --threads 2")
    assert study.planned() == {"solve": 1} | AFTER_SOLVING

    study.append(f"{OWN}/fleet.csv", "\n")
    os.utime(study.path / OWN / "fleet.csv", (0, 0))
    filters = {"crh_preliminary": 1, "estimate": 1}
    assert study.planned() == filters | {"solve": 4, "validate": 4, "report": 1}


def test_a_commands_wrong_plan_stops_the_study_before_any_table(study):
    shutil.rmtree(study.path / "reports")
    plan = json.dumps({"cost": 1, "routes": [{"depot": 0, "customers": [0]}]})
    variants = {"wrong": {"command": f"echo '{plan}' > {{out}}"}}
    study.configure(variants, instances=["tiny"], algorithms=["wrong"], seconds=1)
    assert "is visited 0 times" in study.snakemake(status=1)
    assert not list(study.path.glob("reports/**/*.*"))


def test_our_own_run_with_no_plan_is_recorded_as_that(study):
    # The totals fit, but no depot can take two of the three customers.
    (study.path / "2024").write_text("3 2  0 0 9 9  1 1 2 2 3 3  10  9 9  6 6 6  1 1  0 1")
    study.configure(instances=[2024], algorithms=["hgamp-plus"], iterations=10)
    study.snakemake("--until", "validate")
    (check,) = study.path.glob("results/checks/2024-*/**/*.json")
    assert [run["cost"] for run in read_check(check).runs] == [None]


def test_each_warning_reaches_the_user_once(study):
    variants = {"mine": {"preset": "hgamp-plus", "parameters": {"mutation_rate": 0.5}}}
    study.configure(
        variants,
        instances=["tiny"],
        algorithms=["mine"],
        only={"mine": ["tiny", "tinny"]},
        sweep={"children": [5, 9]},
    )
    log = study.snakemake("--dry-run").splitlines()
    unread, unmatched = (line for line in log if "arning: " in line)
    assert unread.startswith("clrp: warning: hgamp-plus does not read the parameter mutation_rate")
    assert unmatched.startswith("clrp: warning: 'tinny' in `only` for 'mine' matches none")


def test_another_directory_works_or_is_told_what_it_lacks(study, finished, tmp_path):
    assert "Nothing to be done" in study.snakemake("--dry-run", "--directory", finished)
    assert "clrp init" in study.snakemake("--directory", tmp_path / "empty", status=2)


def test_without_clrp_the_snakefile_says_what_to_run(study):
    code = "import sys; sys.modules['clrp'] = None; from snakemake.cli import main; main()"
    words = [sys.executable, "-c", code, "--dry-run"]
    done = subprocess.run(words, cwd=study.path, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "`make install`" in done.stderr


def test_a_misspelt_key_is_named(study):
    assert "'seed' was unexpected" in study.snakemake("--config", "seed=3", status=2)


def test_broken_yaml_is_told_its_line(study):
    (study.path / "config.yaml").write_text("study: small\nstudies:\n\tsmall: {}\n")
    assert "line 3" in study.snakemake(status=2)


def test_the_lint_is_clean(study):
    assert "Congratulations" in study.snakemake("--lint")


IDLE = {"idle": {"command": "sleep 1.2; : {out}"}}


@pytest.mark.parametrize("more", [[], ["--jobs=8"]])
def test_jobs_never_outnumber_the_cores_that_there_are(study, more):
    alone = {"alone": {"command": "set -e; mkdir busy; sleep 0.5; rmdir busy; : {out}"}}
    study.configure(alone, instances=["tiny"], algorithms=["alone"], seconds=1, seeds=2)
    one_core = "taskset", "-c", str(min(os.sched_getaffinity(0)))
    log = study.snakemake("--cores=32", *more, "--until", "solve", before=one_core)
    assert "clrp: using 1 of the" in log
    assert log.count("Execute 1 jobs") == 2


def test_a_starved_command_is_marked_and_runs_again_when_asked(study):
    study.configure(IDLE, instances=["tiny"], algorithms=["idle"], seconds=1)
    assert "1 of the study's 1 runs got far less CPU" in study.snakemake()
    assert "no plan; starved" in (study.path / "reports/small/tables/runs.csv").read_text()
    assert study.planned() == {}
    assert study.planned("--config", "rerun=starved") == {"solve": 1} | AFTER_SOLVING


def test_a_report_of_a_release_gives_way_and_a_users_files_stay(study):
    report = study.path / "reports/small"
    (report / ".written.json").unlink()
    (report / "figures/mine.pdf").write_text("mine")
    study.snakemake("--config", "algorithms=[mine]")
    assert (report / "figures/mine.pdf").read_text() == "mine"
    assert not [*report.glob("tables/algorithms.*"), *report.glob("*/*.kept-*")]


def test_the_scheduler_sleeps_while_jobs_run(study):
    study.configure(IDLE, instances=["tiny"], algorithms=["idle"], seconds=1, seeds=2)
    log = study.snakemake("--cores=1", "--verbose", "--until", "solve")
    assert 0 < log.count("Resources before job selection") <= log.count("Finished job")


def test_the_users_rate_limit_holds_and_the_study_still_ends(study):
    study.configure(IDLE, instances=["tiny"], algorithms=["idle"], seconds=1, seeds=2)
    log = study.snakemake("--max-jobs-per-timespan=1/2s", "--until", "solve")
    assert "Execute 2 jobs" not in log
    assert log.count("Execute 1 jobs") == 2
