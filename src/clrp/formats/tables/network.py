"""A planner's network: its tables, read into an `Instance` with the account of how."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clrp.formats.tables.columns.fleet import read_detour, read_fleet, stated_length
from clrp.formats.tables.columns.further_loads import further_measures
from clrp.formats.tables.columns.headers import key_of
from clrp.formats.tables.columns.matching import with_loads
from clrp.formats.tables.columns.measures import load_unit, money_unit
from clrp.formats.tables.columns.orders import merged
from clrp.formats.tables.columns.places import ON_EARTH, Places, read_places
from clrp.formats.tables.columns.plausibility import check_plane, check_points
from clrp.formats.tables.columns.repeats import advice_on_repeats
from clrp.formats.tables.columns.sense import check_sense
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import check_speeds, drop_times, needs_times
from clrp.formats.tables.columns.unused import report_unused
from clrp.formats.tables.columns.values import Units, Values, as_arguments, read_values
from clrp.formats.tables.flags import ignore_flag
from clrp.formats.tables.leftovers import report_leftovers
from clrp.formats.tables.matrices.pairs import Distances, Sites, read_pairs
from clrp.formats.tables.naming import is_table_name
from clrp.formats.tables.opening import Opened, open_tables
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.selection import (
    choose_distances,
    choose_sources,
    report_lacking,
)
from clrp.formats.tables.sources.cells import Source
from clrp.formats.tables.sources.files import TEXT_SUFFIXES, open_sources
from clrp.formats.tables.sources.frames import frame_source
from clrp.formats.text import about
from clrp.model.account import Account
from clrp.model.columns import TITLES
from clrp.model.errors import listed
from clrp.model.instance import Instance, Metric
from clrp.model.proposing import propose


def read_network(
    path: Path, encoding: str | None, reading: Reading, before_roads: bool = False
) -> Instance:
    """`before_roads` leaves out distances, durations, and all that needs travel times."""
    name = path.resolve().name if path.is_dir() else path.stem
    with open_sources(path, encoding) as sources:
        if path.suffix.lower() in TEXT_SUFFIXES and path.is_file():
            _warn_of_neighbours(path, reading)
        return _network(sources, str(path), name, reading, before_roads)


def _warn_of_neighbours(file: Path, reading: Reading) -> None:
    beside = [
        other.name
        for other in sorted(file.parent.iterdir())
        if other.name != file.name
        and key_of(other.stem) in " ".join(TITLES[t] for t in TITLES if t != "customers").split()
        and is_table_name(other)
    ]
    if beside := [name for name in beside if not reading.ignores(name)]:
        flags = " ".join(map(ignore_flag, beside))
        reading.warn(
            str(file),
            f"is read alone, without {listed(beside)}: give their folder in its place, or {flags}",
        )


def from_frames(
    customers: Any,
    depots: Any = None,
    fleet: Any = None,
    distances: Any = None,
    durations: Any = None,
    *,
    orders: Any = None,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    strict: bool = False,
    values: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    as_depot: Iterable[Any] = (),
    candidates: int = 0,
    days_per_year: float | None = None,
) -> Instance:
    """Build an instance from polars or pandas frames, or dicts of columns, laid out as files.

    The arguments from `columns` on are those of `read_instance`.
    """
    frames = zip(TITLES, (customers, depots, fleet, distances, durations, orders), strict=True)
    sources = [frame_source(title, frame) for title, frame in frames if frame is not None]
    reading = Reading(
        columns=columns,
        ignore=ignore,
        strict=strict,
        values=values,
        units=units,
        as_depot=as_depot,
        candidates=candidates,
        days_per_year=days_per_year,
    )
    return _network(sources, "the frames", name, reading)


def _network(
    sources: list[Source], place: str, name: str, reading: Reading, before_roads: bool = False
) -> Instance:
    """Each step notes its problems and does what it can, so that one run reports them all."""
    chosen = choose_sources(sources, place, reading)
    opened = open_tables(chosen, reading)
    tables, fleet = opened.tables, opened.tables.get("fleet")
    report_lacking(sources, chosen, tables, place, reading)
    sites, pairs = _geography(sources, chosen, opened, place, reading, before_roads)
    if "durations" not in chosen:
        if before_roads or fleet is None or "speed" not in fleet.columns:
            drop_times(tables, quietly=before_roads)
        elif needs_times(tables):
            check_speeds(fleet)
    reading.timed = "durations" in chosen or (fleet is not None and "speed" in fleet.columns)
    length = pairs["distances"].unit if "distances" in pairs else sites.places.unit
    units = _units(tables, place, reading)._replace(length=length)
    depot_ids = sites.ids[: sites.depots]
    customers, depots = _site_values(opened, units, set(depot_ids), "orders" in chosen)
    vehicles = read_fleet(fleet, units, depot_ids) if fleet else ()
    detour = read_detour(fleet, "distances" not in chosen) if fleet else 1.0
    for table in tables.values():
        if reading.sound or reading.flags:
            check_sense(table, None if "durations" in chosen else length)
        report_unused(table, tables)
    reading.finish(place)

    with about(place):
        instance = _instance(
            sites, pairs, customers, depots, reading, name=name, fleet=vehicles, detour=detour
        )
    instance.account = Account(
        "tables",
        (*(table.account() for table in tables.values()), *(t.account for t in pairs.values())),
        tuple(source.name for source in sources if source not in chosen.values()),
        tuple(reading.notes),
        tuple(reading.warnings),
        units.load.symbol if units.load else "",
        length.symbol if length else "",
        tuple(reading.remarks),
        tuple(reading.flags),
        reading.days_per_year,
    )
    return instance


def _geography(
    sources: list[Source],
    chosen: dict[str, Source],
    opened: Opened,
    place: str,
    reading: Reading,
    before_roads: bool,
) -> tuple[Sites, dict[str, Distances]]:
    """The sites that the files have, and the tables between them."""
    tables = opened.tables
    depots, customers, fleet = (tables.get(title) for title in ("depots", "customers", "fleet"))
    terms = [depots.rows.pop()] if depots and reading.candidates else []  # which have no place yet
    placed = [table for table in (depots, customers) if table and table.rows]
    ids = [site for table in placed for site in table.ids(partial(advice_on_repeats, table))]
    if before_roads:
        reading.applied_units |= {"distance", "duration"}
    else:
        report_leftovers(
            sources, chosen, choose_distances(sources, chosen, ids, place, reading), place, reading
        )
    places = read_places(placed, "distances" not in chosen, place, reading) if placed else Places()
    m = len(depots.rows) if depots else 0
    sites, pairs = Sites(ids, m, places, opened.positions, opened.size), {}
    reading.file_positions = opened.positions
    if depots and customers:
        per = stated_length(fleet) if fleet else None
        check_points(places, depots, customers, ids)
        if "distances" not in chosen:
            check_plane(places, customers, per)
        if all(ids) and len({*ids[:m]}) + len({*ids[m:]}) == len(ids):
            pairs = read_pairs(chosen, tables, sites, per, reading)
    if depots:
        depots.rows += terms
    return sites, pairs


def _site_values(
    opened: Opened, units: Units, depot_ids: set[str], has_orders: bool
) -> tuple[Values, Values]:
    """Of the customers and of the depots."""
    tables, customers, depots = opened.tables, Values(), Values()
    if "customers" in tables:
        customers = read_values(tables["customers"], units, depot_ids, not has_orders)
    if orders := tables.get("orders"):
        ordered = read_values(orders, units, depot_ids)
        if len(opened.stops) == len(tables["customers"].rows) == len(customers["depots"]) and len(
            ordered["depots"]
        ) == len(orders.rows):
            customers = merged(customers, orders, ordered, opened.stops)
        elif orders.reading.sound:
            orders.reading.problem(orders.place, "has no order for any customer")
    if table := tables.get("depots"):
        depots = read_values(table, units, depot_ids)
        for name, default in ("opening_cost", "0"), ("capacity", "unlimited"):
            if name not in table.columns:
                table.reading.notes.append(f"depots: there is no {name}, so it is {default}")
    return customers, depots


def _instance(
    sites: Sites,
    pairs: dict[str, Distances],
    customers: Values,
    depots: Values,
    reading: Reading,
    **more: Any,
) -> Instance:
    """With the depots that `--candidates` asks for, each of which is at a customer's place."""
    ids, m, points = sites.ids, sites.depots, sites.places.points
    on_earth, depot_ids = sites.places.axes == ON_EARTH, ids[:m]
    matrices = {title: table.matrix for title, table in pairs.items()}
    if reading.candidates:
        table = matrices["distances"][m:, m:] if points is None else None
        hosts = m + propose(
            reading.candidates,
            np.array(customers["demand"]),
            None if points is None else points[m:],
            on_earth,
            table,
        )
        taken = set(ids)
        for host in hosts:
            depot_ids.append(f"at-{ids[host]}")
            while depot_ids[-1] in taken:
                depot_ids[-1] += "+"
            taken.add(depot_ids[-1])
        reading.notes.append(f"depots proposed at customers' places: {listed(depot_ids[m:], 12)}")
        depots = {name: column[:-1] + column[-1:] * len(hosts) for name, column in depots.items()}
        order = np.concatenate([np.arange(m), hosts, np.arange(m, len(ids))])
        matrices = {title: matrix[np.ix_(order, order)] for title, matrix in matrices.items()}
        points = None if points is None else points[order]
    if points is not None:
        more["depot_points"], more["customer_points"] = np.split(points, [len(depot_ids)])
    more |= matrices | as_arguments("customers", customers) | as_arguments("depots", depots)
    metric: Metric = "great_circle" if on_earth else "euclidean"
    return Instance(depot_ids=depot_ids, customer_ids=ids[m:], metric=metric, **more)


def _units(tables: dict[str, Table], place: str, reading: Reading) -> Units:
    loaded = with_loads(tables)

    def columns(*names: str) -> list[tuple[Table, str]]:
        pairs = (name.split(".", 1) for name in names)
        return [(loaded[title], field) for title, field in pairs if title in loaded]

    loads = columns("customers.demand", "fleet.capacity", "depots.capacity")
    costs = [
        (t, name) for t in tables.values() for name, f in t.fields.items() if f.kind == "money"
    ]
    further = {
        name: load_unit(
            columns(f"customers.demand_{name}", f"fleet.capacity_{name}"), place, reading
        )
        for name in further_measures(loaded)
    }
    return Units(load_unit(loads, place, reading), money_unit(costs, place, reading), further)
