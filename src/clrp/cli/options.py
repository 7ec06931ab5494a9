"""Options that several commands share."""

import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from clrp.cli.advice import command_with
from clrp.fingerprint import only_for
from clrp.formats.instances import read_instance
from clrp.formats.text import about
from clrp.model.errors import AnswerableError, InputError
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance


def add_instance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "instance",
        type=Path,
        help="a folder of CSV tables or one of them, a workbook or a benchmark file",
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
    parser.set_defaults(trial=_raise_any_advice)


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
    add = parser.add_argument_group("what the tables lack").add_argument
    for flag, metavar, purpose in (
        (
            "--value",
            "TABLE.FIELD=VALUE",
            "fill a missing column or its empty cells: fleet.speed=50",
        ),
        ("--unit", "FIELD=UNIT", "state a column's or a matrix's unit: earliest=h, distance=m"),
        ("--as-depot", "ID", "take this row of the customers as a depot"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=f"{purpose}; may be repeated")
    add(
        "--candidates",
        type=int,
        default=0,
        metavar="K",
        help="propose K more depots at customers' places",
    )
    add(
        "--days-per-year",
        type=float,
        metavar="N",
        help="spread a cost for a year, a month or a week over the days with deliveries",
    )


def instance_from(arguments: Namespace) -> Instance:
    return checked(unchecked_instance(arguments), arguments)


def checked(instance: Instance, arguments: Namespace) -> Instance:
    with about(arguments.instance):
        check_feasible(instance)
    return instance


def _pairs(flag: str, form: str, settings: list[str]) -> dict[str, str]:
    pairs = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"{flag} takes {form}, not {setting!r}")
        pairs[key.strip()] = value
    return pairs


def reading_from(arguments: Namespace) -> dict[str, Any]:
    """The options of `read_instance`, but for the encoding."""
    plain = "decimal", "ignore", "strict", "as_depot", "candidates", "days_per_year"
    return {name: getattr(arguments, name) for name in plain} | {
        "columns": _pairs("--column", "FIELD=HEADER", arguments.column),
        "values": _pairs("--value", "TABLE.FIELD=VALUE", arguments.value),
        "units": _pairs("--unit", "FIELD=UNIT", arguments.unit),
    }


def show_remarks(instance: Instance, arguments: Namespace) -> None:
    """After the warnings: what else is unused, and the command that follows their advice."""
    if account := instance.account:
        for remark in account.remarks:
            print(f"clrp: note: {remark}", file=sys.stderr)
        if account.flags:
            print(f"clrp: {command_with(arguments, account.flags)}", file=sys.stderr)


def unchecked_instance(arguments: Namespace) -> Instance:
    """It may have no solution."""
    options = reading_from(arguments)
    instance = read_instance(arguments.instance, encoding=arguments.encoding, **options)
    show_remarks(instance, arguments)
    return with_rules(instance, arguments)


def _raise_any_advice(arguments: Namespace) -> None:
    """For the trial of a command line. It prints nothing."""
    options: dict[str, Any] = reading_from(arguments) | {"strict": False}
    instance = read_instance(arguments.instance, encoding=arguments.encoding, **options)
    if (account := instance.account) and account.flags:
        raise AnswerableError("\n".join(account.warnings), account.flags)
    checked(with_rules(instance, arguments), arguments)


def with_rules(instance: Instance, arguments: Namespace) -> Instance:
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
    changes = _pairs("--set", "NAME=VALUE", arguments.set)
    return {name: _typed_value(text) for name, text in changes.items()}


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
                from clrp.formats.tables.naming import is_table_name
            is_table = is_table_name(output)
        if is_table or (output.exists() and source.exists() and output.samefile(source)):
            raise InputError(f"cannot write {output}: it is part of the input")
