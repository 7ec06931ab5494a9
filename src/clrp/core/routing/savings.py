"""Join the customers of each depot into routes by their savings (Clarke and Wright 1964).

It knows only loads. In a rich network, `shedding.py` then brings the routes within their limits.
"""

import math

import numpy as np

from clrp.core.compiled.arrays import Floats, Integers, IntegerTable
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import Genome, genome_of
from clrp.core.data.network import Network
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_CARRIER, NO_LIMIT
from clrp.tuning import SavingsTuning


class Savings(Struct):
    """Working space. A route is known by its two end customers, which point at each other."""

    depot: Integers
    other_end: Integers
    load: Integers
    degree: Integers
    gains: Floats
    pairs: IntegerTable
    partners: IntegerTable
    """For each customer, the `degree` others that it has been joined to."""


def new_savings(n: int, neighbours: int) -> Savings:
    depot, other_end, load, degree = np.zeros((4, n), np.int64)
    pairs, partners = np.zeros((n * neighbours, 2), np.int64), np.zeros((n, 2), np.int64)
    return Savings(depot, other_end, load, degree, np.zeros(len(pairs)), pairs, partners)


@inline
def round_trip(problem: Problem, customer: int, depot: int) -> float:
    site = problem.n + depot
    return problem.cost[customer, site] + problem.cost_to[customer, site]


def sideways_weight(network: Network, depots: int, tuning: SavingsTuning) -> float:
    """Many long routes are best as narrow loops that point at their depot (Daganzo 1984).

    Plain savings make round ones, and no later move is large enough to change that.
    """
    narrowness = min(network.stops, 2 * network.n / network.stops / depots) / tuning.short_route
    return min(tuning.most_sideways_weight, math.log2(max(1.0, narrowness)))


@kernel
def list_savings(
    problem: Problem, work: Savings, neighbours: int, arc_weight: float, sideways: float
) -> int:
    """List what joining two customers of a depot saves. Returns the number of such pairs.

    What of an arc leads neither to the depot nor away from it counts `sideways` times more.
    """
    count = 0
    for a in range(problem.n):
        depot = work.depot[a]
        for b in problem.neighbours[a, :neighbours]:
            if work.depot[b] == depot and a < b:
                trip_a, trip_b = round_trip(problem, a, depot), round_trip(problem, b, depot)
                arcs = problem.cost[a, b] + problem.cost_to[a, b]
                aside = sideways * max(0.0, arcs - abs(trip_a - trip_b))
                gain = (trip_a + trip_b - arc_weight * arcs - aside) / 2
                work.gains[count] = gain + problem.vehicle_cost
                work.pairs[count, 0], work.pairs[count, 1] = a, b
                count += 1
    return count


def separate(work: Savings, demand: Integers, carrier: int = NO_CARRIER) -> None:
    """Give each customer a route of its own. Those of the carrier are too heavy to be joined."""
    work.other_end[:], work.degree[:] = np.arange(len(demand)), 0
    work.load[:] = np.where(work.depot == carrier, NO_LIMIT, demand)


@kernel
def join_pairs(work: Savings, order: Integers, capacity: int) -> float:
    """Make the listed merges that are still possible, in this order. Returns what they save."""
    saved = 0.0
    for index in order:
        a, b = work.pairs[index, 0], work.pairs[index, 1]
        load = work.load[a] + work.load[b]
        at_ends = work.degree[a] < 2 and work.degree[b] < 2 and work.other_end[a] != b
        if at_ends and load <= capacity and work.gains[index] > 0:
            first, last = work.other_end[a], work.other_end[b]
            work.other_end[first], work.other_end[last] = last, first
            work.load[first] = work.load[last] = load
            work.partners[a, work.degree[a]], work.partners[b, work.degree[b]] = b, a
            work.degree[a] += 1
            work.degree[b] += 1
            saved += work.gains[index]
    return saved


def join_ends(
    network: Network,
    work: Savings,
    capacity: int,
    sideways: float,
    rng: np.random.Generator | None = None,
) -> None:
    """Merge routes by their nearest ends, and again with the ends that are left. It needs no table.

    So two groups join however large they are, though no customer has a neighbour in the other.
    With an `rng`, they join in a different order each time.
    """
    joins = -1
    while joins < (joins := int(work.degree.sum())):
        ends = np.flatnonzero(work.degree < 2)
        lightest = np.full(network.m, capacity)
        np.minimum.at(lightest, work.depot[ends], work.load[ends])
        ends = ends[work.load[ends] + lightest[work.depot[ends]] <= capacity]
        near = network.nearest(ends, ends, len(work.gains) // network.n)
        a, b = np.repeat(ends, near.shape[1]), near.ravel()
        open_pairs = (work.depot[a] == work.depot[b]) & (a != b) & (work.other_end[a] != b)
        if len(a := a[open_pairs]):
            b, homes = b[open_pairs], network.n + work.depot[a]
            trip_a, trip_b = network.round_trips(a, homes), network.round_trips(b, homes)
            arcs = network.round_trips(a, b) * (rng.uniform(0.6, 1.4, len(a)) if rng else 1)
            arcs += sideways * np.maximum(0, arcs - abs(trip_a - trip_b))
            gains = (trip_a + trip_b - arcs) / 2 + network.vehicle_cost
            work.pairs[: len(a)], work.gains[: len(a)] = np.column_stack([a, b]), gains
            join_pairs(work, np.argsort(-gains, kind="stable"), capacity)


def joined_genome(network: Network, work: Savings) -> Genome:
    """Each route has the first vehicle that its depot can send."""
    links, genome = np.zeros((2, network.n), np.int64), genome_of(network.n, [], network.rich)
    _follow_partners(work, links)
    genome[:2], genome[2:3] = links, network.available.argmax(axis=1)[work.depot]
    return genome


@kernel
def _follow_partners(work: Savings, links: IntegerTable) -> None:
    n = len(work.depot)
    for first in range(n):
        if work.degree[first] < 2 and first <= work.other_end[first]:
            before = home = n + work.depot[first]
            customer = first
            while customer != home:
                after = home
                for partner in work.partners[customer, : work.degree[customer]]:
                    after = after if partner == before else partner
                links[0, customer], links[1, customer] = before, after
                before, customer = customer, after
