"""A planner's network: its tables, read into an `Instance` with the account of how."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any

from clrp.formats.tables.assembly import assemble, common_units, site_values
from clrp.formats.tables.columns.fleet import read_detour, read_fleet, stated_length
from clrp.formats.tables.columns.lists import known_items
from clrp.formats.tables.columns.measures import currency_of
from clrp.formats.tables.columns.places import Places, read_places
from clrp.formats.tables.columns.plausibility import check_one_place_each, check_plane, check_points
from clrp.formats.tables.columns.repeats import advice_on_repeats
from clrp.formats.tables.columns.sense import check_sense
from clrp.formats.tables.columns.times import check_speeds, drop_times, needs_times
from clrp.formats.tables.columns.unused import report_unused
from clrp.formats.tables.leftovers import report_leftovers, warn_of_neighbours
from clrp.formats.tables.matrices.pairs import Distances, Sites, read_pairs
from clrp.formats.tables.naming import is_named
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
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.instance import Instance


def read_network(
    path: Path, encoding: str | None, reading: Reading, before_roads: bool = False
) -> Instance:
    """`before_roads` leaves out distances, durations, and all that needs travel times."""
    name = path.resolve().name if path.is_dir() else path.stem
    with open_sources(path, encoding) as sources:
        if path.suffix.lower() in TEXT_SUFFIXES and path.is_file():
            warn_of_neighbours(path, reading)
        return _network(sources, str(path), name, reading, before_roads)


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


@contextmanager
def _without_collector() -> Iterator[None]:
    """Python would search each of a million rows for cycles, many times over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collector()
def _network(
    sources: list[Source], place: str, name: str, reading: Reading, before_roads: bool = False
) -> Instance:
    """Each step notes its problems and does what it can, so that one run reports them all."""
    chosen = choose_sources(sources, place, reading)
    opened = open_tables(chosen, reading)
    tables, fleet = opened.tables, opened.tables.get("fleet")
    report_lacking(sources, chosen, tables, place, reading)
    places, pairs = _geography(sources, chosen, opened, place, reading, before_roads)
    if "durations" not in chosen:
        if before_roads or fleet is None or "speed" not in fleet.columns:
            drop_times(tables, quietly=before_roads)
        elif needs_times(tables):
            check_speeds(fleet)
    reading.timed = "durations" in chosen or (fleet is not None and "speed" in fleet.columns)
    length = pairs["distances"].unit if "distances" in pairs else places.unit
    units = common_units(tables, place, reading)._replace(length=length)
    known = known_items(tables)
    customers, depots = site_values(opened, places, units, known, "orders" in chosen)
    vehicles = read_fleet(fleet, units, known, customers.get("vehicles", [])) if fleet else ()
    if opened.stops.days and reading.sound:
        check_one_place_each(customers, places.axes, bool(pairs) or before_roads, place, reading)
    detour = read_detour(fleet, "distances" not in chosen) if fleet else 1.0
    for table in tables.values():
        if reading.sound or reading.flags:
            check_sense(table, None if "durations" in chosen else length)
        report_unused(table, tables)
    reading.finish(place)

    with about(place):
        instance = assemble(
            places.axes,
            pairs,
            customers,
            depots,
            reading,
            name=name,
            fleet=vehicles,
            detour=detour,
            days_per_year=reading.days_per_year,
            currency=currency_of(units.money),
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
) -> tuple[Places, dict[str, Distances]]:
    """The places of the depots' and the customers' rows, and the tables between their ids."""
    tables = opened.tables
    depots, customers, fleet = (tables.get(title) for title in ("depots", "customers", "fleet"))
    terms = [depots.rows.pop()] if depots and reading.candidates else []  # which have no place yet
    placed = [table for table in (depots, customers) if table and table.rows]
    m = len(depots.rows) if depots else 0
    days = [] if opened.stops.orders else opened.stops.days  # of the customers' own rows
    ids = [
        site
        for table in placed
        for site in table.ids(partial(advice_on_repeats, table), days if table is customers else ())
    ]
    # An id that comes again on another day is one site.
    firsts: dict[str, int] = {}
    rows = [at for at, n in enumerate(ids) if at < m or not days or firsts.setdefault(n, at) == at]
    ids = [ids[at] for at in rows]
    if before_roads:
        reading.applied_units |= {"distance", "duration"}
        kept = [source for source in sources if not any(is_named(source, t) for t in OF_PAIRS)]
        report_leftovers(kept, chosen, tables, [], place, reading)
    else:
        matrices = choose_distances(sources, chosen, ids, place, reading)
        report_leftovers(sources, chosen, tables, matrices, place, reading)
    places = read_places(placed, "distances" not in chosen, place, reading) if placed else Places()
    distinct = places if places.points is None else places._replace(points=places.points[rows])
    sites, pairs = Sites(ids, m, distinct, opened.positions, opened.size), {}
    reading.file_positions = opened.positions
    if depots and customers:
        per = stated_length(fleet) if fleet else None
        once = copy(customers)
        once.keep([customers.rows[at - m] for at in rows[m:]])
        check_points(distinct, depots, once, ids)
        if "distances" not in chosen:
            check_plane(distinct, customers, per)
        if all(ids) and len({*ids[:m]}) + len({*ids[m:]}) == len(ids):
            pairs = read_pairs(chosen, tables, sites, per, reading)
    if depots:
        depots.rows += terms
    return places, pairs
