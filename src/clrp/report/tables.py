"""The tables of a study's means, of its single runs, and of its parameters."""

import json
from typing import Any

import polars as pl

from clrp.outputs.csv_text import csv_text
from clrp.report.results import Omitted, Results, common, is_lower
from clrp.report.table import Column, Table

_ALGORITHM = Column("algorithm", "Algorithm")
_BEST_GAP = Column("best_gap", "Best", ".3f", group="Gap (%)")
_MEAN_GAP = Column("mean_gap", "Mean", ".3f", group="Gap (%)")
_TIMES = (
    Column("seconds", "Wall", ",.1f", group="Time (s)"),
    Column("cpu_seconds", "CPU", ",.1f", group="Time (s)"),
)
_PROVEN_GAP = Column("proven_gap", "Gap (%)", ".3f", group="Proven")
_PROVEN = (
    " The proven gap is the most that any plan can save on the best run, which is optimal if that "
    "is nothing."
)
_COMPARED = (
    "Compared are the instances on which every algorithm found a plan in every run; gaps and "
    "times are means over those."
)


def means_of(part: pl.DataFrame) -> pl.DataFrame:
    """For each algorithm of a summary: counts over all its instances, means over common ones."""
    counts = part.group_by("algorithm", maintain_order=True).agg(
        pl.col("new_best", "no_plan", "starved").sum(),
        instances=pl.len(),
        matched=(~is_lower(pl.col("reference"), pl.col("best"))).sum(),
    )
    proven = []
    if "proven_gap" in part.columns:
        proven = [pl.col("proven_gap").mean(), (pl.col("proven_gap") == 0).sum().alias("optimal")]
    means = (
        common(part)
        .group_by("algorithm")
        .agg(
            pl.col("best_gap", "mean_gap", "worst_gap", "gap_sd", "seconds", "cpu_seconds").mean(),
            *proven,
            compared=pl.len(),
        )
    )
    joined = counts.join(means, on="algorithm", how="left", maintain_order="left")
    return joined.with_columns(pl.col("compared").fill_null(0))


def overview(results: Results) -> Table:
    sets = results.summary.group_by("set", maintain_order=True)
    frame = pl.concat(means_of(part).with_columns(set=pl.lit(name)) for (name,), part in sets)
    counts, note = _counts(frame)
    columns = [_ALGORITHM, *counts, *_gaps(results), *_TIMES]
    columns.append(Column("matched", "Reached", "d", group="Best value"))
    if results.summary["best_known"].is_not_null().any():
        columns.append(Column("new_best", "Beaten", "d", group="Best value"))
    caption = (
        f"Means over instances.{_spread_note(results)} Times include the filters. "
        f"{results.gap_note} The best value's columns count instances.{note}"
    )
    if results.bounds is not None:
        columns += _PROVEN_GAP, Column("optimal", "Optimal", "d", group="Proven")
        caption += _PROVEN
    return Table("overview", "Overview", caption, frame, columns, by="set")


def beside_published(results: Results) -> Table | Omitted:
    title = "Beside published results"
    parts = [
        _with_published(results, part).with_columns(set=pl.lit(name))
        for (name,), part in results.summary.group_by("set", maintain_order=True)
        if not results.published_means(common(part)).is_empty()
    ]
    if not parts:
        return Omitted(title, "no algorithm has published results for this study's instances")
    counts, note = _counts(frame := pl.concat(parts))
    factor = Column("factor", "Divided by", "cost", group="Time (s)")
    columns = [_ALGORITHM, *counts, Column("mean_gap", "Mean gap (%)", ".3f"), *_TIMES, factor]
    caption = f"Means over the same instances. {results.published_note}{note}"
    return Table("published", title, caption, frame, columns, by="set")


def set_s_by(results: Results, group: str) -> Table | Omitted:
    title = f"{results.set_labels.get('Set S', 'Set S')} by {group}"
    if results.set_s.is_empty():
        return Omitted(title, "the study has no instance of set S")
    counts, note = _counts(frame := set_s_means(results, group))
    columns = [_ALGORITHM, *counts, _BEST_GAP, _MEAN_GAP]
    columns += [*_TIMES, Column("compact_degree", "Compact (%)", ".2f")]
    caption = (
        "Compact is the compact degree: the demand as a share of the open depots' capacity, in "
        f"the study's best solution.{note}"
    )
    if frame["factor"].is_not_null().any():
        caption += f" {results.published_note}"
    labels = {level: f"{group.capitalize()} {level}" for level in frame[group]}
    return Table(f"set-s-{group}", title, caption, frame, columns, by=group, labels=labels)


