"""The flags that advice names, quoted so that they can be pasted into a shell."""

import shlex

from clrp.formats.tables.sources.units import words_of
from clrp.model.columns import FIELDS


def same_name(one: str, other: str) -> bool:
    return one == other or words_of(one) == words_of(other) != []


def ignore_flag(name: str, table: str = "") -> str:
    """The name is qualified where it could also mean a column of another table."""
    shared = any(same_name(name, field) for fields in FIELDS.values() for field in fields)
    qualify = table == "orders" or (table and shared)
    return f"--ignore {_quoted(f'{table}.{name}' if qualify else name)}"


def column_flag(table: str, field: str, header: str = "HEADER") -> str:
    return f"--column {_qualified(table, field)}={_quoted(header)}"


def unit_flag(table: str, field: str, unit: str) -> str:
    return f"--unit {_qualified(table, field)}={unit}"


def value_flag(table: str, field: str, value: str = "NUMBER") -> str:
    return f"--value {table}.{field}={shlex.quote(value)}"


def depot_flag(name: str) -> str:
    return f"--as-depot{'=' if name.startswith('-') else ' '}{shlex.quote(name)}"


def _qualified(table: str, field: str) -> str:
    owners = [name for name, fields in FIELDS.items() if field in fields and name != "orders"]
    shared = len(owners) + (field in FIELDS) > 1 and field != "window"
    return f"{table}.{field}" if table == "orders" or (table and shared) else field


def _quoted(name: str) -> str:
    # A header's line break must not break a message, and names match whatever their spacing.
    return shlex.quote("".join(c if c.isprintable() else " " for c in name).lstrip("-"))
