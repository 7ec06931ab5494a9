"""The verdicts of `benchmarks/compare.py`."""

from importlib import import_module

import pytest
from helpers import ROOT
from scipy.stats import ttest_1samp


@pytest.fixture
def difference(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return import_module("compare").difference


def test_on_one_instance_the_interval_is_students(difference):
    values = [0.1, 0.4, 0.2]
    mean, margin = difference([values])
    assert (mean - margin, mean + margin) == pytest.approx(
        ttest_1samp(values, 0).confidence_interval()
    )


@pytest.mark.parametrize(
    ("by_instance", "verdict"),
    [
        ([[0.1, 0.11, 0.12], [0.5, 0.52, 0.51]], "worse, and that stands out"),
        ([[-0.1, -0.11, -0.12], [0, 0, 0]], "better, and that stands out"),
        ([[0.3, -0.2, 0.1], [0.2, -0.1, 0]], "within the noise"),
        ([[0.3], [0.4]], "one seed says nothing"),
    ],
)
def test_a_difference_stands_out_only_from_the_spread_over_seeds(difference, by_instance, verdict):
    assert difference(by_instance).verdict("better", "worse").startswith(verdict)
