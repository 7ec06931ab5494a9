"""The whole solve, against enumeration."""

import math
from functools import cache

import pytest
from enumeration import optimum, rich_network, small_network

from clrp import InputError, NoSolutionError, solve

SEEDS, RICH_SEEDS = range(80), range(160)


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


@cache
def rich_optimum_of(seed):
    return optimum(rich_network(seed))


@pytest.mark.parametrize("seed", RICH_SEEDS)
def test_any_mix_of_terms_ends_at_its_optimum_or_rightly_without_a_plan(seed):
    try:
        cost = solve(rich_network(seed), iterations=3000).cost
    except (InputError, NoSolutionError):
        cost = math.inf
    assert cost == pytest.approx(rich_optimum_of(seed), rel=1e-9)


def test_the_rich_networks_have_plans_and_lack_them():
    assert 20 < sum(math.isinf(rich_optimum_of(seed)) for seed in RICH_SEEDS) < 80
