"""The declared columns of a table, as values in the units that the instance counts in."""

import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from clrp.formats.tables.columns.clock import ENDS
from clrp.formats.tables.columns.measures import share_of_a_day
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import past_midnight
from clrp.formats.tables.flags import ignore_flag
from clrp.formats.tables.sources.cells import Unreadable, text_of
from clrp.formats.tables.sources.units import HOUR, MINUTE, Unit, converted
from clrp.model.columns import FURTHER_PREFIXES, declared

Values = dict[str, list[Any]]
"""By field, a value for each row."""


class Units(NamedTuple):
    """Those that the instance counts in."""

    load: Unit | None
    money: Unit | None
    measures: dict[str, Unit | None]
    length: Unit | None = None


def read_values(table: Table, units: Units, depots: Collection[str], loads: bool = True) -> Values:
    """`loads` is false for customers whose orders hold the demands."""
    values: Values = {}
    for name, field in declared(table.name).items():
        if field.kind == "text":
            values[name] = _texts(table, name, depots)
        elif loads or field.kind != "load":
            values[name] = _numbers(table, name, units)
    prefix = FURTHER_PREFIXES.get(table.name)
    for measure, unit in units.measures.items() if prefix and loads else ():
        blank = math.inf if table.name == "fleet" else 0.0
        values[f"{prefix}{measure}"] = table.numbers(f"{prefix}{measure}", unit, blank=blank)
    if "latest" in values:
        values["latest"] = past_midnight(table, values["earliest"], values["latest"])
    return values


def as_arguments(table: str, values: Values) -> dict[str, Any]:
    """For `Instance`, from the values of the customers or the depots."""
    fields = declared(table)
    arguments: dict[str, Any] = {field.attribute: values[name] for name, field in fields.items()}
    arguments[fields["latest"].attribute] = list(zip(*map(values.__getitem__, ENDS), strict=True))
    arguments.pop("days", None)
    if further := {n.removeprefix("demand_"): v for n, v in values.items() if n not in fields}:
        arguments["further_demands"] = further
    return arguments


def _numbers(table: Table, name: str, units: Units) -> list[Any]:
    field = table.fields[name]
    unit_of = {"load": units.load, "money": units.money, "distance": units.length, "time": MINUTE}
    if field.kind == "count":
        counts = table.whole_numbers(name)
        return counts if name in table.columns else [field.blank] * len(counts)
    if field.per:
        per = HOUR if field.per == "time" else unit_of[field.per]
        return table.rates(name, units.money, per, field.blank)
    if name == "speed":
        per = table.measure(name).per
        factor = HOUR.size / per.size if per and per.kind == "time" else 1.0
        speeds = table.numbers(name, units.length, blank=math.inf)
        return [None if math.isinf(speed) else converted(speed, factor) for speed in speeds]
    blank = field.blank
    if (
        name == "opening_cost"
        and name not in table.columns
        and table.reading.ignores(name, table.name)
    ):
        blank = 0.0
    factor = share_of_a_day(table, name) or 1.0
    return [converted(v, factor) for v in table.numbers(name, unit_of[field.kind], blank=blank)]


def _texts(table: Table, name: str, depots: Collection[str]) -> list[Any]:
    """`depots` is empty where their table could not be read."""
    if name in ("skills", "vehicles"):
        lists = (re.split("[;|]", text_of(cell)) for _, cell in table.cells(name))
        return [frozenset(filter(None, map(str.strip, items))) for items in lists]
    if name in ("id", "one_of", "day"):
        return [text_of(cell) for _, cell in table.cells(name)]
    values: list[Any] = []
    for number, cell in table.cells(name):
        text = text_of(cell)
        if isinstance(cell, Unreadable):
            table.fault(number, name, cell.cause)
            text = ""
        if name == "status":
            values.append(text.lower())
            if values[-1] not in ("", "open", "closed"):
                drop = ignore_flag(table.title(name), table.name)
                cause = f"{text!r} is not open, closed or empty (or give {drop})"
                table.fault(number, name, cause, drop)
            continue
        whole = text in depots or name == "depot"
        ids = list(filter(None, [text] if whole else map(str.strip, re.split("[;|]", text))))
        values.append(frozenset(ids) if name == "depots" else text or None)
        if depots and (unknown := [depot for depot in ids if depot not in depots]):
            hint = "; put ';' between ids" * bool(
                name == "depots" and re.search(r"[,/ ]", unknown[0])
            )
            table.fault(number, name, f"no depot has the id {unknown[0]!r}{hint}")
    return values
