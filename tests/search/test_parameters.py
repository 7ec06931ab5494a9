import warnings

import numpy as np
import pytest
from helpers import EXAMPLE, random_instance

from clrp import InputError, InputWarning, solve
from clrp.search.parameters import parameters_of


@pytest.mark.parametrize(
    ("preset", "changes", "unread"),
    [
        ("hgamp-plus", {"mutation_rate": 0.5}, ["mutation_rate"]),
        ("hgamp-plus", {"mutation_rate": 0.5, "search": "subpopulations"}, []),
        ("hgamp-plus", {"neighbours": 5, "tuning.hot": 0.2, "trials": 2}, ["trials"]),
        ("hgamp-b", {"race_share": 0.5, "tuning.hot": 0.2}, ["race_share", "tuning.hot"]),
        ("hgamp-b", {"mutation_rate": 0.5, "pruning": True}, []),
        ("hgamp-plus", {"filters": "coverage", "estimate_steps": 5}, []),
        ("hgamp-plus", {"recombination": False, "route_moves": False}, []),
        ("hgamp-d", {"children": 2}, ["children"]),
    ],
)
def test_a_parameter_that_the_preset_never_reads_gets_a_warning(preset, changes, unread):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        parameters_of(preset, changes)
    assert [str(warning.message).split()[6] for warning in caught] == unread


@pytest.mark.parametrize("name", ["swap_star", "tuning.rich_heat"])
def test_a_released_parameter_that_no_longer_acts_is_accepted_with_a_warning(name):
    with pytest.warns(InputWarning, match=f"{name} no longer has any effect"):
        assert parameters_of("hgamp-plus", {name: False}) == parameters_of("hgamp-plus", {})


def test_the_command_says_so_once(clrp):
    status, _, message = clrp("solve", EXAMPLE, "--iterations=10", "--set=mutation_rate=0.5")
    assert status == 0
    assert message.count("does not read the parameter mutation_rate") == 1


@pytest.mark.parametrize(
    ("preset", "changes"),
    [("hgamp-plus", {"tuning.hot": 1.0}), ("hgamp-b", {"pruning": True})],
)
def test_a_change_reaches_the_search(preset, changes):
    def routes(parameters):
        instance = random_instance(1, n=100)
        return solve(instance, preset=preset, iterations=300, parameters=parameters).routes

    assert routes(changes) != routes({})


def test_a_tuned_number_needs_its_prefix():
    with pytest.raises(InputError, match=r"no parameter 'longest_string'.*tuning.longest_string"):
        parameters_of("hgamp-plus", {"longest_string": 5})


def test_numpy_scalars_count_as_numbers():
    def routes(whole, real):
        parameters = {"neighbours": whole(9), "race_share": real(0.5)}
        limits = {"iterations": whole(500), "time_limit": real(100), "threads": whole(1)}
        return solve(random_instance(1), seed=whole(3), parameters=parameters, **limits).routes

    assert routes(np.int32, np.float32) == routes(int, float)
