"""The validated runs of a study, as the frames that tables and figures draw on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from clrp.model.instance import Instance
from clrp.model.processor import FAIR_SHARE
from clrp.model.solution import Solution

SET_NAMES = {
    "barreto": "Set B",
    "prodhon": "Set P",
    "tuzun": "Set T",
    "schneider": "Set S",
    "carrasco": "Carrasco",
    "generated": "Generated",
    "own": "Own files",
}
TIE_RULE = (
    "Two costs tie if they differ by at most 0.005 and by at most 0.001 %, "
    "since published values have two decimals."
)
PUBLISHED_NOTE = (
    "Published results are not runs of ours. Their gaps are to the best values known when they "
    "were tabulated, which may be higher than today's."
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


class Setup(NamedTuple):
    """How an algorithm was run."""

    variant: str
    """Its name without the swept values."""
    preset: str
    budget: str
    threads: int
    parameters: Mapping[str, Any]
    """All that it reads."""
    changes: Mapping[str, Any]
    """Those that differ from the preset's."""
    swept: Mapping[str, Any]


def is_lower(cost: pl.Expr, other: pl.Expr) -> pl.Expr:
    """Lower by more than a tie."""
    return other - cost > pl.min_horizontal(0.005, 1e-5 * other) + 1e-12 * other


def gap(cost: pl.Expr, reference: pl.Expr) -> pl.Expr:
    return pl.when(cost == reference).then(0.0).otherwise(100 * (cost / reference - 1))


def common(part: pl.DataFrame) -> pl.DataFrame:
    """The rows of a summary whose means can be compared: all have a plan in all runs there.

    An algorithm that would leave no instance to compare on is left out.
    """
    whole = part.filter(pl.col("no_plan") == 0)
    solved = whole.group_by("algorithm", maintain_order=True).agg("instance").iter_rows()
    shared, kept = set(part["instance"]), []
    for algorithm, instances in sorted(solved, key=lambda row: -len(row[1])):
        if both := shared.intersection(instances):
            shared = both
            kept.append(algorithm)
    return whole.filter(pl.col("instance").is_in(shared), pl.col("algorithm").is_in(kept))


def published_name(algorithm: str) -> str:
    return f"{algorithm} (published)"


@dataclass(frozen=True)
class Results:
    name: str
    rows: pl.DataFrame
    """One for each run: the fields of a check file, and what the catalogue says of its instance.

    A run that found no plan has no cost. `starved` says "run" or "filter" if that lacked CPU.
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
    setups: Mapping[str, Setup] = field(default_factory=dict)
    set_sizes: Mapping[str, int] = field(default_factory=dict)
    """Of the catalogue's sets."""
    bounds: pl.DataFrame | None = None
    """instance, algorithm, lower_bound, the proven_gap of its best run, and whether it is loose."""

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
        summary = (
            self.runs.group_by("instance", "algorithm", maintain_order=True)
            .agg(
                pl.col("set", "customers", "best_known", "reference", "compact_degree").first(),
                runs=pl.len(),
                no_plan=pl.col("cost").null_count(),
                starved=(pl.col("starved") != "").sum(),
                best=pl.col("cost").min(),
                mean=pl.col("cost").mean(),
                best_gap=pl.col("gap").min(),
                mean_gap=pl.col("gap").mean(),
                worst_gap=pl.col("gap").max(),
                gap_sd=pl.col("gap").std(),
                seconds=pl.col("seconds").mean(),
                cpu_seconds=pl.col("cpu_seconds").mean(),
                seconds_to_best=pl.col("seconds_to_best").mean(),
            )
            .with_columns(new_best=is_lower(pl.col("best"), pl.col("best_known")).fill_null(False))
        )
        if self.bounds is None:
            return summary
        keys = ["instance", "algorithm"]
        proof = pl.when(pl.col("proven_gap") == 0).then(pl.lit("optimal"))
        return summary.join(self.bounds, on=keys, how="left", maintain_order="left").with_columns(
            proof=proof.when("loose").then(pl.lit("loose"))
        )

    @cached_property
    def solved(self) -> pl.DataFrame:
        """The rows of the summary that have a plan."""
        return self.summary.drop_nulls("best")

    @cached_property
    def no_plan_note(self) -> str:
        """Who found no plan, and how often. Empty if all runs found one."""
        parts = self._counted("no_plan")
        return f"No plan was found by {', and by '.join(parts)}." if parts else ""

    @cached_property
    def starved_note(self) -> str:
        if not (parts := self._counted("starved")):
            return ""
        return (
            f"A starved run, or its filter, got under {100 * FAIR_SHARE:.0f} % of the CPU time "
            f"that it was due, which is unfair to {', and to '.join(parts)}."
        )

    def _counted(self, fault: str) -> list[str]:
        counts = self.summary.group_by("algorithm", maintain_order=True).agg(
            pl.col(fault, "runs").sum()
        )
        return [f"{name} in {some} of {runs} runs" for name, some, runs in counts.rows() if some]

    @cached_property
    def set_labels(self) -> dict[str, str]:
        """A part of a set must not pass for the whole."""
        counts = self.rows.group_by("set").agg(pl.col("instance").n_unique())
        labels = {}
        for key, count in counts.iter_rows():
            name, size = SET_NAMES.get(key, key), self.set_sizes.get(key, count)
            labels[name] = f"{name} ({count} of {size})" if count < size else name
        return labels

    @cached_property
    def published_labels(self) -> dict[str, str]:
        names = map(published_name, self.published["algorithm"].unique())
        return {name: name.replace("_", "-") for name in names}

    @cached_property
    def published_note(self) -> str:
        factors = (
            self.published.filter(pl.col("factor") != 1)
            .group_by("factor")
            .agg(pl.col("algorithm").str.replace_all("_", "-"))
        )
        scaled = [
            f"those of {', '.join(dict.fromkeys(names))} are divided by {factor:g}"
            for factor, names in factors.sort("factor").iter_rows()
        ]
        allowance = f"; to allow for that, {' and '.join(scaled)}" if scaled else ""
        return f"{PUBLISHED_NOTE} Their times are from other processors{allowance}."

    @cached_property
    def set_s(self) -> pl.DataFrame:
        """The summary of set S, with the geography t and the type z from each name `n-m-tz`."""
        return self.summary.filter(pl.col("set") == SET_NAMES["schneider"]).with_columns(
            geography=pl.col("instance").str.slice(-2, 1), type=pl.col("instance").str.slice(-1)
        )

    def published_means(self, part: pl.DataFrame) -> pl.DataFrame:
        """Of those with a result for every instance of this part. Times allow for the processor."""
        instances = part["instance"].unique().to_list()
        return (
            self.published.filter(pl.col("instance").is_in(instances))
            .filter(pl.len().over("algorithm") == len(instances))
            .group_by(
                pl.format(published_name("{}"), "algorithm").alias("algorithm"), maintain_order=True
            )
            .agg(
                (pl.col("seconds") / pl.col("factor")).mean(),
                mean_gap=pl.col("gap").mean(),
                factor=pl.col("factor").first(),
                compared=pl.len(),
            )
        )

    @cached_property
    def algorithms(self) -> list[str]:
        """In the study's order."""
        places = {name: at for at, name in enumerate(self.setups)}
        return sorted(self.distinct("algorithm"), key=lambda name: places.get(name, 0))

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
