"""`clrp inspect`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clrp.cli.options import add_instance, unchecked_instance
from clrp.formats.text import about
from clrp.model.feasibility import check_feasible
from clrp.outputs.account import as_text, full_account


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write the network as it was understood, as plain tables",
    )


def run(arguments: Namespace) -> None:
    instance = unchecked_instance(arguments)
    # The warnings are on standard error already.
    print(as_text([line for line in full_account(instance) if line[0] != "Warning"]), flush=True)
    if arguments.out:
        from clrp.formats.tables.writing import write_network

        write_network(arguments.out, instance)
        print(f"Written to {arguments.out}")
    with about(arguments.instance):
        check_feasible(instance)
