"""What the benchmark scripts share: instance look-up, timed commands and resumable runs."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from clrp.catalogue.entries import Entry, read_catalogue, read_further

WORK = Path("results/benchmarks")
"""Finished runs stay here, so a script goes on where it stopped. Delete it to measure afresh."""
CLRP = Path(sys.executable).with_name("clrp")


@cache
def catalogue() -> dict[str, Entry]:
    return read_further() | read_catalogue()


def instance_file(name: str) -> Path:
    if name not in catalogue():
        return Path(name)
    path = Path("instances", catalogue()[name].path)
    if not path.exists():
        subprocess.run([CLRP, "download", name, "--out", path], check=True, stdout=sys.stderr)
    return path


def gap(name: str, cost: float) -> float:
    return 100 * (cost / catalogue()[name].best_known - 1)


def timed(label: str, *command: object) -> dict[str, Any]:
    """The command's output, and the CPU seconds of its whole process."""
    record = WORK / f"{label}.usage.json"
    if not record.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        with subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, text=True
        ) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{label} failed")
        record.write_text(json.dumps({"output": output, "cpu": usage.ru_utime + usage.ru_stime}))
    return json.loads(record.read_text())


def solved(label: str, instance: Path, *options: object) -> dict[str, Any]:
    """The solution file of `clrp solve`, with what `timed` measured."""
    out = WORK / f"{label}.json"
    usage = timed(label, CLRP, "solve", instance, "--out", out, *options)
    return json.loads(out.read_text()) | usage


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row(*["---"] * len(cells))
