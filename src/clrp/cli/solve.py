"""`clrp solve`."""

import math
import sys
import tempfile
import time
import uuid
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clrp.cli.console import caught_signals, lasting_objects
from clrp.cli.options import (
    add_changes,
    add_instance,
    changes_from,
    checked,
    files_read,
    refuse_to_overwrite,
    unchecked_instance,
)
from clrp.cli.progress import progress_bar
from clrp.cli.summary import summary
from clrp.fingerprint import only_for
from clrp.formats.configurations import read_candidates
from clrp.formats.documents import check_version, field, parse
from clrp.formats.solution_json import write_json
from clrp.formats.text import about, check_writable, read_text
from clrp.model.errors import InputError, NoSolutionError
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.outputs.account import as_text, brief_account
from clrp.search.parameters import DEFAULT_PRESET, PRESETS, check_terms, parameters_of

if TYPE_CHECKING:
    from clrp.search.monitor import Status

SAVE_EVERY_SECONDS = 20.0
_SAVING_SHARE = 0.03
"""A plan that is slow to write, such as a year's, is saved less often."""


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    add = parser.add_argument
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="an ending of `clrp export` gives that format, any other JSON "
        "(default: NAME.solution.json)",
    )
    add(
        "--preset",
        choices=PRESETS,
        default=DEFAULT_PRESET,
        metavar="NAME",
        help=f"one of {', '.join(PRESETS)} (default: %(default)s)",
    )
    add("--seed", type=int, default=1, metavar="N", help="default: %(default)s")
    limits = parser.add_mutually_exclusive_group()
    limits.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for all days together (default for hgamp-plus: a tenth of the customers and at least "
        "5; with days, at most twice the root of all stops)",
    )
    limits.add_argument(
        "--seconds-per-customer",
        type=float,
        metavar="SECONDS",
        help="a time limit that grows with the instance",
    )
    add(
        "--iterations",
        type=int,
        metavar="N",
        help="a budget that makes the run repeatable (default for the paper's presets: 300000)",
    )
    add("--threads", type=int, default=1, metavar="N", help="cores for hgamp-plus (default: 1)")
    add("--start", type=Path, metavar="SOLUTION", help="improve on this solution, in any format")
    add(
        "--configurations",
        type=Path,
        metavar="FILE",
        help="depot configurations from `clrp filter`, or a list of HGAMP's authors",
    )
    add("--finished-only", action="store_true", help="write nothing unless the run finishes")
    add(
        "--parameters",
        type=Path,
        metavar="FILE",
        help="the values that a study's tuning found, or that a solution's run had",
    )
    add_changes(parser)


def run(arguments: Namespace) -> int:
    changes = _stored_values(arguments.parameters) | changes_from(arguments)
    parameters = parameters_of(arguments.preset, changes)
    instance = unchecked_instance(arguments)
    start = None
    if arguments.start:
        with only_for("solutions"):
            from clrp.formats.solutions import read_solution
        start = read_solution(arguments.start, instance)
    if start and start.split_orders:
        instance = instance.forcing(split_orders=True)
    check_terms(checked(instance, arguments), arguments.preset, parameters)
    candidates = arguments.configurations and read_candidates(arguments.configurations, instance)
    out = arguments.out or Path(f"{instance.name}.solution.json")
    inputs = (
        *files_read(arguments.instance, instance),
        arguments.configurations,
        arguments.parameters,
    )
    refuse_to_overwrite(out, *filter(None, inputs))
    if out.suffix != ".json":
        with only_for("exports"):
            from clrp.outputs.export import check_format
        check_format(out, instance)
    check_writable(out)
    if account := brief_account(instance):
        print(as_text(account), flush=True)
    time_limit = arguments.time_limit
    if arguments.seconds_per_customer is not None:
        time_limit = arguments.seconds_per_customer * instance.customer_count

    # numba takes most of a second to import, so bad input is refused first.
    with lasting_objects():
        from clrp.search.solver import load_solver_for, solve

    load_solver_for(instance, parameters)
    with caught_signals() as signals:
        with _Watcher(instance, None if arguments.finished_only else out) as watcher:
            try:
                solution = solve(
                    instance,
                    preset=arguments.preset,
                    seed=arguments.seed,
                    time_limit=time_limit,
                    iterations=arguments.iterations,
                    threads=arguments.threads,
                    start=start,
                    parameters=changes,
                    configurations=candidates,
                    progress=watcher.update,
                    stop=lambda: bool(signals),
                )
            except NoSolutionError:
                if not signals:
                    raise
                solution = None
        if solution is None or (signals and arguments.finished_only):
            print("clrp: interrupted; nothing was written", file=sys.stderr)
        else:
            print(summary(instance, solution))
            (save if arguments.finished_only else _save_or_rescue)(out, instance, solution)
            print(f"Written to {out}")
    return 128 + signals[0] if signals else 0


def _stored_values(path: Path | None) -> dict[str, Any]:
    if path is None:
        return {}
    with about(path):
        check_version(document := parse(read_text(path)))
        if "routes" in document:
            return field(field(document, "run", dict), "parameters", dict, "'run'", {})
        return field(document, "parameters", dict)


def save(out: Path, instance: Instance, solution: Solution) -> None:
    if out.suffix != ".json":
        with only_for("exports"):
            from clrp.outputs.export import SUFFIXES, export
        if out.suffix.lower() in SUFFIXES:
            export(out, instance, solution)
            return
    write_json(out, instance, solution)


def _save_or_rescue(out: Path, instance: Instance, solution: Solution) -> None:
    """A plan that cannot go where it should, as to a full disk, goes to another folder."""
    try:
        save(out, instance, solution)
    except InputError as fault:
        for folder in Path.cwd(), Path(tempfile.gettempdir()):
            file = folder / f"clrp-{uuid.uuid4().hex[:8]}.solution.json"
            try:
                write_json(file, instance, solution)
            except InputError:
                continue
            raise InputError(f"{fault}; the plan is in {file}") from None
        raise


class _Watcher:
    """Draws the progress bar on a terminal, and saves the best plan as the run goes."""

    def __init__(self, instance: Instance, out: Path | None) -> None:
        self.instance, self.out = instance, out
        self.saved_at, self.saved_cost, self.pause = 0.0, math.inf, 0.0
        self.bar = progress_bar()

    def __enter__(self) -> "_Watcher":
        return self

    def __exit__(self, *_: object) -> None:
        self.bar.close()

    def update(self, status: "Status") -> None:
        self.bar.n = status.fraction
        found = f"best {status.cost:,.2f}" if math.isfinite(status.cost) else "no feasible plan yet"
        self.bar.set_description_str(f"{found}, iteration {status.iteration:,}")
        due = status.seconds >= self.saved_at + max(SAVE_EVERY_SECONDS, self.pause)
        if self.out and due and status.cost < self.saved_cost:
            self.saved_at, began = status.seconds, time.thread_time()
            try:
                save(self.out, self.instance, status.best())
                self.saved_cost = status.cost
                self.pause = (time.thread_time() - began) / _SAVING_SHARE
            except NoSolutionError:
                pass  # the best so far drives where there is no road
            except InputError as fault:  # a full disk may have room again by the end
                self.bar.write(f"clrp: could not save the plan so far: {fault}", file=sys.stderr)
