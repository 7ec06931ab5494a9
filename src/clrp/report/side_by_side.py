"""A set's table as the paper prints it: a row for each instance, the algorithms side by side."""

import re

import polars as pl

from clrp.report.results import SET_NAMES, Results, common, is_lower, published_name
from clrp.report.table import Column, Table

_MARKS = {"no_plan": "†", "starved": "‡"}


def side_by_side(results: Results) -> list[Table]:
    return [_table(results, part) for part in results.summary.partition_by("set")]


def _table(results: Results, part: pl.DataFrame) -> Table:
    known = part["best_known"].is_not_null().any()
    frame = part.unique("instance", maintain_order=True).select("instance", "reference")
    columns = [
        Column("instance", "Instance"),
        Column("reference", "Best known" if known else "Best run", "cost"),
    ]
    seeds = len(results.distinct("seed"))
    lowest = ~is_lower(pl.col("best").min().over("instance"), pl.col("best"))
    part = part.with_columns(lowest=lowest.fill_null(False) & (pl.len().over("instance") > 1))
    shared = common(part)
    averaged = shared["instance"].unique().to_list()
    whole = len(averaged) == len(frame)
    average = pl.DataFrame({"instance": "Average" if whole else f"Average of {len(averaged)}"})
    average = average.with_columns(shared.select(pl.col("reference").mean()))

    def add(name: str, rows: pl.DataFrame, over: pl.DataFrame, shown: list[Column]) -> None:
        nonlocal frame, average
        keys = [key for column in shown for key in (column.name, column.bold_if) if key]
        own = rows.select("instance", pl.col(keys).name.prefix(f"{name} "))
        frame = frame.join(own, on="instance", how="left", maintain_order="left")
        numbers = pl.col(column.name for column in shown if column.format)
        average = average.with_columns(over.select(numbers.mean().name.prefix(f"{name} ")))
        group = results.published_labels.get(name, name)
        for c in shown:
            columns.append(
                Column(
                    f"{name} {c.name}",
                    c.header,
                    c.format,
                    c.bold_if and f"{name} {c.bold_if}",
                    group,
                )
            )

    gap, time = Column("mean_gap", "Gap", ".2f"), Column("seconds", "Time", ",.1f")
    costs = [Column("best", "Best" if seeds > 1 else "Cost", "cost", "lowest")]
    costs += [Column("mean", "Mean", "cost")] * (seeds > 1)
    marks = pl.concat_str(
        pl.when(pl.col(f) > 0).then(pl.lit(m)).otherwise(pl.lit("")) for f, m in _MARKS.items()
    )
    for (name,), rows in part.with_columns(faults=marks).group_by("algorithm", maintain_order=True):
        faults = [Column("faults", "")] * any(rows["faults"])
        add(name, rows, shared.filter(algorithm=name), [*costs, gap, time, *faults])
    published = results.published.filter(pl.col("instance").is_in(frame["instance"].to_list()))
    published = published.with_columns(mean_gap="gap", seconds=pl.col("seconds") / pl.col("factor"))
    for (name,), rows in published.group_by("algorithm", maintain_order=True):
        over = rows.filter(pl.col("instance").is_in(averaged))
        add(
            published_name(name),
            rows,
            over if len(over) == len(averaged) else over[:0],
            [gap, time],
        )

    caption = (
        f"Gap is that of the mean run, in per cent, and time its wall seconds. {results.gap_note}"
    )
    if part["lowest"].any():
        caption += " Bold marks the lowest cost of the study's runs."
    if not whole:
        caption += " The average is over the instances on which every run found a plan."
    if results.no_plan_note or results.starved_note:
        caption += " † marks runs with no plan, and ‡ starved ones."
    if not published.is_empty():
        caption += f" {results.published_note}"
    name = part["set"][0]
    key = re.sub(
        r"[^A-Za-z0-9]+", "-", {label: key for key, label in SET_NAMES.items()}.get(name, name)
    )
    frame = pl.concat([frame, average], how="diagonal_relaxed")
    title = f"{results.set_labels[name]}, instance by instance"
    return Table(f"instances-{key}", title, caption, frame, columns, footer=True)
