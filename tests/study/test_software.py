"""A job depends on all the code that it can run, and on little else."""

import json
import re
import shutil
from dataclasses import fields

import grimp
import pytest
from helpers import EXAMPLE, ROOT, home_of, python

from clrp.cli.main import main
from clrp.fingerprint import JOB_USES
from clrp.search.parameters import Parameters
from clrp.study.software import ANY_USE, libraries_of, modules_of, numbers_of
from clrp.study.steps import Steps
from clrp.study.study import Study

DAT = "3 2  0 0 9 9  1 1 2 2 3 3  10  20 20  6 6 6  1 1  0 1"
HASHES = """
import json, sys
from clrp.study.software import code_hash
print(json.dumps({job: code_hash(s, frozenset(u)) for job, (s, u) in json.load(open(sys.argv[1])).items()}))
"""  # noqa: E501
LOADED = """
import sys
from clrp.cli.main import main
assert main(sys.argv[1:]) == 0
print(*(name for name in sys.modules if name.startswith("clrp.")))
"""


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    """The solves of three presets on a file and on tables, and the filters of the file."""
    main(["init", str(tmp_path)])
    monkeypatch.chdir(tmp_path)
    (file := tmp_path / "file.dat").write_text(DAT)
    section = {
        "instances": [str(file), str(EXAMPLE)],
        "algorithms": ["hgamp-b", "hgamp-p", "hgamp-plus"],
        "iterations": 20,
    }
    steps = Steps(study := Study({"study": "s", "studies": {"s": section}}))
    filters = {s.name: steps.filter(study.cases[0], s) for a in study.algorithms for s in a.stages}
    return filters | {f"{a.name} {c.name}": steps.solve(c, a, 1) for c, a in study.pairs}


PLUS = {"hgamp-plus file", "hgamp-plus network"}
PAPER = {"hgamp-b file", "hgamp-b network", "hgamp-p file", "hgamp-p network"}
TABLES = {"hgamp-b network", "hgamp-p network", "hgamp-plus network"}


def test_an_edit_changes_just_the_jobs_that_can_run_it(jobs, tmp_path):
    shutil.copytree(ROOT / "src", tmp_path / "src")
    listed = tmp_path / "jobs.json"
    listed.write_text(json.dumps({job: [s.stage, list(s.uses)] for job, s in jobs.items()}))

    def hashes():
        return json.loads(python(HASHES, listed, PYTHONPATH=tmp_path / "src").stdout)

    def changed_by(text, edit):
        file = tmp_path / home_of(text)
        file.write_text(edit(original := file.read_text(encoding="utf-8")), encoding="utf-8")
        after = hashes()
        file.write_text(original, encoding="utf-8")
        return {job for job in jobs if after[job] != before[job]}

    before = hashes()
    for defines, expected in {
        "class HgampPlus": PLUS,
        "class Hgamp:": PAPER,
        "def progressive_filter": {"progressive", "hgamp-p file", "hgamp-p network"},
        "def read_network": TABLES,
        "from openpyxl.reader": set(),
        "def write_export": set(),
        "def is_vrplib": set(),
        "class Encoding": jobs.keys(),
    }.items():
        assert changed_by(defines, lambda text: text + "CHANGED = True\n") == expected, defines
    for number, expected in {"hot": PLUS, "elite_members": PAPER, "max_subsets": None}.items():
        declared = re.compile(rf"( {number}: \w+ = bounded\()")
        home = f" {number}: {'float' if number == 'hot' else 'int'} = bounded("
        changed = changed_by(home, lambda text, d=declared: d.sub(r"\g<1>2 * ", text))
        assert changed == (expected or {"progressive", "hgamp-p file", "hgamp-p network"}), number


def test_a_job_loads_no_module_that_it_does_not_depend_on(jobs, tmp_path):
    for name in "estimate", "progressive", "hgamp-b file", "hgamp-plus network":
        words = jobs[name].command[1:]
        words = words[: words.index("--configurations" if jobs[name].reads else "--out")]
        uses = {JOB_USES: ",".join(jobs[name].uses)}
        done = python(LOADED, *words, f"--out={tmp_path}/out.json", **uses)
        assert done.returncode == 0, done.stderr
        loaded = set(done.stdout.splitlines()[-1].split())
        assert loaded <= set(modules_of(jobs[name].stage, jobs[name].uses))


def test_a_job_that_enters_code_of_another_use_fails(tmp_path):
    done = python(LOADED, "inspect", EXAMPLE, **{JOB_USES: "numbers"})
    assert "planned without the code that is only for tables" in done.stderr


def test_every_mark_names_a_use_and_every_import_is_followed():
    source = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("src/**/*.py"))
    uses = frozenset(re.findall(r'only_for\("(.*?)"\)', source))
    assert uses - ANY_USE == {"exports", "bounds"}
    graph = grimp.build_graph("clrp", cache_dir=None)
    for stage in "solve", "bound", "report":
        assert graph.find_upstream_modules(f"clrp.cli.{stage}") <= set(modules_of(stage, uses))


def test_every_number_is_read_by_its_name():
    """One that is read by a computed name could change with no rerun."""
    declared = {item.name for item in fields(Parameters) if "range" in item.metadata}
    assert declared <= dict(numbers_of("solve")).keys()


def test_a_solve_depends_on_no_library_of_the_report_or_of_another_format(jobs):
    used = libraries_of("solve", jobs["hgamp-b file"].uses)
    assert {"numba", "numpy"} <= set(used)
    assert {"matplotlib", "polars", "jinja2", "openpyxl", "vrplib"}.isdisjoint(used)
