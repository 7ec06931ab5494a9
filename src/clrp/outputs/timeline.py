"""A plan's routes against the time of day."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from clrp.model.driving import schedule_of
from clrp.model.fleet import alike_rows, type_name
from clrp.model.instance import Instance
from clrp.model.quantities import clock
from clrp.model.solution import Route, Solution
from clrp.outputs.glyphs import fonts_for
from clrp.outputs.style import figure_style, literal

ACTIVITIES = {"driving": "#9cc7e4", "waiting": "#E69F00", "service": "#004a75"}
_MOST_NAMED = 60
_MINUTES_BETWEEN_TICKS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720


def timeline(instance: Instance, solution: Solution) -> Axes:
    routes, named = solution.routes, len(solution.routes) <= _MOST_NAMED
    bars: dict[str, list[list[tuple[float, float]]]] = {activity: [] for activity in ACTIVITIES}
    stops = []
    for row, route in enumerate(routes, 1):
        top, bottom = row - 0.35, row + 0.35
        for activity, start, end in _activities(instance, route):
            bars[activity].append([(start, top), (end, top), (end, bottom), (start, bottom)])
        leavings = [visit.departure for visit in schedule_of(instance, route)[1:-1]]
        stops += [[(time, top), (time, bottom)] for time in leavings]
    labels = [_label(instance, number, route) for number, route in enumerate(routes, 1) if named]
    fonts = fonts_for([instance.name, *labels])[0]
    with figure_style():
        height = 1.5 + 0.25 * min(len(routes), _MOST_NAMED)
        axes = (figure := Figure(figsize=(9, height), layout="constrained")).add_subplot()
        for activity, shapes in bars.items():
            colour = ACTIVITIES[activity]
            axes.add_collection(PolyCollection(shapes, color=colour, linewidth=0, label=activity))
        if named:  # a stop that takes no time still shows
            axes.add_collection(LineCollection(stops, color=ACTIVITIES["service"], linewidth=0.6))
            axes.set_yticks(range(1, len(routes) + 1), list(map(literal, labels)), fontfamily=fonts)
        axes.autoscale()
        span = float(np.ptp(axes.get_xlim()))
        days = 1440 * (1 + span // (12 * 1440))
        step = next((step for step in _MINUTES_BETWEEN_TICKS if span <= 12 * step), days)
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(lambda time, _: clock(time) if time >= 0 else "")
        axes.set(ylim=(len(routes) + 0.7, 0.3), ylabel="Route", xlabel="Time", axisbelow=True)
        axes.grid(axis="x")
        axes.set_title(literal(instance.name), fontfamily=fonts)
        figure.legend(loc="outside lower center", ncols=len(ACTIVITIES))
    return axes


def _activities(instance: Instance, route: Route) -> Iterator[tuple[str, float, float]]:
    """What the vehicle does, from when until when."""
    for before, visit in pairwise(schedule_of(instance, route)):
        times = before.departure, visit.arrival, visit.arrival + visit.wait, visit.departure
        for activity, (start, end) in zip(ACTIVITIES, pairwise(times), strict=True):
            if end > start:
                yield activity, start, end


def _label(instance: Instance, number: int, route: Route) -> str:
    vehicle = [type_name(instance.fleet, route.vehicle)] * (len(alike_rows(instance)) > 1)
    return f"{number}: {', '.join([instance.depot_ids[route.depot][:30], *vehicle])}"
