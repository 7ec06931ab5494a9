"""`clrp roads`."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from clrp.cli.options import add_osrm, add_reading, columns_from, files_read, refuse_to_overwrite
from clrp.formats.tables.network import read_network
from clrp.formats.tables.reading import HIDDEN_ROWS, Reading
from clrp.formats.tables.sources.files import open_sources
from clrp.formats.tables.writing import copy_table, write_matrix
from clrp.formats.text import WORKBOOK_SUFFIXES, about, check_writable
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.errors import InputError, warn
from clrp.model.instance import Instance
from clrp.model.size import check_table_size
from clrp.osrm.client import DEFAULT_TIMEOUT, Server
from clrp.osrm.paths import check_on_earth
from clrp.osrm.tables import Roads, forget_answers, road_tables

_FAR_METRES = 250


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
    server, columns = Server(arguments.osrm, arguments.timeout), columns_from(arguments)
    if network.is_file() and network.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise InputError(f"{network}: is no folder of tables, and no workbook")
    reading = Reading(columns, arguments.ignore, arguments.strict, arguments.decimal)
    instance = read_network(network, arguments.encoding, reading, before_roads=True)
    with about(network):
        points = check_on_earth(instance)
        check_table_size(instance.customer_count, instance.depot_count, bytes_per_cost=40)
    in_place = out.exists() and out.samefile(network)
    for file in (out / f"{title}.csv" for title in (OF_PAIRS if in_place else TITLES)):
        check_writable(file)
        if file.exists():
            refuse_to_overwrite(file, *files_read(network, instance))

    roads = road_tables(server, points, out)
    _warn_of_moves(instance, roads)
    if not in_place:
        _copy_tables(instance, arguments, reading)
    ids = instance.depot_ids + instance.customer_ids
    # In a table, one id is one place. Where depots and customers share ids, the order must tell.
    labels = ids if len(set(ids)) == len(ids) else None
    write_matrix(out / "distances.csv", roads.kilometres, labels, "km", arguments.decimal)
    write_matrix(out / "durations.csv", roads.minutes, labels, "minutes", arguments.decimal)
    forget_answers(out)

    print(f"Written to {out}: the roads between {len(ids):,} sites")
    if roadless := int(np.isinf(roads.kilometres).sum()):
        print(f"{roadless:,} pairs have no road, and no plan will drive them")
    flags = _flags(arguments, reading, in_place)
    if labels is None:
        flags.append("--column=distances=distances.csv")  # which confirms that order
        print("Depots and customers share ids, so these tables go by the order of their rows")
    print(f"Next: {shlex.join(['clrp', 'solve', str(out), *flags])}")


def _warn_of_moves(instance: Instance, roads: Roads) -> None:
    ids = instance.depot_ids + instance.customer_ids
    for site in np.flatnonzero(roads.moved > _FAR_METRES):
        kind, metres = "depot" if site < instance.depot_count else "customer", roads.moved[site]
        far = f"{metres:.0f} m" if metres < 10_000 else f"{metres / 1000:.0f} km"
        warn(
            f"{kind} {ids[site]!r} is {far} from the nearest road, and was moved there: check its "
            "coordinates, and that the server's map covers it"
        )


def _copy_tables(instance: Instance, arguments: Namespace, reading: Reading) -> None:
    assert instance.account is not None
    titles = {table.source: table.table for table in instance.account.tables}
    with open_sources(arguments.instance, arguments.encoding) as sources:
        for source in (source for source in sources if source.name in titles):
            file, hidden = arguments.out / f"{titles[source.name]}.csv", HIDDEN_ROWS
            copy_table(source, file, arguments.decimal, not reading.ignores(hidden, file.stem))


def _flags(arguments: Namespace, reading: Reading, in_place: bool) -> list[str]:
    """Those that the new folder needs too."""
    named = reading.columns.items()
    flags = [
        f"--column={key}={name}" for key, name in named if in_place or key not in reading.tables
    ]
    flags += [f"--ignore={name}" for name in arguments.ignore if name != HIDDEN_ROWS]
    flags += [f"--encoding={arguments.encoding}"] * bool(in_place and arguments.encoding)
    return flags + [f"--decimal={arguments.decimal}"] * bool(arguments.decimal)
