"""The `fleet` table: a row for each type of vehicle, or a row for each vehicle."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.cells import text_of
from clrp.formats.tables.sources.units import HOUR, MINUTE, Unit, converted, single
from clrp.model.fleet import VehicleType, alike_rows, pooled


class Units(NamedTuple):
    """Those that the instance counts in."""

    load: Unit | None
    money: Unit | None
    measures: dict[str, Unit | None]


def stated_length(table: Table) -> Unit | None:
    """The unit of distance that the fleet speaks of."""
    units = (
        table.measure("cost_per_distance").per,
        table.measure("speed").unit,
        table.measure("max_distance").unit,
    )
    return next((unit for unit in units if unit and unit.kind == "distance"), None)


def read_fleet(
    table: Table, units: Units, length: Unit | None, depots: list[str]
) -> tuple[VehicleType, ...]:
    """Empty where the reading has problems. `length` is the unit of the distances."""
    if length is None or length.kind != "distance":
        length = (stated := stated_length(table)) and single(stated)
        if length:
            note = f"distances state no unit, and are taken to be in {length.symbol}"
            table.reading.notes.append(note)
    columns: dict[str, list[Any]] = {
        "capacity": table.numbers("capacity", units.load),
        "fixed_cost": table.numbers("fixed_cost", units.money, blank=0.0),
        "cost_per_distance": table.rates("cost_per_distance", units.money, length, blank=1.0),
        "cost_per_hour": table.rates("cost_per_hour", units.money, HOUR, blank=0.0),
        "speed": [None if math.isinf(speed) else speed for speed in _speeds(table, length)],
        "max_distance": table.numbers("max_distance", length, blank=math.inf),
        "max_duration": table.numbers("max_duration", MINUTE, blank=math.inf),
        "max_stops": table.whole_numbers("max_stops"),
        "count": table.whole_numbers("count"),
        "depot": _homes(table, depots),
        "id": [text_of(cell) for _, cell in table.cells("id")],
    }
    further = {
        measure: table.numbers(f"capacity_{measure}", unit, blank=math.inf)
        for measure, unit in units.measures.items()
    }
    _refuse_zeros(table, columns)
    for name, default in ("fixed_cost", 0), ("cost_per_distance", 1):
        if name not in table.columns:
            table.reading.notes.append(f"fleet: there is no {name}, so it is {default}")
    if not table.reading.sound:
        return ()
    fleet = [
        VehicleType(
            **{name: column[at] for name, column in columns.items()},
            further_capacities={measure: column[at] for measure, column in further.items()},
        )
        for at in range(len(table.rows))
    ]
    return tuple(fleet) if "count" in table.columns else _counted_by_rows(table, fleet)


def _speeds(table: Table, length: Unit | None) -> list[float]:
    per = table.measure("speed").per
    factor = HOUR.size / per.size if per and per.kind == "time" else 1.0
    return [converted(speed, factor) for speed in table.numbers("speed", length, blank=math.inf)]


def _homes(table: Table, depots: list[str]) -> list[str | None]:
    for number, home in table.texts("depot"):
        if home and depots and home not in depots:
            table.fault(number, "depot", f"no depot has the id {home!r}")
    return [text_of(cell) or None for _, cell in table.cells("depot")]


def _refuse_zeros(table: Table, columns: dict[str, list[Any]]) -> None:
    present = [at for at, count in enumerate(columns["count"]) if count != 0]
    if not present:
        table.fault(table.rows[0][0], "count", "the fleet has no vehicles")
    for name in "capacity", "speed", "max_stops", "max_distance", "max_duration":
        way_out = "; an empty cell is no limit" * name.startswith("max")
        for at in present:
            if columns[name][at] == 0:
                table.fault(table.rows[at][0], name, f"the vehicle {name} must be above 0{way_out}")


def _counted_by_rows(table: Table, fleet: list[VehicleType]) -> tuple[VehicleType, ...]:
    rows, types = len(fleet), len(alike_rows(fleet))
    if types == rows:
        if rows > 1:
            table.reading.notes.append(
                f"fleet: its {rows} rows all differ and it has no count, so each is a type with "
                "any number of vehicles"
            )
        return tuple(fleet)
    table.reading.notes.append(
        f"fleet: some of its {rows} rows are equal and it has no count, so each row is one "
        f"vehicle, of {types} type{'s' * (types > 1)} in all"
    )
    return pooled([replace(vehicle, count=1) for vehicle in fleet])
