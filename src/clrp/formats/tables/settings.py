"""What the user has settled about a network's tables, checked before any is read."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from clrp.formats.tables.sources.cells import Cell, formatted
from clrp.formats.tables.sources.numerals import UNLIMITED, Notation, is_number
from clrp.formats.tables.sources.units import LOAD_KINDS, Measure, is_money, measure_of
from clrp.model.arguments import whole_limit
from clrp.model.columns import FIELDS, FURTHER_LOAD, FURTHER_PREFIXES, OF_PAIRS, Field
from clrp.model.errors import InputError, listed
from clrp.model.labels import several
from clrp.model.size import MAX_DEPOTS

_OWN_TO_A_ROW = {"id", "customer", "coordinates"}


class Settings:
    """The arguments are those of `read_instance`."""

    def __init__(
        self,
        *,
        decimal: str | None = None,
        columns: Mapping[str, str] | None = None,
        ignore: Iterable[str] = (),
        strict: bool = False,
        values: Mapping[str, Any] | None = None,
        units: Mapping[str, str] | None = None,
        as_depot: Iterable[Any] = (),
        candidates: int = 0,
        days_per_year: float | None = None,
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {decimal!r}")
        self.strict, self.decimal = strict, decimal
        self.columns = {k: str(v) for k, v in (columns or {}).items()}
        if unknown := [key for key in self.columns if key not in FIELDS and not _fields(key)]:
            raise InputError(f"--column knows no field {listed(unknown)}; it knows {_known(True)}")
        self.ignore = list(map(str, several(ignore)))
        self.values: dict[str, dict[str, Cell]] = {table: {} for table in FIELDS}
        """By table and field."""
        for key, value in (values or {}).items():
            table, name, field = _field_to_fill(key)
            self.values[table][name] = _cell(key, field, value, decimal)
        self.units = {OF_PAIRS.get(k, k): _measure(k, str(v)) for k, v in (units or {}).items()}
        self.as_depot = list(dict.fromkeys(map(str, several(as_depot))))
        if not 0 <= whole_limit("--candidates", candidates) <= MAX_DEPOTS:
            raise InputError(f"--candidates takes at most {MAX_DEPOTS:,}")
        self.candidates = int(candidates)
        if days_per_year is not None and not 1 <= days_per_year <= 366:
            raise InputError(f"--days-per-year takes 1 to 366, not {days_per_year:g}")
        self.days_per_year = days_per_year


def _fields(key: str) -> dict[str, Field]:
    """What `FIELD` or `TABLE.FIELD` means in each table that has it."""
    wanted, _, name = (
        key.partition(".") if key.split(".")[0] in FIELDS and "." in key else ("", "", key)
    )
    return {
        table: fields.get(name, FURTHER_LOAD)
        for table, fields in FIELDS.items()
        if wanted in ("", table)
        and (name in fields or name.startswith(FURTHER_PREFIXES.get(table, ())))
    }


def _known(with_tables: bool = False) -> str:
    names = {name for fields in FIELDS.values() for name in fields}
    return ", ".join(sorted(names | set(FIELDS if with_tables else ())))


def _field_to_fill(key: str) -> tuple[str, str, Field]:
    name = key.partition(".")[2] or key
    found = {table: field for table, field in _fields(key).items() if table not in OF_PAIRS}
    if "customers" in found:
        found.pop("orders", None)
    if not found or name in _OWN_TO_A_ROW:
        table = key.split(".")[0]
        known = (
            ", ".join(name for name in FIELDS[table] if name not in _OWN_TO_A_ROW)
            if table in FIELDS.keys() - OF_PAIRS
            else "the fields of customers, orders, depots and fleet, as in fleet.speed=50"
        )
        raise InputError(f"--value cannot fill {key!r}; it fills {known}")
    if len(found) > 1:
        raise InputError(f"--value needs the table: {' or '.join(f'{t}.{name}' for t in found)}")
    ((table, field),) = found.items()
    return table, name, field


def _cell(key: str, field: Field, value: Any, decimal: str | None) -> Cell:
    """A number is read here, since the table's own decimal mark need not be the user's."""
    text = str(value).strip()
    if field.kind == "text" or text.isdigit():
        return text
    if text.lower() in UNLIMITED and (
        field.blank == math.inf or field.kind == "count" or field is FURTHER_LOAD
    ):
        return "inf"
    if not isinstance(value, str) and is_number(text):
        return float(text)
    if is_number(text):
        marks = {decimal} if decimal else {"."} if "." in text else set()
        try:
            return formatted(*Notation(evidence=marks).read(text))
        except InputError as fault:
            raise InputError(f"--value {key}: {fault}") from None
    if field.kind == "time" and re.search(r"\d", text):
        return text
    raise InputError(f"--value {key} needs a number in place of {text!r}")


def _measure(key: str, text: str) -> Measure:
    if not (fields := _fields(OF_PAIRS.get(key, key))):
        raise InputError(f"--unit knows no field {key!r}; it knows {_known()}")
    kind = "time" if key.endswith("window") else next(iter(fields.values())).kind
    if (measure := measure_of(text)) is None:
        examples = "min, h, hhmm, s or ms" if kind == "time" else "kg, km, km/h or EUR/year"
        raise InputError(f"--unit {key}: {text!r} is no unit that clrp knows, such as {examples}")
    unit, kinds = measure.unit, {"load": LOAD_KINDS, "money": {""}}.get(kind, {kind})
    fits = (
        unit.kind in kinds or (kind == "money" and is_money(unit))
        if unit
        else kind in ("load", "money")
    )
    if not fits or (unit and unit.symbol == "hhmm" and key.startswith("duration")):
        raise InputError(f"--unit {key}: {text!r} is no unit for that column")
    return measure
