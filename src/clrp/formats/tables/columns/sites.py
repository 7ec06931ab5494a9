"""The `customers` and `depots` tables as arguments for `Instance`, their ids and places aside."""

import math
import re
from typing import Any

from clrp.formats.tables.columns.fleet import Units
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import read_windows
from clrp.formats.tables.reading import ignore_flag
from clrp.formats.tables.sources.units import MINUTE


def customer_values(customers: Table, units: Units, depots: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = {"demands": customers.numbers("demand", units.load)}
    values["further_demands"] = {
        measure: customers.numbers(f"demand_{measure}", unit, blank=0.0)
        for measure, unit in units.measures.items()
    }
    if "service_time" in customers.columns:
        values["service_times"] = customers.numbers("service_time", MINUTE, blank=0.0)
    if {"earliest", "latest"} & customers.columns.keys():
        values["customer_windows"] = read_windows(customers)
    if "depots" in customers.columns:
        values["allowed_depots"] = _allowed_depots(customers, set(depots))
    return values


def _allowed_depots(customers: Table, depots: set[str]) -> list[list[str]]:
    allowed = []
    for number, text in customers.texts("depots"):
        ids = [text] if text in depots else [part.strip() for part in re.split("[;|]", text)]
        allowed.append(list(filter(None, ids)))
        if depots and (unknown := [name for name in allowed[-1] if name not in depots]):
            hint = "; put ';' between ids" * bool(re.search(r"[,/ ]", unknown[0]))
            customers.fault(number, "depots", f"no depot has the id {unknown[0]!r}{hint}")
    return allowed


def depot_values(depots: Table, units: Units) -> dict[str, Any]:
    reading, statuses = depots.reading, []
    for number, status in depots.texts("status"):
        statuses.append(status.lower())
        if statuses[-1] not in ("", "open", "closed"):
            drop = ignore_flag(depots.title("status"), "depots")
            depots.fault(
                number, "status", f"{status!r} is not open, closed or empty (or give {drop})"
            )
    priced = "opening_cost" in depots.columns
    if not priced and not reading.ignores("opening_cost", "depots"):
        depots.lacks("opening_cost", "; if depots cost nothing, give --ignore opening_cost")
    for name, default in ("opening_cost", "0"), ("capacity", "unlimited"):
        if name not in depots.columns:
            reading.notes.append(f"depots: there is no {name}, so it is {default}")
    return {
        "opening_costs": depots.numbers("opening_cost", units.money, blank=None if priced else 0.0),
        "depot_capacities": depots.numbers("capacity", units.load, blank=math.inf),
        "max_vehicles": depots.whole_numbers("max_vehicles"),
        "depot_status": statuses,
        "handling_costs": depots.rates("handling_cost", units.money, units.load, blank=0.0),
        "depot_windows": read_windows(depots),
    }
