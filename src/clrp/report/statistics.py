"""Paired comparisons over instances."""

from typing import NamedTuple

import polars as pl
from scipy.stats import wilcoxon

from clrp.report.results import gap, is_lower


class Comparison(NamedTuple):
    wins: int
    ties: int
    losses: int
    p: float


def compare(ours: pl.Series, theirs: pl.Series) -> Comparison:
    """Count wins, and run the two-sided Wilcoxon signed-rank test on relative differences.

    Ties are dropped from the test, as Wilcoxon did. If all are ties, p is 1.
    """
    a, b = pl.col("a"), pl.col("b")
    pairs = pl.DataFrame({"a": ours, "b": theirs}).filter(is_lower(a, b) | is_lower(b, a))
    differences = pairs.select(gap(a, b)).to_series().to_numpy()
    wins = int((differences < 0).sum())
    p = float(wilcoxon(differences).pvalue) if len(differences) else 1.0
    return Comparison(wins, len(ours) - len(differences), len(differences) - wins, p)
