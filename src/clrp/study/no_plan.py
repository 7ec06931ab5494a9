"""The file of a run that found no plan. It takes the place of a solution in `results/runs/`."""

import resource
from pathlib import Path
from typing import Any

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, field, parse
from clrp.formats.text import about, read_text, write_text


def cpu_of_children() -> float:
    """Of the processes that have ended: the only account of a run that leaves none of its own."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def write_no_plan(path: Path, seed: int, seconds: float, cpu_seconds: float) -> None:
    run = {"seed": seed, "seconds": seconds, "cpu_seconds": cpu_seconds}
    write_text(path, dumps({"format_version": FORMAT_VERSION, "no_plan": run}))


def read_no_plan(path: Path) -> dict[str, Any] | None:
    """The run's seed and times, or None if this is another kind of file."""
    with about(path):
        text = read_text(path)
        if not text.lstrip().startswith("{"):
            return None
        document = parse(text)
        check_version(document)
        return field(document, "no_plan", dict, default=None)
