"""The figures of a study."""

import numpy as np
import polars as pl
import seaborn as sns
from matplotlib.figure import Figure

from clrp.outputs.picture import plot
from clrp.outputs.style import literal
from clrp.report.looks import NO_LINE, NO_MARKS, Look, looks_of, published_look
from clrp.report.panels import (
    PLAIN,
    Chart,
    add_legend,
    compared_note,
    gap_axis,
    label_of,
    log_time_axis,
    new_panels,
)
from clrp.report.results import Omitted, Results, common, gap
from clrp.report.tables import set_s_means

_MOST_PANELS = 6
_MOST_MAPS = 6
_THIN: Look = {"linewidth": 1.2, "markersize": 4.5}


def performance(results: Results) -> Chart:
    sets = results.summary.partition_by("set")
    shared, looks = list(map(common, sets)), _looks(results)
    figure, panels = new_panels(len(sets))
    for ax, whole, part in zip(panels, sets, shared, strict=True):
        ours = part.group_by("algorithm", maintain_order=True).agg(
            pl.col("seconds", "mean_gap").mean()
        )
        published = results.published_means(part).select(ours.columns)
        looks |= {name: published_look(name) for name in published["algorithm"]}
        for algorithm, seconds, mean_gap in pl.concat([ours, published]).iter_rows():
            ax.plot(seconds, mean_gap, **looks[algorithm] | NO_LINE, markersize=6)
            no_plan, starved = whole.filter(algorithm=algorithm)["no_plan", "starved"].sum().row(0)
            marks = "†" * bool(no_plan) + "‡" * bool(starved)
            ax.annotate(marks, (seconds, mean_gap), (5, 0), textcoords="offset points")
        ax.set(title=_title(results, "set", whole, part), xlabel="Mean wall time (s)")
        ax.margins(0.12)
        log_time_axis(ax)
        gap_axis(ax, "Mean gap (%)")
    _add_legend(figure, results, looks, linestyle="")
    caption = f"Lower and further left is better. {results.gap_note}"
    caption += compared_note(results.summary, shared) + _published_note(results, looks)
    return Chart("performance", "Gap against time", caption, figure)


def convergence(results: Results) -> Chart:
    key = "instance" if len(results.distinct("instance")) <= _MOST_PANELS else "set"
    parts = results.summary.partition_by(key)
    shared, looks = list(map(common, parts)), _looks(results)
    figure, panels = new_panels(len(parts))
    for ax, whole, part in zip(panels, parts, shared, strict=True):
        drawn = results.runs.join(
            part, on=["instance", "algorithm"], how="semi", maintain_order="left"
        )
        for at, ((algorithm,), runs) in enumerate(drawn.group_by("algorithm", maintain_order=True)):
            look = looks[algorithm]
            if (runs["trace"].list.len() == 1).all():  # another program shows only its end
                ax.plot(*runs.select("seconds", "gap").mean().row(0), **look, **_THIN)
                continue
            times, curves = _gap_curves(runs)
            # Marks are staggered, or lines that coincide would hide each other's.
            ax.plot(times, curves.mean(axis=0), **look, **_THIN, markevery=(at * 11 % 37, 37))
            low, high = curves.min(axis=0), curves.max(axis=0)
            ax.fill_between(times, low, high, color=look["color"], alpha=0.15, linewidth=0)
        ax.set(title=_title(results, key, whole, part), xlabel="Wall time (s)")
        log_time_axis(ax)
        gap_axis(ax, "Gap (%)")
    _add_legend(figure, results, looks)
    caption = (
        "The line is the mean over seeds, and the band runs from the best seed to the worst. "
        "A lone mark is an algorithm that reported a single plan in each run. "
        f"{results.gap_note}{compared_note(results.summary, shared)}"
    )
    return Chart("convergence", "Convergence", caption, figure)


def profile(results: Results) -> Chart:
    alone = len(results.algorithms) == 1
    lowest = (
        pl.min_horizontal("reference", "best") if alone else pl.col("mean").min().over("instance")
    )
    # An instance on which a run found no plan is within no margin.
    frame = results.summary.with_columns(mean=pl.when(pl.col("no_plan") == 0).then("mean"))
    frame = frame.with_columns(excess=gap(pl.col("mean"), lowest))
    figure, (ax,) = new_panels(1)
    looks, right = _looks(results), max(0.1, 1.3 * frame["excess"].fill_null(0).to_numpy().max())
    for at, ((algorithm,), part) in enumerate(frame.group_by("algorithm", maintain_order=True)):
        excess = np.sort(part["excess"].drop_nulls().to_numpy())
        shares = 100 * np.arange(len(excess) + 1) / len(part)
        look = looks[algorithm] | _THIN
        ax.step([0, *excess, right], [*shares, shares[-1]], where="post", **look | NO_MARKS)
        marks = np.geomspace(0.005, right, 36)[at * 4 % 9 : -1 : 9]
        ax.plot(marks, shares[np.searchsorted(excess, marks, "right")], **look | NO_LINE)
    ax.set_xscale("symlog", linthresh=0.01)
    ax.xaxis.set_major_formatter(PLAIN)
    base = "the best known value or run" if alone else "the best algorithm's mean"
    ax.set(
        xlabel=f"Mean cost above {base} (%); symlog, linear below 0.01",
        ylabel="Instances (%)",
        xlim=(-0.0005, right),
        ylim=(-2, 102),
    )
    _add_legend(figure, results, looks)
    caption = (
        "The share of its instances on which an algorithm comes within each margin. Higher "
        "is better."
    )
    if results.no_plan_note:
        caption += " An instance on which a run found no plan is within no margin."
    return Chart("profile", "Performance profile", caption, figure)


