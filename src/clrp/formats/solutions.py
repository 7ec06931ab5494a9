"""Read a solution in whichever format it has, and write one."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from clrp.formats.hgamp import parse_solution as parse_hgamp
from clrp.formats.smio import format_solution as format_smio
from clrp.formats.smio import parse_solution as parse_smio
from clrp.formats.solution_json import forced_depots, format_solution, parse_solution
from clrp.formats.text import about, read_text, write_text
from clrp.model.errors import InputError, InvalidSolutionError
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.model.validation import validate


class _Stored(NamedTuple):
    solution: Solution
    faults: list[str]
    tolerance: float
    """How exactly the format states a cost."""
    forced: dict[str, list[str]]


def read_solution(path: str | os.PathLike[str], instance: Instance) -> Solution:
    """Read our JSON, an SMIO solution or a published HGAMP file, without validating it.

    Customers whose ids the instance no longer has are left out, so the result can start a search.
    """
    return _read(Path(path), instance).solution


def read_valid_solution(path: Path, instance: Instance) -> tuple[Instance, Solution]:
    """The solution at its recomputed cost, and the instance with the depots that its run forced."""
    solution, faults, tolerance, forced = _read(path, instance)
    try:
        if faults:
            raise InvalidSolutionError(faults[0])
        # A file may add to the instance's constraints, but never lift one.
        free = {
            d
            for d, status in zip(instance.depot_ids, instance.depot_status, strict=True)
            if not status
        }
        instance = instance.forcing(
            **{kind: free.intersection(ids) for kind, ids in forced.items()}
        )
        return instance, replace(solution, cost=validate(instance, solution, tolerance=tolerance))
    except InvalidSolutionError as fault:
        raise InvalidSolutionError(f"{path}: {fault}") from None


def write_solution(path: str | os.PathLike[str], instance: Instance, solution: Solution) -> None:
    """Write JSON, or the SMIO format if the name ends in `.sol` or `.txt`. The write is atomic."""
    file = Path(path)
    formatter = format_smio if is_smio_name(file) else format_solution
    write_text(file, formatter(instance, solution))


def is_smio_name(path: Path) -> bool:
    return path.suffix.lower() in (".sol", ".txt")


def _read(path: Path, instance: Instance) -> _Stored:
    with about(path):
        text = read_text(path)
        if text.lstrip().startswith("{"):
            return _Stored(*parse_solution(text, instance), 1e-9, forced_depots(text))
        if text.lstrip().startswith("The objective"):
            return _Stored(parse_hgamp(text), [], 1e-5, {})
        if re.search(r"^\s*COST\s*:", text, re.MULTILINE | re.IGNORECASE):
            solution, faults = parse_smio(text, instance)
            # Other programs round the cost to two decimals.
            return _Stored(solution, faults, min(1e-4, 1e-9 + 0.005 / max(solution.cost, 1)), {})
        raise InputError("is not a solution in a known format (JSON, SMIO or HGAMP's text)")
