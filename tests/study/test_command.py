"""One run of another solver."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest
from helpers import FIXTURES

from clrp import InputError, InvalidSolutionError, read_instance, read_solution
from clrp.formats.solutions import write_solution
from clrp.study import command
from clrp.study.no_plan import read_no_plan

PATH = FIXTURES / "smio.txt"
INSTANCE = read_instance(PATH)
STORED = FIXTURES / "format-1/solution.json"
HAND_IN = f"cp {shlex.quote(str(STORED))} {{out}}"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        out = tmp_path / "run.json"
        command.run_command(line, PATH, INSTANCE, 7, 0.5, tmp_path / "a plan.json", out)
        return out

    return run


def test_values_are_quoted_and_other_braces_are_literal():
    name = "it's $(a) {seed}; b"
    line = command.filled("printf '%s|' {instance} {seed} {} '{x}'", {"instance": name, "seed": 3})
    assert subprocess.check_output(["bash", "-c", line], text=True) == f"{name}|3|{{}}|{{x}}|"


def test_the_command_is_told_the_file_the_seed_and_the_seconds(run, tmp_path):
    run("printf '%s\\n' {instance} {seed} {seconds} > told")
    assert (tmp_path / "told").read_text().splitlines() == [str(PATH), "7", "0.5"]


def test_a_plan_in_another_format_is_stored_as_ours_with_our_record(run, tmp_path):
    write_solution(tmp_path / "theirs.sol", INSTANCE, read_solution(STORED, INSTANCE))
    solution = read_solution(run("cp theirs.sol {out}"), INSTANCE)
    assert solution.cost == pytest.approx(90.3)
    assert (solution.run.preset, solution.run.seed) == ("command", 7)


def test_no_file_is_no_plan_whatever_an_earlier_run_left(run, tmp_path):
    (tmp_path / "a plan.json").write_bytes(STORED.read_bytes())
    assert read_no_plan(run("true"))["seed"] == 7


def test_a_failed_command_is_an_error_even_with_a_plan(run):
    with pytest.raises(InputError, match="exit status 3"):
        run(f"{HAND_IN}; exit 3")


def test_a_plan_that_understates_its_cost_is_refused_and_kept(run, tmp_path):
    (tmp_path / "cheap").write_text(json.dumps(json.loads(STORED.read_text()) | {"cost": 1}))
    with pytest.raises(InvalidSolutionError, match="cost"):
        run("cp cheap {out}")
    assert (tmp_path / "a plan.json").exists()
    assert not (tmp_path / "run.json").exists()


def test_the_cpu_time_of_a_command_that_had_to_be_ended_is_counted(run, monkeypatch):
    """The child says when it has used its time, and only then is the deadline reached."""
    burn = "import time\nwhile time.process_time() < 0.3: pass\n"
    burn += "open('burnt', 'w').close(); time.sleep(999)"
    wait = subprocess.Popen.wait

    def until_burnt(process, timeout=None):
        if timeout:
            Path("burnt").read_text()
            raise subprocess.TimeoutExpired(process.args, timeout)
        return wait(process)

    os.mkfifo("burnt")
    monkeypatch.setattr(subprocess.Popen, "wait", until_burnt)
    assert read_no_plan(run(f"python -c {shlex.quote(burn)} & wait"))["cpu_seconds"] >= 0.25


def test_the_deadline_is_a_tenth_and_thirty_seconds_past_the_budget():
    assert command.deadline_for(100) == pytest.approx(140)


def test_at_the_deadline_all_that_it_started_is_ended(run, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "deadline_for", lambda _: 1)
    os.mkfifo(tmp_path / "held")
    with os.fdopen(os.open(tmp_path / "held", os.O_RDONLY | os.O_NONBLOCK)) as held:
        assert read_no_plan(run("trap '' TERM; sleep 1000 > held & wait"))
        os.set_blocking(held.fileno(), True)
        assert held.read() == ""  # returns once nobody holds the other end
