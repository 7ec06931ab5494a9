"""A planner's network: the tables `customers`, `depots`, `fleet` and perhaps `distances`."""

import math
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clrp.formats.tables.distance_table import read_distances
from clrp.formats.tables.sheets import TABLE_SUFFIXES, Sheet, Sheets, filled_rows, open_sheets
from clrp.formats.tables.table import Notation, Table, key_of, text_of
from clrp.formats.text import about
from clrp.model.errors import InputError
from clrp.model.instance import MAX_CUSTOMERS, MAX_DEPOTS, MAX_MAGNITUDE, Instance, Numbers

_SHEETS = {
    "customers": "customers customer clients",
    "depots": "depots depot sites warehouses facilities",
    "fleet": "fleet vehicles vehicle",
    "distances": "distances distance distancematrix",
}
_COORDINATES = {
    "x": "x xcoord xcoordinate coordx easting",
    "y": "y ycoord ycoordinate coordy northing",
    "longitude": "longitude lon lng long",
    "latitude": "latitude lat",
}
_CUSTOMERS = _COORDINATES | {
    "id": "id customerid clientid customerno customernumber code customer client name customername",
    "demand": "demand demands quantity qty orderquantity load weight volume",
}
_DEPOTS = _COORDINATES | {
    "id": (
        "id depotid siteid warehouseid facilityid code depot site warehouse facility name "
        "depotname sitename"
    ),
    "opening_cost": "openingcost openingcosts opencost fixedcost fixedcosts setupcost cost costs",
    "capacity": "capacity depotcapacity maxcapacity cap throughput",
    "max_vehicles": "maxvehicles maximumvehicles vehiclelimit maxroutes maxtrucks vehicles",
    "status": "status",
}
_FLEET = {
    "capacity": "capacity vehiclecapacity maxcapacity cap payload maxload",
    "fixed_cost": "fixedcost fixedcosts vehiclefixedcost vehiclecost costpervehicle routecost cost",
    "cost_per_distance": (
        "costperdistance costperkm costpermile costperunitdistance distancecost variablecost perkm"
    ),
}


def read_network(path: Path, encoding: str | None, decimal: str | None) -> Instance:
    with open_sheets(path, encoding) as sheets:
        return _network(
            sheets, str(path), path.resolve().name if path.is_dir() else path.stem, decimal
        )


def is_table_name(path: Path) -> bool:
    """Whether a file of this name, in a network's folder, would be read as one of its tables."""
    title = key_of(path.name.split(".")[0])
    return path.suffix.lower() in TABLE_SUFFIXES and title in " ".join(_SHEETS.values()).split()


def from_frames(
    customers: Any, depots: Any, fleet: Any, distances: Any = None, *, name: str = ""
) -> Instance:
    """Build an instance from polars or pandas frames, or dicts of columns, laid out as files."""

    def sheet(title: str, frame: Any) -> Sheet:
        headers = list(getattr(frame, "columns", frame))
        columns = [_values(frame[header]) for header in headers]
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{title}: the columns differ in length")
        return Sheet(title, filled_rows([headers, *zip(*columns, strict=True)]))

    frames = dict(zip(_SHEETS, (customers, depots, fleet, distances), strict=True))
    sheets: Sheets = [
        (title, partial(sheet, title, frame))
        for title, frame in frames.items()
        if frame is not None
    ]
    return _network(sheets, "the frames", name, None)


def _values(column: Any) -> list[Any]:
    if isinstance(column, str) or not isinstance(column, Iterable):
        return [column]
    # pandas marks an empty cell as NaN or NA.
    return [
        None if str(value) in ("nan", "<NA>") and not isinstance(value, str) else value
        for value in column
    ]


def _network(sheets: Sheets, place: str, name: str, decimal: str | None) -> Instance:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not {decimal!r}")

    def find(title: str) -> Sheet | None:
        for synonym in _SHEETS[title].split():
            found = [opener for label, opener in sheets if key_of(label) == synonym]
            if len(found) > 1:
                raise InputError(f"{place}: has {len(found)} tables named {title!r}")
            if found:
                return found[0]()
        return None

    def table(title: str, names: dict[str, str], most_rows: int) -> Table:
        if (sheet := find(title)) is None:
            labels = ", ".join(label for label, _ in sheets) or "none"
            raise InputError(f"{place}: has no table named {title!r} (its tables: {labels})")
        with about(sheet.place):
            return Table(sheet, names, most_rows, decimal)

    customers = table("customers", _CUSTOMERS, MAX_CUSTOMERS)
    depots = table("depots", _DEPOTS, MAX_DEPOTS)
    fleet = table("fleet", _FLEET, MAX_DEPOTS)
    matrix = find("distances")
    _settle_notation([customers, depots, fleet])

    values: dict[str, Any] = {"name": name}
    axes = _axes(customers, depots, needed=matrix is None)
    with about(customers.place):
        values |= {"customer_ids": customers.ids(), "demands": customers.numbers("demand")}
        values["customer_points"] = _points(customers, axes)
    with about(depots.place):
        values |= _depot_values(depots) | {"depot_points": _points(depots, axes)}
    with about(fleet.place):
        values |= _fleet_values(fleet)
    if matrix is not None:
        with about(matrix.place):
            values["distances"] = _distances(
                matrix, values["depot_ids"], values["customer_ids"], decimal
            )
    with about(place):
        return Instance(metric="great_circle" if "latitude" in axes else "euclidean", **values)


