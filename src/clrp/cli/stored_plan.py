"""Read a stored plan with its network, and name the columns that keep an older one from opening."""

import re
import shlex
import warnings
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from clrp.cli.options import checked, reading_from, unchecked_instance, with_rules
from clrp.fingerprint import only_for
from clrp.formats.instances import read_instance
from clrp.model.columns import FIELDS, is_recent
from clrp.model.errors import InputError, InvalidSolutionError, listed
from clrp.model.instance import Instance
from clrp.model.solution import Solution


def instance_and_plan(arguments: Namespace, path: Path) -> tuple[Instance, Solution]:
    """A stored plan, at its recomputed cost. It says itself whether orders may be split."""
    with only_for("solutions"):
        from clrp.formats.solutions import read_valid_solution
    instance = unchecked_instance(arguments)
    try:
        return read_valid_solution(path, instance)
    except InvalidSolutionError as fault:
        # Where no plan could be right, that is the first thing to know.
        checked(instance.forcing(split_orders=True), arguments)
        advice = _columns_since(path, instance, arguments) or _columns_behind(str(fault), instance)
        raise InvalidSolutionError(f"{fault}{advice}") from None


def _columns_since(plan: Path, instance: Instance, arguments: Namespace) -> str:
    """A plan may be older than the reading of a term. Names the columns that it opens without."""
    with only_for("solutions"):
        from clrp.formats.solutions import read_valid_solution

    def opens(columns: list[str]) -> bool:
        options = reading_from(arguments)
        options.update(ignore=arguments.ignore + columns, strict=False)
        with warnings.catch_warnings(), suppress(InputError, InvalidSolutionError):
            warnings.simplefilter("ignore")
            other = read_instance(arguments.instance, encoding=arguments.encoding, **options)
            return bool(read_valid_solution(plan, with_rules(other, arguments)))
        return False

    headers = {
        f"{table.table}.{column.header}": column.header
        for table in (instance.account.tables if instance.account else ())
        for column in table.columns
        if is_recent(table.table, column.field)
    }
    if not (needed := list(headers)) or not opens(needed):
        return ""
    for name in headers:
        if (others := [other for other in needed if other != name]) and opens(others):
            needed = others
    flags = " ".join(f"--ignore {shlex.quote(name)}" for name in needed)
    return f". The plan holds without {listed([headers[name] for name in needed])}: give {flags}"


def _columns_behind(fault: str, instance: Instance) -> str:
    """A plan may be older than the reading of a column under one of its other headers."""
    headers: dict[str, str] = {}
    for table in instance.account.tables if instance.account else ():
        for column in table.columns:
            field = FIELDS[table.table].get(column.field)
            word = column.field.removeprefix("demand_").removeprefix("capacity_")
            is_limit = (field is None or field.term) and not is_recent(table.table, column.field)
            if (
                is_limit
                and column.header != column.field
                and re.search(rf"[ _]{re.escape(word)}\b", fault)
            ):
                headers[column.header] = f"--ignore {shlex.quote(f'{table.table}.{column.header}')}"
    if not headers:
        return ""
    flags = " ".join(headers.values())
    return f". That limit is in {listed(list(headers))}: to do without it, give {flags}"
