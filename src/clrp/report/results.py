"""The validated runs of a study, as the frames that tables and figures draw on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from clrp.model.instance import Instance
from clrp.model.solution import Solution

SET_NAMES = {
    "barreto": "Set B",
    "prodhon": "Set P",
    "tuzun": "Set T",
    "schneider": "Set S",
    "generated": "Generated",
    "own": "Own files",
}
TIE_RULE = (
    "Two costs tie if they differ by at most 0.005 and by at most 0.001 %, "
    "since published values have two decimals."
)
PUBLISHED_NOTE = (
    "They are not runs of ours: their gaps are to the best values known when they were "
    "tabulated, and their times are divided by the processor factor shown."
)
UNRECORDED = (
    "Some results have no record of their origin, so nothing shows that they are of today's "
    "instances and code. Running snakemake, in a folder that today's `clrp init` wrote, makes "
    "them again."
)


class Omitted(NamedTuple):
    """A table or figure whose runs the study does not include."""

    title: str
    reason: str


def is_lower(cost: pl.Expr, other: pl.Expr) -> pl.Expr:
    """Lower by more than a tie."""
    return other - cost > pl.min_horizontal(0.005, 1e-5 * other) + 1e-12 * other


def gap(cost: pl.Expr, reference: pl.Expr) -> pl.Expr:
    return pl.when(cost == reference).then(0.0).otherwise(100 * (cost / reference - 1))


@dataclass(frozen=True)
class Results:
    name: str
    rows: pl.DataFrame
    """One for each run: the fields of a check file, and what the catalogue says of its instance.

    A run that found no plan has no cost.
    """
    published: pl.DataFrame
    """instance, algorithm, gap, seconds and the processor factor."""
    config: Mapping[str, Any]
    best_plan: Callable[[str, str], tuple[Instance, Solution]]
    """An instance's best solution by an algorithm."""
    versions: Mapping[str, Sequence[str]] | None = field(default_factory=dict)
    """Of the software that our runs used. None if some of them have no record."""
    tuning: Mapping[str, Any] | None = None
    """What the study's tuning wrote."""

    @cached_property
    def runs(self) -> pl.DataFrame:
        reference = pl.coalesce("best_known", pl.col("cost").min().over("instance"))
        return self.rows.with_columns(
            reference=reference,
            gap=gap(pl.col("cost"), reference),
            set=pl.col("set").replace(SET_NAMES),
        )

    @cached_property
    def summary(self) -> pl.DataFrame:
        """One row for each instance and algorithm."""
        return (
            self.runs.group_by("instance", "algorithm", maintain_order=True)
            .agg(
                pl.col("set", "customers", "best_known", "reference", "compact_degree").first(),
                runs=pl.len(),
                no_plan=pl.col("cost").null_count(),
                best=pl.col("cost").min(),
                mean=pl.col("cost").mean(),
                best_gap=pl.col("gap").min(),
                mean_gap=pl.col("gap").mean(),
                worst_gap=pl.col("gap").max(),
                seconds=pl.col("seconds").mean(),
                seconds_to_best=pl.col("seconds_to_best").mean(),
            )
            .with_columns(new_best=is_lower(pl.col("best"), pl.col("best_known")).fill_null(False))
        )

    @cached_property
    def solved(self) -> pl.DataFrame:
        """The rows of the summary that have a plan."""
        return self.summary.drop_nulls("best")

    @cached_property
    def no_plan_note(self) -> str:
        """Who found no plan, and how often. Empty if all runs found one."""
        counts = (
            self.summary.group_by("algorithm", maintain_order=True)
            .agg(pl.col("no_plan", "runs").sum())
            .filter(pl.col("no_plan") > 0)
        )
        parts = [f"{name} in {none} of {runs} runs" for name, none, runs in counts.iter_rows()]
        return f"No plan was found by {', and by '.join(parts)}." if parts else ""

    @cached_property
    def set_s(self) -> pl.DataFrame:
        """The summary of set S, with the geography t and the type z from each name `n-m-tz`."""
        return self.summary.filter(pl.col("set") == SET_NAMES["schneider"]).with_columns(
            geography=pl.col("instance").str.slice(-2, 1), type=pl.col("instance").str.slice(-1)
        )

    def published_means(self, part: pl.DataFrame) -> pl.DataFrame:
        """Of the published algorithms that have a result for every instance of this part."""
        instances = part["instance"].unique().to_list()
        return (
            self.published.filter(pl.col("instance").is_in(instances))
            .filter(pl.len().over("algorithm") == len(instances))
            .group_by("algorithm", maintain_order=True)
            .agg(pl.col("seconds", "gap").mean(), pl.col("factor").first())
        )

    def distinct(self, column: str) -> Sequence[Any]:
        return self.runs[column].drop_nulls().unique(maintain_order=True).to_list()

    @cached_property
    def gap_note(self) -> str:
        unpublished = self.summary["best_known"].is_null()
        if unpublished.all():
            return (
                "No value is published for these instances, so gaps are to the best run of "
                "this study."
            )
        if unpublished.any():
            return (
                "Gaps are to the best known value or, where none is published, to the best "
                "run of this study."
            )
        return "Gaps are to the best known values."
