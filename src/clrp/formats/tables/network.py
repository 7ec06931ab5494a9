"""A planner's network: the tables `customers`, `depots`, `fleet` and perhaps `distances`."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from clrp.formats.tables.cells import Source
from clrp.formats.tables.distance_table import Distances, read_distances
from clrp.formats.tables.fields import TITLES
from clrp.formats.tables.fleet import read_fleet
from clrp.formats.tables.frames import frame_source
from clrp.formats.tables.matching import match_columns, warn_of_unused
from clrp.formats.tables.measures import load_unit, money_unit
from clrp.formats.tables.places import ON_EARTH, Places, read_places, split_pairs
from clrp.formats.tables.plausibility import check_plane, check_points
from clrp.formats.tables.reading import Reading, ignore_flag
from clrp.formats.tables.selection import choose_distances, choose_sources, is_table_name
from clrp.formats.tables.sources import open_sources
from clrp.formats.tables.table import Table
from clrp.formats.tables.units import Unit, converted, single
from clrp.formats.text import about
from clrp.model.account import Account
from clrp.model.instance import MAX_CUSTOMERS, MAX_DEPOTS, Instance

__all__ = ["from_frames", "is_table_name", "read_network"]


def read_network(path: Path, encoding: str | None, reading: Reading) -> Instance:
    name = path.resolve().name if path.is_dir() else path.stem
    with open_sources(path, encoding) as sources:
        return _network(sources, str(path), name, reading)


def from_frames(
    customers: Any,
    depots: Any,
    fleet: Any,
    distances: Any = None,
    *,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    strict: bool = False,
) -> Instance:
    """Build an instance from polars or pandas frames, or dicts of columns, laid out as files.

    `columns`, `ignore` and `strict` are those of `read_instance`.
    """
    frames = zip(TITLES, (customers, depots, fleet, distances), strict=True)
    sources = [frame_source(title, frame) for title, frame in frames if frame is not None]
    return _network(sources, "the frames", name, Reading(columns, ignore, strict))


def _network(sources: list[Source], place: str, name: str, reading: Reading) -> Instance:
    """Each step notes its problems and does what it can, so that one run reports them all."""
    chosen = choose_sources(sources, place, reading)
    tables = _open_tables(chosen, reading)
    sites = [tables[title] for title in ("depots", "customers") if title in tables]
    ids = [site for table in sites for site in table.ids()]
    choose_distances(sources, chosen, ids, place, reading)
    places = read_places(sites, "distances" not in chosen, place, reading) if sites else Places()
    values, load = _quantities(tables, place, reading)
    for table in tables.values():
        warn_of_unused(table)

    m, distances = len(values.get("opening_costs", ())), None
    per = tables["fleet"].measure("cost_per_distance").per if "fleet" in tables else None
    per = per if per and per.kind == "distance" else None
    if len(sites) == 2:
        check_points(places, sites[0], sites[1], ids)
        if "distances" not in chosen:
            check_plane(places, sites[1], per)
        elif all(ids) and len({*ids[:m]}) + len({*ids[m:]}) == len(ids):
            with reading.attempt(chosen["distances"].place):
                distances = read_distances(chosen["distances"], ids, m, places, per, reading)
    reading.finish(place)

    length = distances.unit if distances else places.unit
    values["cost_per_distance"] = _rate(values["cost_per_distance"], per, length, reading)
    if places.points is not None:
        values |= {"depot_points": places.points[:m], "customer_points": places.points[m:]}
    with about(place):
        instance = Instance(
            name=name,
            depot_ids=ids[:m],
            customer_ids=ids[m:],
            metric="great_circle" if places.axes == ON_EARTH else "euclidean",
            distances=distances.matrix if distances else None,
            **values,
        )
    unused = [source.name for source in sources if source not in chosen.values()]
    instance.account = _account(tables, distances, unused, load, length, reading)
    return instance


def _open_tables(chosen: dict[str, Source], reading: Reading) -> dict[str, Table]:
    tables = {}
    for title, most_rows in (
        ("customers", MAX_CUSTOMERS),
        ("depots", MAX_DEPOTS),
        ("fleet", MAX_CUSTOMERS),
    ):
        if title in chosen:
            with reading.attempt(chosen[title].place):
                table = Table(title, chosen[title], reading)
                table.load(most_rows)
                tables[title] = table
    match_columns(tables)
    for table in tables.values():
        split_pairs(table)
    _settle_notation(list(tables.values()))
    for table in tables.values():
        table.drop_total()
    return tables


def _settle_notation(tables: list[Table]) -> None:
    """A table that does not show its decimal mark borrows that of tables saved the same way."""
    for table in tables:
        for name in table.columns:
            if table.fields[name].applied and table.fields[name].kind != "text":
                for _, cell in table.cells(name):
                    table.notation.observe(cell)
    for table in tables:
        alike = (t.notation.evidence for t in tables if t.sheet.delimiter == table.sheet.delimiter)
        table.notation.evidence = table.notation.evidence or set[str]().union(*alike)


def _quantities(
    tables: dict[str, Table], place: str, reading: Reading
) -> tuple[dict[str, Any], Unit | None]:
    """The loads, costs and limits as arguments for `Instance`, and the unit of the loads."""

    def columns(*names: str) -> list[tuple[Table, str]]:
        pairs = (name.split(".") for name in names)
        return [(tables[title], field) for title, field in pairs if title in tables]

    loads = columns("customers.demand", "fleet.capacity", "depots.capacity")
    costs = columns("depots.opening_cost", "fleet.fixed_cost", "fleet.cost_per_distance")
    load, money = load_unit(loads, place, reading), money_unit(costs, place, reading)
    values: dict[str, Any] = {}
    if "customers" in tables:
        values["demands"] = tables["customers"].numbers("demand", load)
    if "depots" in tables:
        values |= _depot_values(tables["depots"], load, money)
    if "fleet" in tables:
        values |= read_fleet(tables["fleet"], load, money)._asdict()
    return values, load


def _depot_values(depots: Table, load: Unit | None, money: Unit | None) -> dict[str, Any]:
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
        "opening_costs": depots.numbers("opening_cost", money, blank=None if priced else 0.0),
        "depot_capacities": depots.numbers("capacity", load, blank=math.inf),
        "max_vehicles": depots.whole_numbers("max_vehicles"),
        "depot_status": statuses,
    }


def _rate(rate: float, per: Unit | None, length: Unit | None, reading: Reading) -> float:
    """The cost of one of the units that the distances are in."""
    if per is None:
        return rate
    if length is None or length.kind != "distance":
        length = single(per)
        reading.notes.append(f"distances state no unit, and are taken to be in {length.symbol}")
    if length.size != per.size:
        reading.notes.append(f"the cost per {per.symbol} is converted to one per {length.symbol}")
    return converted(rate, length.size / per.size)


def _account(
    tables: dict[str, Table],
    distances: Distances | None,
    unused: list[str],
    load: Unit | None,
    length: Unit | None,
    reading: Reading,
) -> Account:
    accounts = [table.account() for table in tables.values()]
    return Account(
        "tables",
        (*accounts, *([distances.account] if distances else [])),
        tuple(unused),
        tuple(reading.notes),
        tuple(reading.warnings),
        load.symbol if load else "",
        length.symbol if length else "",
    )
