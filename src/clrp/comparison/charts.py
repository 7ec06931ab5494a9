"""The pictures of a comparison, as PNG files in memory."""

import io
import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from clrp.comparison.records import a_stop_of_each, cost_parts
from clrp.comparison.scenarios import Scenario
from clrp.comparison.wording import PARTS, Wording
from clrp.model.arguments import Numbers
from clrp.outputs.glyphs import fonts_for
from clrp.outputs.labels import wrapped
from clrp.outputs.picture import draw_plan, map_points
from clrp.outputs.style import COLOURS, figure_style, literal

PART_COLOURS = dict(zip(PARTS, [*COLOURS[:-1], "#777777"], strict=True))
_MOST_LINES = 8


def cost_chart(scenarios: Sequence[Scenario], words: Wording) -> bytes:
    """A bar of parts for each plan."""
    names = [wrapped(words.depots(scenario), 48, _MOST_LINES) for scenario in scenarios]
    fonts, places = fonts_for([*names, words.currency])[0], np.arange(len(scenarios))
    inches = 0.1 + 0.15 * max(2, *(1 + name.count("\n") for name in names))
    with figure_style():
        figure = Figure(figsize=(9, 0.6 + inches * len(scenarios)), layout="constrained")
        axes, ends = figure.add_subplot(), np.zeros(len(scenarios))
        for part in (parts := cost_parts(scenarios)):
            costs = [getattr(scenario.ledger.mean_costs, part) for scenario in scenarios]
            bars = axes.barh(places, costs, 0.62, ends, color=PART_COLOURS[part], label=PARTS[part])
            ends = ends + costs
        totals = [literal(words.cost(end)) for end in ends]
        axes.bar_label(bars, totals, padding=4, fontfamily=fonts)
        axes.set_yticks(places, names, fontfamily=fonts)
        axes.set(xticks=[], xlim=(0, 1.18 * ends.max() or 1), ylim=(len(places) - 0.5, -0.5))
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
        figure.legend(loc="outside lower center", ncols=len(parts))
        return _png(figure)


def scenario_map(
    scenario: Scenario, paths: Sequence[Numbers], palette: dict[int, str], size: tuple[float, float]
) -> bytes:
    """One day's routes, or over many days who is served from where."""
    assert scenario.solution is not None
    with figure_style():
        axes = (figure := Figure(figsize=size, layout="constrained")).add_subplot()
        draw_plan(scenario.instance, scenario.solution, axes, paths, palette)
        if len(scenario.ledger.days) > 1:
            _draw_service(scenario, axes, palette)
        axes.set_title("")
        axes.set_axis_off()
        return _png(figure)


def _draw_service(scenario: Scenario, axes: Axes, palette: dict[int, str]) -> None:
    """A faint line from each customer to its usual depot, and a ring if others serve it too."""
    instance, ledger = scenario.instance, scenario.ledger
    points, stops = map_points(instance)[0], a_stop_of_each(instance)
    places = {name: points[instance.depot_count + stop] for name, stop in stops.items()}
    usual = {name: depot for name, depot in ledger.usual_depots().items() if depot is not None}
    scale = min(1.0, (200 / len(stops)) ** 0.5)
    lines = [[points[depot], places[name]] for name, depot in usual.items()]
    colours = [palette[depot] for depot in usual.values()]
    axes.add_collection(
        LineCollection(lines, colors=colours, linewidths=0.6 * scale, alpha=0.3 * scale, zorder=1)
    )
    if rings := [places[name] for name in sorted(ledger.changing())]:
        x, y = np.transpose(rings)
        axes.scatter(x, y, s=34 * scale, c="none", edgecolors="#222222", linewidths=scale, zorder=3)


def _png(figure: Figure) -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `fonts_for` says so, and once
        figure.savefig(file := io.BytesIO(), format="png", dpi=170)
    return file.getvalue()
