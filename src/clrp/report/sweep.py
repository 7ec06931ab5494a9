"""The figure of a sweep: gap against each parameter's value."""

from itertools import pairwise
from typing import Any

import polars as pl
from matplotlib.axes import Axes

from clrp.outputs.style import literal
from clrp.report.looks import NO_MARKS, Look, looks_of
from clrp.report.panels import Chart, add_legend, compared_note, label_of, new_panels
from clrp.report.results import Results, common


def sweep(results: Results) -> list[Chart]:
    """None if the study has no sweep."""
    setups = results.setups
    if not (names := list(dict.fromkeys(name for s in setups.values() for name in s.swept))):
        return []
    shared = common(results.summary)
    runs = results.runs.join(shared, on=["instance", "algorithm"], how="semi")
    members: dict[str, list[str]] = {}
    for algorithm, setup in setups.items():
        members.setdefault(setup.variant, []).append(algorithm)
    looks, elsewhere = looks_of(list(members)), looks_of(list(setups))
    for variant, (first, *_) in members.items():
        looks[variant] |= {key: elsewhere[first][key] for key in ("color", "linestyle")}
        looks[variant] |= {} if setups[first].swept else NO_MARKS
    figure, panels = new_panels(len(names))
    for ax, name in zip(panels, names, strict=True):
        values = {a: setup.swept[name] for a, setup in setups.items() if name in setup.swept}
        places = _value_axis(ax, list(dict.fromkeys(values.values())))
        place = pl.col("algorithm").replace_strict(
            {a: places[value] for a, value in values.items()}, default=None, return_dtype=pl.Float64
        )
        for variant, algorithms in members.items():
            own = runs.filter(pl.col("algorithm").is_in(algorithms))
            _draw(ax, own.with_columns(place=place), looks[variant])
        ax.set(xlabel=literal(name), ylabel="Mean gap (%)")
    add_legend(figure, {label_of(results, v, members[v]): looks[v] for v in members})
    caption = (
        "Means over instances, seeds and any other swept parameter. A bar runs from the best "
        "seed's mean to the worst's. A level line is an algorithm that is not swept "
        f"there. {results.gap_note}{compared_note(results.summary, [shared])}"
    )
    return [Chart("sweep", "Gap against the swept values", caption, figure)]


def _value_axis(ax: Axes, values: list[Any]) -> dict[Any, float]:
    """Each value's place: to scale if they are numbers that leave room for their labels."""
    places = {value: float(at) for at, value in enumerate(values)}
    if all(type(value) in (int, float) for value in values):
        values = sorted(values)
        steps = [high - low for low, high in pairwise(values)]
        crowded = min(steps, default=0) < 0.08 * sum(steps)
        places = {value: float(at if crowded else value) for at, value in enumerate(values)}
    ax.set_xticks(list(places.values()), [literal(str(value)) for value in places])
    return places


def _draw(ax: Axes, runs: pl.DataFrame, look: Look) -> None:
    if runs.is_empty():
        return
    if runs["place"].is_null().all():
        ax.axhline(runs["gap"].to_numpy().mean(), **look | NO_MARKS, linewidth=1)
        return
    seeds, gap = runs.group_by("place", "seed").agg(pl.col("gap").mean()), pl.col("gap")
    points = (
        seeds.group_by("place").agg(mean=gap.mean(), low=gap.min(), high=gap.max()).sort("place")
    )
    ax.plot(points["place"], points["mean"], **look, linewidth=1.2, markersize=5)
    ax.vlines(points["place"], points["low"], points["high"], look["color"], linewidth=1, alpha=0.6)
