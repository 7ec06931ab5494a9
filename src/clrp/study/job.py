"""Run one step's command, and record the result's origin. The recipe comes on standard input.

This runs where the job runs, so the record has the versions that the job really used.
"""

import json
import os
import platform
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from clrp.fingerprint import JOB_USES
from clrp.formats.documents import parse
from clrp.formats.text import read_text
from clrp.model.errors import InputError
from clrp.model.processor import is_starved
from clrp.report.folder import written_files
from clrp.study.no_plan import cpu_of_children, write_no_plan
from clrp.study.origins import Origin, file_hash, read_origin, stamp_of, write_origin
from clrp.study.software import FILTERS, code_hash, installed_version, text_hash

_NONE_FOUND = "clrp: found no "
"""How `clrp solve` says so. Its exit status is also that of a failure."""


def run_job(recipe: dict[str, Any]) -> int:
    output = recipe["output"]
    inputs = _as_planned(recipe)
    if status := _run(recipe):
        return status
    if _as_planned(recipe) != inputs:
        raise InputError("an input changed while this job ran: run snakemake again")
    written = [Path(output)]
    if recipe["stage"] == "report":
        written += [Path(output).parent / name for name in written_files(Path(output).parent)]
    origin = Origin(
        stamp_of(recipe["code"], recipe["libraries"], recipe["command"], inputs),
        {str(file): sha256 for file in written if (sha256 := file_hash(str(file)))},
        {"Python": platform.python_version(), "clrp": installed_version("clrp")}
        | recipe["libraries"],
        _starved(recipe),
    )
    write_origin(output, origin, code=recipe["code"], command=recipe["command"], inputs=inputs)
    return 0


def _starved(recipe: dict[str, Any]) -> str:
    """A filter's time counts against the budget of each run that follows it."""
    if recipe["stage"] not in (*FILTERS, "solve", "command"):
        return ""
    if any(origin.starved for origin in filter(None, map(read_origin, recipe["inputs"]))):
        return "filter"
    document = parse(read_text(Path(recipe["output"])))
    times = document.get("run") or document.get("no_plan") or document
    if not is_starved(times["seconds"], times["cpu_seconds"], recipe["threads"]):
        return ""
    return "filter" if recipe["stage"] in FILTERS else "run"


def _as_planned(recipe: dict[str, Any]) -> dict[str, str]:
    """The inputs' identities. Raises `InputError` unless all is as the study was planned for."""
    stage, uses = recipe["stage"], frozenset(recipe["uses"])
    if text_hash(stage, uses) != recipe["text"] and code_hash(stage, uses) != recipe["code"]:
        raise InputError(
            f"the source in {Path(__file__).parent.parent} is not what snakemake planned with: "
            "if it was edited, run snakemake again"
        )
    for name, planned in recipe["libraries"].items():
        if (found := installed_version(name)) != planned:
            raise InputError(
                f"snakemake planned with {name} {planned or '(none)'}, "
                f"but this job has {found or 'none'}"
            )
    inputs = {}
    for path, planned in recipe["inputs"].items():
        identity = _stamp(path) if path in recipe["by_stamp"] else file_hash(path)
        if identity is None or planned not in (None, identity):
            raise InputError(f"{path} changed while the study ran: run snakemake again")
        inputs[path] = identity
    return inputs


def _stamp(path: str) -> str | None:
    origin = read_origin(path)
    return origin.stamp if origin and origin.is_intact else None


def _run(recipe: dict[str, Any]) -> int:
    program, *words = recipe["command"]
    command = [sys.executable if program == "python" else program, *words]
    environment = os.environ | {JOB_USES: ",".join(recipe["uses"])}
    if words[0] != "solve":
        return subprocess.run(command, env=environment, check=False).returncode
    began, cpu_began = time.perf_counter(), cpu_of_children()
    done = subprocess.run(
        command, env=environment, stderr=subprocess.PIPE, errors="replace", check=False
    )
    sys.stderr.write(done.stderr)
    if done.returncode == 1 and f"\n{_NONE_FOUND}" in f"\n{done.stderr}":
        seconds = round(time.perf_counter() - began, 3)
        seed = int(words[words.index("--seed") + 1])
        write_no_plan(
            Path(recipe["output"]), seed, seconds, round(cpu_of_children() - cpu_began, 3)
        )
        return 0
    return done.returncode


if __name__ == "__main__":
    try:
        sys.exit(run_job(json.load(sys.stdin)))
    except (InputError, OSError) as fault:
        sys.exit(f"clrp: {fault}")
    except KeyboardInterrupt:
        sys.exit("clrp: interrupted")
