"""A table, and its forms as CSV, LaTeX and cells for a page."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from clrp.model.quantities import amount
from clrp.outputs.csv_text import csv_text

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
} | {char: "\\" + char for char in "&%$#_{}"}
_LONG_TABLE_ROWS = 40


class Column(NamedTuple):
    name: str
    header: str
    format: str = ""
    """A format specification, "cost", or nothing for text."""
    bold_if: str = ""


class Cell(NamedTuple):
    text: str
    is_number: bool
    is_bold: bool


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    frame: pl.DataFrame
    columns: Sequence[Column]

    def cells(self) -> Iterator[list[Cell]]:
        for row in self.frame.iter_rows(named=True):
            yield [
                Cell(
                    _formatted(row[c.name], c.format),
                    bool(c.format),
                    bool(c.bold_if and row[c.bold_if]),
                )
                for c in self.columns
            ]

    def as_csv(self) -> str:
        names = list(
            dict.fromkeys(name for c in self.columns for name in (c.name, c.bold_if) if name)
        )
        return csv_text([names, *self.frame.select(names).iter_rows()])

    def as_latex(self) -> str:
        def line(cells: Iterable[str]) -> str:
            return " & ".join(cells) + r" \\"

        def shown(cell: Cell) -> str:
            text = (
                re.sub(r"^-(?=\d)", "$-$", cell.text) if cell.is_number else latex_text(cell.text)
            )
            return rf"\textbf{{{text}}}" if cell.is_bold else text

        alignment = "".join("r" if column.format else "l" for column in self.columns)
        caption = (
            rf"\caption{{{latex_text(f'{self.title}. {self.caption}')}}}\label{{tab:{self.name}}}"
        )
        head = [
            r"\toprule",
            line(latex_text(column.header) for column in self.columns),
            r"\midrule",
        ]
        body = [line(map(shown, cells)) for cells in self.cells()]
        style = r"\scriptsize\setlength{\tabcolsep}{3pt}"
        if len(body) > _LONG_TABLE_ROWS:
            lines = [
                r"% Needs \usepackage{booktabs,longtable}",
                rf"{{{style}\begin{{longtable}}{{{alignment}}}",
                *(caption + r"\\", *head, r"\endfirsthead", *head, r"\endhead", *body),
                r"\bottomrule\end{longtable}}",
            ]
        else:
            lines = [
                r"% Needs \usepackage{booktabs}",
                rf"\begin{{table}}\centering{caption}{style}",
                *(rf"\begin{{tabular}}{{{alignment}}}", *head, *body),
                r"\bottomrule\end{tabular}\end{table}",
            ]
        return "\n".join(lines) + "\n"


def latex_text(text: str) -> str:
    """Text that pdfLaTeX prints as it stands. Past Latin-1 it has no font: U+codes show."""
    return "".join(
        _LATEX.get(char, char if char.isprintable() and ord(char) < 256 else f"(U+{ord(char):04X})")
        for char in text
    )


def _formatted(value: Any, specification: str) -> str:
    if value is None:
        return ""
    if specification == "cost":
        return amount(value)
    # "z" keeps a gap of -0.0001 from showing as -0.000.
    return format(value, f"z{specification}" if specification.endswith("f") else specification)
