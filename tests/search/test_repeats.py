import pytest
from helpers import AS_IF_LARGE, busy, random_instance

from clrp import solve
from clrp.search.paper import hgamp

SECTORS = AS_IF_LARGE | {"tuning.sector_customers": 60, "tuning.opening_effort": 1000}
PAPER = {"restart_after": 300, "population_size": 4}


def plain(n):
    return random_instance(5, n=n, m=8, distances=None)


@pytest.mark.parametrize(
    ("instance", "preset", "iterations", "threads", "parameters"),
    [
        pytest.param(plain(90), "hgamp-b", 2000, 1, PAPER, id="the paper's"),
        pytest.param(plain(90), "hgamp-plus", 9000, 1, {}, id="the race"),
        pytest.param(plain(90), "hgamp-plus", 9000, 3, {}, id="the race on threads"),
        pytest.param(plain(200), "hgamp-plus", 12_000, 3, AS_IF_LARGE, id="regions"),
        pytest.param(plain(200), "hgamp-plus", 6000, 2, SECTORS, id="sectors"),
        pytest.param(busy(), "hgamp-plus", 2000, 2, AS_IF_LARGE, id="all terms"),
    ],
)
def test_a_seed_an_iteration_budget_and_the_threads_fix_the_run_wherever_slices_end(
    instance, preset, iterations, threads, parameters, monkeypatch
):
    def run(seed):
        budget = {"iterations": iterations, "threads": threads}
        found = solve(instance, preset=preset, seed=seed, parameters=parameters, **budget)
        assert found.run.iterations == iterations
        return found.routes, found.alternatives

    first = run(1)
    monkeypatch.setattr(hgamp, "_SLICE_SECONDS", 0)
    assert run(1) == first
    assert run(2) != first
