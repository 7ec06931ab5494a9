"""Kernels that find the routes of least reduced cost for one depot and one type of vehicle.

They label ng-routes (Baldacci, Mingozzi and Roberti 2011): a path may return to a customer only
after a stop that does not have it among its nearest. Each customer has a whole size of at least 1,
and a label's level is the sum of its sizes. Labels are made level by level.
"""

import math

import numpy as np

from clrp.core.compiled.arrays import Floats, FloatTable, Integers, IntegerTable, SiteTable
from clrp.core.compiled.jit import inline, kernel
from clrp.core.compiled.struct import Struct

WORD_BITS = 62
MADE, STEPS, DROPPED = range(3)
"""In the tally: the labels, the work, and whether a label that might matter was dropped."""
_WORK_FOR_A_CALL = 20_000_000
"""Steps after which a kernel returns, for the clock and signals."""
_TRIES_FOR_A_LABEL = 8
_BIT_BY_REMAINDER = np.zeros(67, np.int64)
_BIT_BY_REMAINDER[[2**bit % 67 for bit in range(WORD_BITS)]] = range(WORD_BITS)
"""Powers of two differ modulo 67, so that tells which bit is set."""


class Limits(Struct):
    """What makes a route feasible. A table of resources has a column for each."""

    levels: int
    size: Integers
    use: FloatTable
    """What the arc from i to j uses, in row j * n + i."""
    first_use: FloatTable
    """What is used on arrival from the depot."""
    least: FloatTable
    """The use is raised to this on arrival, as by waiting for a window."""
    most: FloatTable
    most_if_last: FloatTable
    ng_set: IntegerTable
    """Each customer's nearest, itself first."""
    ng_bit: SiteTable
    """The bit that stands for the column's customer in the row's ng-set, or 0."""


class Prices(Struct):
    """Reduced costs. They are infinite for what is forbidden."""

    into: FloatTable
    """Of the arc from the column to the row."""
    visit: Floats
    first: Floats
    last: Floats
    by_level: Floats
    """Of a route that ends at each level. It never falls as the level rises."""
    near: IntegerTable
    """For each customer, those that may come before it. If it is empty, any may."""
    members: IntegerTable
    """For each customer, a bit for each subset-row cut that it is in."""
    memory: IntegerTable
    penalty: Floats


class Completions(Struct):
    """Lower bounds on the rest of a route, by the levels left and the customer just served."""

    best: FloatTable
    successor: IntegerTable
    second: FloatTable
    """The best with another successor."""


class Labels(Struct):
    cost: Floats
    customer: Integers
    parent: Integers
    visited: Integers
    used: FloatTable
    odd: IntegerTable
    """A bit for each cut of which the path has an odd number of members."""
    begin: IntegerTable
    """By level and customer. Such a bucket's labels are in a row, cheapest first."""
    end: IntegerTable
    cheapest: FloatTable
    reached: IntegerTable
    """For each level, the customers that have a label."""
    reached_count: Integers
    ranked: IntegerTable
    """Each customer's labels of all levels, dearest first."""
    ranked_cost: FloatTable
    ranked_count: Integers
    champion: Integers
    """Each customer's cheapest label that remembers no other. It dominates most dearer paths."""
    champion_cost: Floats
    """With the penalties that it may yet pay."""
    heap_cost: Floats
    heap_parent: Integers
    route_cost: Floats
    """Of the best route that ends with each customer."""
    route_label: Integers
    least_by_level: Floats
    """The least cost of a route of each level."""
    tally: Integers


@inline
def offer_next(table: Completions, left: int, i: int, j: int, cost: float) -> None:
    """Without branches, so that a loop over i is vectorised."""
    best, second = table.best[left, i], table.second[left, i]
    dearer = best if cost < best else cost
    table.second[left, i] = dearer if dearer < second else second
    table.successor[left, i] = j if cost < best else table.successor[left, i]
    table.best[left, i] = cost if cost < best else best