def set_s_means(results: Results, group: str) -> pl.DataFrame:
    parts = []
    for (level,), part in results.set_s.sort(group, maintain_order=True).group_by(
        group, maintain_order=True
    ):
        best = (
            part.drop_nulls("best")
            .sort("best", maintain_order=True)
            .unique("instance", keep="first")
        )
        degree = pl.when(pl.col("factor").is_null()).then(
            pl.lit(best["compact_degree"].mean(), pl.Float64)
        )
        means = _with_published(results, part)
        parts.append(means.with_columns(pl.lit(level).alias(group), compact_degree=degree))
    return pl.concat(parts)


def per_instance(results: Results) -> Table:
    published = results.summary["best_known"].is_not_null().any()
    columns = [
        Column("instance", "Instance"),
        _ALGORITHM,
        Column("best_known", "Best known", "cost")
        if published
        else Column("reference", "Best run", "cost"),
        Column("best", "Best", "cost", bold_if="new_best", group="Cost"),
        Column("mean", "Mean", "cost", group="Cost"),
        *_gaps(results),
        *_TIMES,
        Column("seconds_to_best", "To best", ",.1f", group="Time (s)"),
    ]
    caption = results.gap_note + _spread_note(results)
    if published:
        caption += " Bold marks a cost below the best value known to us."
    if results.no_plan_note:
        caption += " Costs and gaps are of the runs that found a plan."
    if results.bounds is not None:
        bound = Column("lower_bound", "Bound", "cost", group="Proven")
        columns += bound, _PROVEN_GAP, Column("proof", "Mark", group="Proven")
        caption += f"{_PROVEN} A bound is loose if there was time only for a quick one."
    return Table("instances", "Results per instance", caption, results.summary, columns)


def parameters(results: Results) -> Table:
    setups = results.setups.values()
    changed = {name for setup in setups for name in setup.changes}
    names = dict.fromkeys(name for setup in setups for name in setup.parameters)
    names = {name: None for name in names if name in changed or not name.startswith("tuning.")}
    frame = {"parameter": ["preset", "budget", "threads", *names]}
    columns = [Column("parameter", "Parameter")]
    for algorithm, setup in results.setups.items():
        values = setup.preset, setup.budget, setup.threads, *map(setup.parameters.get, names)
        frame[key := f"{algorithm} value"] = list(map(_written, values))
        columns.append(Column(key, "Value", "s", group=algorithm))
    caption = (
        "An empty cell is a parameter that the algorithm does not read. Further tuned numbers "
        "are those of the source that the report names."
    )
    return Table("parameters", "Parameters", caption, pl.DataFrame(frame), columns)


def runs_csv(results: Results) -> str:
    changes = {
        name: json.dumps(s.changes) if s.changes else "" for name, s in results.setups.items()
    }
    timed = pl.col("time_limit").is_not_null()
    starved = pl.col("starved").replace_strict(
        {"run": "starved", "filter": "starved filter", "": None}
    )
    failed = pl.when(pl.col("cost").is_null()).then(pl.lit("no plan"))
    frame = results.runs.select(
        "instance",
        results.rows["set"],
        "algorithm",
        pl.col("algorithm").replace_strict(changes, default="").alias("parameters"),
        "seed",
        pl.coalesce(pl.col("time_limit").round(9), "iteration_limit").alias("budget"),
        pl.when(timed).then(pl.lit("seconds")).otherwise(pl.lit("iterations")).alias("budget_unit"),
        *("cost", "gap", "cpu_seconds", pl.col("seconds").alias("wall_seconds")),
        *("iterations", "seconds_to_best"),
        pl.concat_str(failed, starved, separator="; ", ignore_nulls=True)
        .replace("", "ok")
        .alias("status"),
        "solution",
    )
    return csv_text([frame.columns, *frame.iter_rows()])


def _with_published(results: Results, part: pl.DataFrame) -> pl.DataFrame:
    published = results.published_means(common(part)).with_columns(instances="compared")
    return pl.concat([means_of(part), published], how="diagonal_relaxed")


def _counts(frame: pl.DataFrame) -> tuple[list[Column], str]:
    """The columns that count instances, and what the caption has to add."""
    if (frame["compared"] == frame["instances"]).all():
        return [Column("instances", "Instances", "d")], ""
    headers = {"instances": "Run", "compared": "Compared"}
    return [Column(n, h, "d", group="Instances") for n, h in headers.items()], f" {_COMPARED}"


def _gaps(results: Results) -> list[Column]:
    spread = {"worst_gap": "Worst", "gap_sd": "SD"} if _spread_note(results) else {}
    return [
        _BEST_GAP,
        _MEAN_GAP,
        *(_MEAN_GAP._replace(name=n, header=h) for n, h in spread.items()),
    ]


def _spread_note(results: Results) -> str:
    seeds = len(results.distinct("seed"))
    note = (
        f" Best, mean, worst and the standard deviation (SD) are over an instance's {seeds} seeds."
    )
    return note if seeds > 1 else ""


def _written(value: Any) -> str:
    if isinstance(value, bool | str | None):
        return "" if value is None else str(value).lower()
    return f"{value:,.9f}".rstrip("0").rstrip(".")
