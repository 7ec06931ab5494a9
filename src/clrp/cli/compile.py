"""`clrp compile`."""

import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module

from clrp.core.cache import cache_folder
from clrp.core.jit import is_compiled, load_entries


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Compiled code is kept in CLRP_CACHE, or else in the user's cache folder."


def run(_: Namespace) -> None:
    load_solver()
    print(f"The solver is compiled, in {cache_folder()}")


def load_solver() -> None:
    import_module("clrp.search.solver")
    if not is_compiled():
        print("clrp: compiling the solver, once; this takes about a minute", file=sys.stderr)
    load_entries()
