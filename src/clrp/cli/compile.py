"""`clrp compile`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from importlib import import_module

from clrp.core.compiled.cache import cache_folder
from clrp.core.compiled.jit import is_compiled, load_entries


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Compiled code is kept in CLRP_CACHE, or else in the user's cache folder."


def run(_: Namespace) -> None:
    load_solver()
    print(f"The solver is compiled, in {cache_folder()}")


def load_solver(_: object = None) -> None:
    import_module("clrp.search.solver")
    if is_compiled():
        load_entries()
        return
    print("clrp: compiling the solver, once; this takes about a minute", file=sys.stderr)
    cache_folder().mkdir(parents=True, exist_ok=True)
    with (cache_folder() / "lock").open("w") as lock:
        # numba's cache has no lock of its own. Others that start now wait, and then load.
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        load_entries()
