"""What was understood of an instance's files, and what was left unused."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnAccount:
    field: str
    header: str
    unit: str = ""
    """As the table states it, before any conversion."""


@dataclass(frozen=True)
class TableAccount:
    table: str
    source: str
    """The name of its file or sheet."""
    rows: int
    columns: tuple[ColumnAccount, ...]
    unused: tuple[str, ...] = ()
    """The headers of the other columns."""
    encoding: str = ""
    """Of a text file. It ends in "(guessed)" where the file could not tell."""
    decimal: str = ""
    """Empty where no number was written with a decimal mark."""


@dataclass(frozen=True)
class Account:
    format: str
    tables: tuple[TableAccount, ...] = ()
    unused: tuple[str, ...] = ()
    """The files or sheets that became no table."""
    notes: tuple[str, ...] = ()
    """What was converted or assumed."""
    warnings: tuple[str, ...] = ()
    load_unit: str = ""
    """Of the instance's demands and capacities. Empty where no table states one."""
    distance_unit: str = ""
    remarks: tuple[str, ...] = ()
    """The unused columns and files that are no plain labels, but too harmless for a warning."""
    flags: tuple[str, ...] = ()
    """Those that most likely answer the warnings, quoted for a shell."""
    days_per_year: float | None = None
