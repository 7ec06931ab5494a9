import numpy as np
from helpers import random_instance, random_routes

from clrp.core.compiled.rng import new_rng
from clrp.core.data.encoding import Encoding
from clrp.core.genetic.population import admit, new_population, select_parent

INSTANCE = random_instance(1)


def filled(costs_by_group, survivors=5, generation=5):
    encoding, rng = Encoding(INSTANCE), np.random.default_rng(1)
    population = new_population(encoding.problem, len(costs_by_group), survivors, generation, 4, 5)
    for group, costs in enumerate(costs_by_group):
        for cost in costs:
            genome = encoding.genome(random_routes(INSTANCE, rng))
            admit(encoding.problem, population, group, genome, float(cost))
    return encoding, population


def test_a_clone_is_refused_even_if_its_routes_run_backwards():
    encoding, population = filled([[1]])
    admit(encoding.problem, population, 0, population.genomes[0, 0, ::-1].copy(), 1.0)
    assert population.sizes[0] == 1


def test_a_full_subpopulation_shrinks_to_mu_and_keeps_its_best():
    assert filled([range(9, 0, -1)])[1].sizes[0] == 9
    population = filled([range(10, 0, -1)])[1]
    assert population.sizes[0] == 5
    assert population.costs[0, :5].min() == 1


def test_tournaments_favour_cheap_groups_and_members_and_avoid_the_first_parents_group():
    population, rng = filled([[1, 2], [8, 9], []])[1], new_rng(1)
    draws = [select_parent(population, rng, -1) for _ in range(1000)]
    assert 700 < sum(group == 0 for group, _ in draws) < 800
    assert 700 < sum(index == 0 for _, index in draws) < 800
    assert {select_parent(population, rng, 0)[0] for _ in range(50)} == {1}
