"""A planner's network: the tables `customers`, `depots`, `fleet`, `distances` and `durations`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from clrp.formats.tables.columns.fleet import Units, read_fleet, stated_length
from clrp.formats.tables.columns.further_loads import further_measures
from clrp.formats.tables.columns.matching import match_columns, warn_of_unused
from clrp.formats.tables.columns.measures import load_unit, money_unit
from clrp.formats.tables.columns.places import ON_EARTH, Places, read_places, split_pairs
from clrp.formats.tables.columns.plausibility import check_plane, check_points
from clrp.formats.tables.columns.sites import customer_values, depot_values
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import check_speeds, drop_times, needs_times, split_windows
from clrp.formats.tables.matrices.checks import check_pace
from clrp.formats.tables.matrices.pairs import Distances, lists_durations, read_distances
from clrp.formats.tables.reading import Reading, ignore_flag
from clrp.formats.tables.selection import choose_distances, choose_sources, is_table_name
from clrp.formats.tables.sources.cells import Source
from clrp.formats.tables.sources.files import open_sources
from clrp.formats.tables.sources.frames import frame_source
from clrp.formats.tables.sources.units import Unit
from clrp.formats.text import about
from clrp.model.account import Account
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.instance import Instance
from clrp.model.size import MAX_CUSTOMERS, MAX_DEPOTS

__all__ = ["from_frames", "is_table_name", "read_network"]


def read_network(
    path: Path, encoding: str | None, reading: Reading, before_roads: bool = False
) -> Instance:
    """`before_roads` leaves out distances, durations, and all that needs travel times."""
    name = path.resolve().name if path.is_dir() else path.stem
    with open_sources(path, encoding) as sources:
        return _network(sources, str(path), name, reading, before_roads)


def from_frames(
    customers: Any,
    depots: Any,
    fleet: Any,
    distances: Any = None,
    durations: Any = None,
    *,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    strict: bool = False,
) -> Instance:
    """Build an instance from polars or pandas frames, or dicts of columns, laid out as files.

    `columns`, `ignore` and `strict` are those of `read_instance`.
    """
    frames = zip(TITLES, (customers, depots, fleet, distances, durations), strict=True)
    sources = [frame_source(title, frame) for title, frame in frames if frame is not None]
    return _network(sources, "the frames", name, Reading(columns, ignore, strict))


def _network(
    sources: list[Source], place: str, name: str, reading: Reading, before_roads: bool = False
) -> Instance:
    """Each step notes its problems and does what it can, so that one run reports them all."""
    chosen = choose_sources(sources, place, reading)
    tables = _open_tables(chosen, reading)
    sites = [tables[title] for title in ("depots", "customers") if title in tables]
    ids = [site for table in sites for site in table.ids()]
    if not before_roads:
        choose_distances(sources, chosen, ids, place, reading)
    places = read_places(sites, "distances" not in chosen, place, reading) if sites else Places()
    units, fleet = _units(tables, place, reading), tables.get("fleet")
    m = len(tables["depots"].rows) if "depots" in tables else 0
    per = None if fleet is None else stated_length(fleet)
    pairs: dict[str, Distances] = {}
    if len(sites) == 2:
        check_points(places, sites[0], sites[1], ids)
        if "distances" not in chosen:
            check_plane(places, sites[1], per)
        if all(ids) and len({*ids[:m]}) + len({*ids[m:]}) == len(ids):
            pairs = _pairs(chosen, tables, ids, m, places, per, reading)
    if "durations" not in chosen:
        if before_roads or fleet is None or "speed" not in fleet.columns:
            drop_times(tables, quietly=before_roads)
        elif needs_times(tables):
            check_speeds(fleet)
    length = pairs["distances"].unit if "distances" in pairs else places.unit
    values: dict[str, Any] = {title: table.matrix for title, table in pairs.items()}
    if "customers" in tables:
        values |= customer_values(tables["customers"], units, ids[:m])
    if "depots" in tables:
        values |= depot_values(tables["depots"], units)
    if fleet is not None:
        values["fleet"] = read_fleet(fleet, units, length, ids[:m])
    for table in tables.values():
        warn_of_unused(table)
    reading.finish(place)

    if places.points is not None:
        values |= {"depot_points": places.points[:m], "customer_points": places.points[m:]}
    with about(place):
        instance = Instance(
            name=name,
            depot_ids=ids[:m],
            customer_ids=ids[m:],
            metric="great_circle" if places.axes == ON_EARTH else "euclidean",
            **values,
        )
    instance.account = Account(
        "tables",
        (*(table.account() for table in tables.values()), *(t.account for t in pairs.values())),
        tuple(source.name for source in sources if source not in chosen.values()),
        tuple(reading.notes),
        tuple(reading.warnings),
        units.load.symbol if units.load else "",
        length.symbol if length else "",
    )
    return instance


def _pairs(
    chosen: dict[str, Source],
    tables: dict[str, Table],
    ids: list[str],
    depots: int,
    places: Places,
    per: Unit | None,
    reading: Reading,
) -> dict[str, Distances]:
    """The distances and the durations. Durations that no term needs may be faulty, and are left."""
    found, needed = {}, needs_times(tables)
    has_speed = "fleet" in tables and "speed" in tables["fleet"].columns
    lacks_times = needed and not has_speed and "durations" not in chosen
    if lacks_times and "distances" in chosen and lists_durations(chosen["distances"]):
        chosen["durations"] = chosen["distances"]
    for title in (title for title in OF_PAIRS if title in chosen):
        source, spare = chosen[title], title == "durations" and not needed
        with reading.tolerating(spare) as faults, reading.attempt(source.place):
            table = Table(title, source, reading)
            found[title] = read_distances(table, ids, depots, places, per)
            if title == "durations" and "distances" in found:
                step, roads = 1 + len(ids) // 200, found["distances"]
                check_pace(found[title].matrix[::step], roads.matrix[::step], roads.unit, table)
        if faults:
            found.pop(title, None)
            cause = faults[0].removeprefix(f"{chosen.pop(title).place}: ")
            reading.warn(
                source.place,
                f"is faulty, and no limit needs it, so it is not used ({cause}): mend it, or give "
                f"{ignore_flag(source.name)}",
            )
    return found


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
        split_windows(table)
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


def _units(tables: dict[str, Table], place: str, reading: Reading) -> Units:
    def columns(*names: str) -> list[tuple[Table, str]]:
        pairs = (name.split(".", 1) for name in names)
        return [(tables[title], field) for title, field in pairs if title in tables]

    loads = columns("customers.demand", "fleet.capacity", "depots.capacity")
    costs = columns("depots.opening_cost", "fleet.fixed_cost", "fleet.cost_per_distance")
    costs += columns("depots.handling_cost", "fleet.cost_per_hour")
    further = {
        name: load_unit(
            columns(f"customers.demand_{name}", f"fleet.capacity_{name}"), place, reading
        )
        for name in further_measures(tables)
    }
    return Units(load_unit(loads, place, reading), money_unit(costs, place, reading), further)
