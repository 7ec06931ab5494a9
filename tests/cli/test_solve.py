import json
import os
import pty
import signal
import subprocess
import time
from argparse import Namespace

import pytest
from helpers import EXAMPLE, FIXTURES

from clrp.cli import solve as command
from clrp.cli.options import changes_from

QUICK = "--iterations", 300


def test_a_run_with_changed_parameters_is_repeated_from_its_file(clrp, tmp_path):
    def solved(name, *words):
        assert clrp("solve", EXAMPLE, "--preset=hgamp-b", "--out", name, *words)[0] == 0
        run = json.loads((tmp_path / name).read_text(encoding="utf-8"))["run"]
        return run, [(point["iteration"], point["cost"]) for point in run["trace"]]

    run, course = solved("first.json", *QUICK, "--seed=4", "--set", "neighbours=2")
    assert (run["parameters"], run["iteration_limit"]) == ({"neighbours": 2}, 300)
    assert "time_limit" not in run
    budget = "--seed", run["seed"], "--iterations", run["iteration_limit"]
    assert solved("again.json", *budget, "--parameters", "first.json")[1] == course
    assert solved("plain.json", *budget)[1] != course
    assert solved("timed.json", "--seconds-per-customer=0.0025")[0]["time_limit"] == 0.1


def test_a_plan_carries_positions_and_the_users_ids_and_validates(clrp, tmp_path):
    status, output, _ = clrp("solve", EXAMPLE, "--iterations=3000")
    plan = json.loads((tmp_path / "network.solution.json").read_text(encoding="utf-8"))
    assert status == 0
    assert "Runner-up" in output
    assert plan["format_version"] == 1
    for route in plan["routes"]:
        assert route["customer_ids"] == [f"{position + 1:03}" for position in route["customers"]]
    assert float(clrp("validate", EXAMPLE, "network.solution.json")[1]) == pytest.approx(
        plan["cost"]
    )


def test_a_wrong_cost_fails_validation(clrp, tmp_path):
    clrp("solve", EXAMPLE, *QUICK, "--out", file := tmp_path / "plan.json")
    file.write_text(json.dumps(json.loads(file.read_text(encoding="utf-8")) | {"cost": 1}))
    status, _, message = clrp("validate", EXAMPLE, file)
    assert status == 1
    assert "states a cost of 1," in message


def test_depots_can_be_forced_open_and_closed(clrp, tmp_path):
    clrp("solve", EXAMPLE, *QUICK, "--close", "Lyon", "--open", "Grenoble", "--out", "plan.json")
    opened = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["open_depot_ids"]
    assert "Grenoble" in opened
    assert "Lyon" not in opened
    assert clrp("validate", EXAMPLE, "plan.json")[0] == 0


def test_a_start_follows_its_ids_when_rows_have_come_and_gone(clrp, network):
    clrp("solve", network, *QUICK, "--out", "old.json")
    header, _, *rows = (network / "customers.csv").read_text().splitlines()
    (network / "customers.csv").write_text("\n".join([header, "new,45.5,5,9", *reversed(rows)]))
    assert clrp("validate", network, "old.json")[0] == 1
    assert (
        clrp("solve", network, "--iterations", 0, "--start", "old.json", "--out", "new.json")[0]
        == 0
    )
    assert clrp("validate", network, "new.json")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "status", "cause"),
    [
        ("3 1 1 6", "3 1 1 six", 2, "line 12"),
        ("3 1 1 6", "3 1 1 11", 2, "customer '3' has a demand of 11, more than the vehicle"),
        (" 100 ", " 7 ", 2, "total demand of 16 is 2 more than the usable depots"),
        ("30 100 2", "30 100 0", 2, "6 more than the vehicles allowed"),
        (" 100 ", " 8 ", 1, "totals fit"),
    ],
)
def test_a_run_that_cannot_succeed_says_why_in_a_line_and_writes_nothing(
    clrp, tmp_path, old, new, status, cause
):
    (tmp_path / "in.txt").write_text((FIXTURES / "smio.txt").read_text().replace(old, new))
    found, output, message = clrp("solve", "in.txt", *QUICK)
    assert (found, output, message.count("\n")) == (status, "", 1)
    assert cause in message
    assert os.listdir(tmp_path) == ["in.txt"]  # noqa: PTH208


@pytest.mark.parametrize("out", [".", "network/fleet.csv", "network/fleet.csv/plan.json"])
def test_an_output_that_cannot_be_written_is_refused_before_the_search(clrp, network, out):
    status, _, message = clrp("solve", network, "--iterations", 10**12, "--out", out)
    assert status == 2
    assert "cannot write" in message


def test_a_long_run_saves_as_it_goes(clrp, monkeypatch):
    written, write = [], command.save
    monkeypatch.setattr(command, "SAVE_EVERY_SECONDS", 0)
    monkeypatch.setattr(command, "save", lambda *a: written.append(a[-1]) or write(*a))
    clrp("solve", EXAMPLE, "--time-limit", 0.5)
    assert (written[0].run.interrupted, written[-1].run.interrupted) == (True, False)


@pytest.mark.parametrize(
    ("number", "options"),
    [(signal.SIGINT, ["--threads=2"]), (signal.SIGTERM, ["--preset=hgamp-b"])],
)
def test_a_signal_writes_the_best_plan_which_is_no_finished_run(clrp, tmp_path, number, options):
    screen, terminal = pty.openpty()
    subprocess.run(["stty", "cols", "100", "rows", "24"], stdin=terminal, check=True)
    words = ["clrp", "solve", EXAMPLE, "--time-limit=600", "--out=plan.json", *options]
    with subprocess.Popen(words, stderr=terminal) as process:
        os.close(terminal)
        while b"best" not in os.read(screen, 1000):  # the progress bar shows a first plan
            time.sleep(0.01)
        process.send_signal(number)
    assert process.returncode == 128 + number
    assert json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["run"]["interrupted"]
    assert clrp("validate", EXAMPLE, "plan.json")[0] == 0
    status, _, message = clrp("check", EXAMPLE, "plan.json", "--out", "check.json")
    assert status == 1
    assert "not a finished run" in message
    assert not (tmp_path / "check.json").exists()


@pytest.mark.parametrize(
    ("text", "value"),
    [("False", False), ("true", True), (".5", 0.5), ("4", 4), ("1e-3", 0.001), ("race", "race")],
)
def test_a_parameter_is_read_as_the_manual_writes_it_and_as_people_type_it(text, value):
    read = changes_from(Namespace(set=[f"name={text}"]))["name"]
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize("setting", ["race_share=nan", "race_share=Half", "annealing=0"])
def test_a_parameter_of_the_wrong_kind_is_refused_by_name(clrp, setting):
    status, _, errors = clrp("solve", EXAMPLE, *QUICK, "--set", setting)
    assert status == 2
    assert f"the parameter {setting.partition('=')[0]} is" in errors
