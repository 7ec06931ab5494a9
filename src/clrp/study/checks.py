"""Check files: the validated runs of one algorithm on one instance. Reports read nothing else."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clrp.formats.documents import (
    FORMAT_VERSION,
    check_version,
    checked,
    dumps,
    field,
    items,
    parse,
)
from clrp.formats.solutions import read_valid_solution
from clrp.formats.text import about, read_text, write_text
from clrp.model.costs import paid_depots
from clrp.model.days import day_of
from clrp.model.driving import load_of
from clrp.model.errors import InputError, InvalidSolutionError
from clrp.model.instance import Instance
from clrp.model.solution import Route, Solution
from clrp.study.no_plan import read_no_plan

_TRACE_POINTS = 40
_OF_ANY_RUN = {"seed": int, "seconds": float, "cpu_seconds": float}
_OF_A_PLAN = {"cost": float, "seconds_to_best": float, "version": str, "processor": str}


class Check(NamedTuple):
    runs: list[dict[str, Any]]
    """One that found no plan has a cost of None."""
    compact_degree: float
    best_routes: tuple[Route, ...]


def write_check(path: Path, instance: Instance, run_files: Sequence[Path]) -> None:
    """Raises `InvalidSolutionError`, and writes nothing, if any run is wrong or unfinished."""
    runs = [read_no_plan(file) or _finished(file, instance) for file in run_files]
    solutions = [run for run in runs if isinstance(run, Solution)]
    best = min(solutions, key=lambda solution: solution.cost, default=Solution((), 0))
    document = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "compact_degree": compact_degree(instance, best),
        "runs": [_row(run) if isinstance(run, Solution) else run | {"cost": None} for run in runs],
        "best_routes": [route._asdict() | vars(route) for route in best.routes],
    }
    write_text(path, dumps(document))


def read_check(path: Path) -> Check:
    with about(path):
        document = parse(read_text(path))
        check_version(document)
        runs = items(document, "runs", dict, "the file")
        if not runs:
            raise InputError("has no runs")
        routes = tuple(map(_read_route, field(document, "best_routes", list)))
        return Check(
            [_read_row(run, f"run {number}") for number, run in enumerate(runs, 1)],
            field(document, "compact_degree", float),
            routes,
        )


def compact_degree(instance: Instance, solution: Solution) -> float:
    """The busiest day's demand on routes, as a percentage of the open depots' capacity."""
    demands = defaultdict[str, float](float)
    for route in solution.routes:
        demands[day_of(instance, route)] += float(load_of(instance, route))
    capacity = instance.depot_capacities[list(paid_depots(instance, solution.routes))].sum()
    return float(100 * max(demands.values(), default=0) / capacity) if capacity else 0.0


def _read_route(route: Any, where: str = "a route") -> Route:
    return Route(
        field(route, "depot", int, where),
        items(route, "customers", int, where),
        field(route, "vehicle", int, where, 0),
        items(route, "quantities", float, where) if "quantities" in route else (),
        items(route, "reloads", int, where) if "reloads" in route else (),
        field(route, "day", str, where, ""),
    )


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


def _read_row(run: dict[str, Any], where: str) -> dict[str, Any]:
    row = {key: field(run, key, kind, where) for key, kind in _OF_ANY_RUN.items()}
    row["iterations"] = field(run, "iterations", int, where, None)
    if "cost" in run and run["cost"] is None:
        return row | dict.fromkeys([*_OF_A_PLAN, "trace"])
    row |= {key: field(run, key, kind, where) for key, kind in _OF_A_PLAN.items()}
    trace = [
        [checked(number, float, f"an entry in 'trace' of {where}") for number in point]
        for point in items(run, "trace", list, where)
    ]
    if any(len(point) != 2 for point in trace):
        raise InputError(f"'trace' of {where} must hold pairs of seconds and a cost")
    return row | {"trace": trace or [[row["seconds"], row["cost"]]]}
