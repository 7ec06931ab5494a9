import math

import pytest

from clrp.search.monitor import Monitor


@pytest.mark.parametrize(
    ("filter_seconds", "search_seconds"), [(100, 900), (800, 500), (5000, 500)]
)
def test_cached_filters_count_as_spent_but_leave_half_of_the_budget(filter_seconds, search_seconds):
    monitor = Monitor(1000, math.inf, lambda: False)
    monitor.charge(filter_seconds, filter_seconds)
    assert monitor.time_limit - filter_seconds == search_seconds
    assert monitor.seconds >= filter_seconds <= monitor.cpu_seconds


def test_a_deadline_is_a_share_of_the_time_that_is_left():
    monitor = Monitor(1e6, math.inf, lambda: False)
    monitor.charge(2e5, 0)
    passed = monitor.deadline(0.25)
    monitor.charge(1.9e5, 0)
    assert not passed()
    monitor.charge(0.2e5, 0)
    assert passed()
