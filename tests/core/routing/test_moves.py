import math
from collections import Counter
from functools import cache, partial

import numpy as np
import pytest
from enumeration import rich_network
from helpers import random_instance, random_routes, symmetric_and_not

from clrp import InputError, InvalidSolutionError, Route
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import genome_of, routes_of
from clrp.core.genetic.education import make_initial, paper_education
from clrp.core.genetic.workspace import new_workspace
from clrp.core.routing.descent import NO_KNOWN_COST, descend
from clrp.core.routing.moves import make_move
from clrp.core.routing.neighbourhood import Goal, Neighbourhood, best_move
from clrp.core.routing.repair import repair
from clrp.core.solution.operators import NAMES
from clrp.core.solution.storage import load_genome, save_genome
from clrp.model.costs import price
from clrp.model.feasibility import check_feasible
from clrp.model.loads import Loads
from clrp.model.route_checks import route_fault
from clrp.model.validation import check_routes
from clrp.tuning import EducationTuning

MOVES = {name.upper(): bit for bit, name in NAMES.items() if not name.endswith("step")}


def routes_in(encoding, work):
    save_genome(encoding.problem, work.plan, work.genome)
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
    made, tried = 0, MOVES[name]
    for seed in range(12):
        instance = random_instance(seed, n=14, directed=directed, max_vehicles=[2, 1, 9, 9])
        encoding, rng = Encoding(instance), np.random.default_rng(seed)
        problem, work = encoding.problem, new_workspace(encoding.problem, seed)
        for _ in range(25):
            before = random_routes(instance, rng)
            load_genome(problem, work.plan, encoding.genome(before))
            reach, u = int(rng.integers(1, 6)), int(rng.integers(problem.n))
            # A penalty too small to steer the choice shows the excess in the value's last digits.
            around, goal = Neighbourhood(tried, reach, reach, reach), Goal(-(2.0**-12), 10**9)
            choice = best_move(problem, work.plan, around, problem.every_depot, goal, u, math.inf)
            if choice.move:
                make_move(problem, work.plan, choice.move, u, choice.v)
                after = routes_in(encoding, work)
                change = price(instance, after).total - price(instance, before).total
                excess = excess_of(instance, after) - excess_of(instance, before)
                assert choice.value == change + goal.penalty * excess
                assert work.plan.state.cost == price(instance, after).total
                assert sorted(stop for route in after for stop in route.customers) == [*range(14)]
                made += choice.move == MOVES[name]
    assert made > 40


@cache
def rich_encodings():
    found = []
    for seed in range(150):
        try:
            check_feasible(instance := rich_network(seed, 14))
        except InputError:
            continue
        if instance.customer_count > 5 and np.isfinite(instance.distances).all():
            found.append((instance, Encoding(instance)))
    return found


def any_route(encoding, stops, rng):
    """With reloads, and by the carrier, where the network has those."""
    terms = encoding.network.terms
    depot = rng.integers(len(encoding.depots) if len(stops) > 1 else encoding.network.m)
    reloads = [at for at in range(1, len(stops)) if terms.has_trips and rng.random() < 0.4]
    return Route(int(depot), stops, int(rng.integers(3)), reloads=tuple(reloads))


def carrier_accepts(network, route):
    depot, (first, *others) = route
    return depot != network.terms.carrier or (network.is_optional[first] and not others)


def is_valid(instance, routes):
    try:
        check_routes(instance, routes)
    except InvalidSolutionError:
        return False
    return True


@pytest.mark.parametrize("name", MOVES)
def test_under_any_terms_a_move_is_priced_and_judged_as_the_validator_does(name):
    made, rng, verdicts = 0, np.random.default_rng(1), set()
    for instance, encoding in rich_encodings():
        problem, work = encoding.problem, new_workspace(encoding.problem, 1)
        plan, state = work.plan, work.plan.state
        for _ in range(12):
            routes = [any_route(encoding, stops, rng) for _, stops in random_routes(instance, rng)]
            load_genome(problem, plan, genome_of(problem.n, routes, problem.rich))
            cost, excess = state.cost, state.route_excess + state.depot_excess
            around, goal = Neighbourhood(MOVES[name], 5, 5, 3), Goal(2.0**-12, 10**18)
            u = int(rng.integers(problem.n))
            choice = best_move(problem, plan, around, problem.every_depot, goal, u, math.inf)
            if not choice.move:
                continue
            make_move(problem, plan, choice.move, u, choice.v)
            made += 1
            added = state.route_excess + state.depot_excess - excess
            assert choice.value == pytest.approx(state.cost - cost + goal.penalty * added, abs=1e-6)
            after = routes_in(encoding, work)
            if not all(map(partial(carrier_accepts, encoding.network), routes_of(work.genome))):
                assert state.route_excess > 0
                continue
            sound = not any(route_fault(instance, Loads(instance), route) for route in after)
            assert (state.route_excess == 0) == sound
            assert (state.route_excess + state.depot_excess == 0) == is_valid(instance, after)
            if sound:  # the hours of a route that is late are not defined
                total = price(instance, after).total
                assert state.cost + encoding.sunk_cost == pytest.approx(total)
            verdicts.add(sound)
    assert made > 40
    assert verdicts == {False, True}


@symmetric_and_not
@pytest.mark.parametrize("seed", range(15))
def test_a_repaired_solution_is_feasible_and_descent_keeps_it_so(seed, directed):
    instance = random_instance(seed, directed=directed, max_vehicles=[3, 2, 4, 3])
    encoding = Encoding(instance)
    problem, work = encoding.problem, new_workspace(encoding.problem, seed)
    routes = random_routes(instance, np.random.default_rng(seed))
    load_genome(problem, work.plan, encoding.genome([route._replace(depot=0) for route in routes]))
    assert work.plan.state.depot_excess > 0

    education = paper_education(problem, 20, False, EducationTuning())
    assert repair(problem, work.plan, education.repair, problem.every_depot, math.inf)
    repaired = routes_in(encoding, work)
    check_routes(instance, repaired)
    descend(problem, work.plan, education.descent, problem.every_depot, NO_KNOWN_COST)
    improved = routes_in(encoding, work)
    check_routes(instance, improved)
    assert price(instance, improved).total < price(instance, repaired).total


def test_a_founder_keeps_to_its_configuration():
    instance = random_instance(1)
    encoding = Encoding(instance)
    work = new_workspace(encoding.problem, 1)
    for _ in range(10):
        assert make_initial(
            encoding.problem,
            work,
            paper_education(encoding.problem, 20, False, EducationTuning()),
            encoding.mask((1, 3)),
        )
        assert {route.depot for route in routes_in(encoding, work)} == {1, 3}
