"""Find customers that lie far closer together than the rest, from the costs alone."""

from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, SingleTable
from clrp.core.data.network import Network
from clrp.core.data.problem import Problem
from clrp.tuning import ClusterTuning

_BLOCK_CUSTOMERS = 1200
_OUTLYING_EDGES = 2
"""So many of the longest edges are cut down to the next: a far customer makes no cluster."""


class Clusters(NamedTuple):
    """Each is named by one of its customers."""

    cluster: Integers
    """For each customer."""
    piece: Integers
    """For each customer, a part of its cluster that is light enough to be packed as one."""


def find_clusters(network: Network, tuning: ClusterTuning) -> Clusters | None:
    """None for a network whose customers are spread thinly."""
    n, edges = network.n, list[tuple[int, int]]()
    # Near customers have near numbers, so each block is a patch of the map with its own scale.
    blocks = 1 + (n - 1) // _BLOCK_CUSTOMERS if network.has_coordinates else 1
    for block in np.array_split(np.arange(n), blocks):
        cost = network.table(block, block) if network.has_coordinates else network.problem.cost
        parents, lengths = _spanning_tree(cost[: len(block), : len(block)], network.travel.directed)
        short = np.flatnonzero(lengths <= tuning.short_edge * _middle_edge(lengths))
        short = short[np.argsort(lengths[short], kind="stable")]
        edges += zip(block[short].tolist(), block[parents[short]].tolist(), strict=True)
    cluster = _components(edges, np.zeros(n), tuning.largest_cluster, np.inf)
    sizes = np.unique(cluster, return_counts=True)[1]
    if sizes.max() < tuning.crowded_cluster and n < tuning.clustered_ratio * len(sizes):
        return None
    # A customer weighs its share of a typical route's load or of its stops, whichever is more.
    weights = np.maximum(network.demand / network.vehicle_capacity, 1 / network.most_stops)
    if network.rich:
        kinds = network.terms.kinds(np.arange(n)).tolist()
        edges = [(a, b) for a, b in edges if kinds[a] == kinds[b]]
    pieces = _components(edges, weights, tuning.largest_cluster, tuning.heaviest_piece)
    return Clusters(cluster, pieces)


def reach_out(problem: Problem, cluster: Integers, tuning: ClusterTuning) -> None:
    """Give the problem neighbour lists that no one cluster can fill."""
    n, rows = problem.n, np.arange(problem.n)[:, None]
    # From the customer's own number on, so that ties do not all favour the same few.
    others = (rows + np.arange(1, n)) % n
    gaps = np.minimum(problem.cost[rows, others], problem.cost_to[rows, others])
    others = others[rows, np.argsort(gaps, kind="stable")]
    # How many nearer ones of the same cluster each has before it.
    by_cluster = np.argsort(cluster[others].astype(np.uint16), kind="stable")
    names = cluster[others[rows, by_cluster]]
    begins = np.where(np.diff(names, prepend=-1) != 0, np.arange(n - 1), 0)
    nearer = np.empty_like(others)
    nearer[rows, by_cluster] = np.arange(n - 1) - np.maximum.accumulate(begins, axis=1)
    quota = np.where(
        cluster[others] == cluster[rows], tuning.own_neighbours, tuning.other_neighbours
    )
    listed = np.argsort(nearer >= quota, kind="stable")[:, : problem.neighbours.shape[1]]
    problem.neighbours[:] = others[rows, listed]


def _spanning_tree(cost: SingleTable, directed: bool) -> tuple[Integers, Floats]:
    """Prim's. For each customer its parent and the edge to it, which for the root is infinite."""
    n = len(cost)
    parents, lengths = np.zeros(n, np.int64), np.full(n, np.inf)
    gaps, waiting, latest = np.full(n, np.inf, np.float32), np.ones(n, np.bool_), 0
    for _ in range(n - 1):
        waiting[latest], gaps[latest] = False, np.inf
        row = np.maximum(cost[latest], cost[:, latest]) if directed else cost[latest]
        # With ties to the latest, orders at one address form a chain that can be cut anywhere.
        nearer = waiting & (row <= gaps)
        gaps[nearer], parents[nearer] = row[nearer], latest
        latest = int(gaps.argmin())
        lengths[latest] = gaps[latest]
    return parents, lengths


def _middle_edge(lengths: Floats) -> float:
    """The edge at which half of the tree's length lies in shorter ones."""
    edges = np.sort(lengths[np.isfinite(lengths) & (lengths > 0)])
    if not len(edges):
        return 0.0
    edges = np.minimum(edges, edges[max(0, len(edges) - 1 - _OUTLYING_EDGES)])
    return float(edges[np.searchsorted(edges.cumsum(), edges.sum() / 2)])


def _components(
    edges: list[tuple[int, int]], demand: Floats, most_customers: int, most_load: float
) -> Integers:
    """Join along each edge in turn, where the two sides stay within these bounds."""
    name, loads = list(range(len(demand))), demand.tolist()
    members = [[customer] for customer in name]
    for one, other in edges:
        a, b = name[one], name[other]
        if len(members[a]) + len(members[b]) <= most_customers and loads[a] + loads[b] <= most_load:
            for customer in members[b]:
                name[customer] = a
            members[a] += members[b]
            loads[a] += loads[b]
    return np.array(name)
