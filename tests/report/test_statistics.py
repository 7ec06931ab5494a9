import polars as pl
import pytest

from clrp.report.statistics import compare


def test_all_ties_give_a_p_of_one():
    assert compare(pl.Series([1467.676, 5.0]), pl.Series([1467.68, 5.0])) == (0, 2, 0, 1.0)


def test_small_costs_do_not_all_tie():
    assert compare(pl.Series([0.001]), pl.Series([0.002]))[:3] == (1, 0, 0)


def test_p_is_the_exact_two_sided_one_without_the_ties():
    # Only the smallest of six differences is a loss: 2 of the 64 signings do as well, on each side.
    ours = pl.Series([100.0, 101, 98, 97, 96, 95, 94])
    assert compare(ours, pl.Series([100.0] * 7)) == (5, 1, 1, pytest.approx(4 / 64))
