"""The master problem: choose depots, and a pool's columns that serve each customer once.

It minimises the opening costs and the columns' costs. A column needs its depot open. The other rows
are the depots' capacities and vehicles, the count of each vehicle, the sizes of each site, and the
number of depots. So it knows no limit of a route: the evaluator has priced every column.

HiGHS solves its relaxation, and dives make that whole. Branch and bound takes seconds where depots
are tight, and would give one answer where the race wants several.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import highspy
import numpy as np

from clrp.core.compiled.arrays import Flags, Floats
from clrp.core.data.network import Network
from clrp.core.data.problem import NO_QUOTA
from clrp.location.pool import Pool
from clrp.model.solution import Route

_MOST_FLIPS = 40
_PIVOTS_FOR_A_CALL = 15
"""To start a solve takes as long as so many pivots, or so many iterations of the search."""
_TOLERANCE = 1e-6


class _Row(NamedTuple):
    least: float
    factors: dict[int, float]
    most: float


class _Answer(NamedTuple):
    cost: float
    values: Floats
    fixed: dict[int, bool]
    """The variables that were held at 0 or 1."""


class Master:
    """The variables are one for each depot, and then one for each column."""

    def __init__(
        self, network: Network, pool: Pool, pivots: float, expired: Callable[[], bool]
    ) -> None:
        """Its work is limited in `pivots` and not in seconds, so that a seed's result repeats."""
        self._network, self._columns = network, [column for ways in pool for column in ways]
        self._pivots, self._expired = pivots, expired
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        opening_cost, handling_cost = network.smooth_costs
        inbound = handling_cost - network.handling_cost
        prices = [column.cost + column.load * inbound[column.depot] for column in self._columns]
        costs = np.append(opening_cost, prices)
        # HiGHS has absolute tolerances, so a typical column is made to cost 100.
        costs *= 100 / (float(np.median(costs[network.m :])) or costs.max() or 1.0)
        self._variables = np.arange(len(costs), dtype=np.int32)
        highs.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs)))
        highs.changeColsCost(len(costs), self._variables, costs)
        least, rows, most = zip(*_rows(network, pool), strict=True)
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)[:-1]
        variables = np.array([variable for row in rows for variable in row], np.int32)
        factors = np.array([factor for row in rows for factor in row.values()], np.float64)
        bounds = np.array(least, np.float64), np.array(most, np.float64)
        highs.addRows(len(rows), *bounds, len(factors), starts, variables, factors)

    def answers(self, depots: Flags, count: int) -> list[list[Route]]:
        """Up to so many plans, each on other depots, best first. One may be a little over a limit.

        Each of the `depots` is held closed in turn, and each other one open. The rest follow.
        """
        if (root := self._relaxed({})) is None:
            return []
        m, found = len(depots), dict[bytes, _Answer]()
        homes = np.array([column.depot for column in self._columns])
        reduced_costs = np.array(self._highs.getSolution().col_dual[:m])

        def keep(relaxed: _Answer, preferred: Flags | bool) -> None:
            if answer := self._dive(relaxed, m, preferred):
                used = np.unique(homes[answer.values[m:] > _TOLERANCE])
                found.setdefault(used.tobytes(), answer)

        keep(root, False)
        flips, kept_back = [], self._pivots / 2
        order = np.lexsort([reduced_costs, ~depots])
        for depot in order[order != self._network.terms.carrier][:_MOST_FLIPS].tolist():
            if self._pivots > kept_back and not self._expired():
                flips.append(self._relaxed({depot: not depots[depot]}))
        for flip in sorted(filter(None, flips), key=lambda answer: answer.cost):
            beaten = sum(other.cost <= flip.cost for other in found.values()) >= count
            if self._pivots > 0 and not beaten:
                keep(flip, depots)
        ranking = sorted(found.values(), key=lambda answer: answer.cost)[:count]
        if ranking:  # the best may be taken as it is, so it should keep all limits
            chosen = dict(enumerate((ranking[0].values[:m] > 0.5).tolist()))
            whole = self._dive(ranking[0]._replace(fixed=chosen), len(self._variables))
            ranking[0] = whole or ranking[0]
        return [self._routes(answer.values) for answer in ranking]

    def _dive(self, answer: _Answer, count: int, preferred: Flags | bool = False) -> _Answer | None:
        """Make the first so many variables whole, by fixing the largest fraction at 1 if it can be.

        The `preferred` ones count as larger, which keeps the answer near a given plan.
        """
        while not self._expired():
            shares = answer.values[:count]
            if not (fractional := np.abs(shares - shares.round()) > _TOLERANCE).any():
                return answer
            chosen = int(np.where(fractional, shares + preferred / 2, 0).argmax())
            deeper = self._relaxed(answer.fixed | {chosen: True})
            if (deeper := deeper or self._relaxed(answer.fixed | {chosen: False})) is None:
                break
            answer = deeper
        return None

    def _relaxed(self, fixed: dict[int, bool]) -> _Answer | None:
        highs, count = self._highs, len(self._variables)
        least, most = np.zeros(count), np.ones(count)
        least[list(fixed)] = most[list(fixed)] = list(fixed.values())
        highs.changeColsBounds(count, self._variables, least, most)
        highs.run()
        self._pivots -= _PIVOTS_FOR_A_CALL + highs.getInfo().simplex_iteration_count
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return _Answer(highs.getObjectiveValue(), np.array(highs.getSolution().col_value), fixed)

    def _routes(self, values: Floats) -> list[Route]:
        """The columns that are most nearly chosen, until each customer is served."""
        routes, waiting = list[Route](), set(range(self._network.n))
        for at in np.argsort(-values[self._network.m :], kind="stable").tolist():
            stops = [stop for route in self._columns[at].routes for stop in route.customers]
            if waiting.issuperset(stops):
                routes += self._columns[at].routes
                waiting.difference_update(stops)
                if not waiting:
                    break
        return routes


