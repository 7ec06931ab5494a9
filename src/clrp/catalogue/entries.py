"""The rows of the catalogues in `instances/`."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from clrp.formats.text import about, read_text
from clrp.model.errors import InputError

CATALOGUE = Path("instances/catalogue.csv")
"""The location-routing benchmarks."""
ROUTING = Path("instances/routing.csv")
"""Benchmarks with no choice of depots."""
CATALOGUES = CATALOGUE, ROUTING
PUBLISHED = Path("instances/published.csv")


class Entry(NamedTuple):
    name: str
    set: str
    customers: int
    depots: int
    best_known: float | None
    path: str
    sha256: str
    url: str


def read_catalogue(path: Path = CATALOGUE) -> dict[str, Entry]:
    with about(path):
        try:
            return {
                row["instance"]: Entry(
                    row["instance"],
                    row["set"],
                    int(row["customers"]),
                    int(row["depots"]),
                    float(row["best_known"]) if row["best_known"] else None,
                    row["path"],
                    row["sha256"],
                    row["url"],
                )
                for row in csv.DictReader(io.StringIO(read_text(path)))
            }
        except (KeyError, TypeError, ValueError) as fault:
            raise InputError(f"has a missing or malformed field: {fault}") from None


def read_routing(folder: Path = Path()) -> dict[str, Entry]:
    """A folder that an earlier `clrp init` wrote has none."""
    return read_catalogue(folder / ROUTING) if (folder / ROUTING).exists() else {}