@kernel
def complete(limits: Limits, prices: Prices, table: Completions, left: int) -> int:
    """Fill the table from this row on, with paths that only avoid i-j-i. Returns the next row."""
    n, work = len(limits.size), 0
    while left <= limits.levels and work < _WORK_FOR_A_CALL:
        for i in range(n):
            table.best[left, i] = prices.last[i] + prices.by_level[limits.levels - left]
            table.second[left, i] = math.inf
            table.successor[left, i] = -1
        for j in range(n):
            rest = left - limits.size[j]
            if rest < 0 or prices.visit[j] == math.inf:
                continue
            best = prices.visit[j] + table.best[rest, j]
            second, back = prices.visit[j] + table.second[rest, j], table.successor[rest, j]
            if prices.near.size:
                for k in range(prices.near.shape[1]):
                    i = prices.near[j, k]
                    offer_next(
                        table, left, i, j, prices.into[j, i] + (second if i == back else best)
                    )
            else:
                for i in range(n):
                    offer_next(
                        table, left, i, j, prices.into[j, i] + (second if i == back else best)
                    )
        left += 1
        work += prices.near.size or n * n
    return left


@inline
def penalties(prices: Prices, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        lowest = bits & -bits
        total += prices.penalty[
            word * WORD_BITS + _BIT_BY_REMAINDER[np.uint64(lowest) % np.uint64(67)]
        ]
        bits ^= lowest
    return total


@inline
def sift_down(labels: Labels, at: int, count: int) -> None:
    costs, parents = labels.heap_cost, labels.heap_parent
    cost, parent = costs[at], parents[at]
    while 2 * at + 1 < count:
        child = 2 * at + 1
        if child + 1 < count and costs[child + 1] < costs[child]:
            child += 1
        if costs[child] >= cost:
            break
        costs[at], parents[at] = costs[child], parents[child]
        at = child
    costs[at], parents[at] = cost, parent


@inline
def champion_uses_less(limits: Limits, labels: Labels, parent: int, i: int, j: int) -> bool:
    for r in range(limits.most.shape[1]):
        used = labels.used[parent, r] + limits.use[j * len(limits.size) + i, r]
        if labels.used[labels.champion[j], r] > used:
            return False
    return True


@inline
def gather(limits: Limits, prices: Prices, labels: Labels, j: int, level: int, below: float) -> int:
    """Make a heap of the paths that reach this bucket for less than `below`. Returns its size."""
    before, count, visit = level - limits.size[j], 0, prices.visit[j]
    if before == 0:
        labels.heap_cost[0], labels.heap_parent[0] = prices.first[j] + visit, -1
        return int(labels.heap_cost[0] < below)
    champion = labels.champion_cost[j]
    if not limits.most.shape[1]:
        below = min(below, champion)
    choices = prices.near.shape[1] if prices.near.size else labels.reached_count[before]
    labels.tally[STEPS] += choices
    for k in range(choices):
        i = prices.near[j, k] if prices.near.size else labels.reached[before, k]
        step = prices.into[j, i] + visit
        if labels.cheapest[before, i] + step >= below:
            continue
        for parent in range(labels.begin[before, i], labels.end[before, i]):
            cost = labels.cost[parent] + step
            if cost >= below:
                break
            if labels.visited[parent] & limits.ng_bit[i, j]:
                continue
            if cost >= champion and champion_uses_less(limits, labels, parent, i, j):
                continue
            for word in range(prices.members.shape[1]):
                cost += penalties(prices, word, labels.odd[parent, word] & prices.members[j, word])
            if cost < below:
                labels.heap_cost[count], labels.heap_parent[count] = cost, parent
                count += 1
    for at in range(count // 2 - 1, -1, -1):
        sift_down(labels, at, count)
    return count


@inline
def extend(limits: Limits, prices: Prices, labels: Labels, parent: int, j: int, new: int) -> bool:
    """Write the label that follows `parent` to j. Returns whether it keeps the limits."""
    i = labels.customer[parent] if parent >= 0 else 0
    for r in range(limits.most.shape[1]):
        used = limits.first_use[j, r]
        if parent >= 0:
            used = labels.used[parent, r] + limits.use[j * len(limits.size) + i, r]
        labels.used[new, r] = used = max(used, limits.least[j, r])
        if used > limits.most[j, r]:
            return False
    visited = 1
    if parent >= 0:
        for bit in range(limits.ng_set.shape[1]):
            if labels.visited[parent] >> bit & 1:
                visited |= limits.ng_bit[j, limits.ng_set[i, bit]]
    for word in range(prices.members.shape[1]):
        remembered = labels.odd[parent, word] & prices.memory[j, word] if parent >= 0 else 0
        labels.odd[new, word] = remembered ^ prices.members[j, word]
    labels.customer[new], labels.parent[new], labels.visited[new] = j, parent, visited
    return True


@inline
def dominates(limits: Limits, prices: Prices, labels: Labels, other: int, new: int) -> bool:
    if labels.visited[other] & ~labels.visited[new]:
        return False
    for r in range(limits.most.shape[1]):
        if labels.used[other, r] > labels.used[new, r]:
            return False
    lead = labels.cost[new] - labels.cost[other]
    for word in range(prices.members.shape[1]):
        if lead >= 0:
            lead -= penalties(prices, word, labels.odd[other, word] & ~labels.odd[new, word])
    return lead >= 0


@inline
def is_dominated(limits: Limits, prices: Prices, labels: Labels, j: int, new: int) -> bool:
    for rank in range(labels.ranked_count[j] - 1, -1, -1):
        if labels.ranked_cost[j, rank] > labels.cost[new]:
            break
        labels.tally[STEPS] += 4
        if dominates(limits, prices, labels, labels.ranked[j, rank], new):
            return True
    return False


@inline
def store(limits: Limits, prices: Prices, labels: Labels, j: int, level: int, new: int) -> None:
    cost, rank = labels.cost[new], labels.ranked_count[j]
    while rank > 0 and labels.ranked_cost[j, rank - 1] < cost:
        labels.ranked_cost[j, rank] = labels.ranked_cost[j, rank - 1]
        labels.ranked[j, rank] = labels.ranked[j, rank - 1]
        rank -= 1
    labels.ranked_cost[j, rank], labels.ranked[j, rank] = cost, new
    labels.ranked_count[j] += 1
    if new == labels.begin[level, j]:
        labels.cheapest[level, j] = cost
        labels.reached[level, labels.reached_count[level]] = j
        labels.reached_count[level] += 1
    labels.tally[MADE] = labels.end[level, j] = new + 1
    if labels.visited[new] == 1:
        at_worst = cost
        for word in range(prices.members.shape[1]):
            at_worst += penalties(prices, word, labels.odd[new, word])
        if at_worst < labels.champion_cost[j]:
            labels.champion[j], labels.champion_cost[j] = new, at_worst
    cost += prices.last[j] + prices.by_level[level]
    for r in range(limits.most.shape[1]):
        if labels.used[new, r] > limits.most_if_last[j, r]:
            cost = math.inf
    labels.least_by_level[level] = min(labels.least_by_level[level], cost)
    if cost < labels.route_cost[j]:
        labels.route_cost[j], labels.route_label[j] = cost, new


@kernel
def label(
    limits: Limits, prices: Prices, rest: FloatTable, labels: Labels, level: int, keep: int
) -> int:
    """Make the labels from this level on, at most `keep` in a bucket. Returns the next level.

    A path goes on only if the bound on its `rest` lets it end below 0.
    """
    n, tally = len(limits.size), labels.tally
    if level == 1:
        tally[MADE] = tally[STEPS] = tally[DROPPED] = 0
        for j in range(n):
            labels.ranked_count[j], labels.route_cost[j] = 0, 0.0
            labels.champion_cost[j] = math.inf
    pause = tally[STEPS] + _WORK_FOR_A_CALL
    while level <= limits.levels and tally[STEPS] < pause:
        labels.least_by_level[level], labels.reached_count[level] = 0.0, 0
        for j in range(n):
            labels.begin[level, j] = labels.end[level, j] = tally[MADE]
            labels.cheapest[level, j] = math.inf
            if limits.size[j] > level or prices.visit[j] == math.inf:
                continue
            below = -rest[limits.levels - level, j]
            if keep == 1 and labels.ranked_count[j]:  # the quickest search compares costs alone
                below = min(below, labels.ranked_cost[j, labels.ranked_count[j] - 1])
            count = gather(limits, prices, labels, j, level, below)
            tally[STEPS] += 20 * count
            last_tried = count - _TRIES_FOR_A_LABEL * keep
            while count:
                new = tally[MADE]
                full = new == len(labels.cost) or labels.ranked_count[j] == labels.ranked.shape[1]
                if full or new - labels.begin[level, j] == keep or count == last_tried:
                    tally[DROPPED] = 1
                    break
                labels.cost[new], parent = labels.heap_cost[0], labels.heap_parent[0]
                count -= 1
                labels.heap_cost[0] = labels.heap_cost[count]
                labels.heap_parent[0] = labels.heap_parent[count]
                sift_down(labels, 0, count)
                feasible = extend(limits, prices, labels, parent, j, new)
                if feasible and not is_dominated(limits, prices, labels, j, new):
                    store(limits, prices, labels, j, level, new)
        level += 1
    return level
