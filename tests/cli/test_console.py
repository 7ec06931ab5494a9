"""A full disk or a closed output gives one line, and loses no plan."""

import errno
import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from helpers import EXAMPLE


@pytest.mark.parametrize("fault", ["it is closed", "no space left on device"])
def test_the_plan_is_written_whatever_becomes_of_standard_output(clrp, tmp_path, fault):
    clrp("solve", EXAMPLE, "--iterations=1")  # so that nothing is said of compiling
    if "closed" in fault:
        reader, output = os.pipe()
        os.close(reader)
    elif Path("/dev/full").exists():
        output = os.open("/dev/full", os.O_WRONLY)
    else:
        pytest.skip("needs /dev/full")
    words = "clrp", "solve", EXAMPLE, "--iterations=50", "--out=plan.json"
    done = subprocess.run(words, stdout=output, stderr=subprocess.PIPE, text=True)
    os.close(output)
    assert (done.returncode, done.stderr) == (
        1,
        f"clrp: cannot write to standard output: {fault}\n",
    )
    assert clrp("validate", EXAMPLE, "plan.json")[0] == 0


def test_a_plan_that_a_full_disk_cannot_take_goes_elsewhere(clrp, monkeypatch):
    def fail_once(_):
        monkeypatch.setattr(os, "fsync", real)
        raise OSError(errno.ENOSPC, "No space left on device")

    clrp("solve", EXAMPLE, "--iterations=1")
    real = os.fsync
    monkeypatch.setattr(os, "fsync", fail_once)
    status, _, message = clrp("solve", EXAMPLE, "--iterations=50", "--out=full/plan.xlsx")
    said = re.fullmatch(
        "clrp: full/plan.xlsx: no space left on device; the plan is in (.*)\n", message
    )
    assert (status, list(Path("full").iterdir())) == (2, [])
    assert json.loads(Path(said[1]).read_text())["routes"]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.png", "plan.html"])
def test_an_export_that_runs_out_of_room_says_so_in_one_line(clrp, tmp_path, name):
    clrp("solve", EXAMPLE, "--iterations=1", "--out=plan.json")
    words = (
        "sh",
        "-c",
        'ulimit -f 4; exec "$@"',
        "sh",
        "clrp",
        "export",
        EXAMPLE,
        "plan.json",
        "--out",
        name,
    )
    done = subprocess.run(words, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, f"clrp: {name}: file too large\n")
    assert [file.name for file in tmp_path.iterdir()] == ["plan.json"]