def _settle_notation(tables: list[Table]) -> None:
    """A table that does not show its decimal mark borrows that of tables saved the same way."""
    for table in tables:
        for column in table.columns.keys() - {"id", "status"}:
            for _, cell in table.cells(column):
                table.notation.observe(cell)
    for table in tables:
        alike = [other.notation.evidence for other in tables if other.delimiter == table.delimiter]
        table.notation.evidence = table.notation.evidence or {
            mark: cell for evidence in alike for mark, cell in evidence.items()
        }


def _axes(customers: Table, depots: Table, needed: bool) -> tuple[str, ...]:
    pairs = ("longitude", "latitude"), ("x", "y")
    shared = [
        pair for pair in pairs if set(pair) <= customers.columns.keys() & depots.columns.keys()
    ]
    if len(shared) == 2 and needed:
        raise InputError(
            f"{customers.place}: has both x, y and latitude, longitude: remove one pair"
        )
    if shared or not needed:
        return shared[0] if shared else ()
    # Reading the pair that the customers come closest to names the missing column.
    return max(reversed(pairs), key=lambda pair: len(customers.columns.keys() & pair))


def _points(table: Table, axes: tuple[str, ...]) -> Numbers | None:
    ranges = {"longitude": (-180, 360), "latitude": (-90, 90)}
    columns = [
        table.numbers(axis, *ranges.get(axis, (-MAX_MAGNITUDE, MAX_MAGNITUDE))) for axis in axes
    ]
    return np.column_stack(columns) if columns else None


def _depot_values(depots: Table) -> dict[str, Any]:
    depots.require("id", "opening_cost", "capacity")
    statuses = []
    for number, cell in depots.cells("status"):
        statuses.append(text_of(cell).lower())
        if statuses[-1] not in ("", "open", "closed"):
            raise depots.fault(number, "status", f"{text_of(cell)!r} is not open, closed or empty")
    limits = depots.numbers("max_vehicles", blank=math.inf)
    for (number, _), limit in zip(depots.rows, limits, strict=True):
        if math.isfinite(limit) and not limit.is_integer():
            raise depots.fault(number, "max_vehicles", f"{limit:g} is not a whole number")
    return {
        "depot_ids": depots.ids(),
        "opening_costs": depots.numbers("opening_cost"),
        "depot_capacities": depots.numbers("capacity", blank=math.inf),
        "max_vehicles": limits,
        "depot_status": statuses,
    }


def _fleet_values(fleet: Table) -> dict[str, Any]:
    fleet.require("capacity", "fixed_cost")
    if len(fleet.rows) > 1:
        raise InputError(
            f"row {fleet.rows[1][0]} is a second type of vehicle, but only one is supported"
        )
    (capacity,) = fleet.numbers("capacity")
    if capacity == 0:
        raise fleet.fault(fleet.rows[0][0], "capacity", "the vehicle capacity must be above 0")
    return {
        "vehicle_capacity": capacity,
        "vehicle_cost": fleet.numbers("fixed_cost")[0],
        "cost_per_distance": fleet.numbers("cost_per_distance", blank=1.0)[0],
    }


def _distances(
    sheet: Sheet, depot_ids: list[str], customer_ids: list[str], decimal: str | None
) -> Numbers:
    if shared := sorted(set(depot_ids) & set(customer_ids)):
        raise InputError(f"the id {shared[0]!r} names both a depot and a customer")
    ids, m = depot_ids + customer_ids, len(depot_ids)
    matrix = read_distances(sheet, ids, Notation(decimal))
    matrix[:m, :m] = np.nan_to_num(matrix[:m, :m])  # no route drives from depot to depot
    if missing := int(np.isnan(matrix).sum()):
        origin, destination = divmod(int(np.isnan(matrix).argmax()), len(ids))
        others = f" (nor for {missing - 1:,} other pairs)" if missing > 1 else ""
        raise InputError(f"has no distance from {ids[origin]!r} to {ids[destination]!r}{others}")
    return matrix
