"""A set's table as the paper prints it: a row for each instance, the algorithms side by side."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from clrp.report.results import SET_NAMES, Results, common, is_lower, published_name
from clrp.report.table import Column, Table

_MARKS = {"no_plan": "†", "starved": "‡"}
_GAP, _TIME = Column("mean_gap", "Gap", ".2f"), Column("seconds", "Time", ",.1f")
_SET_KEYS = {name: key for key, name in SET_NAMES.items()}


class _Block(NamedTuple):
    """One algorithm's part of the table."""

    name: str
    rows: pl.DataFrame
    averaged: pl.DataFrame
    """The rows that its average is over."""
    columns: list[Column]


def side_by_side(results: Results) -> list[Table]:
    return [_table(results, part) for part in results.summary.partition_by("set")]


def _table(results: Results, part: pl.DataFrame) -> Table:
    shared, name = common(part), part["set"][0]
    frame = part.unique("instance", maintain_order=True).select("instance", "reference")
    whole = (count := shared["instance"].n_unique()) == len(frame)
    label = "Average" if whole else f"Average of {count}"
    average = shared.select(pl.col("reference").mean(), instance=pl.lit(label))
    reference = "Best known" if part["best_known"].is_not_null().any() else "Best run"
    columns = [Column("instance", "Instance"), Column("reference", reference, "cost")]
    ours, published = list(_ours(results, part, shared)), list(_published(results, part, shared))
    for block in (*ours, *published):
        prefix, group = f"{block.name} ", results.published_labels.get(block.name, block.name)
        own = block.rows.select("instance", pl.exclude("instance").name.prefix(prefix))
        frame = frame.join(own, on="instance", how="left", maintain_order="left")
        means = pl.col(column.name for column in block.columns if column.format).mean()
        average = average.with_columns(block.averaged.select(means.name.prefix(prefix)))
        columns += [
            c._replace(name=prefix + c.name, bold_if=c.bold_if and prefix + c.bold_if, group=group)
            for c in block.columns
        ]
    sentences = {
        "Gap is that of the mean run, in per cent, and time its wall seconds.": True,
        results.gap_note: True,
        "Bold marks the lowest cost of the study's runs.": len(ours) > 1,
        "The average is over the instances on which every run found a plan.": not whole,
        "† marks runs with no plan, and ‡ starved ones.": part[list(_MARKS)].to_numpy().any(),
        results.published_note: bool(published),
    }
    return Table(
        f"instances-{re.sub(r'[^A-Za-z0-9]+', '-', _SET_KEYS.get(name, name))}",
        f"{results.set_labels[name]}, instance by instance",
        " ".join(sentence for sentence, applies in sentences.items() if applies),
        pl.concat([frame, average], how="diagonal_relaxed"),
        columns,
        footer=True,
    )


def _ours(results: Results, part: pl.DataFrame, shared: pl.DataFrame) -> Iterator[_Block]:
    costs = [Column("best", "Cost", "cost", "lowest")]
    if len(results.distinct("seed")) > 1:
        costs = [Column("best", "Best", "cost", "lowest"), Column("mean", "Mean", "cost")]
    lowest = ~is_lower(pl.col("best").min().over("instance"), pl.col("best"))
    marks = (pl.when(pl.col(fault) > 0).then(pl.lit(mark)) for fault, mark in _MARKS.items())
    part = part.with_columns(
        lowest=lowest.fill_null(False) & (pl.len().over("instance") > 1),
        faults=pl.concat_str(marks, ignore_nulls=True),
    )
    for (name,), rows in part.group_by("algorithm", maintain_order=True):
        faults = [Column("faults", "")] * any(rows["faults"])
        yield _Block(name, rows, shared.filter(algorithm=name), [*costs, _GAP, _TIME, *faults])


def _published(results: Results, part: pl.DataFrame, shared: pl.DataFrame) -> Iterator[_Block]:
    published = results.published.join(part, on="instance", how="semi", maintain_order="left")
    published = published.with_columns(mean_gap="gap", seconds=pl.col("seconds") / pl.col("factor"))
    for (name,), rows in published.group_by("algorithm", maintain_order=True):
        averaged = rows.join(shared, on="instance", how="semi")
        complete = len(averaged) == shared["instance"].n_unique()
        yield _Block(published_name(name), rows, averaged.filter(complete), [_GAP, _TIME])
