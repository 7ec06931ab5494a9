"""What the name of a file or sheet says of the table in it."""

from pathlib import Path

from clrp.formats.tables.columns.headers import key_of, split_words
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Source
from clrp.formats.tables.sources.files import TEXT_SUFFIXES
from clrp.formats.text import WORKBOOK_SUFFIXES
from clrp.model.columns import OF_PAIRS, TITLES

ROADS = {"distance", "distances", "dist", "km", "miles", "mileage", "road", "roads", "matrix"}
TIMES = {"time", "times", "duration", "durations", "minutes", "min", "seconds", "hours"}
STALE = {"old", "backup", "bak", "copy", "previous", "draft", "template", "unused", "archive"}
RESULTS = {"plan", "solution", "result", "results", "output", "notes", "readme"}
NOT_LENGTHS = TIMES | {"cost", "costs"}


def is_table_name(path: Path) -> bool:
    """Whether a file of this name, in a network's folder, could be read as one of its tables."""
    title, suffix = path.name.split(".")[0], path.suffix.lower()
    return suffix in TEXT_SUFFIXES + WORKBOOK_SUFFIXES and any(
        name_rank(title, table) is not None for table in TITLES if table != "orders"
    )


def name_rank(title: str, table: str) -> int | None:
    """Usual names first, and then those such as `2026_clients` or `road_distances`."""
    usual, words = TITLES[table].split(), set(split_words(title))
    if key_of(title) in usual:
        return usual.index(key_of(title))
    if words & (STALE | RESULTS) or (table not in OF_PAIRS and words & ROADS):
        return None
    if table == "orders":
        return len(usual) if words & {"orders", "order"} else None
    if table == "durations":
        return len(usual) if words & TIMES else None
    if table == "distances":
        return len(usual) if words & ROADS and not words & NOT_LENGTHS else None
    return len(usual) if words & set(usual) - {"orders"} else None


def tabular(sources: list[Source]) -> list[Source]:
    return [s for s in sources if not s.secondary or s.name.lower().endswith(WORKBOOK_SUFFIXES)]


def is_ignored(source: Source, reading: Reading) -> bool:
    return reading.ignores(source.name) or reading.ignores(source.title)


def best_named(sources: list[Source], table: str) -> list[Source]:
    ranks = [
        ((source.hidden, source.secondary, rank), source)
        for source in sources
        if (rank := name_rank(source.title, table)) is not None
    ]
    return [source for rank, source in ranks if rank == min(rank for rank, _ in ranks)]


def is_named(source: Source, table: str) -> bool:
    return name_rank(source.title, table) is not None
