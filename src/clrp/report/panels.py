"""The panels, axes and legends that the figures of a study are built from."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from clrp.outputs.style import literal
from clrp.report.looks import Look
from clrp.report.results import Results

_WIDTH = 6.3
"""Inches: that of the text on A4, so that the letters print at their size."""
PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def new_panels(count: int, height: float = 2.6) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(_WIDTH, height * rows), layout="constrained")
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for ax in panels:
        ax.grid(True)
        ax.set_axisbelow(True)
    return figure, panels


def label_of(results: Results, name: str, algorithms: Sequence[str] = ()) -> str:
    """A name for a legend, with what went wrong in its runs, or in those of these algorithms."""
    if name in results.published_labels:
        return literal(results.published_labels[name])
    own = results.summary.filter(pl.col("algorithm").is_in(algorithms or [name]))
    runs, no_plan, starved = own.select("runs", "no_plan", "starved").sum().row(0)
    faults = [f"† no plan in {no_plan}"] * bool(no_plan) + [f"‡ starved in {starved}"] * bool(
        starved
    )
    return literal(name) + (f" ({', '.join(faults)} of {runs} runs)" if faults else "")


def compared_note(whole: pl.DataFrame, compared: Sequence[pl.DataFrame]) -> str:
    """For the caption of a figure that draws only these parts of a summary."""
    if sum(map(len, compared)) == len(whole):
        return ""
    count, every = (
        sum(part["instance"].n_unique() for part in compared),
        whole["instance"].n_unique(),
    )
    some = f" Compared are the {count} of {every} instances where each found a plan in every run."
    return some if count < every else " An algorithm is not drawn where it lacks a plan."


def add_legend(figure: Figure, looks: Mapping[str, Look], **changes: Any) -> None:
    lines = [
        Line2D([], [], **look | changes, linewidth=1.2, markersize=5) for look in looks.values()
    ]
    columns = max(1, min(len(looks), 100 // (10 + max(map(len, looks)))))
    figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(looks) / columns))
    figure.legend(
        lines, looks, loc="outside lower center", ncols=columns, fontsize=8, handlelength=4
    )


def log_time_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    low, high = ax.get_xlim()
    if high < 10 * low:
        ax.set_xlim(math.sqrt(low * high / 10), math.sqrt(low * high * 10))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 50 * low else (1,), numticks=9))
    ax.xaxis.set_major_formatter(PLAIN)
    ax.xaxis.set_minor_formatter(NullFormatter())


def gap_axis(ax: Axes, label: str) -> None:
    """Linear, unless a wide range would hide the small gaps."""
    low, high = ax.dataLim.intervaly
    if high <= 2:
        ax.set_ylabel(label)
        ax.ticklabel_format(axis="y", style="plain", useOffset=False)
        return
    ax.set_yscale("symlog", linthresh=0.1)
    ax.set_ylabel(f"{label}\nsymlog, linear within ±0.1")
    ax.yaxis.set_major_formatter(PLAIN)
    ax.set_ylim(min(low / 1.5, 1.3 * low) - 0.02, 1.5 * high)
