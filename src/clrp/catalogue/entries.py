"""The rows of the catalogues in `instances/`."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from clrp.catalogue.template import template_root
from clrp.formats.text import about, read_text
from clrp.model.errors import InputError

CATALOGUE = Path("instances/catalogue.csv")
"""The paper's benchmarks."""
_FURTHER = Path("instances/large.csv"), Path("instances/routing.csv")
"""Far larger ones, and those with no choice of depots."""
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


def further_lists() -> list[Path]:
    """A folder that lacks one, as those of an earlier `clrp init` do, gets the package's own."""
    return [file if file.exists() else template_root() / file for file in _FURTHER]


def read_further() -> dict[str, Entry]:
    """The benchmarks beyond the paper's."""
    return {name: entry for file in further_lists() for name, entry in read_catalogue(file).items()}
