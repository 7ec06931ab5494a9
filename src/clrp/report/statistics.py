"""Paired comparisons over instances."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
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


class Effect(NamedTuple):
    """By how many per cent the first costs more, with its 95 % interval if there is one."""

    effect: float
    low: float | None
    high: float | None


def compare(ours: pl.Series, theirs: pl.Series) -> Comparison:
    """Count wins, and run the two-sided Wilcoxon signed-rank test on log(ours / theirs).

    Ties are dropped from the test, as Wilcoxon did. If all are ties, p is 1. A missing cost stands
    for no plan, which loses to any plan by more than any other loss.
    """
    differences = _log_ratios(ours, theirs)
    differences = differences[differences != 0]
    wins = int((differences < 0).sum())
    p = float(wilcoxon(differences).pvalue) if len(differences) else 1.0
    return Comparison(wins, len(ours) - len(differences), len(differences) - wins, p)


def effect_size(ours: pl.Series, theirs: pl.Series) -> Effect:
    """Hodges and Lehmann's estimate from the log ratios, and the interval of the signed-rank test.

    Ties stay in, as 0. It is infinite where the runs with no plan decide it.
    """
    differences = _log_ratios(ours, theirs)
    means = np.sort(np.add.outer(differences, differences)[np.triu_indices(len(differences))] / 2)

    def per_cent(ratio: float) -> float:
        return float(100 * np.expm1(ratio) if abs(ratio) < 100 else np.sign(ratio) * np.inf)

    estimate = per_cent(np.median(means))
    if not (rank := _critical_rank(len(differences))):
        return Effect(estimate, None, None)
    return Effect(estimate, per_cent(means[rank - 1]), per_cent(means[-rank]))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted values, in the order given."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(1, stepped)[np.argsort(order)].tolist()


def _log_ratios(ours: pl.Series, theirs: pl.Series) -> NDArray[np.float64]:
    """0 for a tie."""
    a, b = pl.col("a"), pl.col("b")
    differ = (is_lower(a, b) | is_lower(b, a)).fill_null(a.is_null() != b.is_null())
    pairs = pl.DataFrame({"a": ours, "b": theirs}).cast(pl.Float64)
    pairs = pairs.select(pl.when(differ).then(side).otherwise(1.0) for side in (a, b))
    first, second = pairs.fill_null(np.inf).to_numpy().T
    # The larger over the smaller, so that not even rounding depends on which comes first.
    with np.errstate(divide="ignore"):
        sizes = np.log(np.maximum(first, second) / np.minimum(first, second))
    return np.sign(first - second) * np.minimum(sizes, _BEYOND_ANY_RATIO)


@cache
def _critical_rank(count: int) -> int:
    """How many of the smallest sums of signed ranks together have a chance of at most 2.5 %."""
    chances = np.ones(1)
    for rank in range(1, count + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return int((chances.cumsum() <= 0.025).sum())
