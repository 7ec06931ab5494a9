"""`clrp validate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.cli.options import add_instance
from clrp.cli.stored_plan import instance_and_plan
from clrp.model.quantities import plain


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument(
        "solution",
        type=Path,
        help="our JSON, an SMIO or VRPLIB solution, or a published HGAMP file",
    )


def run(arguments: Namespace) -> None:
    _, solution = instance_and_plan(arguments, arguments.solution)
    print(plain(solution.cost))
