"""`clrp bound`."""

import itertools
import math
from argparse import ArgumentParser, Namespace
from copy import copy
from pathlib import Path

from clrp.bound.result import Bound, proven_gap, write_bound
from clrp.cli.console import caught_signals
from clrp.cli.options import (
    add_instance,
    checked,
    files_read,
    refuse_to_overwrite,
    unchecked_instance,
)
from clrp.cli.progress import progress_bar
from clrp.cli.stored_plan import instance_and_plan
from clrp.formats.solution_json import write_json
from clrp.formats.text import check_writable
from clrp.model.errors import InputError, printable
from clrp.model.instance import Instance
from clrp.model.quantities import amount
from clrp.model.solution import Solution


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    add = parser.add_argument
    add("--plan", type=Path, metavar="PLAN", help="say how far this plan can be from the optimum")
    limits = parser.add_mutually_exclusive_group().add_argument
    limits("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default: 60")
    limits(
        "--seconds-per-customer",
        type=float,
        metavar="SECONDS",
        help="a time limit that grows with the instance",
    )
    add("--out", type=Path, metavar="FILE", help="write the bound as JSON")
    add(
        "--out-plan",
        type=Path,
        metavar="FILE",
        help="write the best plan that is found (default: PLAN.cheaper.json, if it beats --plan)",
    )
    add("--finished-only", action="store_true", help="write nothing if it is interrupted")


def run(arguments: Namespace) -> int:
    instance, plan = unchecked_instance(arguments), None
    if arguments.plan:
        plan = _read_plan(arguments, instance)
        instance = instance.forcing(split_orders=True) if plan.split_orders else instance
    checked(instance, arguments)
    inputs = [*files_read(arguments.instance, instance), *filter(None, [arguments.plan])]
    outputs = list(filter(None, [arguments.out, arguments.out_plan]))
    if len({out.resolve() for out in outputs}) < len(outputs):
        raise InputError("--out and --out-plan name the same file")
    for out in outputs:
        refuse_to_overwrite(out, *inputs)
        check_writable(out)
    limit = arguments.time_limit
    if arguments.seconds_per_customer is not None:
        limit = arguments.seconds_per_customer * instance.customer_count

    # numba takes most of a second to import, so bad input is refused first.
    from clrp.bound.methods import load_bound
    from clrp.bound.prover import lower_bound

    load_bound()
    with caught_signals() as signals:
        with progress_bar() as bar:

            def show(bound: Bound) -> None:
                bar.n = min(1.0, bound.seconds / limit)
                gap = "" if bound.gap is None else f", gap {bound.gap:.2f} %"
                bar.set_description_str(f"bound {amount(bound.lower_bound)}{gap}")

            bound = lower_bound(
                instance, plan=plan, time_limit=limit, progress=show, stop=lambda: bool(signals)
            )
        print("\n".join(map(printable, _summary(instance, plan, bound))))
        if not (signals and arguments.finished_only):
            _save(arguments, instance, bound)
    return 128 + signals[0] if signals else 0


def _read_plan(arguments: Namespace, instance: Instance) -> Solution:
    """It need not obey this command's rules, so it is read on the network without them."""
    free = copy(arguments)
    free.open, free.close, free.min_depots, free.max_depots = [], [], None, None
    return instance_and_plan(free, arguments.plan)[1]


def _summary(instance: Instance, plan: Solution | None, bound: Bound) -> list[str]:
    lines = [f"Lower bound {amount(bound.lower_bound)}, after {bound.seconds:.1f} s"]
    if plan and bound.cost is not None:
        lines.append(f"The plan costs {_verdict(bound.cost, bound)}")
    if bound.cheaper:
        found = "a cheaper plan" if plan else "a plan"
        lines.append(f"It found {found}, which costs {_verdict(bound.cheaper.cost, bound)}")
    for state, depots in ("open", bound.must_open), ("closed", bound.must_close):
        if depots:
            names = ", ".join(instance.depot_ids[depot] for depot in depots)
            lines.append(
                f"Any plan below {amount(bound.cost or 0)} has these depots {state}: {names}"
            )
    if bound.loose:
        lines.append("This is a quick, loose bound: the network is too large or the time too short")
    if bound.relaxed and not bound.optimal:
        lines.append(f"It relaxes these terms: {', '.join(bound.relaxed)}")
    return lines


def _verdict(cost: float, bound: Bound) -> str:
    if gap := proven_gap(cost, bound.lower_bound):
        most = math.ceil(100 * gap) / 100  # rounded up, since it is a promise
        return f"{amount(cost)}: the gap is {most:.2f} %, and no plan can save more"
    if bound.lower_bound > cost * (1 + 1e-9):
        return f"{amount(cost)}: no plan under these rules can beat it"
    return f"{amount(cost)} and is optimal"


def _save(arguments: Namespace, instance: Instance, bound: Bound) -> None:
    if arguments.out:
        write_bound(arguments.out, instance, bound)
        print(f"Written to {arguments.out}")
    if not bound.cheaper:
        return
    if not (out := arguments.out_plan) and arguments.plan:
        stem = f"{arguments.plan.stem}.cheaper"
        names = (Path(f"{stem}{f'-{count}' * (count > 1)}.json") for count in itertools.count(1))
        out = next(name for name in names if not name.exists())
    if out:
        write_json(out, instance, bound.cheaper)
    print(f"That plan is written to {out}" if out else "To keep that plan, give --out-plan FILE")
