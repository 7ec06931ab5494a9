"""A plan as a picture."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from clrp.model.arguments import Numbers
from clrp.model.costs import paid_depots
from clrp.model.driving import tour_of
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.quantities import amount
from clrp.model.solution import Solution
from clrp.model.validation import as_forced
from clrp.outputs.glyphs import fonts_for
from clrp.outputs.style import COLOURS, figure_style, literal

_MOST_LABELS = 30


def map_points(instance: Instance) -> tuple[Numbers, float]:
    """Points to draw, and how much longer a unit of y is than one of x.

    Longitudes are shifted by whole turns so that a network across the date line stays in one piece.
    """
    if instance.points is None:
        raise InputError("a map needs coordinates, but the instance has only distances")
    points = instance.points.copy()
    if instance.metric != "great_circle":
        return points, 1.0
    longitudes = np.sort((points[:, 0] + 180) % 360 - 180)
    west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()] - 1e-6
    points[:, 0] = west + (points[:, 0] - west) % 360
    middle = (points[:, 1].min() + points[:, 1].max()) / 2
    return points, 1 / max(0.05, math.cos(math.radians(middle)))


def unwrapped(path: Numbers, sites: Numbers) -> Numbers:
    """With its longitudes in the same turn as those of `map_points`."""
    west = (sites[:, 0].min() + sites[:, 0].max()) / 2 - 180
    return np.column_stack([west + (path[:, 0] - west) % 360, path[:, 1]])


def depot_colours(instance: Instance, depots: Sequence[int]) -> dict[int, str]:
    """Each open depot takes the colour whose nearest user so far is farthest away."""
    points, colours = map_points(instance)[0][list(depots)], {}
    nearest = np.full((len(COLOURS) - 1, len(depots)), np.inf)
    for at, depot in enumerate(depots):
        colour = nearest[:, at].argmax()
        nearest[colour] = np.minimum(nearest[colour], np.hypot(*(points - points[at]).T))
        colours[depot] = COLOURS[colour]
    return colours


def plot(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """Draw the routes in their depots' colours, on `ax` or else on a new figure."""
    return draw_plan(as_forced(instance, solution), solution, ax)


def draw_plan(
    instance: Instance,
    solution: Solution,
    ax: Axes | None,
    paths: Sequence[Numbers] = (),
    palette: dict[int, str] | None = None,
) -> Axes:
    """`paths` are the routes' ways along the roads. Pictures can share a `palette` of depots."""
    points, aspect = map_points(instance)
    m, paid = instance.depot_count, paid_depots(instance, solution.routes)
    palette = palette or depot_colours(instance, paid)
    colours = {depot: palette[depot] for depot in paid}
    labelled = list(colours) if len(colours) <= _MOST_LABELS else []
    fonts, lacking = fonts_for([instance.name, *(instance.depot_ids[d] for d in labelled)])
    with figure_style():
        axes = ax or Figure(figsize=(7, 7), layout="constrained").add_subplot()
        size = min(1.0, (200 / instance.customer_count) ** 0.5)
        tours = [points[tour_of(instance, route)] for route in solution.routes]
        shades = [colours[route.depot] for route in solution.routes]
        # Legs to and from the depot are fainter, or they would hide the rest.
        legs = [tour[[1, 0, -2]] for tour in tours if not paths]
        lines = [unwrapped(path, points) for path in paths] or [tour[1:-1] for tour in tours]
        axes.add_collection(
            LineCollection(legs, colors=shades, linewidths=0.3 + 0.4 * size, alpha=0.45)
        )
        axes.add_collection(LineCollection(lines, colors=shades, linewidths=0.4 + 0.8 * size))
        axes.scatter(
            points[m:, 0],
            points[m:, 1],
            s=7 * size,
            c="#333333",
            linewidths=0,
            zorder=2,
            label="customer",
        )
        closed, opened = [depot for depot in range(m) if depot not in colours], list(colours)
        if closed:
            axes.scatter(
                points[closed, 0],
                points[closed, 1],
                s=10 + 20 * size,
                marker="s",
                c="white",
                edgecolors="#777777",
                zorder=3,
                label="closed depot",
            )
        axes.scatter(
            points[opened, 0],
            points[opened, 1],
            s=25 + 45 * size,
            marker="s",
            c=list(colours.values()),
            edgecolors="black",
            zorder=5,  # above the labels, which could hide a depot close by
            label="open depot",
        )
        for depot in labelled:
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
            axes.annotate(
                literal(instance.depot_ids[depot]),
                points[depot],
                (6, 6),
                textcoords="offset points",
                bbox=box,
                fontfamily=fonts,
                zorder=4,
            )
        axes.set_aspect(aspect, adjustable="datalim")
        if instance.metric == "great_circle":
            axes.set(xlabel="Longitude", ylabel="Latitude")
            axes.xaxis.set_major_formatter(lambda x, _: f"{(x + 180) % 360 - 180:.6g}")
        outcome = f"cost {amount(solution.cost)}, {len(tours)} routes"
        title = f"{literal(instance.name)}: {outcome}" if instance.name else outcome
        remark = "\n(boxes stand for characters that no installed font has)" * bool(lacking)
        axes.set_title(title + remark, fontfamily=fonts)
        if ax is None:
            axes.figure.legend(loc="outside lower center", ncols=3)
    return axes
