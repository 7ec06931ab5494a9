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
