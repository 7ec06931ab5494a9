"""The pictures of a comparison, as PNG files in memory."""

import io
import math
import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from clrp.comparison.records import cost_parts
from clrp.comparison.scenarios import Scenario
from clrp.model.arguments import Numbers
from clrp.model.costs import price
from clrp.model.quantities import amount
from clrp.outputs.glyphs import fonts_for
from clrp.outputs.picture import draw_plan
from clrp.outputs.style import COLOURS, figure_style, literal

_LONGEST_LABEL = 28


def cost_chart(scenarios: Sequence[Scenario], by_depots: bool) -> bytes:
    """The cost's parts, and beside them each seed's total on a scale that shows the noise."""
    places, parts = np.arange(len(scenarios)), cost_parts(scenarios)
    names = [str(s.depots) if by_depots else _shortened(s.name) for s in scenarios]
    costs = [s.solution and price(s.instance, s.solution.routes) for s in scenarios]
    with figure_style():
        figure = Figure(figsize=(9, 3.4 if by_depots else 4.2), layout="constrained")
        stacks, totals = figure.subplots(1, 2, width_ratios=[3, 2])
        bottom = np.zeros(len(scenarios))
        for part, colour in zip(parts, COLOURS, strict=False):
            heights = [getattr(own, part) if own else 0 for own in costs]
            stacks.bar(places, heights, 0.7, bottom=bottom, color=colour, label=part)
            bottom += heights
        for place, scenario, top in zip(places, scenarios, bottom, strict=True):
            text = amount(round(top) if top > 100 else top) if scenario.solution else "no plan"
            if len(scenarios) <= 10 or not scenario.solution:
                stacks.annotate(
                    text, (place, top), (0, 2), textcoords="offset points", ha="center", size=8
                )
            seeds = list(filter(math.isfinite, scenario.costs)) or [top] * bool(scenario.solution)
            totals.plot([place] * len(seeds), seeds, "o", color="black", alpha=0.45, markersize=4)
        fonts, slant = fonts_for(names)[0], {} if by_depots else {"rotation": 35, "ha": "right"}
        for axes, title in (stacks, "Cost by its parts"), (totals, "Total cost of each seed"):
            axes.set_xticks(places, list(map(literal, names)), fontfamily=fonts, **slant)
            axes.set(title=title, xlabel="Open depots" * by_depots, xlim=(-0.6, len(places) - 0.4))
            axes.yaxis.set_major_formatter(lambda cost, _: f"{cost:,.10g}")
        stacks.set_ylim(0, 1.08 * bottom.max() or 1)
        totals.grid()
        figure.legend(loc="outside lower center", ncols=max(1, len(parts)))
        return _png(figure)


def scenario_map(scenario: Scenario, paths: Sequence[Numbers], palette: dict[int, str]) -> bytes:
    assert scenario.solution is not None
    with figure_style():
        axes = (figure := Figure(figsize=(4.5, 4.2), layout="constrained")).add_subplot()
        draw_plan(scenario.instance, scenario.solution, axes, paths, palette)
        axes.set_title("")
        axes.set_axis_off()
        return _png(figure)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def _png(figure: Figure) -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `fonts_for` says so, and once
        figure.savefig(file := io.BytesIO(), format="png", dpi=140)
    return file.getvalue()
