"""Steps 1 to 4 of mdEAX: the arcs in which two parents differ, as AB-cycles and E-sets.

An edge joins two *ports*. With symmetric costs a site has one port. With directed costs it has one
for arriving and one for leaving, so the same walk follows A forwards and B backwards.
"""

from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import Integers, IntegerTable, record, records
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.rng import Rng, below
from clrp.core.compiled.struct import Struct
from clrp.core.data.genome import Genome
from clrp.core.data.problem import Problem

_COUNTS = record(edges=np.int64, cycles=np.int64)
_UNUSED, _ON_PATH = -1, -2
"""An edge's AB-cycle before it has one."""
_ENOUGH_CANDIDATES = 16


class Cycles(Struct):
    ends: Integers
    """Edge e runs from site `ends[2e]` to site `ends[2e + 1]`."""
    parent: Integers
    """For each edge, 0 if it is A's and 1 if it is B's."""
    cycle: Integers
    """For each edge, its AB-cycle."""
    e_set: Integers
    """For each AB-cycle, its E-set."""
    counts: Annotated[Any, numba.from_dtype(_COUNTS)]
    first_end: IntegerTable
    """For each parent and port, the head of its list of edge ends; `next_end` chains the rest."""
    next_end: Integers
    left_at: IntegerTable
    """For each parent and port, the step at which the walk left it by that parent's edge."""
    path: Integers
    """The edge ends by which the walk has left each port."""
    balance: Integers
    """For each depot, how many more routes A has than B."""
    rank: Integers
    """For each AB-cycle, its place in a random order."""
    earliest_at: Integers
    """For each site, the least rank of a cycle through it."""
    leader: Integers
    """For each AB-cycle, the least rank of a cycle that it touches."""
    e_set_of_leader: Integers
    e_set_key: Integers
    """For each E-set, a hash of its edges and of parent A."""


def new_cycles(problem: Problem) -> Cycles:
    edges, ports = 6 * problem.n + 2, 2 * (problem.n + problem.m)

    def integers(*shape: int) -> Integers:
        return np.zeros(shape, np.int64)

    return Cycles(
        ends=integers(2 * edges),
        parent=integers(edges),
        cycle=integers(edges),
        e_set=integers(edges),
        counts=records(1, _COUNTS)[0],
        first_end=integers(2, ports),
        next_end=integers(2 * edges),
        left_at=integers(2, ports) - 1,
        path=integers(edges),
        balance=integers(problem.m),
        rank=integers(edges),
        earliest_at=integers(problem.n + problem.m),
        leader=integers(edges),
        e_set_of_leader=integers(edges),
        e_set_key=integers(edges),
    )


@inline
def _port(problem: Problem, cycles: Cycles, end: int) -> int:
    return 2 * cycles.ends[end] + (end & int(problem.directed))


@inline
def _add_edge(problem: Problem, cycles: Cycles, parent: int, tail: int, head: int) -> None:
    edge = cycles.counts.edges
    cycles.counts.edges += 1
    cycles.ends[2 * edge], cycles.ends[2 * edge + 1] = tail, head
    cycles.parent[edge], cycles.cycle[edge] = parent, _UNUSED
    for end in range(2 * edge, 2 * edge + 2):
        port = _port(problem, cycles, end)
        cycles.next_end[end] = cycles.first_end[parent, port]
        cycles.first_end[parent, port] = end


@inline
def _add_differences(
    problem: Problem, cycles: Cycles, parent: int, own: Genome, other: Genome
) -> None:
    n = problem.n
    for customer in range(n):
        before, after = own[0, customer], own[1, customer]
        keeps_before, keeps_after = before == other[0, customer], after == other[1, customer]
        if not (problem.directed or keeps_before or keeps_after):
            keeps_before, keeps_after = before == other[1, customer], after == other[0, customer]
        if not keeps_after:
            _add_edge(problem, cycles, parent, customer, after)
        if before >= n:
            cycles.balance[before - n] += 1 - 2 * parent
            if not keeps_before:
                _add_edge(problem, cycles, parent, before, customer)


