"""Name each unused file or sheet that is no note or result, and warn of those that could matter."""

from pathlib import Path

from clrp.formats.tables.columns.headers import key_of, split_words
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.unused import suggests_terms
from clrp.formats.tables.flags import column_flag, ignore_flag
from clrp.formats.tables.naming import (
    RESULTS,
    ROADS,
    STALE,
    TIMES,
    is_ignored,
    is_named,
    is_table_name,
    tabular,
)
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.selection import contents
from clrp.formats.tables.sources.cells import Source
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.errors import InputError, listed

_RULES = {"constraints", "restrictions", "rules", "limits", "shifts", "skills", "incompatible"}
_DATA_SUFFIXES = ".json", ".parquet", ".npy", ".pkl", ".dat", ".xlsb", ".numbers", ".gz", ".zip"


def report_leftovers(
    sources: list[Source],
    chosen: dict[str, Source],
    tables: dict[str, Table],
    pairs: list[Source],
    place: str,
    reading: Reading,
) -> None:
    """`pairs` are the sources that look like distances or durations."""
    for table, source in chosen.items():
        if source.hidden and table not in reading.tables:
            flag = column_flag("", table, source.name)
            reading.warn(source.place, f"is hidden, yet read as the {table}: confirm with {flag}")
    others = []
    for source in sources:
        # A workbook of the same name is what the CSV file was saved from.
        if (
            source in chosen.values()
            or is_ignored(source, reading)
            or (source.secondary and any(source.title == other.title for other in chosen.values()))
        ):
            continue
        words = set(split_words(source.name))
        if reason := _doubt(source, source in pairs, chosen, tables):
            reading.warn(source.place, f"{reason} {ignore_flag(source.name)}")
        elif not words & RESULTS and (
            tabular([source]) or source.name.lower().endswith(_DATA_SUFFIXES)
        ):
            others.append(source.name)
    if others:
        reading.remarks.append(f"{place}: unused: {listed(others, 99)}")


def warn_of_neighbours(file: Path, reading: Reading) -> None:
    """For a file that is given alone."""
    titles = {title for table in (*OF_PAIRS, "depots", "fleet") for title in TITLES[table].split()}
    beside = [
        other.name
        for other in sorted(file.parent.iterdir())
        if other != file and key_of(other.stem) in titles and is_table_name(other)
    ]
    if beside := [name for name in beside if not reading.ignores(name)]:
        flags = " ".join(map(ignore_flag, beside))
        advice = f"give their folder in its place, or {flags}"
        reading.warn(str(file), f"is read alone, without {listed(beside)}: {advice}")


def _doubt(
    source: Source, holds_pairs: bool, chosen: dict[str, Source], tables: dict[str, Table]
) -> str:
    """Why it could matter, up to the flag that drops it."""
    words = set(split_words(source.title))
    of_roads = bool(words & ROADS and not words & RESULTS)
    if holds_pairs:
        table = "durations" if words & TIMES else "distances"
        flag = column_flag("", table, source.name)
        return f"looks like a table of {table}, but is not used: read it with {flag}, or give"
    if source.hidden:
        return "is hidden, and is not used: unhide it to have it read, or give"
    if not tabular([source]):
        is_data = source.name.lower().endswith(_DATA_SUFFIXES) and of_roads
        return "may hold distances, but is not used: save it as distances.csv, or give" * is_data
    if (
        "customers" in chosen
        and "orders" not in chosen
        and is_named(source, "orders")
        and contents(source) >= {"customer", "demand"}
    ):
        flag = column_flag("", "orders", source.name)
        return f"is not used, since the customers have a demand: read it with {flag}, or give"
    for table in chosen:
        if table != "durations" and is_named(source, table):
            return (
                f"is not used, since {chosen[table].name!r} holds the {table}: read it instead "
                f"with {column_flag('', table, source.name)}, or give"
            )
    if of_roads:
        flag = column_flag("", "distances", source.name)
        return f"is named like a table of distances, but is not used: read it with {flag}, or give"
    if words & (RESULTS | STALE) or "export" in (has := contents(source)):
        return ""
    if words & _RULES:
        return "is not used, though its name suggests limits: to accept that, give"
    if has >= {"places", "capacity"}:
        return (
            "is not used, since clrp plans only from depots to customers: state what supplies a "
            "depot in the depots' capacity and handling_cost, and give"
        )
    try:
        titles = suggests_terms(Table("customers", source, Reading()), tables)
    except (InputError, OSError):
        return ""
    return (
        f"is not used, though {listed(titles)} may state limits or costs: to accept that, give"
        * bool(titles)
    )
