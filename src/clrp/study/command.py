"""One run of a `command` variant: another solver, held to its time and to our validator."""

import json
import os
import re
import shlex
import subprocess
import sys
import time
import warnings
from argparse import ArgumentParser
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from clrp.fingerprint import JOB_USES
from clrp.formats.instances import read_as_in_study
from clrp.formats.solutions import read_valid_solution, write_solution
from clrp.model.errors import InputError, InputWarning, InvalidSolutionError
from clrp.model.instance import Instance
from clrp.model.processor import processor_name
from clrp.model.solution import Progress, Run
from clrp.study.no_plan import cpu_of_children, write_no_plan


def deadline_for(seconds: float) -> float:
    return 1.1 * seconds + 30


def filled(command: str, values: Mapping[str, object]) -> str:
    """Other braces stay, and a value is never searched for more placeholders."""
    pattern = "|".join(re.escape(f"{{{name}}}") for name in values)
    return re.sub(pattern, lambda found: shlex.quote(str(values[found[0][1:-1]])), command)


def run_within(line: str, deadline: float) -> tuple[int | None, float]:
    """The exit status, or None if it had to be ended, and its CPU seconds.

    Nothing that it started outlives it.
    """
    cpu_began = cpu_of_children()
    # The guard ends its process group once its input closes, which happens even if we are killed.
    guard = ["sh", "-c", "read _; kill -KILL 0"]
    with subprocess.Popen(guard, stdin=subprocess.PIPE, process_group=0) as leader:
        solver = subprocess.Popen(
            ["bash", "-c", line],
            stdin=subprocess.DEVNULL,
            process_group=leader.pid,
            # The command may be a clrp of any version, and depends on its `files` alone.
            env={name: value for name, value in os.environ.items() if name != JOB_USES},
        )
        try:
            return solver.wait(deadline), cpu_of_children() - cpu_began
        except subprocess.TimeoutExpired:
            unreported = _cpu_below(solver.pid)  # nobody will wait for these
            solver.kill()
            solver.wait()
            return None, cpu_of_children() - cpu_began + unreported


def _cpu_below(pid: int) -> float:
    seconds = 0.0
    for process in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])  # its own, and its ended children's
    return seconds


def run_command(
    command: str, path: Path, instance: Instance, seed: int, seconds: float, plan: Path, out: Path
) -> None:
    """Write the run to `out`. A wrong plan raises an error, and stays in `plan` to be looked at."""
    plan.parent.mkdir(parents=True, exist_ok=True)
    plan.unlink(missing_ok=True)
    values = {
        "instance": path.absolute(),
        "out": plan.absolute(),
        "seed": seed,
        "seconds": f"{seconds:.12g}",
    }
    line = filled(command, values)
    print(line, flush=True)
    began = time.perf_counter()
    status, cpu = run_within(line, deadline_for(seconds))
    took, cpu = round(time.perf_counter() - began, 3), round(cpu, 3)
    if status is None:
        print(f"clrp: the command was ended after {took:.0f} s", file=sys.stderr)
    elif status:
        raise InputError(f"the command failed with exit status {status}: {line}")
    if not plan.exists():
        write_no_plan(out, seed, took, cpu)
        return
    instance, solution = read_valid_solution(plan, instance)
    # Whatever the plan says of its own run, we know only that it was there at the end.
    run = Run(
        preset="command",
        seed=seed,
        iterations=0,
        seconds=took,
        cpu_seconds=cpu,
        seconds_to_best=took,
        trace=(Progress(took, 0, solution.cost),),
        processor=processor_name(),
        time_limit=seconds,
    )
    write_solution(out, instance, replace(solution, run=run, alternatives=()))
    plan.unlink()


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--reading", type=json.loads, default={})
    kinds = {"command": str, "seed": int, "seconds": float, "plan": Path, "out": Path}
    for name, kind in kinds.items():
        parser.add_argument(f"--{name}", type=kind, required=True)
    given = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)  # the workflow has shown them
    try:
        instance = read_as_in_study(given.instance, given.reading)
        run_command(
            given.command,
            given.instance,
            instance,
            given.seed,
            given.seconds,
            given.plan,
            given.out,
        )
    except (InputError, InvalidSolutionError) as fault:
        sys.exit(f"clrp: {fault}")


if __name__ == "__main__":
    main()