def spread(results: Results) -> Chart | Omitted:
    if len(results.distinct("seed")) == 1:
        return Omitted("Spread over seeds", "the study has one seed")
    shared = list(map(common, results.summary.partition_by("set")))
    frame = pl.concat(shared).with_columns(spread=pl.col("worst_gap") - pl.col("best_gap"))
    if frame.is_empty():
        return Omitted("Spread over seeds", "no instance has a plan in every run")
    algorithms, looks = results.algorithms, _looks(results)
    figure, (ax,) = new_panels(1, height=0.9 + 0.35 * len(algorithms))
    sns.boxplot(
        frame.select("spread", "algorithm").to_dict(as_series=False),
        x="spread",
        y="algorithm",
        order=algorithms,
        fill=False,
        color="#555555",
        showfliers=False,
        linewidth=1,
        width=0.6,
        ax=ax,
    )
    size = 5 if len(results.distinct("instance")) < 40 else 2.5
    for at, algorithm in enumerate(algorithms):
        own, look = (
            frame.filter(algorithm=algorithm)["spread"],
            looks[algorithm] | NO_LINE,
        )
        ax.plot(own, np.full(len(own), at), **look, markersize=size, alpha=0.6)
    labels = [
        label_of(results, name).replace(" (†", "\n(†").replace(" (‡", "\n(‡") for name in algorithms
    ]
    ax.set_yticks(range(len(algorithms)), labels)
    ax.set(xlabel="Worst seed's gap less the best seed's (points)", ylabel="")
    caption = "One mark for each instance; the box holds the middle half."
    return Chart(
        "spread", "Spread over seeds", caption + compared_note(results.summary, shared), figure
    )


def set_s(results: Results) -> Chart | Omitted:
    title = f"{results.set_labels.get('Set S', 'Set S')} by geography and by type"
    if results.set_s.is_empty():
        return Omitted(title, "the study has no instance of set S")
    figure, panels = new_panels(2)
    ours, looks = _looks(results), {}
    for ax, group, symbol in zip(panels, ("geography", "type"), "tz", strict=True):
        levels = sorted(results.set_s[group].unique())
        for (algorithm,), means in set_s_means(results, group).group_by(
            "algorithm", maintain_order=True
        ):
            looks[algorithm] = ours.get(algorithm) or published_look(algorithm)
            places = [levels.index(level) for level in means[group]]
            ax.plot(places, means["mean_gap"].to_numpy(), **looks[algorithm], **_THIN)
        ax.set_xticks(range(len(levels)), levels)
        ax.set_xlabel(f"{group.capitalize()} {symbol}")
        gap_axis(ax, "Mean gap (%)")
    _add_legend(figure, results, looks)
    caption = "Set S's instances are named n-m-tz."
    caption += compared_note(
        results.set_s, list(map(common, results.set_s.partition_by("geography")))
    ) + _published_note(results, looks)
    return Chart("set-s", title, caption, figure)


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
    figure, panels = new_panels(len(plans), height=3.1)
    for ax, (instance, solution) in zip(panels, plans, strict=True):
        plot(instance, solution, ax)
        ax.set_axis_off()
        ax.title.set_fontsize(8)
    caption = (
        "Filled squares are open depots, with their routes in their colour. Hollow squares "
        "are closed."
    )
    if len(plans) < len(winners):
        caption += f" These are {len(plans)} of the {len(winners)} instances."
    return Chart("maps", "Best solutions", caption, figure)


def _looks(results: Results) -> dict[str, Look]:
    looks = looks_of(results.algorithms)
    return {name: looks[name] for name in results.algorithms}


def _add_legend(figure: Figure, results: Results, looks: dict[str, Look], **changes: str) -> None:
    add_legend(figure, {label_of(results, name): look for name, look in looks.items()}, **changes)


def _title(results: Results, key: str, whole: pl.DataFrame, compared: pl.DataFrame) -> str:
    title, count = whole[key][0], compared["instance"].n_unique()
    if key == "set":
        title = results.set_labels[title]
    if count < whole["instance"].n_unique():
        title += f": {count} compared"
    return literal(title)


def _published_note(results: Results, looks: dict[str, Look]) -> str:
    if results.published_labels.keys().isdisjoint(looks):
        return ""
    return f" Hollow marks are published results on the same instances. {results.published_note}"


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
