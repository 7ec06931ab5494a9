"""The `fleet` table: a row for each type of vehicle, or a row for each vehicle."""

import math
import re
from dataclasses import replace

from clrp.formats.tables.columns.lists import Known
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.values import Units, read_values
from clrp.formats.tables.flags import column_flag, value_flag
from clrp.formats.tables.sources.units import Unit, single
from clrp.model.columns import declared
from clrp.model.errors import listed
from clrp.model.fleet import VehicleType, groups_of, pool
from clrp.model.quantities import counted

_OF_ONE_VEHICLE = {"plate", "registration", "licence", "license", "vin", "driver"}


def stated_length(table: Table) -> Unit | None:
    """The unit of distance that the fleet speaks of."""
    units = (
        table.measure("cost_per_distance").per,
        table.measure("speed").unit,
        table.measure("max_distance").unit,
    )
    return next((unit for unit in units if unit and unit.kind == "distance"), None)


def read_fleet(
    table: Table, units: Units, known: Known, allowed: list[frozenset[str]]
) -> tuple[VehicleType, ...]:
    """Empty where the reading has problems. `allowed` has the customers' lists of vehicles."""
    if units.length is None or units.length.kind != "distance":
        units = units._replace(length=(stated := stated_length(table)) and single(stated))
        if units.length:
            note = f"distances state no unit, and are taken to be in {units.length.symbol}"
            table.reading.notes.append(note)
    values = read_values(table, units, known)
    if not any(values["count"]):
        table.fault(table.rows[0][0], "count", "the fleet has no vehicles")
    if any(trips > 1 for trips in values["max_trips"]):
        _warn_of_trips(table)
    for name in "fixed_cost", "cost_per_distance":
        if name not in table.columns:
            default = table.fields[name].blank
            table.reading.notes.append(f"fleet: there is no {name}, so it is {default:g}")
    if not table.reading.sound:
        return ()
    fields = declared("fleet")
    fleet = [
        VehicleType(
            **{field.attribute: values[name][at] for name, field in fields.items()},
            further_capacities={name: values[f"capacity_{name}"][at] for name in units.measures},
        )
        for at in range(len(table.rows))
    ]
    return tuple(fleet) if "count" in table.columns else _counted_by_rows(table, fleet, allowed)


def read_detour(table: Table, applies: bool) -> float:
    """How much longer the roads are than straight lines."""
    factors = (
        table.numbers("detour", low=1, high=10, blank=math.nan) if "detour" in table.columns else []
    )
    if len(stated := {factor for factor in factors if not math.isnan(factor)}) > 1:
        cause = (
            f"has several values ({listed(sorted(stated))}), but all vehicles drive the same roads"
        )
        table.reading.problem(table.place, f"column {table.title('detour')!r} {cause}")
    if stated and not applies:
        table.reading.notes.append("fleet: the detour is left out, since there are distances")
    return min(stated, default=1.0) if applies else 1.0


def _warn_of_trips(table: Table) -> None:
    for name in "fixed_cost", "max_distance", "max_duration", "max_stops":
        if name in table.columns.keys() - table.named and "trip" in table.title(name).lower():
            table.reading.warn(
                table.place,
                f"{table.title(name)!r} holds once for all trips of a vehicle's day: confirm with "
                f"{column_flag('', name, table.title(name))}",
            )


def _look_like_vehicles(table: Table, ids: list[str]) -> bool:
    """By a header such as `vehicle_id` or `Plate`, or by ids that count up, as V1 and V2 do."""
    words = set(table.headers[table.columns["id"]].words) if "id" in table.columns else set()
    if len(ids) == 1 or "type" in words:
        return False
    numbers = [int(found[1]) for name in ids if (found := re.search(r"(\d{1,9})$", name))]
    counting = len(numbers) == len(ids) and max(numbers) - min(numbers) < 2 * len(ids)
    owned = any(_OF_ONE_VEHICLE & set(header.words) for header in table.headers)
    return counting or owned or (len(words) > 1 and all(re.search(r"\d", name) for name in ids))


def _counted_by_rows(
    table: Table, fleet: list[VehicleType], allowed: list[frozenset[str]]
) -> tuple[VehicleType, ...]:
    rows, types = len(fleet), len(groups_of(fleet))
    if types == rows:
        if rows > 1:
            table.reading.notes.append(
                f"fleet: its {rows} rows all differ and it has no count, so each is a type with "
                "any number of vehicles"
            )
        if _look_like_vehicles(table, [vehicle.id for vehicle in fleet]):
            once = value_flag("fleet", "count", "1")
            table.reading.warn(
                table.place,
                "its rows look like single vehicles, but with no column 'count' each may be used "
                f"any number of times: give {once}, or confirm with "
                f"{value_flag('fleet', 'count', 'inf')}",
            )
        return tuple(fleet)
    table.reading.notes.append(
        f"fleet: some of its {rows} rows are equal and it has no count, so each row is one "
        f"vehicle, of {counted(types, 'type')} in all"
    )
    return pool([replace(vehicle, count=1) for vehicle in fleet], allowed)
