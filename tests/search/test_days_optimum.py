"""Small networks of a few days, against enumeration."""

import math
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from enumeration import optimum, rich_network

from clrp import InputError, NoSolutionError, solve
from clrp.model.days import one_day, stops_by_day, subset

SEEDS = range(12)


def network_of_days(seed, days=2):
    """A random mix of all terms. Each day has some of the customers, with demands of its own."""
    rng, network = np.random.default_rng([seed, 2]), rich_network(seed)
    n = network.customer_count
    visits = [rng.permutation(n)[: rng.integers(1, 6)] for _ in range(days)]
    network = subset(network, np.concatenate(visits))
    network.days = tuple(f"day {day}" for day, stops in enumerate(visits) for _ in stops)
    network.demands = network.demands - rng.integers(0, 1 + network.demands / 2)
    m = network.depot_count
    if rng.random() < 0.5:
        network.inbound_capacities = rng.choice([4.0, 10, 15], m)
        network.inbound_costs = rng.integers(0, 100, m).astype(float)
    if rng.random() < 0.4:
        network.one_of = tuple(rng.choice(["", "north", "north", "south"], m).tolist())
    return network


def optimum_of_days(network):
    """Each day's optimum with routes from exactly each set of depots, combined in every way."""
    m, status = network.depot_count, network.depot_status
    forced = {depot for depot in range(m) if status[depot] == "open"}
    usable = [depot for depot in range(m) if status[depot] != "closed"]
    subsets = [some for size in range(len(usable) + 1) for some in combinations(usable, size)]

    def routing(stops, used):
        day = one_day(network, stops)
        day.depot_status = tuple("" if depot in used else "closed" for depot in range(m))
        day.opening_costs, day.min_depots = np.zeros(m), len(used)
        return optimum(day)

    days = [
        [(used, routing(stops, used)) for used in subsets]
        for stops in stops_by_day(network).values()
    ]
    best = math.inf
    for choice in product(*days):
        opened = list(forced.union(*(used for used, _ in choice)))
        sites = [network.one_of[depot] for depot in opened if network.one_of[depot]]
        if network.min_depots <= len(opened) <= network.max_depots and len({*sites}) == len(sites):
            mean = sum(cost for _, cost in choice) / len(days)
            best = min(best, network.opening_costs[opened].sum() + mean)
    return best


@cache
def optimum_of(seed):
    return optimum_of_days(network_of_days(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_two_days_end_at_their_optimum_or_rightly_without_a_plan(seed):
    try:
        cost = solve(network_of_days(seed), iterations=2000).cost
    except (InputError, NoSolutionError):
        cost = math.inf
    assert cost == pytest.approx(optimum_of(seed), rel=1e-9)


def test_the_networks_have_plans_and_lack_them():
    assert 1 < sum(math.isinf(optimum_of(seed)) for seed in SEEDS) < len(SEEDS) / 2
