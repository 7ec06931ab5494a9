"""A study that tunes, end to end."""

import csv
import json
import os
import signal
import subprocess
import time
from html import unescape

import pytest
import yaml

from clrp import InputError, InputWarning
from clrp.cli.main import main
from clrp.study.config import check_config
from clrp.study.study import Study

TUNE = {
    "preset": "hgamp-plus",
    "training": ["train-*"],
    "trials": 24,
    "threads": 2,
    # So hot an end to the annealing only does harm.
    "parameters": {
        "tuning.cold": [0.03, 30],
        "tuning.fine_cold": [30, 31],
        "children": {"low": 2, "high": 9},
    },
}


def config(**changes):
    names = ["test", *(f"train-{at}" for at in range(6))]
    study = {"instances": ["test"], "iterations": 150, "tune": TUNE | changes}
    recipes = {name: {"customers": 60, "depots": 3, "seed": at} for at, name in enumerate(names)}
    return {"study": "t", "studies": {"t": study}, "generated": recipes}


def test_a_killed_tuning_goes_on_and_is_reported(tmp_path):
    main(["init", str(folder := tmp_path / "study")])
    (folder / "config.yaml").write_text(yaml.safe_dump(config(trials=5000)))

    def trials():
        files = list(folder.glob("results/tuning/*/trials-*.json"))
        return json.loads(files[0].read_text())["trials"] if files else []

    def snakemake(*words):
        done = subprocess.run(
            ["snakemake", "--cores=2", *words], cwd=folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["snakemake", "--cores=2"], cwd=folder, process_group=0, **quiet) as run:
        while len(trials()) < 3:
            assert run.poll() is None
            time.sleep(0.05)
        os.killpg(run.pid, signal.SIGKILL)
    before = trials()
    (folder / "config.yaml").write_text(yaml.safe_dump(config(trials=len(before) + 24)))
    snakemake()

    assert trials()[: len(before)] == before
    assert len(trials()) == len(before) + 24
    dropped = [trial["values"] for trial in trials() if len(trial["costs"]) < 6]
    assert 30 in [values["tuning.cold"] for values in dropped]
    rows = list(csv.DictReader((folder / "reports/t/tables/tuning.csv").read_text().splitlines()))
    assert {row["parameter"]: row["best"] for row in rows}["tuning.cold"] == "0.03"
    assert sum(float(row["importance"]) for row in rows) == pytest.approx(1)
    page = unescape((folder / "reports/t/index.html").read_text(encoding="utf-8"))
    assert "not significantly better" in page
    pasted = config() | yaml.safe_load(page.split('id="variant">')[1].split("</pre>")[0])
    pasted["studies"]["t"]["algorithms"] = ["hgamp-plus-tuned"]
    # The defaults may win, and then only its own budget keeps the variant apart from its preset.
    pasted["variants"]["hgamp-plus-tuned"]["iterations"] = 100
    check_config(pasted)
    assert len(Study(pasted).algorithms) == 3
    assert "Nothing to be done" in snakemake("--dry-run")


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"childs": [1, 2]}, "did you mean children"),
        ({"race_share": {"low": 0, "high": 2}}, "outside 0 to 0.9"),
        ({"race_share": {"low": 0, "high": 0.5, "log": True}}, "0 < low < high"),
        ({"children": {"low": 1.5, "high": 3}}, "whole number"),
    ],
)
def test_a_range_is_checked_before_any_job(parameters, cause):
    with pytest.raises(InputError, match=cause):
        Study(config(parameters=parameters))


def test_testing_on_a_training_instance_is_warned_of():
    with pytest.warns(InputWarning, match="both a training and a test instance"):
        Study(config(training=["test"]))
