"""The panels, axes and legends that the figures of a study are built from."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from clrp.outputs.style import COLOURS, DASHES, MARKERS, literal
from clrp.report.results import Results

_WIDTH = 7.2
PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def new_panels(count: int, height: float = 2.8) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2 if height > 3 or count != 3 else 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(_WIDTH, height * rows), layout="constrained")
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for ax in panels:
        ax.grid(True)
        ax.set_axisbelow(True)
    return figure, panels


def look_of(results: Results, algorithm: str, **changes: str) -> dict[str, Any]:
    """An algorithm looks the same in every figure. Past the palette, dashes and markers differ."""
    turn, index = divmod(results.distinct("algorithm").index(algorithm), len(COLOURS))
    marker = MARKERS[(index + turn * len(COLOURS)) % len(MARKERS)]
    dashes = DASHES[turn % len(DASHES)]
    return {"color": COLOURS[index], "linestyle": dashes, "marker": marker, **changes}


def add_legend(
    figure: Figure,
    results: Results,
    extra: dict[str, Line2D] | None = None,
    shown: Sequence[str] = (),
    **changes: str,
) -> None:
    algorithms = [name for name in results.distinct("algorithm") if name in (shown or [name])]
    entries = {
        literal(name): Line2D([], [], **look_of(results, name, **changes)) for name in algorithms
    } | (extra or {})
    columns = max(1, min(len(entries), 110 // (8 + max(map(len, entries)))))
    figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(entries) / columns))
    figure.legend(
        entries.values(), entries.keys(), loc="outside lower center", ncols=columns, fontsize=8
    )


def log_time_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    low, high = ax.get_xlim()
    if high < 10 * low:
        ax.set_xlim(math.sqrt(low * high / 10), math.sqrt(low * high * 10))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 50 * low else (1,), numticks=9))
    ax.xaxis.set_major_formatter(PLAIN)
    ax.xaxis.set_minor_formatter(NullFormatter())


def gap_axis(ax: Axes) -> None:
    ax.set_yscale("symlog", linthresh=0.1)
    ax.yaxis.set_major_formatter(PLAIN)
    ax.set_ylim(min(0, 1.3 * ax.dataLim.y0) - 0.01, max(0.01, 1.5 * ax.dataLim.y1))
