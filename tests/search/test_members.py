from dataclasses import replace

import numpy as np
import pytest
from helpers import random_instance, symmetric_and_not

from clrp.core.data.encoding import Encoding
from clrp.search import cooling
from clrp.search.construction import construct
from clrp.search.members import fresh_member
from clrp.search.monitor import Monitor
from clrp.search.parameters import PRESETS
from clrp.search.settings import Settings
from clrp.search.worker import Entrant, Worker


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
    network = Encoding(instance).network
    worker = Worker(network, replace(PRESETS["hgamp-plus"], keeping_share=0), unlimited(), seed)
    unrepaired = []
    monkeypatch.setattr(
        cooling, "finish", lambda *_: unrepaired.append(worker.plan.depots.routes > 0)
    )

    fresh_member(worker, Entrant(np.ones(4, np.bool_)), 50, alone=True)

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
        worker = Worker(encoding.network, PRESETS["hgamp-plus"], unlimited(), seed)
        member = fresh_member(worker, Entrant(encoding.mask(range(10))), 20, alone=True)
        assert {route.depot for route in encoding.routes(member.genome)} == set(range(10))


def test_members_that_overfill_start_with_fewer_routes():
    instance = random_instance(
        1, n=120, m=1, demands=np.full(120, 20), vehicle_capacity=99, depot_capacities=None
    )

    def routes(tolerated):
        worker = Worker(Encoding(instance).network, PRESETS["hgamp-plus"], unlimited(), 1)
        construct(worker, np.ones(1, np.bool_), 99, tolerated)
        return worker.plan.depots.routes[0]

    assert routes(5) < 30 <= routes(0)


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
    annealing = Settings(Encoding(instance).network, PRESETS["hgamp-plus"]).annealing
    spread = annealing.warmth.max() / annealing.warmth.min()
    assert spread > 3 if long else spread == 1
    assert bool(annealing.near_places) == long
