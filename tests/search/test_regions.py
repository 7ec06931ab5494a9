"""Large networks, made small by lowering the size at which regions take over."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import busy, random_instance, symmetric_and_not

from clrp import InputError, Instance, Route, Solution, solve, validate
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import genome_of, routes_of
from clrp.core.data.network import Network
from clrp.core.evaluation.pricing import price_routes
from clrp.core.solution.plan import new_plan
from clrp.core.solution.storage import load_genome
from clrp.model.costs import price
from clrp.model.validation import check_routes
from clrp.search.construction import construct_large
from clrp.search.incumbent import Incumbent
from clrp.search.selection import area_around, sectors
from clrp.search.subproblem import Area, subproblems_of
from clrp.tuning import RegionTuning, SavingsTuning

SMALL = {
    "most_whole_customers": 80,
    "region_customers": 30,
    "region_routes": 4,
    "small_depot": 15,
}
REGIONS = {f"tuning.{name}": value for name, value in (SMALL | {"cell_depots": 6}).items()}
NO_TABLE = REGIONS | {"tuning.most_annealed_customers": 0}


def network(seed, n=200, m=12, **changes):
    return random_instance(seed, n=n, m=m, **{"distances": None} | changes)


def tiles(count):
    """Copies of one network, far apart."""
    tile = network(1, n=40, m=4)
    shifts = np.array([(1000 * at, 0) for at in range(count)])[:, None]
    return tile, Instance(
        customer_points=(tile.points[4:] + shifts).reshape(-1, 2),
        depot_points=(tile.points[:4] + shifts).reshape(-1, 2),
        demands=np.tile(tile.demands, count),
        opening_costs=np.tile(tile.opening_costs, count),
        depot_capacities=np.tile(tile.depot_capacities, count),
        vehicle_capacity=tile.vehicle_capacity,
        vehicle_cost=tile.vehicle_cost,
    )


def first_incumbent(instance):
    whole = Encoding(instance).network
    return Incumbent(whole, construct_large(whole, np.ones(whole.m, np.bool_), SavingsTuning()))


def far_town(customers, stops):
    return Instance(
        customer_points=np.random.default_rng(1).uniform(500, 1500, (customers, 2)),
        depot_points=[(0, 0)],
        demands=np.ones(customers),
        opening_costs=[0],
        vehicle_capacity=stops,
    )


@pytest.mark.parametrize(
    ("customers", "stops", "narrow"), [(3000, 60, True), (3000, 15, False), (600, 200, False)]
)
def test_only_many_long_routes_start_as_narrow_loops_and_are_then_cheaper(customers, stops, narrow):
    whole = Encoding(far_town(customers, stops)).network
    shaped, plain = (
        Incumbent(whole, construct_large(whole, np.ones(1, np.bool_), tuning)).standing
        for tuning in (SavingsTuning(), SavingsTuning(most_sideways_weight=0))
    )
    assert shaped < plain if narrow else shaped == plain


KINDS = {
    "plain": {},
    "tight depots": {"depot_capacities": np.full(12, 90)},
    "few vehicles": {"max_vehicles": np.full(12, 4)},
    "long routes": {"vehicle_capacity": 400},
    "one tour": {"vehicle_capacity": 10**4, "depot_capacities": None, "vehicle_cost": 500},
    "no demand": {"demands": np.zeros(200)},
    "forced depots": {"depot_status": ["open", "closed", ""] * 4},
    "on earth": {"metric": "great_circle", "depot_points": np.full((12, 2), 45.0)}
    | {"customer_points": np.random.default_rng(1).uniform(44, 46, (200, 2))},
}


@pytest.mark.parametrize("kind", [*KINDS, "table", "table of long routes"])
def test_regions_keep_the_limits_and_come_close_to_the_whole_search(kind):
    long_routes = {"vehicle_capacity": 400} if "long" in kind else {}
    instance = (
        network(2, **KINDS[kind])
        if kind in KINDS
        else random_instance(2, n=200, m=12, directed=True, **long_routes)
    )
    by_regions = solve(instance, iterations=12_000, threads=2, parameters=NO_TABLE)
    assert by_regions.run.iterations == 12_000
    assert by_regions.cost < by_regions.run.trace[0].cost
    # Regions this small see only two or three depots.
    assert validate(instance, by_regions) < 1.1 * solve(instance, iterations=5000).cost


@pytest.mark.parametrize("kind", ["tight depots", "few vehicles", "long routes"])
def test_sectors_alone_improve_a_plan_within_its_limits(kind):
    instance = network(3, **KINDS[kind])
    parameters = NO_TABLE | {"tuning.sector_customers": 60, "tuning.opening_effort": 1000}
    one = solve(instance, iterations=6000, threads=2, parameters=parameters)
    assert validate(instance, one) < one.run.trace[0].cost


def test_sectors_hold_each_customer_once_and_differ_between_passes():
    incumbent, rng = first_incumbent(far_town(1000, 10)), np.random.default_rng(1)
    passes = [sectors(incumbent, list(incumbent.routes.values()), 200, rng) for _ in "ab"]
    for areas in passes:
        assert sorted(np.concatenate([area.free for area in areas])) == list(range(1000))
        assert [abs(len(area.free) - 200) < 30 for area in areas] == [True] * 5
    assert {tuple(area.free) for area in passes[0]} != {tuple(area.free) for area in passes[1]}


def test_far_tiles_are_each_solved_as_if_alone():
    tile, instance = tiles(5)
    cost = solve(instance, iterations=40_000, parameters=NO_TABLE).cost
    assert cost <= 1.002 * 5 * solve(tile, iterations=20_000).cost


def test_a_region_ends_at_a_gap_in_the_map():
    incumbent = first_incumbent(tiles(5)[1])
    area = area_around(incumbent, 0, np.zeros(200, np.bool_), 30, 15, RegionTuning(**SMALL))
    assert (len(area.free), np.ptp(incumbent.network.coordinates[area.free]) < 100) == (40, True)


def test_a_depot_that_is_near_no_customer_opens_if_the_number_of_depots_needs_it():
    points = [*np.random.default_rng(1).uniform(0, 100, (11, 2)), (900, 900)]
    instance = network(1, depot_points=points).forcing(min_depots=12)
    assert len(solve(instance, iterations=300, parameters=NO_TABLE).depots) == 12


def test_a_start_with_too_many_large_depots_is_given_up():
    instance = network(1, n=600, m=2, depot_capacities=None, opening_costs=[1, 1])
    start = solve(instance, iterations=100, parameters=NO_TABLE)
    fewer = solve(instance.forcing(max_depots=1), start=start, iterations=100, parameters=NO_TABLE)
    assert (len(start.depots), len(fewer.depots)) == (2, 1)


def test_no_table_of_all_costs_is_made(monkeypatch):
    sizes, problem = [], Network.problem.func
    monkeypatch.setattr(Network.problem, "func", lambda it: sizes.append(it.n) or problem(it))
    parameters = {"tuning.most_annealed_customers": 0, "tuning.sector_customers": 500}
    solve(network(1, n=1500, m=30), iterations=3000, parameters=parameters)
    assert 0 < max(sizes) <= 1200


def test_a_start_is_kept_or_completed_and_a_stopped_run_has_a_plan():
    instance = network(4)
    good = solve(instance, iterations=10_000)
    assert solve(instance, iterations=500, start=good, parameters=REGIONS).cost <= good.cost
    partial = Solution(good.routes[2:], 0)
    completed, afresh = (
        solve(instance, iterations=0, start=start, parameters=REGIONS) for start in (partial, None)
    )
    assert completed.cost < min(1.04 * good.cost, afresh.cost)
    assert solve(instance, stop=lambda: True, parameters=REGIONS).run.interrupted


@symmetric_and_not
def test_a_run_that_may_not_move_comes_back_whole_or_the_plan_is_refused(directed):
    instance = random_instance(1, n=10, m=1, directed=directed, vehicle_capacity=100)
    whole, route = Encoding(instance).network, Route(0, tuple(range(10)))
    whole = replace(whole, depot_capacity=np.array([100]))
    area = Area([route], np.array([0, 1, 7, 8, 9]), np.array([0]))
    (region,) = subproblems_of(Incumbent(whole, genome_of(10, [route])), [area])
    assert (region.network.n, region.network.ties) == (7, [(2, 3)])
    assert region.network.total_demand == whole.total_demand

    def restored(*stops):
        return region.routes(genome_of(7, [Route(0, stops)]))

    assert restored(2, 3, 0, 1, 4, 5, 6) == [Route(0, (2, 3, 4, 5, 6, 0, 1, 7, 8, 9))]
    assert restored(3, 2, 0, 1, 4, 5, 6) == [Route(0, (6, 5, 4, 3, 2, 0, 1, 7, 8, 9))]
    assert restored(2, 0, 3, 1, 4, 5, 6) is None


def test_under_any_terms_a_run_that_may_not_move_is_priced_as_it_was():
    encoding = Encoding(instance := busy())
    whole, genome = encoding.network, encoding.genome(solve(instance, iterations=500).routes)
    single_trips = (route for route in routes_of(genome) if not route.reloads)
    route = max(single_trips, key=lambda route: len(route.customers))
    area = Area([route], np.array(route.customers[:2]), np.zeros(0, np.int64))
    (part,) = subproblems_of(Incumbent(whole, genome), [area])
    problem, plan = part.network.problem, new_plan(part.network.problem, 1)
    load_genome(problem, plan, part.start)
    assert (problem.n, plan.state.route_excess) == (4, 0)
    assert plan.state.cost - problem.opening_cost[0] == pytest.approx(
        price_routes(whole, [route]).cost[0]
    )

    (local,) = routes_of(part.start)
    a, b, first, last = local.customers
    load_genome(problem, plan, genome_of(4, [local._replace(customers=(a, first, b, last))], True))
    assert plan.state.route_excess >= problem.vehicle_capacity


def test_a_plan_keeps_only_the_routes_that_make_it_no_worse():
    incumbent = first_incumbent(far_town(40, 10))
    before, (one, other, *_) = incumbent.standing, incumbent.routes.values()
    incumbent.offer(
        [one, other], [Route(0, one.customers + other.customers)]
    )  # cheap, but too full
    incumbent.offer([one], [Route(0, (stop,)) for stop in one.customers])
    assert incumbent.standing == before


def test_regions_divide_what_a_common_depot_has_to_spare():
    incumbent = first_incumbent(network(1, m=2, depot_capacities=[900, 900], max_vehicles=[60, 60]))
    routes = [route for route in routes_of(incumbent.genome) if route.depot == 0]
    spare = 900 - incumbent.network.demand[incumbent.depot == 0].sum()
    areas = [Area([route], np.array(route.customers), np.array([0])) for route in routes[:2]]
    for route, region in zip(routes, subproblems_of(incumbent, areas), strict=False):
        part = region.network
        assert part.max_routes[0] == 1 + (60 - len(routes)) // 2
        assert part.depot_capacity[0] == part.total_demand + spare // 2
        assert (part.n, part.opening_cost[0]) == (len(route.customers), 0)


def test_sites_beyond_16_bits_get_a_valid_plan():
    rng, n = np.random.default_rng(1), 66_000
    instance = Instance(
        customer_points=rng.uniform(0, 1000, (n, 2)),
        demands=np.ones(n),
        depot_points=[(500, 500)],
        opening_costs=[1],
        vehicle_capacity=50,
    )
    solution = solve(instance, iterations=200)
    check_routes(instance, solution.routes)
    assert price(instance, solution.routes).total == solution.cost
    with pytest.raises(InputError, match=r"limit of 20,000 .* the paper's presets"):
        solve(instance, preset="hgamp-b")


@pytest.mark.parametrize(("n", "m"), [(1, 2001), (30, 2001), (1300, 1)])
def test_many_depots_for_few_customers_and_one_address_for_many(n, m):
    rng = np.random.default_rng(1)
    instance = Instance(
        customer_points=np.full((n, 2), 50.0),
        demands=np.ones(n),
        depot_points=[(50, 51), *rng.uniform(60, 100, (m - 1, 2))],
        opening_costs=np.full(m, 10),
        vehicle_capacity=100,
    )
    solution = solve(instance, iterations=500, parameters={"estimate_steps": 30})
    assert solution.cost == 10 + 2 * -(-n // 100)


def test_a_table_that_the_memory_cannot_hold_is_refused(monkeypatch):
    memory = type("Memory", (), {"available": 50 * 10**6})
    monkeypatch.setattr("psutil.virtual_memory", lambda: memory)
    rng = np.random.default_rng(1)
    instance = Instance(
        customer_points=rng.random((6000, 2)),
        demands=np.ones(6000),
        depot_points=[(0, 0)],
        opening_costs=[1],
        vehicle_capacity=50,
    )
    with pytest.raises(InputError, match="need 144 MB of memory, and 50 MB are free"):
        solve(instance, preset="hgamp-b")
