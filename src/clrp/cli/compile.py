"""`clrp compile`."""

from argparse import ArgumentParser, Namespace

from clrp.core.compiled.cache import cache_folder
from clrp.fingerprint import only_for
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.solver import load_solver


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Compiled code is kept in CLRP_CACHE, or else in the user's cache folder."
    parser.add_argument(
        "--rich",
        action="store_true",
        help="also for networks with windows, mixed fleets or other further terms",
    )
    parser.add_argument("--bound", action="store_true", help="also for `clrp bound`")


def run(arguments: Namespace) -> None:
    load_solver(*PRESETS.values())
    if arguments.rich:
        load_solver(PRESETS[DEFAULT_PRESET], rich=True)
    if arguments.bound:
        with only_for("bounds"):
            from clrp.bound.methods import load_bound
        load_bound()
    print(f"The solver is compiled, in {cache_folder()}")
