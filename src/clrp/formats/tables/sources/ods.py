"""Read an OpenDocument workbook. The libraries that do so hide its merged cells or hidden rows."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from clrp.formats.tables.sources.cells import Sheet
from clrp.formats.tables.sources.grids import (
    MOST_COLUMNS,
    Merge,
    Worksheets,
    as_duration,
    as_shown,
    failed,
    uncalculated,
    unmerged,
    workbook_faults,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ERROR = re.compile(r"#(N/A|NV|DIV/0!|[A-Z]+[!?])|Err:\d+")
_SPAN = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_FIRST_DAY = datetime(1899, 12, 30)
_MOST_ROWS = 1_048_576


@contextmanager
def open_worksheets(path: Path) -> Iterator[Worksheets]:
    with workbook_faults(".ods"), zipfile.ZipFile(path) as archive:
        content = fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in content.iter(f"{_STYLE}style")
        if any(setting.get(f"{_TABLE}display") == "false" for setting in style)
    }
    yield [
        (
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name") in hidden,
            partial(_open, table),
        )
        for table in content.iter(f"{_TABLE}table")
    ]


def _open(table: Element) -> Sheet:
    rows, merges, hidden, number = list[tuple[int, list[Any]]](), list[Merge](), set[int](), 1
    with workbook_faults(".ods"):
        for row in table.iter(f"{_TABLE}table-row"):
            values, repeats = _values(row, number, merges), _count(row, "number-rows-repeated")
            numbers = range(number, min(number + repeats, _MOST_ROWS)) if values else ()
            rows += [(at, values) for at in numbers]
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                hidden.update(numbers)
            number += repeats
    return Sheet(unmerged(rows, merges), hidden_rows=hidden)


def _count(node: Element, name: str) -> int:
    return max(1, int(node.get(f"{_TABLE}{name}", 1)))


def _values(row: Element, number: int, merges: list[Merge]) -> list[Any]:
    values, column = list[Any](), 0
    for cell in row:
        repeats = _count(cell, "number-columns-repeated")
        down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if down > 1 or across > 1:
            merges.append(Merge(number, number + down - 1, column, column + across - 1))
        value = _value(cell, number, column) if cell.tag == f"{_TABLE}table-cell" else ""
        if value != "" and column < MOST_COLUMNS:
            values += [""] * (column - len(values)) + [value] * min(repeats, MOST_COLUMNS)
        column += repeats
    return values


def _value(cell: Element, row: int, column: int) -> Any:
    lines = cell.findall(f"{_TEXT}p")
    text, stored = "\n".join(map(_text, lines)), cell.get(f"{_OFFICE}value")
    if formula := cell.get(f"{_TABLE}formula"):
        if not lines and not float(stored or 0):
            return uncalculated(row, column, formula.removeprefix("of:"))
        if cell.get(f"{_CALC}value-type") == "error" or _ERROR.fullmatch(text):
            return failed(row, column, text)
    if span := _SPAN.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        parts = zip(span.groups("0"), (86_400, 3600, 60, 1), strict=True)
        return as_duration(sum(float(part) * seconds for part, seconds in parts))
    if day := cell.get(f"{_OFFICE}date-value"):
        moment = datetime.fromisoformat(day).replace(tzinfo=None)
        if _FIRST_DAY <= moment < _FIRST_DAY.replace(year=1901):  # a time, shown with a date
            return moment - _FIRST_DAY
        return moment if "T" in day else day
    if stored is None:
        return text or cell.get(f"{_OFFICE}string-value", "")
    if re.fullmatch("0[0-9]+", text):
        return as_shown(float(stored), "0" * len(text))
    unit = re.sub(r"^[-\d.,\s]*", "", text)
    return as_shown(float(stored), f'0"{unit}"')


def _text(node: Element) -> str:
    if node.tag == f"{_TEXT}s":
        return " " * min(int(node.get(f"{_TEXT}c", 1)), 1000)
    spacing = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(node.tag, "")
    return spacing + (node.text or "") + "".join(_text(part) + (part.tail or "") for part in node)
