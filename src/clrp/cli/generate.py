"""`clrp generate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.catalogue.generator import generate
from clrp.formats.schneider import format_instance
from clrp.formats.text import write_text


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.json")
    defaults = {"customers": 100, "depots": 10, "seed": 1, "clusters": 3, "vehicle-capacity": 100}
    for name, default in defaults.items():
        parser.add_argument(
            f"--{name}", type=int, default=default, metavar="N", help="default: %(default)s"
        )


def run(arguments: Namespace) -> None:
    instance = generate(
        arguments.customers,
        arguments.depots,
        arguments.seed,
        arguments.clusters,
        arguments.vehicle_capacity,
    )
    write_text(arguments.out, format_instance(instance))
