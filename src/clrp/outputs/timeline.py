"""A day's routes against the time of day."""

from collections.abc import Iterator
from itertools import pairwise
from math import isinf

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from clrp.model.driving import Visit, schedule_of, tour_of
from clrp.model.fleet import alike_rows, type_name
from clrp.model.quantities import clock
from clrp.outputs.glyphs import fonts_for
from clrp.outputs.labels import wrapped
from clrp.outputs.period import Period
from clrp.outputs.style import figure_style
from clrp.outputs.totals import day_title

ACTIVITIES = {
    "driving": "#9cc7e4",
    "waiting": "#E69F00",
    "service": "#004a75",
    "loading": "#009E73",
    "shift": "#e4e4e4",
}
_MOST_NAMED = 60
_MINUTES_BETWEEN_TICKS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720

Span = tuple[int, float, float]
"""A row, and from when until when."""


def timeline(period: Period) -> Axes:
    """Of several days it shows the peak day."""
    day, instance = period.peak, period.instance
    spans: dict[str, list[Span]] = {activity: [] for activity in ACTIVITIES}
    stops, reloads = [], []
    for row, (_, route, *_) in enumerate(day.routes, 1):
        visits, vehicle = schedule_of(instance, route), instance.fleet[route.vehicle]
        at_depot = [site < instance.depot_count for site in tour_of(instance, route)]
        for activity, start, end in _activities(visits, at_depot):
            spans[activity].append((row, start, end))
        for visit, reloading in zip(visits[1:-1], at_depot[1:-1], strict=True):
            if reloading:
                reloads.append((visit.arrival, row - 0.3))
            else:
                stops.append([(visit.departure, row - 0.3), (visit.departure, row + 0.3)])
        if vehicle.earliest or not isinf(vehicle.latest):
            spans["shift"].append((row, vehicle.earliest, vehicle.latest))
    labels = _labels(day) if len(day.routes) <= _MOST_NAMED else []
    title = _title(day, period.averaged)
    fonts = fonts_for([title, *labels])[0]
    with figure_style():
        lines = max((label.count("\n") for label in labels), default=0)
        height = 1.7 + (0.25 + 0.13 * lines) * min(len(day.routes), _MOST_NAMED)
        axes = (figure := Figure(figsize=(9, height), layout="constrained")).add_subplot()
        axes.set_title(title, fontfamily=fonts)
        if not day.routes:
            axes.text(0.5, 0.5, "No routes: the carrier takes everything", ha="center")
            axes.set_axis_off()
            return axes
        _draw_bars(axes, spans)
        if reloads:
            times, rows = np.transpose(reloads)
            size = 30 if labels else 6
            axes.scatter(times, rows, s=size, c="black", marker="v", zorder=3, label="reload")
        if labels:  # a stop that takes no time still shows
            axes.add_collection(LineCollection(stops, color=ACTIVITIES["service"], linewidth=0.6))
            axes.set_yticks(range(1, len(labels) + 1), labels, fontfamily=fonts)
        else:
            rows = np.arange(0, len(day.routes), len(day.routes) // 20)
            axes.set_yticks(rows + 1, [str(day.routes[row].number) for row in rows])
        axes.autoscale()
        span = float(np.ptp(axes.get_xlim()))
        days = 1440 * (1 + span // (12 * 1440))
        step = next((step for step in _MINUTES_BETWEEN_TICKS if span <= 12 * step), days)
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(lambda time, _: clock(time) if time >= 0 else "")
        axes.set(ylim=(len(day.routes) + 0.7, 0.3), ylabel="Route", xlabel="Time", axisbelow=True)
        axes.grid(axis="x")
        figure.legend(loc="outside lower center", ncols=len(ACTIVITIES) + 1)
    return axes


def _draw_bars(axes: Axes, spans: dict[str, list[Span]]) -> None:
    """A shift lies behind its route. Where it has no start or no end, it runs to the edge."""
    times = [time for found in spans.values() for _, *ends in found for time in ends]
    last = max((time for time in times if not isinf(time)), default=0)
    worked = [start for name, found in spans.items() if name != "shift" for _, start, _ in found]
    first = min([*worked, *(start for _, start, _ in spans["shift"] if start)], default=0)
    for activity, found in spans.items():
        half, layer = (0.45, 1) if activity == "shift" else (0.3, 2)
        shapes = []
        for row, start, end in found:
            left, right, top, bottom = max(start, first), min(end, last), row - half, row + half
            shapes.append([(left, top), (right, top), (right, bottom), (left, bottom)])
        if shapes:
            look = {"color": ACTIVITIES[activity], "linewidth": 0, "zorder": layer}
            axes.add_collection(PolyCollection(shapes, label=activity, **look))  # type: ignore[arg-type]


def _activities(visits: list[Visit], at_depot: list[bool]) -> Iterator[tuple[str, float, float]]:
    """What the vehicle does, from when until when."""
    left = visits[0].arrival
    for visit, loading in zip(visits, at_depot, strict=True):
        times = left, visit.arrival, visit.arrival + visit.wait, visit.departure
        activities = "driving", "waiting", "loading" if loading else "service"
        for activity, (start, end) in zip(activities, pairwise(times), strict=True):
            if end > start:
                yield activity, start, end
        left = visit.departure


def _labels(day: Period) -> list[str]:
    instance, labels = day.instance, []
    has_types = len(alike_rows(instance)) > 1
    for number, route, *_ in day.routes:
        vehicle = f", {type_name(instance.fleet, route.vehicle)}" * has_types
        labels.append(wrapped(f"{number}: {instance.depot_ids[route.depot]}{vehicle}", 40))
    return labels


def _title(day: Period, is_peak: bool) -> str:
    facts = [day.instance.name, day_title(day.day) + ", the peak day" * is_peak]
    left = f" ({len(day.by_carrier):,} by carrier)" * bool(day.by_carrier and day.routes)
    return wrapped(": ".join(filter(None, facts)) + left, 70)
