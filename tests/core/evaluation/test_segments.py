"""Segments, in numbers that can be worked out by hand."""

import numpy as np
import pytest

from clrp import Instance, Route, VehicleType
from clrp.core.data.encoding import Encoding
from clrp.core.evaluation.duration import DurationSegment, join_durations
from clrp.core.evaluation.merging import merged
from clrp.core.evaluation.pricing import can_serve, price_routes

join = join_durations.py_func


def stop(service, earliest, latest):
    return DurationSegment(service, 0, earliest, latest)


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
    assert join(stop(10, 20, 40), second, 5) == expected


def test_lateness_is_counted_once():
    """It is 4 late at the second stop, goes back to 31, leaves at 34, and so is in time at 36."""
    late = join(stop(10, 20, 40), stop(3, 0, 31), 5)
    assert join(late, stop(0, 0, 36), 2) == (20, 4, 20, 20)
    assert join(late, stop(0, 0, 35), 2) == (20, 5, 20, 20)


def test_the_order_of_joining_does_not_matter():
    a, b, c = stop(10, 20, 40), stop(3, 60, 70), stop(2, 0, 61)
    whole = join(join(a, b, 5), c, 4)
    assert whole == join(a, join(b, c, 4), 5)
    assert whole == (10 + 5 + 5 + 3 + 4 + 2, 67 - 61, 40, 40)


def on_a_line(**limits):
    """Depots at 0 and 100, and customers at 10, 20 and 30 with 5 minutes of service each."""
    places = np.array([0, 100, 10, 20, 30])
    vehicle = {"capacity": 6, "speed": 60, "cost_per_hour": 60, "further_capacities": {"m3": 3}}
    instance = Instance(
        distances=abs(places - places[:, None]),
        demands=[1, 2, 3],
        further_demands={"m3": [1, 1, 1]},
        service_times=[5] * 3,
        opening_costs=[0, 0],
        handling_costs=[2, 0],
        fleet=[VehicleType(**vehicle | limits)],
    )
    return Encoding(instance).network


@pytest.mark.parametrize(
    ("limit", "just_enough"),
    [("capacity", 6), ("max_stops", 3), ("max_distance", 60), ("max_duration", 75)],
)
def test_a_limit_that_is_met_exactly_holds_whether_or_not_the_stops_are_merged(limit, just_enough):
    for value in just_enough, just_enough - 1:
        network = on_a_line(**{limit: value})
        whole = price_routes(network, [Route(0, (0, 1, 2))])
        assert whole.cost[0] == pytest.approx(60 + 75 + 2 * 6)
        assert (whole.excess[0] == 0) == (value == just_enough)

        # The first two as one stop at 10, from where it is 20 to the third: 10 more than it was.
        runs, centres = [(0, 1), (2,)], np.array([0, 2])
        coarse = merged(network, runs, centres, np.arange(2), np.zeros(2, np.int64))
        route = price_routes(coarse, [Route(0, (0, 1))])
        assert route.cost[0] == pytest.approx(whole.cost[0] + 2 * 10)
        if limit in ("capacity", "max_stops"):
            assert route.excess[0] == whole.excess[0]


def test_a_depot_can_serve_those_that_a_route_of_their_own_reaches():
    served = can_serve(on_a_line(max_distance=140), np.arange(3))
    assert served.tolist() == [[True, False], [True, False], [True, True]]
