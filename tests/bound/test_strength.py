"""Networks that need cuts and branching, against the optimum of a dynamic program."""

import itertools

import numpy as np
import pytest
from helpers import random_instance

from clrp import validate
from clrp.bound import methods, pricing, tree
from clrp.bound.prover import bound_by


def optimum(instance):
    """Over sets of customers: each one's best route, each depot's best routes, and all depots."""
    n, m, table = instance.customer_count, instance.depot_count, instance.distances
    sets = np.arange(2**n)
    loads = (sets[:, None] >> np.arange(n) & 1) @ instance.demands
    parts = [sets[(sets & whole == sets) & (sets > 0)] for whole in sets]
    best = np.where(sets == 0, 0, np.inf)
    for depot in range(m):
        paths, served = np.full((2**n, n), np.inf), np.zeros(2**n)
        paths[1 << np.arange(n), np.arange(n)] = table[depot, m:]
        for visited in sets[loads <= instance.vehicle_capacity]:
            new = np.flatnonzero(~visited >> np.arange(n) & 1)
            longer = (paths[visited, :, None] + table[m:, m:]).min(axis=0)[new]
            paths[visited | 1 << new, new] = np.minimum(paths[visited | 1 << new, new], longer)
        routes = (paths + table[m:, depot]).min(axis=1) + instance.vehicle_cost
        routes[loads > instance.vehicle_capacity] = np.inf
        for whole in sets[1:]:
            served[whole] = (routes[parts[whole]] + served[whole ^ parts[whole]]).min()
        served[loads > instance.depot_capacities[depot]] = np.inf
        served += instance.opening_costs[depot]
        with_it = [
            (served[own] + best[whole ^ own]).min(initial=np.inf) for whole, own in enumerate(parts)
        ]
        best = np.minimum(best, with_it)
    return best[-1]


def bound_of(instance, checks=10**6):
    ticks = itertools.count()
    return bound_by(lambda: next(ticks) / 1000, instance, None, checks / 1000)


@pytest.mark.parametrize("exact_stops", [60, 0], ids=["simplex", "first-order"])
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_found_and_proved(seed, exact_stops, monkeypatch):
    monkeypatch.setattr(tree, "MOST_EXACT_STOPS", exact_stops)
    instance = random_instance(seed, n=11, directed=seed % 2, vehicle_capacity=19)
    bound = bound_of(instance)
    assert bound.lower_bound == validate(instance, bound.cheaper) == optimum(instance)


def test_the_bound_holds_when_labels_run_out(monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_LABELS", 30)
    instance = random_instance(4, n=11, vehicle_capacity=30)
    assert 0 < bound_of(instance, 1500).lower_bound <= optimum(instance)


def test_the_quick_bound_is_within_a_third(monkeypatch):
    monkeypatch.setattr(methods, "_MOST_STOPS", 0)
    monkeypatch.setattr(methods, "_LONG_ITERATIONS", 1000)
    bound = bound_of(instance := random_instance(5, n=11))
    assert bound.loose
    assert 2 / 3 < bound.lower_bound / optimum(instance) <= 1