def _rows(network: Network, pool: Pool) -> Iterator[_Row]:
    quotas, variable = network.quotas, network.m
    servers = {customer: list[range]() for customer in range(network.n)}
    loads, routes, fleets = (defaultdict[int, dict[int, float]](dict) for _ in range(3))
    for ways in pool:
        links = defaultdict[int, dict[int, float]](dict)
        own = range(variable, variable := variable + len(ways))
        for at, column in zip(own, ways, strict=True):
            links[column.depot][at] = 1
            loads[column.depot][at] = column.load / max(1, network.depot_capacity[column.depot])
            routes[column.depot][at] = fleets[column.vehicle][at] = len(column.routes)
        yield from (_Row(-math.inf, row | {depot: -1}, 0) for depot, row in links.items())
        for route in ways[0].routes:
            for customer in route.customers:
                servers[customer].append(own)
    # Customers that are always served together share a row.
    for owns in dict.fromkeys(map(tuple, servers.values())):
        yield _Row(1, {at: 1 for own in owns for at in own}, 1)
    for depot, capacity in enumerate(network.depot_capacity.tolist()):
        if capacity < network.total_demand:
            yield _Row(-math.inf, loads[depot] | {depot: -min(1, capacity)}, 0)
        if network.max_routes[depot] < network.n:
            yield _Row(-math.inf, routes[depot] | {depot: -network.max_routes[depot]}, 0)
        if quotas.least[-1] > 0:  # a depot counts as open only if it has a route
            yield _Row(0, routes[depot] | {depot: -1}, math.inf)
    for vehicle, row in fleets.items():
        if quotas.most[vehicle] < network.n:
            yield _Row(-math.inf, row, quotas.most[vehicle])
    for site in np.unique(quotas.of_site[quotas.of_site != NO_QUOTA]).tolist():
        sizes = np.flatnonzero(quotas.of_site == site).tolist()
        yield _Row(-math.inf, dict.fromkeys(sizes, 1.0), quotas.most[site])
    counted = dict.fromkeys(np.flatnonzero(quotas.counted).tolist(), 1.0)
    yield _Row(quotas.least[-1], counted, quotas.most[-1])
