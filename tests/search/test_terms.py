"""The further terms together with threads, regions, clusters, starts and split orders."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import AS_IF_LARGE, ROOT, busy, random_instance

from clrp import InputError, Instance, NoSolutionError, VehicleType, read_instance, solve, validate
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import routes_of
from clrp.core.evaluation.pricing import price_routes, standing_of
from clrp.location.estimate import rank_by_estimate
from clrp.search.calibration import encode
from clrp.search.clusters import find_clusters
from clrp.search.parameters import PRESETS

TIMED = ROOT / "examples/timed"


@pytest.mark.parametrize("rules", [{"min_depots": 6}, {"max_depots": 3, "open": "7"}])
def test_regions_keep_every_term(rules):
    instance = busy().forcing(**rules)
    solution = solve(instance, iterations=3000, threads=2, parameters=AS_IF_LARGE)
    assert validate(instance, solution) < 0.97 * solution.run.trace[0].cost


def test_a_large_plan_that_breaks_limits_is_mended_or_given_up_when_asked():
    instance, polls = busy(), []
    validate(instance, solve(instance, iterations=0, parameters=AS_IF_LARGE))
    instance.fleet = [replace(instance.fleet[1], count=16)]
    instance.carrier_costs[:] = np.inf
    instance.service_times[:] = 60
    with pytest.raises(NoSolutionError, match="best attempt"):
        solve(
            instance,
            iterations=10**9,
            parameters=AS_IF_LARGE,
            progress=polls.append,
            stop=lambda: len(polls) > 4,
        )


def test_the_core_and_the_validator_agree_on_a_price():
    encoding = Encoding(instance := busy())
    solution = solve(instance, iterations=500)
    routes = routes_of(encoding.genome(solution.routes))
    standing = standing_of(encoding.network, price_routes(encoding.network, routes))
    assert standing == (0, pytest.approx(solution.cost, rel=1e-9))


@pytest.mark.parametrize("parameters", [{}, AS_IF_LARGE])
def test_a_start_is_kept_or_repaired(parameters):
    start = solve(instance := busy(), iterations=3000)
    assert solve(instance, iterations=0, start=start, parameters=parameters).cost <= start.cost
    changed = instance.forcing(close=instance.depot_ids[start.depots[-1]])
    changed.service_times += 5
    validate(changed, solve(changed, iterations=200, start=start, parameters=parameters))


def test_merging_orders_at_one_address_keeps_every_term():
    instance = busy(at_one_address=8)
    encoding = encode(instance)
    piece = find_clusters(encoding.network, PRESETS["hgamp-plus"]).piece
    assert len(set(piece)) < 0.7 * len(piece)
    # A piece has one window and one list of depots.
    kinds = [
        (instance.windows[8 + at, 0], instance.allowed_depots[at]) for at in encoding.customers
    ]
    assert len(set(zip(piece, kinds, strict=True))) == len(set(piece))
    apart = solve(instance, iterations=3000, parameters={"tuning.heaviest_piece": 0})
    assert validate(instance, solve(instance, iterations=3000)) < 1.02 * apart.cost


def test_a_depot_that_cannot_reach_its_customers_in_time_does_not_win_the_estimate():
    instance = Instance(
        customer_points=[(x, 0) for x in range(10)],
        demands=[1] * 10,
        customer_windows=[(0, 600)] * 9 + [(0, 30)],
        depot_points=[(5, 40), (5, 5)],
        opening_costs=[1, 5000],
        fleet=[VehicleType(capacity=5, speed=60)],
    )
    ranking = rank_by_estimate(Encoding(instance).network, [], PRESETS["hgamp-plus"], bool)
    assert ranking[0].tolist() == [False, True]


@pytest.mark.parametrize("seed", range(20))
def test_the_estimate_keeps_to_the_number_of_depots_whatever_demands_are_zero(seed):
    demands = np.random.default_rng(seed).integers(0, 4, 60)
    instance = random_instance(seed, n=60, demands=demands, depot_capacities=None)
    network = Encoding(instance.forcing(max_depots=1)).network
    assert {mask.sum() for mask in rank_by_estimate(network, [], PRESETS["hgamp-plus"], bool)} == {
        1
    }


def test_a_split_order_is_shared_so_as_to_save_a_vehicle():
    """Cut into a full load and the rest, 15 would not fit three vans beside 6 and 6."""
    instance = Instance(
        customer_points=[(10, 0), (10, 1), (10, -1)],
        demands=[15, 6, 6],
        service_times=[30] * 3,
        depot_points=[(0, 0)],
        opening_costs=[0],
        fleet=[VehicleType(capacity=10, count=3, speed=60, max_duration=85, max_stops=2)],
    )
    solution = solve(instance.forcing(split_orders=True), iterations=2000)
    assert validate(instance, solution) == pytest.approx(20 + 2 * (11 + 101**0.5))
    assert solve(instance, iterations=0, start=solution).cost == solution.cost


def test_an_order_that_is_too_large_in_another_measure_is_split_too():
    instance = Instance(
        distances=[[0, 1], [1, 0]],
        demands=[1],
        further_demands={"m3": [25]},
        opening_costs=[0],
        fleet=[VehicleType(capacity=10, further_capacities={"m3": 9})],
    )
    assert solve(instance.forcing(split_orders=True), iterations=100).cost == 3 * 2


def test_the_best_attempt_says_which_limit_it_broke():
    instance = Instance(
        customer_points=[(10, 0), (-10, 0)],
        demands=[1, 1],
        customer_windows=[(0, 15)] * 2,
        depot_points=[(0, 0)],
        opening_costs=[0],
        fleet=[VehicleType(capacity=10, count=1, speed=60)],
    )
    with pytest.raises(NoSolutionError, match=r"best attempt, .*(15 minutes after|sends 2|uses 2)"):
        solve(instance, iterations=200)


def test_the_papers_presets_refuse_a_term_by_name():
    with pytest.raises(InputError, match=r"hgamp-b .* time windows .* several vehicle types"):
        solve(read_instance(TIMED), preset="hgamp-b")


@pytest.mark.parametrize("preset", ["hgamp-plus", "hgamp-b"])
def test_the_depots_share_a_fleet(preset):
    instance = Instance(
        customer_points=[(0, 1), (50, 1), (100, 1)],
        demands=[1] * 3,
        depot_points=[(0, 0), (50, 0), (100, 0)],
        opening_costs=[0] * 3,
        fleet=[VehicleType(capacity=3, count=2)],
    )
    assert solve(instance, preset=preset, iterations=200).cost == pytest.approx(53 + 2501**0.5)


def test_a_stored_plan_keeps_its_vehicles_quantities_and_bounds(clrp, tmp_path, network):
    (network / "fleet.csv").write_text("id,capacity,count\nvan,3,\ntruck,4,9\n")
    depots = (network / "depots.csv").read_text(encoding="utf-8")
    (network / "depots.csv").write_text(depots.replace("max_vehicles", "Phone"), encoding="utf-8")
    status, _, message = clrp("solve", network)
    assert (status, "--split-orders" in message) == (2, True)
    rules = "--split-orders", "--min-depots=6"
    assert clrp("solve", network, *rules, "--iterations=500", "--out=plan.json")[0] == 0
    plan = json.loads((file := tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert {route["vehicle"] for route in plan["routes"]} == {0, 1}
    assert 0 < sum("quantities" in route for route in plan["routes"]) < len(plan["routes"])
    (network / "fleet.csv").write_text("id,capacity,count\ntruck,4,9\nvan,3,\n")
    assert float(clrp("validate", network, file)[1]) == pytest.approx(plan["cost"])
    assert "types of vehicle" in clrp("export", network, file, "--out=plan.sol")[2]
    assert clrp("solve", network, "--start", file, "--iterations=500", "--out=next.json")[0] == 0
    assert "min_depots" not in (tmp_path / "next.json").read_text(encoding="utf-8")
    file.write_text(json.dumps(plan | {"min_depots": 0, "max_depots": 5}))
    assert "more than --max-depots 5" in clrp("validate", network, file)[2]
