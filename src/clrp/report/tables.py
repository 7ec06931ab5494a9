"""The tables of a study."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import polars as pl

from clrp.report.results import PUBLISHED_NOTE, TIE_RULE, Omitted, Results, is_lower
from clrp.report.statistics import APPROXIMATE, Comparison, compare
from clrp.report.table import Column, Table

_BEST_KNOWN = "best known"
_MOST_FOR_ALL_PAIRS = 6
_GAPS = Column("best_gap", "Best gap (%)", ".3f"), Column("mean_gap", "Mean gap (%)", ".3f")
_SECONDS = Column("seconds", "Time (s)", ",.1f")
_NO_PLAN = Column("no_plan", "Runs with no plan", "d")
_TEST = (
    "Wins are instances where the first costs less; p is from the two-sided Wilcoxon "
    f"signed-rank test on the logarithms of the cost ratios. {TIE_RULE} {APPROXIMATE}"
)


def overview(results: Results) -> Table:
    frame = results.summary.group_by("set", "algorithm", maintain_order=True).agg(
        pl.col("best_gap", "mean_gap", "seconds").mean(),
        instances=pl.len(),
        matched=(~is_lower(pl.col("reference"), pl.col("best"))).sum(),
        new_best=pl.col("new_best").sum(),
        no_plan=pl.col("no_plan").sum(),
    )
    columns = [
        Column("set", "Set"),
        Column("algorithm", "Algorithm"),
        Column("instances", "Instances", "d"),
        *_GAPS,
        _SECONDS,
        Column("matched", "Gap of 0 or less", "d"),
    ]
    if results.summary["best_known"].is_not_null().any():
        columns.append(Column("new_best", "Below best known", "d"))
    caption = (
        "Means over instances of the best and the mean run. Times include the filters. "
        f"{results.gap_note}"
    )
    return Table("overview", "Overview", caption, frame, columns)


def beside_published(results: Results) -> Table | Omitted:
    title = "Beside published results"
    rows: list[tuple[Any, ...]] = []
    for (name,), part in results.summary.group_by("set", maintain_order=True):
        if (published := results.published_means(part)).is_empty():
            continue
        ours = part.group_by("algorithm", maintain_order=True).agg(
            pl.col("mean_gap", "seconds").mean(), factor=None, no_plan=pl.col("no_plan").sum()
        )
        rows += [(name, *row) for row in ours.iter_rows()]
        rows += [
            (name, f"{algorithm} (published)", gap, seconds / factor, factor, None)
            for algorithm, seconds, gap, factor in published.iter_rows()
        ]
    if not rows:
        return Omitted(title, "no algorithm has published results for this study's instances")
    columns = [
        Column("set", "Set"),
        Column("algorithm", "Algorithm"),
        _GAPS[1],
        _SECONDS,
        Column("factor", "Processor factor", "g"),
    ]
    names = [column.name for column in (*columns, _NO_PLAN)]
    frame = pl.DataFrame(rows, names, orient="row", infer_schema_length=None)
    caption = f"Published results are means over the same instances. {PUBLISHED_NOTE}"
    return Table("published", title, caption, frame, columns)


def per_instance(results: Results) -> Table:
    published = results.summary["best_known"].is_not_null().any()
    columns = [
        Column("instance", "Instance"),
        Column("algorithm", "Algorithm"),
        Column("best_known", "Best known", "cost")
        if published
        else Column("reference", "Best run", "cost"),
        Column("best", "Best", "cost", bold_if="new_best"),
        Column("mean", "Mean", "cost"),
        *_GAPS,
        _SECONDS,
        Column("seconds_to_best", "To best (s)", ",.1f"),
    ]
    caption = results.gap_note + (
        " Bold marks a cost below the best value known to us." if published else ""
    )
    return Table("instances", "Results per instance", caption, results.summary, columns)


def against_best_known(results: Results) -> Table | Omitted:
    title = "Against the best known values"
    known = results.summary.filter(pl.col("best_known").is_not_null())
    if known.is_empty():
        return Omitted(title, "no instance of this study has a published value")
    rows = [
        _comparison_row(
            name,
            algorithm,
            _BEST_KNOWN,
            part.with_columns(best_other="best_known", mean_other="best_known", no_plan_other=0),
        )
        for (name, algorithm), part in known.group_by("set", "algorithm", maintain_order=True)
    ]
    return _comparison_table("best-known", title, rows)


def between_algorithms(results: Results) -> Table | Omitted:
    rows = []
    for (name,), part in results.summary.group_by("set", maintain_order=True):
        algorithms = part["algorithm"].unique(maintain_order=True).to_list()
        pairs = list(combinations(algorithms, 2))
        if len(algorithms) > _MOST_FOR_ALL_PAIRS:
            pairs = pairs[: len(algorithms) - 1]  # the first against each of the others
        rows += _paired_rows(name, part, pairs)
    if not rows:
        return Omitted("Between algorithms", "no instance was solved by two algorithms")
    return _comparison_table("algorithms", "Between algorithms", rows)


def ablation(results: Results, name: str, title: str, variants: Sequence[str]) -> Table | Omitted:
    rows = []
    for (set_name,), part in results.summary.group_by("set", maintain_order=True):
        rows += _paired_rows(set_name, part, [(variant, "hgamp-m") for variant in variants])
    if not rows:
        return Omitted(title, f"it needs runs of hgamp-m and of {' or '.join(variants)}")
    return _comparison_table(name, title, rows)


def set_s_by(results: Results, group: str) -> Table | Omitted:
    title = f"Set S by {group}"
    if results.set_s.is_empty():
        return Omitted(title, "the study has no instance of set S")
    of_best = (
        pl.col("compact_degree")
        .sort_by("best", maintain_order=True, nulls_last=True)
        .first()
        .over("instance")
    )
    frame = (
        results.set_s.with_columns(compact_degree=of_best)
        .group_by(group, "algorithm", maintain_order=True)
        .agg(
            pl.col("best_gap", "mean_gap", "seconds", "compact_degree").mean(),
            instances=pl.len(),
            no_plan=pl.col("no_plan").sum(),
        )
        .sort(group, maintain_order=True)
    )
    columns = [
        Column(group, group.capitalize()),
        Column("algorithm", "Algorithm"),
        Column("instances", "Instances", "d"),
        *_GAPS,
        _SECONDS,
        Column("compact_degree", "Compact degree (%)", ".2f"),
    ]
    caption = (
        "The compact degree is the demand as a share of the open depots' capacity, in the "
        "study's best solution."
    )
    return Table(f"set-s-{group}", title, caption, frame, columns)


def all_tables(results: Results) -> list[Table | Omitted]:
    tables = [
        overview(results),
        beside_published(results),
        against_best_known(results),
        between_algorithms(results),
        set_s_by(results, "geography"),
        set_s_by(results, "type"),
        ablation(
            results,
            "ablation-subpopulations",
            "Ablation of the subpopulations",
            ["hgamp-0", "hgamp-5", "hgamp-15"],
        ),
        ablation(
            results, "ablation-crossover", "Ablation of the crossover", ["hgamp-d", "hgamp-c"]
        ),
        per_instance(results),
    ]
    if not results.no_plan_note:
        return tables
    return [_owning_up(results, item) if isinstance(item, Table) else item for item in tables]


def _owning_up(results: Results, table: Table) -> Table:
    """Each table says what it does with the runs that found no plan, since it may stand alone."""
    if _NO_PLAN.name in table.frame.columns:
        columns = [*table.columns, _NO_PLAN]
        treatment = "Costs and gaps leave those runs out, which flatters the algorithm."
    else:
        columns = list(table.columns)
        treatment = "Such a run loses to any plan, and so does a mean over runs that include one."
    caption = f"{table.caption} {results.no_plan_note} {treatment}"
    return replace(table, columns=columns, caption=caption)


def _paired_rows(
    name: str, summary: pl.DataFrame, pairs: Sequence[tuple[str, str]]
) -> list[dict[str, Any]]:
    rows = []
    for first, second in pairs:
        ours, theirs = (summary.filter(pl.col("algorithm") == one) for one in (first, second))
        if not (paired := ours.join(theirs, on="instance", suffix="_other")).is_empty():
            rows.append(_comparison_row(name, first, second, paired))
    return rows


def _comparison_row(name: str, first: str, second: str, paired: pl.DataFrame) -> dict[str, Any]:
    row = {"set": name, "algorithm": first, "against": second}
    paired = paired.with_columns(
        pl.when(pl.col(f"no_plan{side}") == 0).then(f"mean{side}") for side in ("", "_other")
    )
    for kind in "best", "mean":
        outcome = compare(paired[kind], paired[f"{kind}_other"])
        row |= {f"{kind}_{key}": value for key, value in outcome._asdict().items()}
    return row


def _comparison_table(name: str, title: str, rows: list[dict[str, Any]]) -> Table:
    columns = [
        Column("set", "Set"),
        Column("algorithm", "Algorithm"),
        Column("against", "Against"),
    ] + [
        Column(
            f"{kind}_{key}",
            f"{kind.capitalize()}: wins" if key == "wins" else key,
            ".2g" if key == "p" else "d",
        )
        for kind in ("best", "mean")
        for key in Comparison._fields
    ]
    return Table(name, title, _TEST, pl.DataFrame(rows), columns)
