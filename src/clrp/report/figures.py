"""The figures of a study."""

from typing import NamedTuple

import numpy as np
import polars as pl
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from clrp.outputs.picture import plot
from clrp.outputs.style import MARKERS, figure_style, literal
from clrp.report.panels import PLAIN, add_legend, gap_axis, log_time_axis, look_of, new_panels
from clrp.report.results import PUBLISHED_NOTE, Omitted, Results, gap

_MOST_PANELS = 6
_MOST_MAPS = 6


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def all_figures(results: Results) -> list[Chart | Omitted]:
    if results.solved.is_empty():
        return [Omitted("Every figure", "no run found a plan")]
    with figure_style():
        items = [draw(results) for draw in (performance, convergence, profile, spread, set_s, maps)]
    if not results.no_plan_note:
        return items
    note = f"{results.no_plan_note} Those runs are not drawn."
    return [
        item._replace(caption=f"{item.caption} {note}") if isinstance(item, Chart) else item
        for item in items
    ]


def performance(results: Results) -> Chart:
    sets = results.solved.partition_by("set", maintain_order=True)
    figure, panels = new_panels(len(sets))
    labels: dict[str, Line2D] = {}
    published = results.published["algorithm"].unique(maintain_order=True).to_list()
    for ax, part in zip(panels, sets, strict=True):
        means = part.group_by("algorithm", maintain_order=True).agg(
            pl.col("seconds", "mean_gap").mean()
        )
        for algorithm, seconds, mean_gap in means.iter_rows():
            ax.plot(seconds, mean_gap, **look_of(results, algorithm, linestyle=""), markersize=6)
        for algorithm, seconds, mean_gap, factor in results.published_means(part).iter_rows():
            marker = MARKERS[published.index(algorithm) % len(MARKERS)]
            label = f"{literal(algorithm)} (published, time ÷ {factor:g})"
            (labels[label],) = ax.plot(
                seconds / factor, mean_gap, marker, color="#555555", fillstyle="none"
            )
        ax.set(title=part["set"][0], xlabel="Mean time (s)", ylabel="Mean gap (%)")
        ax.margins(0.12)
        log_time_axis(ax)
        if ax.get_ylim()[1] > 2:
            gap_axis(ax)
    add_legend(figure, results, labels, linestyle="")
    caption = f"Lower and further left is better. {results.gap_note}"
    if labels:
        caption += f" Hollow marks are published results on the same instances. {PUBLISHED_NOTE}"
    return Chart("performance", "Gap against time", caption, figure)


def convergence(results: Results) -> Chart:
    key = "instance" if len(results.distinct("instance")) <= _MOST_PANELS else "set"
    parts = results.runs.drop_nulls("cost").partition_by(key, maintain_order=True)
    figure, panels = new_panels(len(parts))
    for ax, part in zip(panels, parts, strict=True):
        for (algorithm,), runs in part.group_by("algorithm", maintain_order=True):
            times, curves = _gap_curves(runs)
            look = look_of(results, algorithm, marker="")
            ax.plot(times, curves.mean(axis=0), **look, linewidth=1.3)
            if (runs["trace"].list.len() == 1).all():  # another program shows only its end
                end = runs.select("seconds", "gap").mean().row(0)
                ax.plot(*end, marker="o", markersize=4, color=look["color"])
            ax.fill_between(
                times,
                curves.min(axis=0),
                curves.max(axis=0),
                color=look["color"],
                alpha=0.18,
                linewidth=0,
            )
        ax.set(title=literal(part[key][0]), xlabel="Time (s)", ylabel="Gap (%)")
        log_time_axis(ax)
        gap_axis(ax)
    add_legend(figure, results, marker="")
    caption = (
        "The line is the mean over seeds, and the band runs from the best seed to the worst. "
        "The gap axis is linear below 0.1 % and logarithmic above. "
        "A dot is an algorithm that reported a single plan in each run."
    )
    return Chart("convergence", "Convergence", caption, figure)


def profile(results: Results) -> Chart:
    alone = len(results.distinct("algorithm")) == 1
    lowest = (
        pl.min_horizontal("reference", "best") if alone else pl.col("mean").min().over("instance")
    )
    # An instance on which a run found no plan is within no margin.
    frame = results.summary.with_columns(mean=pl.when(pl.col("no_plan") == 0).then("mean"))
    frame = frame.with_columns(excess=gap(pl.col("mean"), lowest))
    figure, (ax,) = new_panels(1)
    right = max(0.1, 1.3 * frame["excess"].fill_null(0).to_numpy().max())
    for (algorithm,), part in frame.group_by("algorithm", maintain_order=True):
        excess = np.sort(part["excess"].drop_nulls().to_numpy())
        shares = 100 * np.arange(len(excess) + 1) / len(part)
        ax.step(
            [0, *excess, right],
            [*shares, shares[-1]],
            where="post",
            **look_of(results, algorithm, marker=""),
        )
    ax.set_xscale("symlog", linthresh=0.01)
    ax.xaxis.set_major_formatter(PLAIN)
    base = "the best known value or run" if alone else "the best algorithm's mean"
    ax.set(
        xlabel=f"Mean cost above {base} (%)",
        ylabel="Instances (%)",
        xlim=(-0.0005, right),
        ylim=(-2, 102),
    )
    add_legend(figure, results, marker="")
    caption = (
        "The share of its instances on which an algorithm comes within each margin. Higher "
        "is better."
    )
    return Chart("profile", "Performance profile", caption, figure)


