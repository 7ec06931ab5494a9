import math

import pytest
from helpers import random_instance

from clrp.core.data.encoding import Encoding
from clrp.search.monitor import Monitor
from clrp.search.paper.hgamp import Hgamp
from clrp.search.parameters import Parameters


def search(configurations, iterations, **changes):
    """Depots 0 and 1 are nearly free, and the others dear."""
    encoding = Encoding(random_instance(1, m=5, opening_costs=[1, 1, 900, 1500, 3000]))
    masks = [encoding.mask(configuration) for configuration in configurations]
    monitor = Monitor(math.inf, iterations, lambda: False)
    return encoding, Hgamp(
        encoding.problem, Parameters(population_size=5, **changes), masks, monitor, 1
    )


def test_the_best_solutions_configuration_replaces_the_worst_one():
    encoding, engine = search([(3, 4), (2, 3)], 1)
    engine.add_initial([0, 1, 2])
    assert engine.evolution.tally.new_configuration
    engine.replace_worst_configuration()
    assert [encoding.configuration(mask) for mask in engine.population.configurations[:2]] == [
        (0, 1),
        (2, 3),
    ]


def test_half_of_the_budget_drops_the_worse_half_of_the_subpopulations():
    _, engine = search([(3, 4), (0, 1), (2, 4), (0, 2)], 200)
    engine.run(None, warm=False)
    assert (engine.population.sizes > 0).tolist() == [False, True, False, True, True]


@pytest.mark.parametrize(("restart_after", "restarts"), [(100, True), (70_000, False)])
def test_a_stalled_search_restarts(restart_after, restarts, monkeypatch):
    _, engine = search([(0, 1)], 1000, restart_after=restart_after)
    calls, restart = [], engine.restart
    monkeypatch.setattr(engine, "restart", lambda: calls.append(restart()))
    engine.run(None, warm=False)
    assert bool(calls) == restarts
