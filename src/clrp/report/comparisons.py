"""The tables of wins, ties and losses, with their tests."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import polars as pl

from clrp.report.results import PUBLISHED_NOTE, TIE_RULE, Omitted, Results, published_name
from clrp.report.statistics import APPROXIMATE, compare, effect_size, holm
from clrp.report.table import Column, Table

EFFECT = (
    "The effect is the Hodges-Lehmann estimate of how much more the first's mean run costs, with "
    "its 95 % interval, which needs six instances and is not corrected."
)
_ALL_SETS = "All sets"
_BEST_KNOWN = "best known"
_TEST = (
    "W, T and L count the instances where the first costs less, the same and more. p is from the "
    "two-sided Wilcoxon signed-rank test on the logarithms of the cost ratios, and Holm is p "
    f"corrected for the other rows of its set. {APPROXIMATE} {EFFECT}"
)


def effect_columns() -> list[Column]:
    headers = {"effect": "Estimate", "low": "From", "high": "To"}
    return [Column(name, header, ".3f", group="Effect (%)") for name, header in headers.items()]


def against_best_known(results: Results) -> Table | Omitted:
    title, ours = "Against the best known values", _costs(results)
    known = results.summary.drop_nulls("best_known").unique("instance")
    theirs = known.select(
        "instance", algorithm=pl.lit(_BEST_KNOWN), best="best_known", mean="best_known"
    )
    if not (rows := _rows(ours, theirs, [(a, _BEST_KNOWN) for a in results.algorithms])):
        return Omitted(title, "no instance of this study has a published value")
    return _table("best-known", title, f"{_TEST} {TIE_RULE}", rows)


def against_published(results: Results) -> Table | Omitted:
    """Only their gaps are published, so both sides' costs are taken as 100 plus the gap."""
    title = "Against published results"
    ours = results.summary.select(
        "set",
        "instance",
        "algorithm",
        mean=pl.when(pl.col("no_plan") == 0).then(100 + pl.col("mean_gap").round(2)),
    )
    theirs = results.published.select(
        "instance", algorithm=pl.format(published_name("{}"), "algorithm"), mean=100 + pl.col("gap")
    )
    pairs = product(results.algorithms, theirs["algorithm"].unique(maintain_order=True))
    if not (rows := _rows(ours, theirs, list(pairs), kinds=["mean"])):
        return Omitted(title, "no algorithm has published results for this study's instances")
    caption = f"{_TEST} Mean gaps are compared, to two decimals as published. {PUBLISHED_NOTE}"
    return _table("published-tests", title, caption, rows)


def between_algorithms(results: Results) -> Table | Omitted:
    title, costs = "Between algorithms", _costs(results)
    if not (rows := _rows(costs, costs, list(combinations(results.algorithms, 2)))):
        return Omitted(title, "no instance was solved by two algorithms")
    return _table("algorithms", title, f"Every pair is tested. {_TEST} {TIE_RULE}", rows)


def ablation(results: Results, part: str, variants: Sequence[str]) -> Table | Omitted:
    title, costs = f"Ablation of the {part}", _costs(results)
    if not (rows := _rows(costs, costs, [(variant, "hgamp-m") for variant in variants])):
        return Omitted(title, f"it needs runs of hgamp-m and of {' or '.join(variants)}")
    return _table(f"ablation-{part}", title, f"{_TEST} {TIE_RULE}", rows)


def _costs(results: Results) -> pl.DataFrame:
    """A mean that includes a run with no plan is missing too."""
    mean = pl.when(pl.col("no_plan") == 0).then("mean")
    return results.summary.select("set", "instance", "algorithm", "best", mean)


def _rows(
    ours: pl.DataFrame,
    theirs: pl.DataFrame,
    pairs: Sequence[tuple[str, str]],
    kinds: Sequence[str] = ("best", "mean"),
) -> list[dict[str, Any]]:
    """For each set, and then pooled for the pairs that meet on several."""
    sets: dict[str, list[dict[str, Any]]] = {name: [] for name in [*ours["set"], _ALL_SETS]}
    for first, second in pairs:
        paired = ours.filter(algorithm=first).join(
            theirs.filter(algorithm=second), on="instance", suffix="_other"
        )
        parts = {part["set"][0]: part for part in paired.partition_by("set")}
        for name, part in (parts | ({_ALL_SETS: paired} if len(parts) > 1 else {})).items():
            row: dict[str, Any] = {"set": name, "algorithm": first, "against": second}
            for kind in kinds:
                outcome = compare(part[kind], part[f"{kind}_other"])
                row |= {f"{kind}_{key}": value for key, value in outcome._asdict().items()}
            sets[name].append(row | effect_size(part["mean"], part["mean_other"])._asdict())
    for family, kind in product(sets.values(), kinds):
        for row, p in zip(family, holm([row[f"{kind}_p"] for row in family]), strict=True):
            row[f"{kind}_p_holm"] = p
    return [row for family in sets.values() for row in family]


def _table(name: str, title: str, caption: str, rows: list[dict[str, Any]]) -> Table:
    headers = {"wins": "W", "ties": "T", "losses": "L", "p": "p", "p_holm": "Holm"}
    tests = [
        Column(f"{kind}_{key}", header, "p" if key[0] == "p" else "d", group=f"{kind.title()} run")
        for kind in ("best", "mean")
        for key, header in headers.items()
        if f"{kind}_{key}" in rows[0]
    ]
    columns = [Column("algorithm", "Algorithm"), Column("against", "Against"), *tests]
    frame = pl.DataFrame(rows, infer_schema_length=None)
    return Table(name, title, caption, frame, [*columns, *effect_columns()], by="set")
