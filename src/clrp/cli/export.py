"""`clrp export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.cli.options import (
    add_instance,
    add_osrm,
    files_read,
    refuse_to_overwrite,
)
from clrp.cli.stored_plan import instance_and_plan
from clrp.formats.text import check_writable
from clrp.outputs.export import SUFFIXES, check_format, check_suffix, paths_for, write_export
from clrp.outputs.period import PEAK, period_of


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("solution", type=Path)
    parser.add_argument(
        "--out",
        type=Path,
        nargs="+",
        action="extend",
        required=True,
        metavar="FILE",
        help=f"the ending chooses the format: {', '.join(SUFFIXES)}",
    )
    parser.add_argument(
        "--day",
        metavar="DAY",
        help=f"write only this day, as in 2024-03-31. {PEAK} is the day with the most demand",
    )
    add_osrm(parser, "draw maps, pictures and GeoJSON along this server's roads")


def run(arguments: Namespace) -> None:
    instance, solution = instance_and_plan(arguments, arguments.solution)
    for out in arguments.out:
        check_suffix(out)
        refuse_to_overwrite(out, *files_read(arguments.instance, instance), arguments.solution)
        check_format(out, instance, arguments.day)
        check_writable(out)
    period = period_of(instance, solution, arguments.day)
    paths = paths_for(arguments.out, period, arguments.osrm)
    for out in arguments.out:
        write_export(out, period, paths)
        print(f"Written to {out}")
