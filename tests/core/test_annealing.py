import numpy as np
import pytest
from helpers import random_instance, symmetric_and_not

from clrp.core.encoding import Encoding
from clrp.search.monitor import Monitor
from clrp.search.parameters import PRESETS
from clrp.search.worker import Worker


@symmetric_and_not
@pytest.mark.parametrize("seed", range(3))
def test_a_depot_that_the_demand_needs_stays_open(seed, directed):
    # Closing any one would save far more than its customers' penalties cost.
    instance = random_instance(
        seed,
        directed=directed,
        demands=np.full(30, 5),
        depot_capacities=[105, 15, 15, 15],
        opening_costs=np.full(4, 10**6),
    )
    problem = Encoding(instance).problem
    worker = Worker(problem, PRESETS["hgamp-plus"], Monitor(1e9, 1e9, lambda: False), seed)
    unrepaired = []
    worker.finish = lambda: unrepaired.append(worker.plan.depots.routes > 0)

    worker.found(np.ones(4, np.bool_), 50)

    assert unrepaired[0].all()
    assert worker.plan.state.open_capacity == 150