def spread(results: Results) -> Chart | Omitted:
    if len(results.distinct("seed")) == 1:
        return Omitted("Spread over seeds", "the study has one seed")
    frame = results.solved.select(
        algorithm=pl.col("algorithm").map_elements(literal, pl.String),
        spread=pl.col("worst_gap") - pl.col("best_gap"),
    ).to_dict(as_series=False)
    algorithms = results.distinct("algorithm")
    figure, (ax,) = new_panels(1, height=0.9 + 0.35 * len(algorithms))
    palette = {literal(algorithm): look_of(results, algorithm)["color"] for algorithm in algorithms}
    sns.boxplot(
        frame,
        x="spread",
        y="algorithm",
        fill=False,
        color="#555555",
        showfliers=False,
        linewidth=1,
        width=0.6,
        ax=ax,
    )
    size = 5 if len(results.distinct("instance")) < 40 else 2.5
    sns.stripplot(
        frame,
        x="spread",
        y="algorithm",
        hue="algorithm",
        palette=palette,
        jitter=False,
        size=size,
        alpha=0.6,
        ax=ax,
    )
    ax.set(xlabel="Worst seed's gap less the best seed's (points)", ylabel="")
    return Chart(
        "spread",
        "Spread over seeds",
        "One dot for each instance; the box holds the middle half.",
        figure,
    )


def set_s(results: Results) -> Chart | Omitted:
    title = "Set S by geography and by type"
    if results.set_s.is_empty():
        return Omitted(title, "the study has no instance of set S")
    figure, panels = new_panels(2)
    for ax, group, symbol in zip(panels, ("geography", "type"), "tz", strict=True):
        levels = sorted(results.set_s[group].unique())
        for (algorithm,), part in results.set_s.group_by("algorithm", maintain_order=True):
            means = part.group_by(group).agg(pl.col("mean_gap").mean()).sort(group)
            places = [levels.index(level) for level in means[group]]
            ax.plot(
                places, means["mean_gap"], **look_of(results, algorithm), linewidth=1, markersize=4
            )
        ax.set_xticks(range(len(levels)), levels)
        ax.set(xlabel=f"{group.capitalize()} {symbol}", ylabel="Mean gap (%)")
        if ax.get_ylim()[1] > 2:
            gap_axis(ax)
    add_legend(figure, results, shown=results.set_s["algorithm"].to_list())
    return Chart("set-s", title, "Set S's instances are named n-m-tz.", figure)


def maps(results: Results) -> Chart | Omitted:
    winners = results.solved.filter(pl.col("best") == pl.col("best").min().over("instance"))
    winners = winners.unique("instance", keep="first", maintain_order=True)
    chosen = np.unique(np.linspace(0, len(winners) - 1, _MOST_MAPS).round().astype(int))
    plans = [
        results.best_plan(*row)
        for row in winners.select("instance", "algorithm")[chosen].iter_rows()
    ]
    plans = [(instance, solution) for instance, solution in plans if instance.points is not None]
    if not plans:
        return Omitted("Best solutions", "the instances have no coordinates")
    figure, panels = new_panels(len(plans), height=3.6)
    for ax, (instance, solution) in zip(panels, plans, strict=True):
        plot(instance, solution, ax)
        ax.set_axis_off()
        ax.title.set_fontsize(8)
    caption = (
        "Filled squares are open depots, with their routes in their colour. Hollow squares "
        "are closed."
    )
    if len(plans) < len(winners):
        caption += (
            f" These are {len(plans)} of the {len(winners)} instances; `clrp export` draws "
            "any other."
        )
    return Chart("maps", "Best solutions", caption, figure)


def _gap_curves(runs: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For each seed, the mean gap over instances, from the time at which all have a solution."""
    traces = [np.array(trace) for trace in runs["trace"].to_list()]
    first = max(1e-2, *(trace[0, 0] for trace in traces))
    times = np.geomspace(first, max(first, runs["seconds"].to_numpy().max()), 150)
    costs = np.array(
        [
            trace[np.searchsorted(trace[:, 0], times * (1 + 1e-9), side="right") - 1, 1]
            for trace in traces
        ]
    )
    references = runs["reference"].to_numpy()[:, None]
    gaps, seeds = (
        100 * (costs - references) / np.where(references > 0, references, 1),
        runs["seed"].to_numpy(),
    )
    return times, np.array([gaps[seeds == seed].mean(axis=0) for seed in np.unique(seeds)])
