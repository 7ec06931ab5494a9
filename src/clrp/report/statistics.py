"""Paired comparisons over instances."""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.stats import wilcoxon

from clrp.report.results import is_lower

APPROXIMATE = (
    "p is a normal approximation where more than 50 instances do not tie, or more than 13 if two "
    "of their differences are equally large; otherwise it is exact."
)
"""What scipy's default method does."""
_BEYOND_ANY_RATIO = 1e4


class Comparison(NamedTuple):
    wins: int
    ties: int
    losses: int
    p: float


def compare(ours: pl.Series, theirs: pl.Series) -> Comparison:
    """Count wins, and run the two-sided Wilcoxon signed-rank test on log(ours / theirs).

    Ties are dropped from the test, as Wilcoxon did. If all are ties, p is 1. A missing cost stands
    for no plan, which loses to any plan by more than any other loss.
    """
    a, b = pl.col("a"), pl.col("b")
    differ = (is_lower(a, b) | is_lower(b, a)).fill_null(a.is_null() != b.is_null())
    pairs = pl.DataFrame({"a": ours, "b": theirs}).cast(pl.Float64).filter(differ)
    first, second = pairs.fill_null(np.inf).to_numpy().T
    # The larger over the smaller, so that not even rounding depends on which comes first.
    with np.errstate(divide="ignore"):
        sizes = np.log(np.maximum(first, second) / np.minimum(first, second))
    differences = np.sign(first - second) * np.minimum(sizes, _BEYOND_ANY_RATIO)
    wins = int((differences < 0).sum())
    p = float(wilcoxon(differences).pvalue) if len(differences) else 1.0
    return Comparison(wins, len(ours) - len(differences), len(differences) - wins, p)
