"""`clrp roads`."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from clrp.cli.options import (
    add_osrm,
    add_reading,
    files_read,
    reading_from,
    refuse_to_overwrite,
    show_remarks,
)
from clrp.formats.tables.columns.headers import key_of
from clrp.formats.tables.network import read_network
from clrp.formats.tables.reading import HIDDEN_ROWS, Reading
from clrp.formats.tables.sources.files import open_sources
from clrp.formats.tables.writing import copy_table, write_matrix
from clrp.formats.text import about, check_writable, holds_tables
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.size import check_table_size
from clrp.osrm.client import DEFAULT_TIMEOUT, Server
from clrp.osrm.sites import check_on_earth, naming_sites, warn_of_moves
from clrp.osrm.tables import forget_answers, road_tables


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, metavar="network", help="a folder or a workbook")
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    add_osrm(parser, "the server to ask; the sites go to no other", required=True)
    parser.add_argument(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="how long the server may be silent (default: %(default)g)",
    )
    add_reading(parser)


def run(arguments: Namespace) -> None:
    network, out = arguments.instance, arguments.out
    server, reading = Server(arguments.osrm, arguments.timeout), Reading(**reading_from(arguments))
    if network.is_file() and not holds_tables(network):
        raise InputError(f"{network}: is no table, no folder of tables and no workbook")
    instance = read_network(network, arguments.encoding, reading, before_roads=True)
    show_remarks(instance, arguments)
    with about(network):
        points = check_on_earth(instance)
        _, sites = np.unique(instance.places, return_index=True)  # each id's first stop
        customers = len(sites) - instance.depot_count
        check_table_size(customers, instance.depot_count, bytes_per_cost=40)
    in_place = out.exists() and out.samefile(network)
    for file in (out / f"{title}.csv" for title in (OF_PAIRS if in_place else TITLES)):
        check_writable(file)
        if file.exists():
            refuse_to_overwrite(file, *files_read(network, instance))

    # Proposed depots are at customers' places, and the other sites go in the order of their files.
    sites = np.delete(sites, sites[len(reading.file_positions) - customers : instance.depot_count])
    sites = sites[np.argsort(reading.file_positions)]
    with naming_sites(instance):
        roads = road_tables(server, points[sites], out)
    warn_of_moves(instance, dict(zip(sites.tolist(), roads.moved, strict=True)))
    if not in_place:
        _copy_tables(instance, arguments, reading)
    ids = np.array(instance.depot_ids + instance.customer_ids, object)[sites].tolist()
    # In a table, one id is one place. Where depots and customers share ids, the order must tell.
    labels = ids if len(set(ids)) == len(ids) else None
    write_matrix(out / "distances.csv", roads.kilometres, labels, "km", arguments.decimal)
    write_matrix(out / "durations.csv", roads.minutes, labels, "minutes", arguments.decimal)
    forget_answers(out)

    print(f"Written to {out}: the roads between {len(ids):,} sites")
    if roadless := int(np.isinf(roads.kilometres).sum()):
        print(f"{roadless:,} pairs have no road, and no plan will drive them")
    flags = _flags(arguments, instance, reading, in_place)
    if labels is None:
        flags.append("--column=distances=distances.csv")  # which confirms that order
        print("Depots and customers share ids, so these tables go by the order of their rows")
    print(f"Next: {shlex.join(['clrp', 'solve', str(out), *flags])}")


def _copy_tables(instance: Instance, arguments: Namespace, reading: Reading) -> None:
    assert instance.account is not None
    with open_sources(arguments.instance, arguments.encoding) as sources:
        by_name = {source.name: source for source in sources}
        for table in instance.account.tables:
            # One table of order lines is copied once, and the flag that says so is passed on.
            if source := by_name.pop(table.source, None):
                hidden = not reading.ignores(HIDDEN_ROWS, table.table)
                copy_table(source, arguments.out / f"{table.table}.csv", arguments.decimal, hidden)


def _flags(arguments: Namespace, instance: Instance, reading: Reading, in_place: bool) -> list[str]:
    """Those that the new folder needs too."""
    named = reading.columns.items()
    flags = [
        f"--column={key}={name}" for key, name in named if in_place or key not in reading.tables
    ]
    tables = instance.account.tables if instance.account else ()
    sources = {table.table: table.source for table in tables}
    if "orders" in sources and not in_place:
        copy = "customers" if sources["orders"] == sources["customers"] else "orders"
        flags.append(f"--column=orders={copy}.csv")
    days = [
        c.header for t in tables if t.table == "customers" for c in t.columns if c.field == "day"
    ]
    # A bare `Date` is the day only in a file that is called orders, and its copy is not.
    flags += [
        f"--column=customers.day={day}" for day in days if key_of(day) == "date" and not in_place
    ]
    flags += [
        f"--value={value}" for value in arguments.value if "detour" not in value.split("=")[0]
    ]
    flags += [f"--unit={u}" for u in arguments.unit if not u.startswith(tuple(OF_PAIRS.values()))]
    flags += [f"--as-depot={name}" for name in arguments.as_depot]
    flags += [f"--candidates={arguments.candidates}"] * bool(arguments.candidates)
    flags += [f"--days-per-year={year:g}" for year in [arguments.days_per_year] if year]
    flags += [f"--ignore={name}" for name in arguments.ignore if name != HIDDEN_ROWS]
    flags += [f"--encoding={arguments.encoding}"] * bool(in_place and arguments.encoding)
    return flags + [f"--decimal={arguments.decimal}"] * bool(arguments.decimal)
