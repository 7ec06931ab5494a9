"""The whole solve, against enumeration."""

import math
from functools import cache

import pytest
from helpers import optimum, small_network

from clrp import InputError, NoSolutionError, solve

SEEDS = range(80)


@cache
def optimum_of(seed):
    return optimum(small_network(seed))


@pytest.mark.parametrize("preset", ["hgamp-b", "hgamp-plus"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_network_ends_at_its_optimum_or_rightly_without_a_plan(seed, preset):
    try:
        cost = solve(small_network(seed), preset=preset, iterations=2000).cost
    except (InputError, NoSolutionError):
        cost = math.inf
    assert cost == optimum_of(seed)


def test_the_networks_have_plans_and_lack_them():
    assert 5 < sum(math.isinf(optimum_of(seed)) for seed in SEEDS) < 30
