"""`clrp compile`."""

from argparse import ArgumentParser, Namespace

from clrp.core.compiled.cache import cache_folder
from clrp.search.parameters import PRESETS
from clrp.search.solver import load_solver


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Compiled code is kept in CLRP_CACHE, or else in the user's cache folder."


def run(_: Namespace) -> None:
    load_solver(*PRESETS.values())
    print(f"The solver is compiled, in {cache_folder()}")
