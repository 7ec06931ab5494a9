"""`clrp check`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.cli.options import add_instance, instance_from, refuse_to_overwrite
from clrp.study.checks import write_check


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("runs", type=Path, nargs="+", metavar="RUN.json")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")


def run(arguments: Namespace) -> None:
    refuse_to_overwrite(arguments.out, arguments.instance, *arguments.runs)
    write_check(arguments.out, instance_from(arguments), arguments.runs)
