import math

import numpy as np
import pytest
from enumeration import optimum
from helpers import random_instance

from clrp import NoSolutionError, solve

both_searches = pytest.mark.parametrize("preset", ["hgamp-b", "hgamp-plus"])


@both_searches
def test_a_huge_price_on_an_unwanted_depot_hides_no_gain(preset):
    def cost(price):
        instance = random_instance(1, n=25, opening_costs=[50, 60, 70, price])
        return solve(instance, preset=preset, iterations=5000).cost

    assert cost(1e15) == cost(1e4)


@both_searches
@pytest.mark.parametrize("seed", range(5))
def test_a_pair_with_no_road_is_never_driven(seed, preset):
    distances = random_instance(seed, n=6).distances
    distances[np.random.default_rng(seed).random(distances.shape) < 0.3] = math.inf
    np.fill_diagonal(distances, 0)
    instance = random_instance(seed, n=6, distances=distances)
    assert solve(instance, preset=preset, iterations=2000).cost == optimum(instance) < math.inf


def test_roads_that_allow_no_plan_end_in_an_error():
    # The only way back from either customer is through the other, and a van holds one.
    distances = [[0, 1, 1], [math.inf, 0, 1], [1, 1, 0]]
    values = {"demands": [1, 1], "vehicle_capacity": 1, "opening_costs": [0]}
    instance = random_instance(1, n=2, m=1, distances=distances, **values)
    with pytest.raises(NoSolutionError, match="keeps to the roads"):
        solve(instance, iterations=200)
