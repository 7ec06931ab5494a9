"""A job records an origin only if all was as planned, from its start to its end."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from clrp import InputError
from clrp.cli.main import main
from clrp.study.config import read_config
from clrp.study.job import run_job
from clrp.study.ledger import Ledger, State
from clrp.study.origins import read_origin
from clrp.study.steps import Step
from clrp.study.workflow import Agenda


@pytest.fixture(autouse=True)
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("source").write_text("one")


def copying(then=""):
    return Step(
        "generate", "generate", "out", ["sh", "-c", f"cp source out; {then}"], files=["source"]
    )


def recipe(step):
    return json.loads(Ledger().recipe(step))


def test_a_result_counts_until_its_input_or_its_record_changes():
    assert run_job(recipe(step := copying())) == 0
    assert Ledger().state(step) is State.CURRENT
    Path("source").write_text("two")
    assert Ledger().state(step) is State.DUE
    Path("source").write_text("one")
    assert Ledger().state(step) is State.CURRENT
    Path("results/origins/out.origin").write_text('{"stamp": ')
    assert Ledger().state(step) is State.DUE


@pytest.mark.parametrize(
    ("then", "planned", "message"),
    [
        ("echo two > source", {}, "source changed while the study ran"),
        ("", {"text": "other", "code": "other"}, "not what snakemake planned with"),
        ("", {"libraries": {"numpy": "0.1"}}, "planned with numpy 0.1, but this job has 2"),
    ],
)
def test_a_change_since_the_planning_leaves_no_record(then, planned, message):
    with pytest.raises(InputError, match=message):
        run_job(recipe(copying(then)) | planned)
    assert read_origin("out") is None


def test_a_comment_that_was_added_since_the_planning_does_no_harm():
    assert run_job(recipe(copying()) | {"text": "other"}) == 0


def test_a_failed_command_leaves_no_record():
    assert run_job(recipe(copying("exit 3"))) == 3
    assert read_origin("out") is None


def test_a_starved_filter_and_the_runs_after_it_are_due_only_when_asked():
    def timed(stage, output, times, reads=()):
        command = ["sh", "-c", f"echo '{json.dumps(times)}' > {output}"]
        step = Step(stage, stage, output, command, reads, repeatable=stage == "estimate")
        assert run_job(recipe(step)) == 0
        return step

    fair, starved = {"seconds": 3, "cpu_seconds": 2.9}, {"seconds": 3, "cpu_seconds": 0.4}
    steps = [
        bad := timed("estimate", "bad", starved),
        timed("solve", "after-bad", {"run": fair}, [bad]),
        good := timed("estimate", "good", fair),
        timed("solve", "after-good", {"run": fair}, [good]),
        timed("command", "theirs", {"no_plan": starved}),
    ]
    assert [read_origin(s.output).starved for s in steps] == ["filter", "filter", "", "", "run"]
    assert {Ledger().state(step) for step in steps} == {State.CURRENT}
    due = [step.output for step in steps if Ledger(fair_only=True).state(step) is State.DUE]
    assert due == ["bad", "after-bad", "theirs"]


def test_if_snakemakes_private_attributes_move_a_stale_result_is_still_made_again():
    main(["init", "."])
    agenda = Agenda(read_config(Path("config.yaml")), SimpleNamespace(), None)
    Path("out").write_text("stale")
    assert agenda.schedule(copying())
    assert not Path("out").exists()
