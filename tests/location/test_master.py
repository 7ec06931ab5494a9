"""The master problem, on routes whose best depots can be seen by eye."""

import numpy as np
import pytest

from clrp import Instance, Route, VehicleType
from clrp.core.data.encoding import Encoding
from clrp.core.evaluation.pricing import price_routes, standing_of
from clrp.location import pool
from clrp.location.master import Master

VAN = {"capacity": 2, "speed": 60}
ROUTES = [Route(1, (0, 1)), Route(1, (2, 3))]


def line(**changes):
    """Depots at 0, 50 and 100, for 30 each. Two customers are at 1 and 2, and two at 98 and 99."""
    places = np.array([0, 50, 100, 1, 2, 98, 99])
    values = {
        "distances": abs(places - places[:, None]),
        "demands": [1] * 4,
        "opening_costs": [30] * 3,
        "fleet": [VehicleType(**VAN)],
    }
    return Instance(**values | changes)


def answers(instance, routes=ROUTES, count=1):
    network = Encoding(instance).network
    master = Master(network, pool.pool_of(network, routes), 10**6, bool)
    found = master.answers(np.isin(range(network.m), [route.depot for route in routes]), count)
    for plan in found:
        assert sorted(stop for route in plan for stop in route.customers) == [*range(network.n)]
    return [
        (sorted({route.depot for route in plan}), standing_of(network, price_routes(network, plan)))
        for plan in found
    ]


OWN_VANS = [VehicleType(**VAN, depot=depot) for depot in "01"]


@pytest.mark.parametrize(
    ("instance", "depots", "cost"),
    [
        (line(), [0, 2], 60 + 4 + 4),
        (line(opening_costs=[300, 30, 30]), [1, 2], 60 + 98 + 4),
        (line(depot_capacities=[1, 9, 9]), [1, 2], 60 + 98 + 4),
        (line(handling_costs=[0, 0, 100]), [0, 1], 60 + 4 + 98),
        (line(fleet=OWN_VANS), [0, 1], 60 + 4 + 98),
        (line().forcing(max_depots=1), [1], 30 + 98 + 98),
        (line(opening_costs=[500, 30, 600]).forcing(min_depots=2), [0, 1], 530 + 4 + 98),
        (line(opening_costs=[30, 500, 600], max_vehicles=[1, 2, 2]), [0, 1], 530 + 4 + 98),
        # One cheap van, and then dear ones.
        (line(fleet=[VehicleType(**VAN, fixed_cost=9), VehicleType(**VAN, count=1)]), [0, 2], 77),
    ],
)
def test_each_row_holds_in_the_best_answer(instance, depots, cost):
    assert answers(instance) == [(depots, (0, pytest.approx(cost)))]


def test_further_answers_have_other_depots_and_cost_no_less():
    found = answers(line(), [Route(0, (0, 1)), Route(2, (2, 3))], count=3)
    assert len({tuple(depots) for depots, _ in found}) == 3
    assert [standing for _, standing in found] == sorted(standing for _, standing in found)


def test_a_route_that_is_too_long_from_a_depot_goes_there_in_halves():
    instance = line(
        opening_costs=[1000, 30, 1000],
        service_times=[30] * 4,
        fleet=[VehicleType(**VAN, max_duration=130)],
    )
    routes = [Route(0, (0, 1)), Route(2, (2, 3))]
    assert answers(instance, routes) == [([1], (0, pytest.approx(30 + 2 * (98 + 96))))]


def test_the_routes_of_a_large_plan_move_in_bundles(monkeypatch):
    monkeypatch.setattr(pool, "_MOST_BUNDLES", 4)
    routes = [Route(1, (stop,)) for stop in range(4)]
    assert len(pool.pool_of(Encoding(line()).network, routes)) == 2
    assert answers(line(), routes) == [([0, 2], (0, 60 + 2 * (1 + 2 + 2 + 1)))]
