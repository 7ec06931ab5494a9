"""Which file or sheet is which table."""

from pathlib import Path

from clrp.formats.tables.columns.headers import key_of, split_words
from clrp.formats.tables.matrices.pairs import looks_like_distances
from clrp.formats.tables.reading import Reading, column_flag, ignore_flag, same_name
from clrp.formats.tables.sources.cells import Source
from clrp.formats.tables.sources.files import TEXT_SUFFIXES
from clrp.formats.text import WORKBOOK_SUFFIXES
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.errors import listed

_ROADS = {"distance", "distances", "dist", "km", "miles", "mileage", "road", "roads", "matrix"}
_TIMES = {"time", "times", "duration", "durations", "minutes", "min", "seconds", "hours"}
_NOT_LENGTHS = _TIMES | {"cost", "costs"}
_STALE = {"old", "backup", "bak", "copy", "previous", "draft", "template", "unused", "archive"}
_RESULTS = {"plan", "solution", "result", "results", "output", "notes", "readme"}
_DATA_SUFFIXES = ".json", ".parquet", ".npy", ".pkl", ".dat", ".xlsb", ".numbers", ".gz", ".zip"


def is_table_name(path: Path) -> bool:
    """Whether a file of this name, in a network's folder, could be read as one of its tables."""
    title, suffix = path.name.split(".")[0], path.suffix.lower()
    return suffix in TEXT_SUFFIXES + WORKBOOK_SUFFIXES and any(
        _rank(title, table) is not None for table in TITLES
    )


def _rank(title: str, table: str) -> int | None:
    """Usual names first, and then those such as `2026_clients` or `road_distances`."""
    usual, words = TITLES[table].split(), set(split_words(title))
    if key_of(title) in usual:
        return usual.index(key_of(title))
    if words & (_STALE | _RESULTS) or (table not in OF_PAIRS and words & _ROADS):
        return None
    if table == "durations":
        return len(usual) if words & _TIMES else None
    if table == "distances":
        return len(usual) if words & _ROADS and not words & _NOT_LENGTHS else None
    return len(usual) if words & set(usual) - {"orders"} else None


def choose_sources(sources: list[Source], place: str, reading: Reading) -> dict[str, Source]:
    """Without the distances and durations, which are known by their content as well."""
    chosen: dict[str, Source] = {}
    for table in TITLES:
        wanted = reading.columns.get(table)
        if named := [source for source in sources if wanted and _is_called(source, wanted)]:
            chosen[table] = min(named, key=lambda source: source.name != wanted)
            reading.tables.add(table)
            reading.answered.add(table)
    for table in "customers", "depots", "fleet":
        if table in chosen:
            continue
        free = [s for s in _tabular(sources) if s not in chosen.values()]
        # `--ignore Depot` may mean a column, and must not take away the only table of depots.
        kept = [source for source in free if not _is_ignored(source, reading)]
        if best := _best(kept, table) or _best(free, table):
            chosen[table] = _only(best, table, place, reading)
        else:
            names = ", ".join(repr(source.name) for source in _tabular(sources)[:20]) or "none"
            reading.problem(
                place,
                f"has no table named {table!r} (its tables: {names}): add it, or name it with "
                f"{column_flag('', table, 'NAME')}",
            )
    return chosen


def choose_distances(
    sources: list[Source], chosen: dict[str, Source], ids: list[str], place: str, reading: Reading
) -> None:
    """Add the distances and durations to `chosen`, and warn of other sources that could matter."""
    rest = [s for s in sources if s not in chosen.values() and not _is_ignored(s, reading)]
    for table in (table for table in OF_PAIRS if table not in chosen):
        if usual := [s for s in _tabular(rest) if key_of(s.title) in TITLES[table].split()]:
            chosen[table] = _only(_best(usual, table), table, place, reading)
    pairs = [s for s in _tabular(rest) if s not in chosen.values() and _may_hold_pairs(s, ids)]
    for table in (table for table in OF_PAIRS if table not in chosen):
        if len(best := _best([s for s in pairs if not s.hidden], table)) == 1:
            chosen[table] = best[0]
    for table, source in chosen.items():
        if source.hidden and table not in reading.tables:
            flag = column_flag("", table, source.name)
            reading.warn(source.place, f"is hidden, yet read as the {table}: confirm with {flag}")
    for source in rest:
        if source not in chosen.values() and (reason := _doubt(source, source in pairs, chosen)):
            reading.warn(source.place, f"{reason} {ignore_flag(source.name)}")


def _doubt(source: Source, holds_pairs: bool, chosen: dict[str, Source]) -> str:
    words = set(split_words(source.title))
    if source.secondary and any(source.title == other.title for other in chosen.values()):
        return ""
    if holds_pairs:
        table = "durations" if words & _TIMES else "distances"
        flag = column_flag("", table, source.name)
        return f"looks like a table of {table}, but is not used: read it with {flag}, or give"
    if source.hidden:
        return "is hidden, and is not used: unhide it to have it read, or give"
    if source.secondary and source.name.lower().endswith(_DATA_SUFFIXES):
        readable = "may hold distances, but is not used: save it as distances.csv, or give"
        return readable if words & _ROADS and not words & _RESULTS else ""
    for table in chosen if _tabular([source]) else ():
        if table != "durations" and _rank(source.title, table) is not None:
            return (
                f"is not used, since {chosen[table].name!r} holds the {table}: read it instead "
                f"with {column_flag('', table, source.name)}, or give"
            )
    if _tabular([source]) and words & _ROADS and not words & _RESULTS:
        flag = column_flag("", "distances", source.name)
        return f"is named like a table of distances, but is not used: read it with {flag}, or give"
    return ""


def _tabular(sources: list[Source]) -> list[Source]:
    return [s for s in sources if not s.secondary or s.name.lower().endswith(WORKBOOK_SUFFIXES)]


def _may_hold_pairs(source: Source, ids: list[str]) -> bool:
    """A workbook in a folder is slow to open, and is mostly an export, so its name must hint."""
    hinted = set(split_words(source.title)) & (_ROADS | _NOT_LENGTHS)
    return bool(hinted or not source.secondary) and looks_like_distances(source, ids)


def _is_called(source: Source, name: str) -> bool:
    return same_name(source.name, name) or same_name(source.title, name)


def _is_ignored(source: Source, reading: Reading) -> bool:
    return reading.ignores(source.name) or reading.ignores(source.title)


def _best(sources: list[Source], table: str) -> list[Source]:
    ranks = [
        ((source.hidden, source.secondary, rank), source)
        for source in sources
        if (rank := _rank(source.title, table)) is not None
    ]
    return [source for rank, source in ranks if rank == min(rank for rank, _ in ranks)]


def _only(sources: list[Source], table: str, place: str, reading: Reading) -> Source:
    if len(sources) > 1:
        reading.problem(
            place,
            f"has {len(sources)} tables named {table!r} ({listed([s.name for s in sources])}): "
            f"choose with {column_flag('', table, sources[0].name)}",
        )
    return sources[0]
