import pytest

from clrp import Instance, Route
from clrp.core.data.encoding import Encoding
from clrp.core.solution.plan import new_plan
from clrp.core.solution.storage import load_genome


@pytest.mark.parametrize(
    ("routes", "route_excess", "depot_excess"),
    [
        ([(0, (0, 1)), (1, (2, 3))], 0, 0),  # every limit is met exactly
        ([(0, (0, 2)), (1, (1, 3))], 1, 1),  # 11 on a van of 10, from a depot of 10
        ([(1, (0, 1, 2, 3))], 10, 0),
        ([(0, (0,)), (0, (1,)), (1, (2, 3))], 0, 10),  # a vehicle too many counts as a full load
    ],
)
def test_excess_is_the_load_above_each_limit(routes, route_excess, depot_excess):
    instance = Instance(
        distances=[[1] * 6] * 6,
        demands=[4, 6, 7, 3],
        vehicle_capacity=10,
        opening_costs=[0, 0],
        depot_capacities=[10, 20],
        max_vehicles=[1, 2],
    )
    encoding = Encoding(instance)
    problem, plan = encoding.problem, new_plan(encoding.problem, 1)
    load_genome(problem, plan, encoding.genome([Route(*route) for route in routes]))
    assert plan.state.route_excess == route_excess * problem.load_scale
    assert plan.state.depot_excess == depot_excess * problem.load_scale
