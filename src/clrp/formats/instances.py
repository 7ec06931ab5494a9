"""Read an instance in whichever format it has."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from clrp.fingerprint import only_for
from clrp.formats.documents import parse
from clrp.formats.text import about, holds_tables, read_text
from clrp.model.account import Account
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.labels import several

_RULES = "min_depots", "max_depots", "split_orders"
_FORMATS = (
    "clrp reads a folder of CSV tables, a workbook (.xlsx, .xls, .ods), and the Prodhon, "
    "Schneider, SMIO, VRPLIB, Cordeau and Akca formats"
)


def read_instance(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    strict: bool = False,
    values: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    as_depot: Iterable[Any] = (),
    candidates: int = 0,
    days_per_year: float | None = None,
) -> Instance:
    """Read CSV tables, a workbook or a benchmark file. Its `account` says what was read.

    `encoding` and `decimal` ("." or ",") settle what the files leave open. `columns` gives the
    header of a field, as in `{"demand": "Weight (kg)"}`, or the file or sheet of a table. `ignore`
    drops columns, files or sheets. `strict` raises `InputError` in place of any `InputWarning`.

    The rest supply what tables lack. `values` fills missing columns and empty cells, as in
    `{"fleet.speed": 50}`, and `units` states units, as in `{"earliest": "h"}`. `as_depot` has ids
    of customers that are depots, and `candidates` proposes so many more at customers' places.
    `days_per_year` spreads a cost for a year, a month or a week over the days with deliveries.
    """
    file = Path(path)
    suffix = file.suffix.lower()
    supplied = {
        "values": values,
        "units": units,
        "as_depot": list(several(as_depot)),
        "candidates": candidates,
        "days_per_year": days_per_year,
    }
    if holds_tables(file):
        with only_for("tables"):
            from clrp.formats.tables.network import read_network
            from clrp.formats.tables.reading import Reading
        reading = Reading(
            columns=columns, ignore=ignore, strict=strict, decimal=decimal, **supplied
        )
        return read_network(file, encoding, reading)
    with about(file):
        if suffix in (".numbers", ".xlsb"):
            raise InputError("save this workbook as .xlsx first")
        try:
            text = read_text(file, encoding)
        except InputError as fault:
            raise InputError(f"{fault}. {_FORMATS}") from None
        kind, instance = _parse(text, file.stem)
        if any(supplied.values()):
            raise InputError(
                f"is in the {kind} format, but --value, --unit, --as-depot, --candidates and "
                "--days-per-year are for tables"
            )
    instance.account = Account(kind)
    return instance


def read_as_in_study(path: str | Path, options: Mapping[str, Any]) -> Instance:
    """With the options of `read_instance`, and the rules of `Instance.forcing`."""
    rules = {name: value for name, value in options.items() if name in _RULES}
    instance = read_instance(path, **{name: options[name] for name in options.keys() - rules})
    return instance.forcing(**rules) if rules else instance


def _parse(text: str, name: str) -> tuple[str, Instance]:
    def has(pattern: str) -> bool:
        return re.search(rf"^[ \t]*({pattern})", text, re.MULTILINE | re.IGNORECASE) is not None

    if text.lstrip().startswith(("{", "[")):
        if text.lstrip()[0] == "{" and {"vehicle_capacity", "vehicle_costs"} & parse(text).keys():
            with only_for("Schneider"):
                from clrp.formats import schneider
            return "Schneider", schneider.parse_instance(text, name)
    elif has(r"NODE_COORD_SECTION|DEMAND_SECTION|EDGE_WEIGHT_SECTION"):
        with only_for("VRPLIB"):
            from clrp.formats import vrplib
        return "VRPLIB", vrplib.parse_instance(text, name)
    elif has(r"CUSTOMERS\s*:|DEPOT_SECTION"):
        with only_for("SMIO"):
            from clrp.formats import smio
        return "SMIO", smio.parse_instance(text, name)
    elif re.match(r"\s*\d+(\.0*)?\s+\d+(\.0*)?\s", text):
        with only_for("numbers"):
            from clrp.formats import akca, cordeau, prodhon
        lines = [(at, line.split()) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
        if cordeau.has_shape(lines):
            return "Cordeau", cordeau.parse_instance(lines, name)
        if akca.has_shape(lines):
            return "Akca", akca.parse_instance(lines, name)
        try:
            return "Prodhon", prodhon.parse_instance(text, name)
        except InputError as fault:
            raise InputError(f"{fault}, if it is in Prodhon's format. {_FORMATS}") from None
    raise InputError(f"is in no known format: {_FORMATS}")
