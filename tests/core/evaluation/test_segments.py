"""Time segments, in numbers that can be worked out by hand."""

import pytest

from clrp.core.evaluation.segments import Segment, joined


def stop(service, earliest, latest):
    return Segment(1, 1, 0, 0, service, 0, earliest, latest)


def times(trip):
    """Duration, warp, and the earliest and latest start."""
    return trip[4:]


def join(a, b, time):
    return joined.py_func(a, b, 7, time, 0)


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        # The second stop is reached 10 + 5 after the start.
        (stop(3, 0, 500), (18, 0, 20, 40)),  # nothing binds but the first window
        (stop(3, 45, 500), (18, 0, 30, 40)),  # a start before 30 would only wait
        (stop(3, 0, 50), (18, 0, 20, 35)),  # a start after 35 would be late
        (stop(3, 60, 500), (23, 0, 40, 40)),  # even from 40 it arrives at 55, and waits 5
        (stop(3, 0, 31), (18, 4, 20, 20)),  # even from 20 it arrives at 35, and is 4 late
        (stop(3, 35, 35), (18, 0, 20, 20)),  # met exactly
    ],
)
def test_two_stops_join(second, expected):
    assert times(join(stop(10, 20, 40), second, 5)) == expected


def test_lateness_is_counted_once():
    """It is 4 late at the second stop, goes back to 31, leaves at 34, and so is in time at 36."""
    late = join(stop(10, 20, 40), stop(3, 0, 31), 5)
    assert times(join(late, stop(0, 0, 36), 2)) == (20, 4, 20, 20)
    assert times(join(late, stop(0, 0, 35), 2)) == (20, 5, 20, 20)


def test_the_order_of_joining_does_not_matter():
    a, b, c = stop(10, 20, 40), stop(3, 60, 70), stop(2, 0, 61)
    whole = join(join(a, b, 5), c, 4)
    assert whole == join(a, join(b, c, 4), 5)
    assert whole == Segment(3, 3, 14, 0, 10 + 5 + 5 + 3 + 4 + 2, 67 - 61, 40, 40)
