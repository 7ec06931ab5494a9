"""`clrp compile`."""

from argparse import ArgumentParser, Namespace

from clrp.core.compiled.cache import cache_folder
from clrp.search.parameters import DEFAULT_PRESET, PRESETS
from clrp.search.solver import load_solver


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Compiled code is kept in CLRP_CACHE, or else in the user's cache folder."
    parser.add_argument(
        "--rich",
        action="store_true",
        help="also for networks with windows, mixed fleets or other further terms",
    )


def run(arguments: Namespace) -> None:
    load_solver(*PRESETS.values())
    if arguments.rich:
        load_solver(PRESETS[DEFAULT_PRESET], rich=True)
    print(f"The solver is compiled, in {cache_folder()}")
