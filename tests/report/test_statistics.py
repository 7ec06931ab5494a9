import numpy as np
import polars as pl
import pytest

from clrp.report.statistics import compare, effect_size, holm


def test_all_ties_give_a_p_of_one():
    assert compare(pl.Series([1467.676, 5.0]), pl.Series([1467.68, 5.0])) == (0, 2, 0, 1.0)


def test_holms_correction_steps_down_and_never_falls():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    assert holm([0.6, 0.7]) == [1, 1]


def test_the_effect_and_its_interval_are_those_of_the_signed_rank_test():
    # Nine differences have 45 pairwise means. By the tables, the 6th from each end bound 95 %.
    logs = np.array([0.952, -0.147, 1.022, 0.43, 0.62, 0.59, 0.49, -0.08, 0.01])
    effect = effect_size(pl.Series(100 * np.exp(logs)), pl.Series([100.0] * 9))
    assert np.log1p(np.array(effect) / 100) == pytest.approx([0.46, 0.01, 0.786])


def test_an_effect_has_no_interval_on_five_instances_and_no_bound_if_plans_are_missing():
    assert effect_size(pl.Series([2.0] * 5), pl.Series([1.0] * 5)) == (
        pytest.approx(100),
        None,
        None,
    )
    assert effect_size(pl.Series([None, *[1.0] * 5]), pl.Series([1.0] * 6)) == (0, 0, np.inf)


def test_small_costs_do_not_all_tie():
    assert compare(pl.Series([0.001]), pl.Series([0.002]))[:3] == (1, 0, 0)


def test_p_is_the_exact_two_sided_one_without_the_ties():
    # Only the smallest of six differences is a loss: 2 of the 64 signings do as well, on each side.
    ours = pl.Series([100.0, 101, 98, 97, 96, 95, 94])
    assert compare(ours, pl.Series([100.0] * 7)) == (5, 1, 1, pytest.approx(4 / 64))


def test_p_does_not_depend_on_which_comes_first():
    ours, theirs = pl.Series([0.99, 0.9803, 0.97, 0.96, 0.95, 0.94, 1.02]), pl.Series([1.0] * 7)
    # The loss has rank 2 of 7, and 3 of the 128 signings do as well, on each side.
    assert compare(ours, theirs).p == compare(theirs, ours).p == pytest.approx(6 / 128)


def test_no_plan_loses_to_any_plan_and_ties_with_no_plan():
    assert compare(pl.Series([None, None, 0.0]), pl.Series([9e9, None, 5.0]))[:3] == (1, 1, 1)


@pytest.mark.parametrize(
    ("count", "equal", "exact"),
    [(50, False, True), (51, False, False), (8, True, True), (14, True, False)],
)
def test_p_is_exact_where_the_caption_says(count, equal, exact):
    theirs = pl.Series([2.0 if equal else 2.0 + index for index in range(count)])
    p = compare(pl.Series([1.0] * count), theirs).p
    assert (p == pytest.approx(2 / 2**count, rel=1e-6, abs=0)) == exact
