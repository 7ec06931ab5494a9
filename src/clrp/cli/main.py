"""Parse the command line, run the subcommand, and turn failures into messages and exit statuses."""

import argparse
import atexit
import gc
import io
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from clrp.cli.advice import refusal
from clrp.cli.console import safe_streams
from clrp.model.errors import (
    AnswerableError,
    InputError,
    InputWarning,
    InvalidSolutionError,
    NoSolutionError,
)

COMMANDS = {
    "solve": "find a plan for an instance",
    "inspect": "show what was understood of an instance, and solve nothing",
    "validate": "check a solution and print its recomputed cost",
    "bound": "prove how little any plan can cost, and how far a plan can be from that",
    "export": "write a plan as CSV, a workbook, GeoJSON, a picture or a map",
    "serve": "show a map in the browser from this computer, which its streets need",
    "roads": "add distances and travel times on real roads, from an OSRM server",
    "compare": "solve scenarios at equal effort, and write a page that compares them",
    "generate": "make a random instance",
    "init": "write a working copy of the workflow",
    "download": "fetch a benchmark instance",
    "compile": "compile the solver ahead of its first run",
    "filter": "run one stage of the search for depot configurations",
    "check": "validate finished runs and summarise them for a report",
    "report": "write the tables, figures and page of a study",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Ids may be outside the console's character set.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Collecting garbage among numba's many objects, on import and at exit, takes 0.3 s.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    parser = argparse.ArgumentParser(
        prog="clrp", description="Capacitated location routing: choose depots and route vehicles."
    )
    parser.add_argument("--version", action="version", version=f"clrp {version('clrp')}")
    subcommands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subcommands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        if words[:1] == [name]:  # only the command in use is imported: some take seconds
            command = import_module(f"clrp.cli.{name}")
            command.add_arguments(subparser)
    arguments = parser.parse_args(words, argparse.Namespace(words=words))
    with safe_streams() as output:
        status = _run(command, parser, arguments)
        output.flush()
        if output.fault:
            return _fail(f"cannot write to standard output: {output.fault}", status or 1)
    return status


def _run(
    command: ModuleType, parser: argparse.ArgumentParser, arguments: argparse.Namespace
) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, set())
            strict = getattr(arguments, "strict", False)
            warnings.simplefilter("error" if strict else "always", InputWarning)
            return command.run(arguments) or 0
    except AnswerableError as fault:
        return _fail(refusal(fault, arguments, partial(_attempt, parser, arguments)), 2)
    except (InputError, InputWarning) as fault:
        return _fail(fault, 2)
    except (InvalidSolutionError, NoSolutionError, ConnectionError) as fault:
        return _fail(fault, 1)
    except OSError as fault:  # such as a full disk
        place = f"{fault.filename}: " * bool(fault.filename)
        return _fail(f"{place}{(fault.strerror or str(fault)).lower()}", 2)
    except MemoryError:
        return _fail("this instance needs more memory than there is", 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 128 + signal.SIGINT)


def _attempt(
    parser: argparse.ArgumentParser, arguments: argparse.Namespace, more: list[str]
) -> None:
    if trial := getattr(arguments, "trial", None):
        trial(parser.parse_args([*arguments.words, *more]))


def _show_warning(shown: set[str], message: Warning | str, *_: object, **__: object) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print(f"clrp: warning: {message}", file=sys.stderr)


def _fail(cause: object, status: int) -> int:
    print(f"clrp: {cause}", file=sys.stderr)
    return status
