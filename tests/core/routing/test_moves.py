import math
from collections import Counter

import numpy as np
import pytest
from helpers import random_instance, random_routes, symmetric_and_not

from clrp.core.genetic.founder import make_founder, new_workspace, paper_scope
from clrp.core.routing import moves
from clrp.core.routing.descent import NO_KNOWN_COST, Scope, best_move, descend
from clrp.core.routing.repair import repair
from clrp.core.state.encoding import Encoding
from clrp.core.state.genome import load, save
from clrp.core.state.plan import UNROUTED
from clrp.model.validation import check_routes, price

MOVES = {name: bit for name, bit in vars(moves).items() if name.isupper() and bit.bit_count() == 1}


def routes_in(encoding, work):
    save(encoding.problem, work.plan, work.genome)
    return encoding.routes(work.genome)


def excess_of(instance, routes):
    capacity, loads = instance.vehicle_capacity, Counter()
    excess = 0
    for depot, stops in routes:
        loads[depot] += instance.demands[list(stops)].sum()
        excess += max(0, instance.demands[list(stops)].sum() - capacity)
    for depot, vehicles in Counter(route.depot for route in routes).items():
        limit = instance.max_vehicles[depot]
        excess += max(0, loads[depot] - min(instance.depot_capacities[depot], limit * capacity))
        excess += capacity * max(0, vehicles - limit)
    return excess


@symmetric_and_not
@pytest.mark.parametrize("name", MOVES)
def test_a_move_changes_cost_and_excess_by_what_it_was_priced_at(name, directed):
    # A reversed move is only ever tried beside its plain one.
    made, tried = 0, MOVES[name] | MOVES[name.removesuffix("_REVERSED")]
    for seed in range(12):
        instance = random_instance(seed, n=14, directed=directed, max_vehicles=[2, 1, 9, 9])
        encoding, rng = Encoding(instance), np.random.default_rng(seed)
        problem, work = encoding.problem, new_workspace(encoding.problem, seed)
        for _ in range(25):
            before = random_routes(instance, rng)
            load(problem, work.plan, encoding.genome(before))
            reach, u = int(rng.integers(1, 6)), int(rng.integers(problem.n))
            # A penalty too small to steer the choice shows the excess in the value's last digits.
            scope = Scope(tried, reach, reach, reach, -(2.0**-12), 10**9)
            choice = best_move(problem, work.plan, scope, u, math.inf, UNROUTED)
            if choice.move:
                moves.make_move(problem, work.plan, choice.move, u, choice.v)
                after = routes_in(encoding, work)
                change = price(instance, after).total - price(instance, before).total
                excess = excess_of(instance, after) - excess_of(instance, before)
                assert choice.value == change + scope.penalty * excess
                assert work.plan.state.cost == price(instance, after).total
                assert sorted(stop for route in after for stop in route.customers) == [*range(14)]
                made += choice.move == MOVES[name]
    assert made > 40


@symmetric_and_not
@pytest.mark.parametrize("seed", range(15))
def test_a_repaired_solution_is_feasible_and_descent_keeps_it_so(seed, directed):
    instance = random_instance(seed, directed=directed, max_vehicles=[3, 2, 4, 3])
    encoding = Encoding(instance)
    problem, work = encoding.problem, new_workspace(encoding.problem, seed)
    routes = random_routes(instance, np.random.default_rng(seed))
    load(problem, work.plan, encoding.genome([route._replace(depot=0) for route in routes]))
    assert work.plan.state.depot_excess > 0

    assert repair(problem, work.plan, 20, 1.0)
    repaired = routes_in(encoding, work)
    check_routes(instance, repaired)
    descend(problem, work.plan, paper_scope(20), NO_KNOWN_COST)
    improved = routes_in(encoding, work)
    check_routes(instance, improved)
    assert price(instance, improved).total < price(instance, repaired).total


def test_a_founder_keeps_to_its_configuration():
    instance = random_instance(1)
    encoding = Encoding(instance)
    work = new_workspace(encoding.problem, 1)
    for _ in range(10):
        assert make_founder(encoding.problem, work, paper_scope(20), encoding.mask((1, 3)))
        assert {route.depot for route in routes_in(encoding, work)} == {1, 3}
