"""Options that several commands share."""

import json
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from clrp.fingerprint import only_for
from clrp.formats.instances import read_instance
from clrp.formats.text import about
from clrp.model.errors import InputError, InvalidSolutionError
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance
from clrp.model.solution import Solution


def add_instance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "instance", type=Path, help="a folder of CSV tables, a workbook or a benchmark file"
    )
    group = parser.add_argument_group("rules")
    for flag, state in ("--open", "open"), ("--close", "closed"):
        group.add_argument(
            flag,
            action="append",
            default=[],
            metavar="ID",
            help=f"force a depot {state}; may be repeated",
        )
    for flag, bound in ("--min-depots", "least"), ("--max-depots", "most"):
        group.add_argument(
            flag, type=int, metavar="K", help=f"open at {bound} K depots, forced ones included"
        )
    group.add_argument(
        "--split-orders",
        action="store_true",
        help="share an order that is larger than any vehicle between vehicles",
    )
    add_reading(parser)


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the instance")
    group.add_argument(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        help="the tables' decimal mark, . or , (default: detect)",
    )
    group.add_argument(
        "--encoding", metavar="NAME", help="of text files, such as cp1250 (default: detect)"
    )
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help="name a field's column, or a table's file or sheet; may be repeated",
    )
    group.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="NAME",
        help="leave out a column, a file or a sheet; may be repeated",
    )
    group.add_argument("--strict", action="store_true", help="make every warning an error")


def instance_from(arguments: Namespace) -> Instance:
    return checked(unchecked_instance(arguments), arguments)


def checked(instance: Instance, arguments: Namespace) -> Instance:
    with about(arguments.instance):
        check_feasible(instance)
    return instance


def instance_and_plan(arguments: Namespace, path: Path) -> tuple[Instance, Solution]:
    """A stored plan, at its recomputed cost. It says itself whether orders may be split."""
    with only_for("solutions"):
        from clrp.formats.solutions import read_valid_solution
    instance = unchecked_instance(arguments)
    try:
        return read_valid_solution(path, instance)
    except InvalidSolutionError:
        # Where no plan could be right, that is the first thing to know.
        checked(instance.forcing(split_orders=True), arguments)
        raise


def columns_from(arguments: Namespace) -> dict[str, str]:
    columns = {}
    for setting in arguments.column:
        field, equals, header = setting.partition("=")
        if not equals:
            raise InputError(f"--column takes FIELD=HEADER, not {setting!r}")
        columns[field.strip()] = header
    return columns


def unchecked_instance(arguments: Namespace) -> Instance:
    """It may have no solution."""
    instance = read_instance(
        arguments.instance,
        encoding=arguments.encoding,
        decimal=arguments.decimal,
        columns=columns_from(arguments),
        ignore=arguments.ignore,
        strict=arguments.strict,
    )
    bounds = {"min_depots": arguments.min_depots, "max_depots": arguments.max_depots}
    forced = arguments.open or arguments.close or arguments.split_orders
    if not forced and set(bounds.values()) == {None}:
        return instance
    with about(arguments.instance):
        return instance.forcing(
            open=arguments.open,
            close=arguments.close,
            split_orders=arguments.split_orders,
            **bounds,
        )


def add_osrm(parser: ArgumentParser, purpose: str, required: bool = False) -> None:
    parser.add_argument("--osrm", metavar="URL", required=required, help=purpose)


def add_changes(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter; may be repeated",
    )


def changes_from(arguments: Namespace) -> dict[str, Any]:
    changes = {}
    for setting in arguments.set:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
        changes[name] = _typed_value(text)
    return changes


def _typed_value(text: str) -> Any:
    """People also type `False` and `.5`, which JSON lacks."""
    for read in (json.loads, float):
        with suppress(ValueError):
            return read(text.lower())
    return text


def files_read(path: Path, instance: Instance) -> list[Path]:
    """The instance's path, and any tables in it that `--column` may have named."""
    tables = instance.account.tables if instance.account and path.is_dir() else ()
    return [path, *(path / table.source for table in tables)]


def refuse_to_overwrite(output: Path, *inputs: Path) -> None:
    """Writing a result must never destroy the data that it came from."""
    for source in inputs:
        is_table = False
        if source.is_dir() and output.resolve().parent == source.resolve():
            with only_for("tables"):
                from clrp.formats.tables.network import is_table_name
            is_table = is_table_name(output)
        if is_table or (output.exists() and source.exists() and output.samefile(source)):
            raise InputError(f"cannot write {output}: it is part of the input")
