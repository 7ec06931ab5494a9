"""The `fleet` table: a row for the one type of vehicle, or a row for each vehicle."""

import math
from typing import NamedTuple

from clrp.formats.tables.cells import text_of
from clrp.formats.tables.reading import ignore_flag
from clrp.formats.tables.table import Table
from clrp.formats.tables.units import Unit
from clrp.model.errors import listed


class Fleet(NamedTuple):
    vehicle_capacity: float
    vehicle_cost: float
    cost_per_distance: float
    fleet_size: float


def read_fleet(table: Table, load: Unit | None, money: Unit | None) -> Fleet:
    values = {
        "capacity": table.numbers("capacity", load),
        "fixed_cost": table.numbers("fixed_cost", money, blank=0.0),
        "cost_per_distance": table.numbers("cost_per_distance", money, blank=1.0),
    }
    counts = table.whole_numbers("count")
    present = [at for at, count in enumerate(counts) if count != 0]
    if not present:
        table.fault(table.rows[0][0], "count", "the fleet has no vehicles")
    for at in present:
        if values["capacity"][at] == 0:
            table.fault(table.rows[at][0], "capacity", "the vehicle capacity must be above 0")
    _refuse_types(table, values, present)

    size = sum(counts)
    if "count" not in table.columns and len(counts) > 1:
        size = len(counts)
        table.reading.notes.append(f"fleet: each of its {size} equal rows is one vehicle")
    for name, default in ("fixed_cost", 0), ("cost_per_distance", 1):
        if name not in table.columns:
            table.reading.notes.append(f"fleet: there is no {name}, so it is {default}")
    capacity, fixed_cost, rate = (column[min(present, default=0)] for column in values.values())
    return Fleet(capacity, fixed_cost, rate, size)


def _refuse_types(table: Table, values: dict[str, list[float]], present: list[int]) -> None:
    terms = [name for name in table.columns if not table.fields[name].applied]
    columns: dict[str, list[float] | list[str]] = {
        name: column for name, column in values.items() if not any(map(math.isnan, column))
    }
    columns |= {name: [text_of(cell) for _, cell in table.cells(name)] for name in terms}
    differing = [
        name for name, column in columns.items() if len({column[at] for at in present}) > 1
    ]
    if differing:
        column = columns[differing[0]]
        second = next(at for at in present if column[at] != column[present[0]])
        titles = [table.title(name) for name in differing]
        flags = " ".join(ignore_flag(title, "fleet") for title in titles)
        table.reading.problem(
            table.place,
            f"row {table.rows[second][0]} is a second type of vehicle, with another "
            f"{listed(titles)}, but only one type is supported: keep the rows of one type"
            + f", or give {flags}"
            * (set(differing) <= set(terms)),
        )