@inline
def _random_unused_end(cycles: Cycles, rng: Rng, parent: int, port: int) -> int:
    count, choice = 0, -1
    previous, end = -1, cycles.first_end[parent, port]
    # A depot can have hundreds of edges: used ones are unlinked, and a few candidates suffice.
    while end >= 0 and count < _ENOUGH_CANDIDATES:
        if cycles.cycle[end >> 1] == _UNUSED:
            count += 1
            if count == 1 or below(rng, count) == 0:
                choice = end
            previous = end
        elif previous < 0:
            cycles.first_end[parent, port] = cycles.next_end[end]
        else:
            cycles.next_end[previous] = cycles.next_end[end]
        end = cycles.next_end[end]
    return choice


@kernel
def find_cycles(problem: Problem, cycles: Cycles, rng: Rng, a: Genome, b: Genome) -> int:
    """Partition the differing edges into AB-cycles, and return how many there are."""
    cycles.counts.edges = 0
    cycles.balance[:] = 0
    cycles.first_end[:] = -1
    _add_differences(problem, cycles, 0, a, b)
    _add_differences(problem, cycles, 1, b, a)
    for depot in range(problem.m):
        surplus, site = cycles.balance[depot], problem.n + depot
        for _ in range(abs(surplus)):
            _add_edge(problem, cycles, int(surplus > 0), site, site)  # a dummy loop

    edges, found = cycles.counts.edges, 0
    offset = below(rng, edges)
    for index in range(edges):
        edge = (index + offset) % edges
        steps, parent, port = 0, cycles.parent[edge], _port(problem, cycles, 2 * edge)
        while steps > 0 or cycles.cycle[edge] == _UNUSED:
            end = _random_unused_end(cycles, rng, parent, port)
            cycles.cycle[end >> 1] = _ON_PATH
            cycles.left_at[parent, port], cycles.path[steps] = steps, end
            steps += 1
            parent, port = 1 - parent, _port(problem, cycles, end ^ 1)
            closed_at = cycles.left_at[parent, port]
            if closed_at >= 0:
                for walked in cycles.path[closed_at:steps]:
                    cycles.cycle[walked >> 1] = found
                    cycles.left_at[cycles.parent[walked >> 1], _port(problem, cycles, walked)] = -1
                steps = closed_at
                found += 1
    cycles.counts.cycles = found
    return found


@kernel
def group_cycles(problem: Problem, cycles: Cycles, rng: Rng, most: int) -> int:
    """Join each AB-cycle, in random order, with the free ones that share a customer with it.

    E-sets beyond the first `most` are merged into those at random. Returns their number.
    """
    edges, count = cycles.counts.edges, cycles.counts.cycles
    rank, leader, earliest_at = cycles.rank, cycles.leader, cycles.earliest_at
    for cycle in range(count):
        other = below(rng, cycle + 1)
        rank[cycle] = rank[other]
        rank[other] = cycle
    # A cycle follows the earliest cycle that it touches, which may be itself.
    earliest_at[:] = count
    for end in range(2 * edges):
        site = cycles.ends[end]
        earliest_at[site] = min(earliest_at[site], rank[cycles.cycle[end >> 1]])
    for cycle in range(count):
        leader[cycle] = rank[cycle]
    for end in range(2 * edges):
        if cycles.ends[end] < problem.n:
            cycle = cycles.cycle[end >> 1]
            leader[cycle] = min(leader[cycle], earliest_at[cycles.ends[end]])

    set_of_leader, sets = cycles.e_set_of_leader, 0
    set_of_leader[:count] = -1
    for cycle in range(count):
        if set_of_leader[leader[cycle]] < 0:
            set_of_leader[leader[cycle]] = sets if sets < most else below(rng, most)
            sets += 1
        cycles.e_set[cycle] = set_of_leader[leader[cycle]]
    return min(sets, most)


@kernel
def separate_cycles(cycles: Cycles, rng: Rng) -> int:
    """Make each AB-cycle an E-set of its own, in random order. Returns their number."""
    for cycle in range(cycles.counts.cycles):
        other = below(rng, cycle + 1)
        cycles.e_set[cycle] = cycles.e_set[other]
        cycles.e_set[other] = cycle
    return cycles.counts.cycles
