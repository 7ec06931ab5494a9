"""Check files: the validated runs of one algorithm on one instance. Reports read nothing else."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, parse
from clrp.formats.solutions import read_valid_solution
from clrp.formats.text import about, read_text, write_text
from clrp.model.errors import InvalidSolutionError
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.model.validation import paid_depots

_TRACE_POINTS = 40


def write_check(path: Path, instance: Instance, run_files: Sequence[Path]) -> None:
    """Raises `InvalidSolutionError`, and writes nothing, if any run is wrong or unfinished."""
    solutions = [_finished(file, instance) for file in run_files]
    best = min(solutions, key=lambda solution: solution.cost)
    document = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "compact_degree": compact_degree(instance, best),
        "runs": [_row(solution) for solution in solutions],
        "best_routes": [route._asdict() for route in best.routes],
    }
    write_text(path, dumps(document))


def read_check(path: Path) -> dict[str, Any]:
    with about(path):
        document = parse(read_text(path))
        check_version(document)
        return document


def compact_degree(instance: Instance, solution: Solution) -> float:
    """The demand as a percentage of the open depots' capacity."""
    capacity = instance.depot_capacities[list(paid_depots(instance, solution.routes))].sum()
    return float(100 * instance.demands.sum() / capacity) if capacity else 0.0


def _finished(file: Path, instance: Instance) -> Solution:
    _, solution = read_valid_solution(file, instance)
    if solution.run is None or solution.run.interrupted:
        raise InvalidSolutionError(f"{file}: is not a finished run; delete it to run it again")
    return solution


def _row(solution: Solution) -> dict[str, Any]:
    assert solution.run is not None
    trace = solution.run.trace
    # Improvements crowd the start of a run; points spread over log time keep the curve's shape.
    times = np.array([max(point.seconds, 1e-3) for point in trace])
    marks = np.geomspace(times[0], times[-1], _TRACE_POINTS) * (1 + 1e-9) if trace else times
    kept = np.unique(np.searchsorted(times, marks, side="right") - 1)
    return asdict(solution.run) | {
        "cost": solution.cost,
        "trace": [(trace[i].seconds, trace[i].cost) for i in kept],
    }
