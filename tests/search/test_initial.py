from dataclasses import replace

import numpy as np
import pytest
from helpers import random_instance, symmetric_and_not

from clrp.core.data.encoding import Encoding
from clrp.search import cooling
from clrp.search.initial import _join_by_savings, initial_solution
from clrp.search.monitor import Monitor
from clrp.search.parameters import PRESETS
from clrp.search.settings import Settings
from clrp.search.worker import Worker


def unlimited():
    return Monitor(1e9, 1e9, lambda: False)


@symmetric_and_not
@pytest.mark.parametrize("seed", range(3))
def test_a_depot_that_the_demand_needs_stays_open(seed, directed, monkeypatch):
    # Closing any one would save far more than its customers' penalties cost.
    instance = random_instance(
        seed,
        directed=directed,
        demands=np.full(30, 5),
        depot_capacities=[105, 15, 15, 15],
        opening_costs=np.full(4, 10**6),
    )
    problem = Encoding(instance).problem
    worker = Worker(problem, PRESETS["hgamp-plus"], unlimited(), seed)
    unrepaired = []
    monkeypatch.setattr(
        cooling, "finish", lambda *_: unrepaired.append(worker.plan.depots.routes > 0)
    )

    initial_solution(worker, np.ones(4, np.bool_), 50)

    assert unrepaired[0].all()
    assert worker.plan.state.open_capacity == 150


def test_depots_that_the_demand_just_fills_need_no_further_one():
    for seed in range(12):
        demands = np.random.default_rng(seed).integers(11, 21, 80)
        instance = random_instance(
            seed,
            n=80,
            m=11,
            demands=demands,
            vehicle_capacity=70,
            depot_capacities=[*demands.reshape(10, 8).sum(axis=1), 1000],
            opening_costs=np.full(11, 10**6),
        )
        encoding = Encoding(instance)
        worker = Worker(encoding.problem, PRESETS["hgamp-plus"], unlimited(), seed)
        founder = initial_solution(worker, encoding.mask(range(10)), 20)
        assert {route.depot for route in encoding.routes(founder.genome)} == set(range(10))


def test_founders_that_overfill_start_with_fewer_routes():
    instance = random_instance(
        1, n=120, m=1, demands=np.full(120, 20), vehicle_capacity=99, depot_capacities=None
    )

    def fewest_routes(rate):
        parameters = replace(PRESETS["hgamp-plus"], overfill_rate=rate)
        worker, counts = Worker(Encoding(instance).problem, parameters, unlimited(), 1), []
        for _ in range(10):
            _join_by_savings(worker, np.ones(1, np.bool_), may_overfill=True)
            counts.append(worker.plan.depots.routes[0])
        return min(counts)

    assert fewest_routes(1) < 30 <= fewest_routes(0)


@pytest.mark.parametrize(("stops", "long"), [(10, False), (100, True)])
def test_only_long_routes_are_annealed_hotter_in_the_country_than_in_town(stops, long):
    points = np.random.default_rng(1).random((200, 2)) * np.repeat([10, 100], 100)[:, None]
    instance = random_instance(
        1,
        n=200,
        customer_points=points,
        distances=None,
        demands=np.ones(200),
        vehicle_capacity=stops,
        depot_capacities=None,
    )
    annealing = Settings(Encoding(instance).problem, PRESETS["hgamp-plus"]).annealing
    spread = annealing.warmth.max() / annealing.warmth.min()
    assert spread > 3 if long else spread == 1
    assert bool(annealing.near_places) == long
