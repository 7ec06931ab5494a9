"""`clrp compare`."""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import nullcontext
from pathlib import Path

from clrp.cli.console import caught_signals
from clrp.cli.options import add_instance, add_osrm, refuse_to_overwrite, unchecked_instance
from clrp.cli.progress import progress_bar
from clrp.formats.solutions import read_plan_to_compare
from clrp.formats.text import check_writable
from clrp.model.errors import NoSolutionError, printable
from clrp.osrm.client import Server
from clrp.osrm.sites import check_on_earth


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    add = parser.add_argument_group("scenarios; each flag may be repeated").add_argument
    add("--depots", type=_counts, action="extend", metavar="K-L", help="each number in a range")
    for flag, state in ("with", "open"), ("without", "closed"):
        explanation = f"these depots forced {state} together"
        add(
            f"--{flag}",
            dest=f"kept_{state}",
            nargs="+",
            action="append",
            metavar="ID",
            help=explanation,
        )
    add("--today", nargs="+", action="extend", metavar="ID", help="exactly the depots open today")
    for flag, subject in (
        ("--demand", "every demand and pick-up"),
        ("--driving", "the vehicles' costs for distance and time"),
        ("--rent", "every opening cost"),
    ):
        explanation = f"{subject} times this, such as 1.2"
        add(flag, type=float, nargs="+", action="extend", metavar="FACTOR", help=explanation)
    add("--plan", type=Path, action="append", metavar="FILE", help="a stored plan, such as today's")
    add = parser.add_argument
    add("--out", type=Path, metavar="FOLDER", help="default: NAME.comparison")
    add("--seeds", type=int, metavar="N", help="default: 3, or 1 with many days")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for each scenario and seed (default: a twentieth of the customers, and at least 2; "
        "with many days, a hundredth of the stops, from 20 to about 90)",
    )
    add("--iterations", type=int, metavar="N", help="a budget that makes the result repeatable")
    add("--threads", type=int, default=1, metavar="N", help="cores to use (default: 1)")
    add_osrm(parser, "draw the routes along this server's roads")


def run(arguments: Namespace) -> int:
    instance, files = unchecked_instance(arguments), arguments.plan or []
    names = [file.stem for file in files]
    names = names if len(set(names)) == len(names) else list(map(str, files))
    plans = {
        name: read_plan_to_compare(file, instance) for name, file in zip(names, files, strict=True)
    }
    if arguments.osrm:
        Server(arguments.osrm).ask("route", check_on_earth(instance)[[0, 0]], bool)

    from clrp.comparison.findings import Findings
    from clrp.comparison.page import PAGE, WORKBOOK
    from clrp.comparison.solving import compare
    from clrp.comparison.summary import summary_lines

    out = arguments.out or Path(f"{instance.name}.comparison")
    for file in out / PAGE, out / WORKBOOK:
        refuse_to_overwrite(file, arguments.instance, *files)
        check_writable(file)
    with caught_signals() as signals, progress_bar("about {remaining} to go") as bar:
        comparison = compare(
            instance,
            depots=arguments.depots or (),
            open=arguments.kept_open or (),
            close=arguments.kept_closed or (),
            today=arguments.today or (),
            demand=arguments.demand or (),
            driving=arguments.driving or (),
            rent=arguments.rent or (),
            plans=plans,
            seeds=arguments.seeds,
            time_limit=arguments.time_limit,
            iterations=arguments.iterations,
            threads=arguments.threads,
            progress=lambda share: bar.update(share - bar.n),
            stop=lambda: bool(signals),
        )
    for line in summary_lines(Findings(comparison.scenarios, comparison.interrupted)):
        print(printable(line))
    if signals and not any(scenario.solution for scenario in comparison.scenarios):
        print("clrp: interrupted; nothing was written", file=sys.stderr)
        return 128 + signals[0]
    with caught_signals() if signals else nullcontext():  # against a second Ctrl-C
        comparison.write(out, osrm=None if signals else arguments.osrm)
    print(f"Written to {out / PAGE} and {out / WORKBOOK}")
    if not any(scenario.solution for scenario in comparison.scenarios):
        raise NoSolutionError("no scenario has a plan")
    return 128 + signals[0] if signals else 0


def _counts(text: str) -> range:
    found = re.fullmatch(r"(\d{1,5})(?:(?:-|–|\.\.|:)(\d{1,5}))?", text)
    if not found or not (counts := range(int(found[1]), int(found[2] or found[1]) + 1)):
        raise ArgumentTypeError(f"{text!r} is no number, and no range such as 1-5")
    return counts
