"""The checked mode. It is chosen on import, so each test has a process of its own."""

import shutil

from helpers import ROOT, python

from clrp.core.solution.operators import NAMES

SOLVES = """
from enumeration import rich_network, small_network
from helpers import random_instance
from clrp import InputError, NoSolutionError, solve

tight = {"max_vehicles": [3, 2, 4, 3], "depot_capacities": [60, 50, 60, 45]}
for preset in "hgamp-plus", "hgamp-b":
    for directed in False, True:
        instance = random_instance(1, n=36, directed=directed, **tight)
        print(solve(instance, preset=preset, iterations=3000).routes)
    for seed in range(20):
        try:
            print(solve(small_network(seed), preset=preset, iterations=300).routes)
        except (InputError, NoSolutionError):
            pass
crossing = {"tuning.fewest_crossed_stops": 2}
for directed in False, True:
    instance = random_instance(2, n=48, directed=directed, vehicle_capacity=65)
    print(solve(instance, iterations=1000).routes)
for seed in range(60):
    try:
        print(solve(rich_network(seed, 14), iterations=300, parameters=crossing).routes)
    except (InputError, NoSolutionError):
        pass
"""

DESCENT = """
import numpy as np
from helpers import random_instance, random_routes
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.neighbourhood import Neighbourhood
from clrp.core.data.encoding import Encoding
from clrp.core.solution.storage import load_genome
from clrp.core.solution.operators import TEN_MOVES
from clrp.core.solution.plan import new_plan, wake_all

instance = random_instance(1, vehicle_capacity=1000, depot_capacities=None)
encoding = Encoding(instance)
problem, plan = encoding.problem, new_plan(encoding.problem, 1)
load_genome(problem, plan, encoding.genome(random_routes(instance, np.random.default_rng(1))))
wake_all(problem, plan)
descend(problem, plan, Neighbourhood(TEN_MOVES, 20, 20, 0), problem.every_depot, NO_KNOWN_COST)
"""


def test_both_searches_pass_their_checks_keep_their_routes_and_gain_by_every_operator():
    checked, plain = python(SOLVES, CLRP_CHECKED="1"), python(SOLVES, CLRP_CHECKED="")
    assert checked.returncode == 0, checked.stderr
    assert checked.stdout == plain.stdout
    assert "gains" not in plain.stderr
    rows = [line.split() for line in checked.stderr.splitlines()]
    for name in NAMES.values():
        tries, gains = (sum(int(row[at]) for row in rows if row[0] == name) for at in (1, 2))
        assert tries > gains > 0, name


def test_a_wrong_delta_is_caught(tmp_path):
    source = shutil.copytree(ROOT / "src", tmp_path / "src")
    deltas, right = source / "clrp/core/routing/deltas.py", "return Delta(change, 0)"
    assert right in deltas.read_text()
    deltas.write_text(deltas.read_text().replace(right, "return Delta(change - 0.5, 0)"))

    done = python(DESCENT, CLRP_CHECKED="1", CLRP_CACHE=tmp_path, PYTHONPATH=source)

    assert "AssertionError: a move's delta was wrong" in done.stderr
