import numpy as np
import pytest
from helpers import FIXTURES, symmetric_and_not

from clrp import Instance, Route, read_instance, solve, validate
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import genome_of, routes_of
from clrp.core.evaluation.pricing import price_routes
from clrp.search.clusters import find_clusters, reach_out
from clrp.search.coarsening import Coarsening
from clrp.tuning import ClusterTuning

TUNING = ClusterTuning()


def villages(count, houses, radius, table=False, vehicle_capacity=1000):
    """On a grid of pitch 10, around a depot. Customer i lives in village i % count."""
    rng = np.random.default_rng(1)
    centres = 10.0 * np.array(np.divmod(np.arange(count), 4)).T
    points = np.tile(centres, (houses, 1)) + rng.uniform(-radius, radius, (count * houses, 2))
    places = {"customer_points": points, "depot_points": [(15, 15)]}
    if table:
        sites = np.vstack([places["depot_points"], points])
        uphill = np.maximum(0, sites[:, 1] - sites[:, None, 1])
        places = {"distances": np.linalg.norm(sites[:, None] - sites, axis=2) + uphill}
    demands = np.ones(len(points))
    return Instance(demands=demands, opening_costs=[0], vehicle_capacity=vehicle_capacity, **places)


@symmetric_and_not
@pytest.mark.parametrize("radius", [0, 0.2])
def test_each_village_is_a_cluster_and_its_pieces_are_light(radius, directed):
    encoding = Encoding(villages(8, 15, radius, table=directed, vehicle_capacity=15))
    clusters = find_clusters(encoding.network, TUNING)
    village = encoding.customers % 8
    assert len(set(zip(village, clusters.cluster, strict=True))) == len(set(clusters.cluster)) == 8
    assert len(set(zip(village, clusters.piece, strict=True))) == len(set(clusters.piece))
    assert np.bincount(clusters.piece).max() == 5


def test_thinly_spread_customers_are_no_clusters_even_beside_a_far_one():
    points = np.vstack([np.random.default_rng(1).uniform(0, 100, (200, 2)), (1e5, 1e5)])
    instance = Instance(
        customer_points=points,
        demands=np.ones(201),
        depot_points=[(0, 0)],
        opening_costs=[0],
        vehicle_capacity=100,
    )
    assert find_clusters(Encoding(instance).network, TUNING) is None


def test_no_cluster_fills_a_list_of_neighbours():
    network = Encoding(villages(8, 20, 0.2)).network
    cluster = find_clusters(network, TUNING).cluster
    neighbours = network.problem.neighbours
    nearest = neighbours[:, :6].copy()
    reach_out(network.problem, cluster, TUNING)
    assert (neighbours[:, :6] == nearest).all()
    for customer, listed in enumerate(neighbours):
        assert len(set(listed) - {customer}) == 100
        assert np.unique(cluster[listed[6:20]], return_counts=True)[1].tolist() == [2] * 7


def test_a_coarse_plan_becomes_one_of_all_customers_at_the_same_cost():
    network = Encoding(villages(8, 15, 0, vehicle_capacity=30)).network
    coarsening = Coarsening(network, find_clusters(network, TUNING).piece)
    coarse = coarsening.network
    assert (coarse.n, coarse.total_demand) == (16, 120)
    order = np.random.default_rng(1).permutation(16).tolist()
    genome = genome_of(16, [Route(0, tuple(order[:7])), Route(0, tuple(order[7:]))])
    refined = coarsening.refined(genome)
    assert sorted(stop for _, stops in routes_of(refined) for stop in stops) == [*range(120)]
    costs = (
        price_routes(network, routes_of(refined)).cost,
        price_routes(coarse, routes_of(genome)).cost,
    )
    assert costs[0].sum() == pytest.approx(costs[1].sum())


@symmetric_and_not
def test_one_tour_goes_through_each_village_once(directed):
    instance = villages(16, 14, 0.01, table=directed)
    (route,) = solve(instance, iterations=8000).routes
    village = np.array(route.customers) % 16
    assert np.count_nonzero(np.diff(village)) == 15


def test_an_address_is_split_where_that_saves_a_vehicle():
    instance = Instance(
        customer_points=np.repeat([(100, 0), (100, 5), (100, 10)], 12, axis=0),
        demands=np.ones(36),
        depot_points=[(0, 0)],
        opening_costs=[0],
        vehicle_capacity=18,
    )
    assert len(solve(instance, iterations=3000).routes) == 2


@pytest.mark.parametrize(
    ("case", "cost", "iterations"),
    [
        ("four-addresses", 237.75, 5000),
        ("orders-at-one-address", 317.97, 5000),
        ("villages", 463.55, 15_000),
        ("five-customers-many-depots", 300.69, 100_000),
        ("exact-packing", 2243.79, 40_000),
    ],
)
def test_a_case_reaches_its_right_value(case, cost, iterations):
    instance = read_instance(FIXTURES / "cases" / case)
    assert validate(instance, solve(instance, iterations=iterations)) < cost + 0.005
