"""`clrp inspect`."""

from argparse import ArgumentParser, Namespace

from clrp.cli.options import add_instance, unchecked_instance
from clrp.formats.text import about
from clrp.model.feasibility import check_feasible
from clrp.outputs.account import as_text, full_account


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)


def run(arguments: Namespace) -> None:
    instance = unchecked_instance(arguments)
    # The warnings are on standard error already.
    print(as_text([line for line in full_account(instance) if line[0] != "Warning"]), flush=True)
    with about(arguments.instance):
        check_feasible(instance)
