"""Tables and figures as LaTeX."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from clrp.report.panels import Chart
from clrp.report.table import Cell, Column, Row, Table

_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "∞": r"$\infty$",
} | {char: "\\" + char for char in "&%$#_{}"}
_NOT_IN_THE_FONT = "«»ÐÞðþ"
_LONG_TABLE_ROWS = 40
_WIDEST_POINTS = 455
"""16 cm: a page of A4 with margins of 2.5 cm."""


def latex_text(text: str) -> str:
    """Text that pdfLaTeX prints as it stands. Past Latin-1 it has no font: U+codes show."""

    def printed(char: str) -> str:
        known = char.isprintable() and ord(char) < 256 and char not in _NOT_IN_THE_FONT
        return _ESCAPES.get(char, char if known else f"(U+{ord(char):04X})")

    return re.sub(r"(?<=\d) (?=\\%)", r"\\,", "".join(map(printed, text)))


def figure_latex(chart: Chart) -> str:
    lines = [
        r"% Needs \usepackage{graphicx}, and figures/ beside the document or in its \graphicspath",
        r"\begin{figure}\centering",
        r"\includegraphics[width=\linewidth,height=0.75\textheight,keepaspectratio]"
        + f"{{figures/{chart.name}.pdf}}",
        _caption(chart.title, chart.caption, f"fig:{chart.name}"),
        r"\end{figure}",
    ]
    return "\n".join(lines) + "\n"


def table_latex(table: Table) -> str:
    """One that is too wide for a page goes on in further tables, each with its first columns."""
    sections = table.sections()
    rows = [row for _, part in sections for row in part]
    long = len(rows) + len(sections) > _LONG_TABLE_ROWS
    lines = [rf"% Needs \usepackage{{booktabs{',longtable' * long}}}"]
    style = r"\scriptsize\setlength{\tabcolsep}{3pt}"
    for number, columns in enumerate(_parts(table, rows), 1):
        caption = _caption(table.title, table.caption, f"tab:{table.name}")
        if number > 1:
            caption = _caption(f"{table.title}, continued", "", f"tab:{table.name}-{number}")
        alignment = "".join("r" if column.format else "l" for column in columns)
        head = [r"\toprule", *_head(replace(table, columns=columns), rows)]
        body = list(_body(sections, columns))
        # In a narrower text, both kinds reach into the two margins alike.
        if long:
            lines += [
                rf"{{{style}\setlength{{\LTleft}}{{0pt plus 1fil minus 1fil}}\LTright=\LTleft",
                rf"\LTcapwidth=\linewidth\begin{{longtable}}{{{alignment}}}",
                *(caption + r"\\", *head, r"\midrule\endfirsthead", *head, r"\midrule\endhead"),
                *(*body, r"\bottomrule\end{longtable}}"),
            ]
        else:
            lines += [
                rf"\begin{{table}}\centering{caption}\smallskip{style}",
                *(rf"\makebox[\linewidth]{{\begin{{tabular}}{{{alignment}}}", *head, r"\midrule"),
                *(*body, r"\bottomrule\end{tabular}}\end{table}"),
            ]
    return "\n".join(lines) + "\n"


def _caption(title: str, text: str, label: str) -> str:
    whole = latex_text(f"{title}. {text}".strip())
    return rf"\caption[{{{latex_text(title)}}}]{{{whole}}}\label{{{label}}}"


def _points(text: str) -> float:
    """About how wide a cell with this text is."""
    return 3.9 * len(text) + 6


def _width(column: Column, rows: Sequence[Row]) -> float:
    return max(map(_points, [column.header, *(row[column.name].text for row in rows)]))


def _parts(table: Table, rows: Sequence[Row]) -> list[list[Column]]:
    def width(group: str, columns: Sequence[Column]) -> float:
        return max(_points(group), sum(_width(column, rows) for column in columns))

    (name, first), *others = table.groups()
    parts, used = [list(first)], width(name, first)
    for group, columns in others:
        if used + width(group, columns) > _WIDEST_POINTS and parts[-1] != first:
            parts.append(list(first))
            used = width(name, first)
        parts[-1] += columns
        used += width(group, columns)
    return parts


def _head(table: Table, rows: Sequence[Row]) -> Iterator[str]:
    spans, headers, rules, at = [], list[str](), "", 1
    for group, columns in table.groups():
        spans.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{latex_text(group)}}}")
        rules += rf"\cmidrule(lr){{{at}-{at + len(columns) - 1}}}" * bool(group)
        at += len(columns)
        # LaTeX would give all the room under a wide group to its last column.
        room = (_points(group) - sum(_width(column, rows) for column in columns)) / len(columns)
        pad = rf"\hspace{{{room:.0f}pt}}" * (room > 1 and len(columns) > 1)
        headers += [pad + latex_text(column.header) for column in columns]
    if rules:
        yield _line(spans) + rules
    yield _line(headers)


def _body(sections: Sequence[tuple[str, list[Row]]], columns: Sequence[Column]) -> Iterator[str]:
    for number, (heading, rows) in enumerate(sections):
        if number:
            yield r"\midrule"
        if heading:
            yield rf"\multicolumn{{{len(columns)}}}{{l}}{{\emph{{{latex_text(heading)}}}}} \\*"
        yield from (_line(_shown(row[column.name]) for column in columns) for row in rows)


def _shown(cell: Cell) -> str:
    text = latex_text(cell.text)
    if cell.is_number and text.startswith("-"):
        text = f"$-${{}}{text[1:]}" if text[1] == "$" else f"$-${text[1:]}"
    return rf"\textbf{{{text}}}" if cell.is_bold else text


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
