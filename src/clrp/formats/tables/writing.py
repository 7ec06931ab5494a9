"""Write a network's tables as CSV files that read back the same."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from clrp.formats.tables.sources.cells import Cell, Formatted, Source, text_of
from clrp.formats.tables.sources.csv_file import guarded
from clrp.formats.tables.sources.numerals import is_number
from clrp.formats.text import about, replacing, write_text
from clrp.model.account import Account
from clrp.model.arguments import Numbers
from clrp.model.columns import declared
from clrp.model.errors import InputError
from clrp.model.fleet import capacity_in
from clrp.model.instance import Instance
from clrp.model.terms import column_of


def write_network(folder: Path, instance: Instance) -> None:
    """Each column that has a value, under its own name and in the instance's units."""
    with about(f"cannot write {folder}"):
        if folder.exists() and any(folder.iterdir()):
            raise InputError("it is not empty")
        if instance.distances is None and instance.metric not in ("euclidean", "great_circle"):
            raise InputError("tables cannot hold this format's rounding of distances")
    account, m = instance.account or Account(""), instance.depot_count
    units = {"load": account.load_unit, "distance": account.distance_unit, "time": "min"}
    units["money"] = instance.currency
    for table, ids, sites in (
        ("depots", instance.depot_ids, slice(m)),
        ("customers", instance.customer_ids, slice(m, None)),
        ("fleet", (), None),
    ):
        columns: dict[str, Sequence[Any]] = {"id": ids} if ids else {}
        if sites and instance.points is not None:
            on_earth, length = (
                instance.metric == "great_circle",
                units["distance"] * (instance.distances is None),
            )
            axes = ("longitude", "latitude") if on_earth else (_header(a, length) for a in "xy")
            columns |= zip(axes, instance.points[sites].T.tolist(), strict=True)
        for name, field in declared(table).items():
            values = column_of(instance, table, name)
            # Without a count, equal rows would be single vehicles.
            if name == "count" or any(value != field.blank for value in values):
                unit = units.get(field.kind, "")
                header = _header(name, f"{unit}/h" if unit and name == "speed" else unit)
                columns[header] = ["" if value == field.blank else value for value in values]
        for header, values in _further_columns(instance, table).items():
            columns.setdefault(header, values)
        _write_columns(folder / f"{table}.csv", columns)
    rows, firsts = np.unique(instance.places, return_index=True)  # each id once
    names = np.array(instance.depot_ids + instance.customer_ids, object)[firsts].tolist()
    for title, unit in ("distances", units["distance"]), ("durations", "min"):
        if (matrix := getattr(instance, title)) is not None:
            matrix = np.where(np.eye(len(names), dtype=bool), 0.0, matrix[np.ix_(rows, rows)])
            labels = names if len(set(names)) == len(names) else None
            write_matrix(folder / f"{title}.csv", matrix, labels, unit or title, None, exact=True)


def _further_columns(instance: Instance, table: str) -> dict[str, Sequence[Any]]:
    loads = instance.further_demands
    if table == "fleet":
        columns: dict[str, Sequence[Any]] = {
            f"capacity_{name}": [capacity_in(v, name) for v in instance.fleet] for name in loads
        }
        if instance.detour != 1:
            columns["detour"] = [instance.detour] * len(instance.fleet)
        return columns
    columns = dict(instance.details.get(table, {}))
    for name in loads if table == "customers" else ():
        columns[f"demand_{name}"] = loads[name].tolist()
        if instance.further_pickups[name].any():
            columns[f"pickup_{name}"] = instance.further_pickups[name].tolist()
    return columns


def _header(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _write_columns(path: Path, columns: dict[str, Sequence[Any]]) -> None:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    for row in zip(*columns.values(), strict=True):
        cells = (";".join(sorted(cell)) if isinstance(cell, frozenset) else cell for cell in row)
        writer.writerow(_text(cell, None) for cell in cells)
    _write(path, text.getvalue())


def copy_table(source: Source, path: Path, decimal: str | None, with_hidden_rows: bool) -> None:
    """With all its columns, in UTF-8."""
    sheet, text = source.open(), io.StringIO()
    writer = csv.writer(text, delimiter=sheet.delimiter or _delimiter(decimal), lineterminator="\n")
    for number, cells in sheet.rows:
        if with_hidden_rows or number not in sheet.hidden_rows:
            writer.writerow(_text(cell, decimal) for cell in cells)
    _write(path, text.getvalue())


def write_matrix(
    path: Path,
    matrix: Numbers,
    ids: Sequence[str] | None,
    unit: str,
    decimal: str | None,
    exact: bool = False,
) -> None:
    """With four decimals, which no reader takes for thousands, unless it is to be `exact`."""
    import polars as pl

    frame, head = pl.from_numpy(matrix, orient="row"), io.StringIO()
    names = [_text(name, None) for name in ids or ()]
    csv.writer(head, delimiter=_delimiter(decimal), lineterminator="\n").writerow([unit, *names])
    if ids:
        frame = frame.insert_column(0, pl.Series("id", names))
    with replacing(path) as partial, partial.open("wb") as file:
        file.write(_marked(head.getvalue()).encode())
        frame.write_csv(
            file,
            include_header=False,
            separator=_delimiter(decimal),
            float_precision=None if exact else 4,
            decimal_comma=decimal == ",",
        )


def _write(path: Path, text: str) -> None:
    write_text(path, _marked(text))


def _marked(text: str) -> str:
    """Without the byte-order mark, Excel would misread accented ids."""
    return text if text.isascii() else "\ufeff" + text


def _delimiter(decimal: str | None) -> str:
    return ";" if decimal == "," else ","


def _text(cell: Cell, decimal: str | None) -> str:
    text = text_of(cell)
    if not isinstance(cell, float):
        return text if is_number(text) else guarded(text)
    text += "0" * bool(re.search(r"\.\d{3}$", text))  # or it could be thousands
    text = text.replace(".", decimal or ".")
    return f"{text} {cell.measure}" if isinstance(cell, Formatted) else text
