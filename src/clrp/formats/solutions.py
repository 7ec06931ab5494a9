"""Read a solution in whichever format it has, and write one."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from clrp.formats import hgamp, smio, solution_json, vrplib_solutions
from clrp.formats.text import about, read_text, write_text
from clrp.model.days import day_count
from clrp.model.errors import InputError, InvalidSolutionError, warn
from clrp.model.fleet import alike_rows
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.model.splitting import oversized
from clrp.model.validation import as_forced, validate

LOOSEST_TOLERANCE = 1e-4
"""How far, relatively, the cost that any format states may lie from the true one."""


class _Stored(NamedTuple):
    solution: Solution
    faults: list[str]
    tolerance: float
    """How exactly the format states a cost."""


def read_solution(path: str | os.PathLike[str], instance: Instance) -> Solution:
    """Read our JSON, an SMIO or VRPLIB solution or a published HGAMP file, without validating it.

    Customers whose ids the instance no longer has are left out, so the result can start a search.
    """
    return _read(Path(path), instance).solution


def read_plan_to_compare(path: Path, instance: Instance) -> Solution:
    """With a warning if it has ids that the instance lacks, since those are left out."""
    solution, faults, _ = _read(path, instance)
    if faults:
        more = f" ({len(faults) - 1:,} more are unknown too)" * (len(faults) > 1)
        warn(
            f"{path}: was made for other data, and what the network lacks is left out: "
            f"{faults[0]}{more}"
        )
    return solution


def read_valid_solution(path: Path, instance: Instance) -> tuple[Instance, Solution]:
    """The solution at its recomputed cost, and the instance with the depots that its run forced."""
    solution, faults, tolerance = _read(path, instance)
    try:
        if faults:
            raise InvalidSolutionError(faults[0])
        instance = as_forced(instance, solution)
        return instance, replace(solution, cost=validate(instance, solution, tolerance=tolerance))
    except InvalidSolutionError as fault:
        raise InvalidSolutionError(f"{path}: {fault}") from None


def write_solution(path: str | os.PathLike[str], instance: Instance, solution: Solution) -> None:
    """Write JSON, or for `.sol` and `.txt` the SMIO format. The write is atomic.

    `.sol` is in VRPLIB's format if the instance was.
    """
    file = Path(path)
    formatter = smio.format_solution if is_smio_name(file) else solution_json.format_solution
    if file.suffix.lower() == ".sol" and vrplib_solutions.is_vrplib(instance):
        formatter = vrplib_solutions.format_solution
    instance = as_forced(instance, solution)
    check_holds(file, instance)
    write_text(file, formatter(instance, solution))


def check_holds(path: Path, instance: Instance) -> None:
    """Whether the format of this name can hold the instance's plans."""
    if not is_smio_name(path):
        return
    smio.check_ids(instance)
    numbered = path.suffix.lower() == ".sol" and vrplib_solutions.is_vrplib(instance)
    for lacking, what in (
        (len(alike_rows(instance)) > 1 and not numbered, "types of vehicle"),
        (instance.split_orders and len(oversized(instance)), "split orders"),
        (any(v.max_trips > 1 for v in instance.fleet if v.count) and not numbered, "reloads"),
        (day_count(instance) > 1, "days"),
    ):
        if lacking:
            raise InputError(f"cannot write {path}: that format holds no {what}, as .json does")


def is_smio_name(path: Path) -> bool:
    return path.suffix.lower() in (".sol", ".txt")


def _read(path: Path, instance: Instance) -> _Stored:
    with about(path):
        text = read_text(path)
        if text.lstrip().startswith("{"):
            solution, faults = solution_json.parse_solution(text, instance)
            if faults and vrplib_solutions.is_vrplib(instance):
                by_line = solution_json.parse_solution(
                    text, vrplib_solutions.numbered_by_line(instance)
                )
                solution, faults = (solution, faults) if by_line[1] else by_line
            return _Stored(solution, faults, 1e-9)
        if text.lstrip().startswith("The objective"):
            return _Stored(hgamp.parse_solution(text), [], 1e-5)
        if re.search(r"^[ \t]*Route\s*#", text, re.MULTILINE):
            solution, faults, scaled = vrplib_solutions.parse_solution(text, instance)
            if scaled:  # and so summed from rounded arcs
                return _Stored(solution, faults, LOOSEST_TOLERANCE)
        elif re.search(r"^\s*COST\s*:", text, re.MULTILINE | re.IGNORECASE):
            solution, faults = smio.parse_solution(text, instance)
        else:
            raise InputError("is not a solution in a known format (JSON, SMIO, VRPLIB or HGAMP's)")
        # Other programs round the cost to two decimals.
        rounding = 1e-9 + 0.005 / max(solution.cost, 1)
        return _Stored(solution, faults, min(LOOSEST_TOLERANCE, rounding))
