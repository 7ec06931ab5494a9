"""The declared columns of a table, as values in the units that the instance counts in."""

import math
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from clrp.formats.tables.columns.clock import ENDS
from clrp.formats.tables.columns.lists import Known, read_lists
from clrp.formats.tables.columns.measures import share_of_a_day
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import past_midnight
from clrp.formats.tables.flags import ignore_flag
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


def read_values(table: Table, units: Units, known: Known, demands: bool = True) -> Values:
    """`demands` is false for customers whose orders hold them. The days are read apart."""
    values: Values = {}
    for name, field in declared(table.name).items():
        if field.is_list:
            values[name] = read_lists(table, name, known)
        elif field.kind == "text" and name != "day":
            values[name] = _texts(table, name, known)
        elif field.kind != "text" and (demands or name != "demand"):
            values[name] = _numbers(table, name, units)
    blank = math.inf if table.name == "fleet" else 0.0
    for prefix in FURTHER_PREFIXES.get(table.name, ()):
        for measure, unit in units.measures.items() if demands or prefix != "demand_" else ():
            values[prefix + measure] = table.numbers(prefix + measure, unit, blank=blank)
    values["latest"] = past_midnight(table, values["earliest"], values["latest"])
    _refuse_zeros(table, values)
    return values


def as_arguments(table: str, values: Values) -> dict[str, Any]:
    """For `Instance`, from the values of the customers or the depots."""
    fields = declared(table)
    arguments: dict[str, Any] = {fields[n].attribute: values[n] for n in values.keys() & fields}
    arguments[fields["latest"].attribute] = np.column_stack([values[end] for end in ENDS])
    for prefix in FURTHER_PREFIXES.get(table, ()):
        further = {n.removeprefix(prefix): v for n, v in values.items() if n.startswith(prefix)}
        arguments[f"further_{prefix[:-1]}s"] = further
    return arguments


def _refuse_zeros(table: Table, values: Values) -> None:
    """A row of the fleet with a count of 0 may hold anything."""
    counts, of_fleet = values.get("count", repeat(1)), table.name == "fleet"
    for name, field in declared(table.name).items():
        is_limit = field.blank == math.inf and name not in ("count", "latest")
        if field.positive or (is_limit and of_fleet):
            for (number, _), value, count in zip(table.rows, values[name], counts, strict=False):
                if value == 0 and count != 0:
                    cause = f"the {'vehicle ' * of_fleet}{name} must be above 0"
                    table.fault(number, name, cause + "; an empty cell is no limit" * is_limit)


def _numbers(table: Table, name: str, units: Units) -> list[Any]:
    field = table.fields[name]
    unit_of = {"load": units.load, "money": units.money, "distance": units.length, "time": MINUTE}
    if field.kind == "count":
        return table.whole_numbers(name)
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
    values, share = (
        table.numbers(name, unit_of[field.kind], blank=blank),
        share_of_a_day(table, name),
    )
    return [converted(value, share) for value in values] if share else values


def _texts(table: Table, name: str, known: Known) -> list[Any]:
    texts = table.texts(name)
    for (number, _), text in zip(table.rows, texts, strict=True):
        if name == "status" and text.lower() not in ("", "open", "closed"):
            drop = ignore_flag(table.title(name), table.name)
            table.fault(
                number, name, f"{text!r} is not open, closed or empty (or give {drop})", drop
            )
        elif name == "depot" and text and known["depots"] and text not in known["depots"]:
            table.fault(number, name, f"no depot has the id {text!r}")
    if name == "status":
        return [text.lower() for text in texts]
    return [text or table.fields[name].blank for text in texts]
