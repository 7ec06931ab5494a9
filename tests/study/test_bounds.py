"""A study's bounds, and its networks of days, from the jobs' commands to the report's tables."""

import csv
import json
from pathlib import Path

import pytest

from clrp import InputError, Route
from clrp.cli.main import main
from clrp.report import tables
from clrp.study.checks import read_check
from clrp.study.gather import gather
from clrp.study.steps import Steps
from clrp.study.study import Study

pytestmark = pytest.mark.filterwarnings("ignore:Some results have no record")
TABLES = {
    "customers": "id,x,y,demand,day\na,3,4,6,mon\nb,0,10,6,mon\na,3,4,2,tue\n",
    "depots": "id,x,y,opening_cost,capacity\nnear,0,0,10,24\nfar,90,0,10,24\n",
    "fleet": "capacity,fixed_cost,max_trips\n10,20,2\n",
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    main(["init", str(tmp_path)])
    monkeypatch.chdir(tmp_path)
    Path("week").mkdir()
    for name, text in TABLES.items():
        Path(f"week/{name}.csv").write_text(text)
    section = {"instances": ["week"], "algorithms": ["hgamp-plus"], "iterations": 100}
    study = Study({"study": "s", "studies": {"s": section | {"bounds": {"seconds": 60}}}})

    def run(step):
        for earlier in step.reads:
            run(earlier)
        Path(step.output).parent.mkdir(parents=True, exist_ok=True)
        assert main(step.command[1:]) == 0

    for step in Steps(study).report.reads:
        run(step)
    return study


def test_the_report_marks_a_proven_optimum_and_refuses_a_bound_above_a_run(study):
    results = gather(study)
    (row,) = csv.DictReader(tables.per_instance(results).as_csv().splitlines())
    # Opening, and the mean of a Monday of two trips and a Tuesday of one.
    assert float(row["lower_bound"]) == pytest.approx(10 + (20 + 10 + 20 + 20 + 10) / 2)
    assert (row["proven_gap"], row["proof"]) == ("0.0", "optimal")
    assert tables.overview(results).frame["optimal"].to_list() == [1]
    check = read_check(Path(study.check_file(*study.pairs[0])))
    assert Route(0, (2,), day="tue") in check.best_routes
    assert sorted(route.reloads for route in check.best_routes) == [(), (1,)]
    assert check.compact_degree == 50

    file = Path(study.bound_file(study.cases[0]))
    file.write_text(json.dumps({"format_version": 1, "lower_bound": 40}))
    assert gather(study).summary["proven_gap"].to_list() == [pytest.approx(20)]
    file.write_text(json.dumps({"format_version": 1, "lower_bound": 51}))
    with pytest.raises(InputError, match="costs less than the bound"):
        gather(study)
