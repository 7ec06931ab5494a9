from collections import Counter

import numpy as np
import pytest
from helpers import random_instance, random_routes, symmetric_and_not

from clrp.core.data.encoding import Encoding
from clrp.core.genetic.crossover import build_child
from clrp.core.genetic.cycles import find_cycles, group_cycles, separate_cycles
from clrp.core.genetic.workspace import new_workspace
from clrp.core.solution.editing import clear
from clrp.core.solution.storage import load_genome, save_genome
from clrp.model.costs import price


def edge(tail, head, directed):
    return (tail, head) if directed else (min(tail, head), max(tail, head))


def edges_of(genome, directed):
    n = genome.shape[1]
    before, after = genome.tolist()
    arcs = [*enumerate(after), *((site, c) for c, site in enumerate(before) if site >= n)]
    return Counter(edge(*arc, directed) for arc in arcs)


def couple(seed, directed):
    """Unrelated parents for even seeds; for odd ones, parents that share most routes."""
    instance, rng = random_instance(seed, directed=directed), np.random.default_rng(seed)
    encoding = Encoding(instance)
    a, b = random_routes(instance, rng), random_routes(instance, rng)
    if seed % 2:
        b = [r._replace(customers=r.customers[::-1]) if rng.random() < 0.5 else r for r in a]
        b[0] = b[0]._replace(depot=(b[0].depot + 1) % 4)
    return (
        instance,
        encoding,
        new_workspace(encoding.problem, seed),
        encoding.genome(a),
        encoding.genome(b),
    )


@symmetric_and_not
@pytest.mark.parametrize("seed", range(30))
def test_ab_cycles_use_up_exactly_the_arcs_in_which_the_parents_differ(seed, directed):
    _, encoding, work, a, b = couple(seed, directed)
    cycles = work.cycles
    count = find_cycles(encoding.problem, cycles, work.plan.rng, a, b)
    used, balance = (Counter(), Counter()), Counter()
    for index in range(cycles.counts.edges):
        tail, head = cycles.ends[2 * index : 2 * index + 2].tolist()
        cycle, parent = cycles.cycle[index], cycles.parent[index]
        assert 0 <= cycle < count
        if tail != head:
            used[parent][edge(tail, head, directed)] += 1
        balance[cycle, tail, 0] += 1 - 2 * parent
        balance[cycle, head, int(directed)] += 1 - 2 * parent
    ours, theirs = edges_of(a, directed), edges_of(b, directed)
    assert used == (ours - theirs, theirs - ours)
    assert not any(balance.values()), "at each site, a cycle has as many edges of A as of B"


@symmetric_and_not
@pytest.mark.parametrize("seed", range(30))
def test_a_child_visits_each_customer_once_at_the_cost_that_the_plan_holds(seed, directed):
    instance, encoding, work, a, b = couple(seed, directed)
    problem, rng = encoding.problem, work.plan.rng
    find_cycles(problem, work.cycles, rng, a, b)
    e_sets = (
        separate_cycles(work.cycles, rng)
        if seed % 3
        else group_cycles(problem, work.cycles, rng, 3)
    )
    assert e_sets > 0
    for e_set in range(e_sets):
        build_child(problem, work.plan, work.cycles, work.crossover, a, e_set, 5, seed > 15)
        save_genome(problem, work.plan, work.genome)
        routes = encoding.routes(work.genome)
        assert sorted(stop for route in routes for stop in route.customers) == [*range(30)]
        assert work.plan.state.cost == price(instance, routes).total


@symmetric_and_not
def test_all_cycles_in_one_e_set_turn_one_parent_into_the_other(directed):
    _, encoding, work, a, b = couple(0, directed)
    problem = encoding.problem
    find_cycles(problem, work.cycles, work.plan.rng, a, b)
    assert group_cycles(problem, work.cycles, work.plan.rng, 1) == 1
    build_child(problem, work.plan, work.cycles, work.crossover, a, 0, 5, False)
    save_genome(problem, work.plan, work.genome)
    assert edges_of(work.genome, directed) == edges_of(b, directed)


@symmetric_and_not
def test_a_child_is_the_same_whatever_the_plan_held_before(directed):
    def child(e_set):
        build_child(problem, plan, work.cycles, work.crossover, a, e_set, 5, False)
        save_genome(problem, plan, work.genome)
        awake = sorted(plan.awake[: plan.state.awake_count])
        return edges_of(work.genome, directed), float(plan.state.cost), awake

    compared = 0
    for seed in range(10):
        _, encoding, work, a, b = couple(seed, directed)
        problem, plan = encoding.problem, work.plan
        find_cycles(problem, work.cycles, plan.rng, a, b)
        for e_set in range(separate_cycles(work.cycles, plan.rng)):
            clear(problem, plan)
            fresh, links = child(e_set), np.sort(work.crossover.links, axis=0)
            # How a subtour or a mega tour is mended depends on the order in which they are met.
            if np.array_equal(np.sort(work.genome, axis=0), links):
                child(0)
                assert child(e_set) == fresh
                load_genome(problem, plan, b)
                assert child(e_set) == fresh
                compared += 1
    assert compared >= 10
