"""A table, as CSV and as the cells that the page and LaTeX show."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

from clrp.outputs.csv_text import csv_text


class Column(NamedTuple):
    name: str
    header: str
    format: str = ""
    """A format specification, "cost", "p", or nothing for text."""
    bold_if: str = ""
    group: str = ""
    """A header that it shares with its neighbours."""


class Cell(NamedTuple):
    text: str
    is_number: bool
    is_bold: bool


Row = dict[str, Cell]
"""By the column's name."""


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    frame: pl.DataFrame
    columns: Sequence[Column]
    by: str = ""
    """The column of the frame whose values head its sections."""
    footer: bool = False
    """Whether its last row is of averages."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What a reader sees in place of a name. CSV keeps the name, for programs."""

    def groups(self) -> list[tuple[str, list[Column]]]:
        return [(name, list(run)) for name, run in groupby(self.columns, lambda c: c.group)]

    def sections(self) -> list[tuple[str, list[Row]]]:
        """The rows, under headings that may be empty."""
        body = self.frame[:-1] if self.footer else self.frame
        formats = {c.name: self._format(c, body[c.name]) for c in self.columns}

        def cell(row: Mapping[str, Any], column: Column) -> Cell:
            text = "" if row[column.name] is None else formats[column.name](row[column.name])
            return Cell(text, bool(column.format), bool(column.bold_if and row[column.bold_if]))

        def rows(part: pl.DataFrame) -> list[Row]:
            return [{c.name: cell(row, c) for c in self.columns} for row in part.rows(named=True)]

        sections = [("", body)]
        if self.by:
            parts = body.group_by(self.by, maintain_order=True)
            sections = [(self.labels.get(name, name), part) for (name,), part in parts]
        sections += [("", self.frame[-1:])] * self.footer
        return [(heading, rows(part)) for heading, part in sections]

    def as_csv(self) -> str:
        names = [self.by, *(name for c in self.columns for name in (c.name, c.bold_if))]
        frame = self.frame.select(list(dict.fromkeys(filter(None, names))))
        return csv_text([frame.columns, *frame.iter_rows()])

    def _format(self, column: Column, values: pl.Series) -> Callable[[Any], str]:
        """One for the whole column."""
        match specification := column.format:
            case "":
                return lambda value: str(self.labels.get(value, value))
            case "p":
                return lambda p: f"{p:.3f}" if p >= 0.001 else "<0.001"
            case "cost":
                specification = f",.{_decimals(values.drop_nulls().to_list())}f"
        if not specification.endswith("f"):
            return lambda value: format(value, specification)
        # "z" keeps a gap of -0.0001 from showing as -0.000.
        return lambda value: format(value, f"z{specification}").replace("inf", "∞")


def _decimals(costs: Sequence[float]) -> int:
    """None if all are whole, or else two, and more if the smallest would show under four digits."""
    if all(abs(cost - round(cost)) < 1e-9 * abs(cost) for cost in costs if cost):
        return 0
    smallest = min(abs(cost) for cost in costs if cost)
    return min(9, 3 - math.floor(math.log10(smallest))) if smallest < 1 else 2
