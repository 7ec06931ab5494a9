"""A plan as a picture."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from clrp.model.arguments import Numbers
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.model.validation import as_forced
from clrp.outputs.glyphs import fonts_for
from clrp.outputs.labels import LabelPlacer, wrapped
from clrp.outputs.period import Period, period_of
from clrp.outputs.style import COLOURS, figure_style
from clrp.outputs.totals import headline, main_depots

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


def plot(
    instance: Instance, solution: Solution, ax: Axes | None = None, *, day: str | date | None = None
) -> Axes:
    """Draw the routes in their depots' colours, on `ax` or else on a new figure.

    With several days, each customer has the colour of the depot that serves it most often. A `day`
    shows that day's routes, and "peak" those of the day with the most demand.
    """
    return draw_period(period_of(as_forced(instance, solution), solution, day), ax)


def draw_plan(
    instance: Instance,
    solution: Solution,
    ax: Axes | None,
    paths: Sequence[Numbers] = (),
    palette: dict[int, str] | None = None,
) -> Axes:
    """`paths` are the routes' ways along the roads. Pictures can share a `palette` of depots."""
    return draw_period(period_of(instance, solution), ax, paths, palette)


def draw_period(
    period: Period,
    ax: Axes | None,
    paths: Sequence[Numbers] = (),
    palette: dict[int, str] | None = None,
) -> Axes:
    instance, opened = period.instance, list(period.open_depots)
    points, aspect = map_points(instance)
    palette = palette or depot_colours(instance, opened)
    # The other sizes of an open site would label it as closed.
    sites = {instance.one_of[depot] for depot in opened} - {""}
    closed = [d for d, site in enumerate(instance.one_of) if d not in opened and site not in sites]
    labelled = next(some for some in (opened + closed, opened, []) if len(some) <= _MOST_LABELS)
    title = ": ".join(filter(None, [instance.name, headline(period)]))
    fonts, lacking = fonts_for(
        [instance.name, period.day, instance.currency, *(instance.depot_ids[d] for d in labelled)]
    )
    with figure_style():
        axes = ax or Figure(figsize=(7, 7), layout="constrained").add_subplot()

        def mark(label: str, sites: Sequence[int], area: float, **look: Any) -> None:
            if len(sites):
                axes.scatter(points[sites, 0], points[sites, 1], s=area, label=label, **look)

        routed, colours, carried = _customers(period, palette)
        size = min(1.0, (200 / (len(routed) + len(carried))) ** 0.5)
        if period.averaged:
            label = "customer, in the colour of its usual depot"
            mark(label, routed, 24 * size, c=colours, linewidths=0, zorder=2)
        else:
            _draw_routes(axes, period, points, paths, palette, size)
            mark("customer", routed, 7 * size, c="#333333", linewidths=0, zorder=2)
        label = "mostly by carrier" if period.averaged else "by carrier"
        mark(label, carried, 24 * size, marker="x", c="#333333", linewidths=0.4 + 0.7 * size)
        look: dict[str, Any] = {
            "marker": "s",
            "zorder": 5,
        }  # above the labels, which could hide one
        mark("closed depot", closed, 10 + 20 * size, c="white", edgecolors="#777777", **look)
        colours = [palette[depot] for depot in opened]
        mark("open depot", opened, 25 + 45 * size, c=colours, edgecolors="black", **look)
        _label_depots(axes, period, points, labelled, fonts)
        axes.set_aspect(aspect, adjustable="datalim")
        if instance.metric == "great_circle":
            axes.set(xlabel="Longitude", ylabel="Latitude")
            axes.xaxis.set_major_formatter(lambda x, _: f"{(x + 180) % 360 - 180:.6g}")
        remark = "\n(boxes stand for characters that no installed font has)" * bool(lacking)
        axes.set_title(wrapped(title, 76) + remark, fontfamily=fonts)
        if ax is None:
            axes.figure.legend(loc="outside lower center", ncols=2 if period.averaged else 4)
    return axes


def _customers(period: Period, palette: dict[int, str]) -> tuple[list[int], list[str], list[int]]:
    """The sites that routes serve, their colours with several days, and the carrier's sites."""
    ids, m = period.instance.customer_ids, period.instance.depot_count
    if not period.averaged:
        routed = np.setdiff1d(period.stops, period.by_carrier)
        return (m + routed).tolist(), [], [m + stop for stop in period.by_carrier]
    sites = {name: site for site, name in enumerate(ids, m)}
    usual = {sites[name]: days.most_common(1)[0][0] for name, days in main_depots(period).items()}
    colours = {site: palette[depot] for site, depot in usual.items() if depot is not None}
    return list(colours), list(colours.values()), [site for site in usual if site not in colours]


def _draw_routes(
    axes: Axes,
    period: Period,
    points: Numbers,
    paths: Sequence[Numbers],
    palette: dict[int, str],
    size: float,
) -> None:
    routes, m = [priced.route for priced in period.routes], period.instance.depot_count
    lines, shades = [unwrapped(path, points) for path in paths], [palette[r.depot] for r in routes]
    if not paths:
        trips = [(route.depot, np.add(trip, m)) for route in routes for trip in route.trips if trip]
        lines, shades = [points[trip] for _, trip in trips], [palette[depot] for depot, _ in trips]
        # Legs to and from the depot are fainter, or they would hide the rest.
        legs = [points[[trip[0], depot, trip[-1]]] for depot, trip in trips]
        axes.add_collection(
            LineCollection(legs, colors=shades, linewidths=0.3 + 0.4 * size, alpha=0.45)
        )
    axes.add_collection(LineCollection(lines, colors=shades, linewidths=0.4 + 0.8 * size))


def _label_depots(
    axes: Axes, period: Period, points: Numbers, depots: list[int], fonts: list[str]
) -> None:
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
    labels: dict[bool, list[Any]] = {True: [], False: []}
    for depot in depots:
        is_open = depot in period.open_depots
        label = axes.annotate(
            wrapped(period.instance.depot_ids[depot], 28),
            points[depot],
            (6, 6),
            textcoords="offset points",
            bbox=box,
            fontfamily=fonts,
            color="black" if is_open else "#666666",
            size=9 if is_open else 7.5,
            zorder=4,
        )
        labels[is_open].append(label)
    axes.add_artist(LabelPlacer(axes, labels[True], labels[False]))
