"""Find trips of negative reduced cost, and what the duals lack to leave none."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from clrp.bound.clock import Clock
from clrp.bound.formulation import DISTANCE, MINUTES, TRIPS, VISITS, Formulation
from clrp.bound.graphs import Graph
from clrp.bound.labelling import (
    DROPPED,
    STEPS,
    WORD_BITS,
    Completions,
    Labels,
    Limits,
    Prices,
    complete,
    label,
)
from clrp.bound.master import Duals, Master, Sets, Trips
from clrp.bound.relaxation import Flags, Positions
from clrp.bound.surcharges import cover
from clrp.model.arguments import Numbers

_MOST_LABELS, _MOST_AT_A_STOP = 1_500_000, 16_384
_FEWEST_TRIPS, _MOST_TRIPS = 15, 60
"""From one pass over a block whose depot is closed, and over one whose depot is open."""
_PASS_WORK, _SLOW_WORK, _STRAINING_WORK = 4e6, 2e7, 2e8
"""In steps of labelling. A block that takes more than the first gets no further pass."""
_NEGATIVE = -1e-6


class Effort(NamedTuple):
    neighbours: int
    """That may come before a stop, or 0 for all."""
    keep: int
    """Labels for each stop and level."""
    passes: int


QUICK, WIDE = Effort(10, 1, 2), Effort(0, 1, 3)
CAREFUL, EXACT = Effort(0, 4, 3), Effort(0, 2**31, 6)


@dataclass
class Priced:
    surcharges: Numbers
    """By depot and stop. With these on its visits no trip is negative, if the effort was exact."""
    found: list[Trips] = field(default_factory=list)
    least: float = 0.0
    """The least reduced cost that was found."""
    work: int = 0
    is_complete: bool = True
    """Whether no label was dropped."""


class Pricing:
    def __init__(self, form: Formulation, clock: Clock) -> None:
        self._form, self._clock = form, clock
        self._exact = Priced(np.zeros(0), work=int(_SLOW_WORK) + 1)
        self._due = clock.seconds + 0.6 * clock.left
        graphs = [block.graph for block in form.blocks]
        shape = max(graph.levels for graph in graphs) + 1, max(g.roads.count for g in graphs)
        best, second = np.zeros((2, *shape))
        self._completions = Completions(best, np.zeros(shape, np.int64), second)
        resources = max(block.limits.most.shape[1] for block in form.blocks)
        self._labels = _new_labels(*shape, resources, words=1)

    @property
    def is_overdue(self) -> bool:
        """Whether time may run out before the next exact pricing, which alone gives a bound."""
        return self._clock.seconds > self._due

    @property
    def is_slow(self) -> bool:
        """Whether exact pricing, by its last call, is worth putting off."""
        return self._exact.work > _SLOW_WORK

    @property
    def is_strained(self) -> bool:
        """Whether it can bear no more subset-row cuts."""
        return not self._exact.is_complete or self._exact.work > _STRAINING_WORK

    def price(self, master: Master, duals: Duals, effort: Effort, *, idle_depots: bool) -> Priced:
        """Without `idle_depots` it skips those that the LP leaves closed."""
        form, arcs = self._form, None
        priced = Priced(np.zeros((len(form.opened), form.stop_count)))
        for b in np.flatnonzero(master.most[form.depot] > 0).tolist():
            self._clock.check()
            graph, depot, _, served = form.blocks[b]
            opened = min(1, master.variables[depot])
            if opened < 0.01 and not idle_depots:
                continue
            n, own = graph.roads.count, duals.prices[form.first[b] :]
            rates = own[DISTANCE], own[MINUTES]
            if arcs is None or (arcs.graph, arcs.rates) != (graph, rates):
                arcs = _Arcs(graph, rates, master, duals, effort)
            visit = own[VISITS : VISITS + n] + arcs.visit + priced.surcharges[depot, graph.stops]
            prices = Prices(
                into=arcs.into,
                visit=np.where(served, visit, np.inf),
                first=arcs.costs[n + depot, :n] + own[TRIPS],
                last=arcs.costs[:n, n + depot].copy(),
                by_level=own[VISITS + n : VISITS + n + graph.levels + 1],
                near=arcs.near,
                members=arcs.members,
                memory=arcs.memory,
                penalty=arcs.penalties,
            )
            count = int(_FEWEST_TRIPS + opened * (_MOST_TRIPS - _FEWEST_TRIPS))
            self._price_block(b, prices, effort, count, priced)
        if effort is EXACT:
            self._exact, self._due = priced, self._clock.seconds + 0.7 * self._clock.left
            if not priced.is_complete:
                for roads in {block.graph.roads for block in form.blocks}:
                    roads.shrink_ng_sets()
        return priced

    def _price_block(
        self, block: int, prices: Prices, effort: Effort, count: int, priced: Priced
    ) -> None:
        """Each pass surcharges the stops of the trips that it found, so the next finds others."""
        graph, depot, limits, served = self._form.blocks[block]
        n, level, surcharges = graph.roads.count, 0, priced.surcharges[depot, graph.stops]
        while (level := complete(limits, prices, self._completions, level)) <= limits.levels:
            self._clock.check()
        for passes_left in reversed(range(effort.passes)):
            labels = self._label(limits, prices, effort.keep)
            priced.work += labels.tally[STEPS]
            if (labels.route_cost[:n] > _NEGATIVE).all():
                break
            stops, costs = _paths(labels, n)
            priced.least = min(priced.least, costs[0])
            priced.found.append(self._trips(block, stops[:count]))
            if not passes_left or labels.tally[STEPS] > _PASS_WORK:
                break
            need, raised = np.zeros((2, n))
            cover(stops, costs, need, raised)
            surcharges += raised
            prices.visit[:] += raised
        by_level = labels.least_by_level[1 : graph.levels + 1]
        if labels.tally[DROPPED] and effort is EXACT:
            priced.is_complete, by_level = False, self._least_by_completion(graph, prices)
        # What is still negative is spread over the levels that a trip takes up.
        surcharges -= (by_level / np.arange(1, graph.levels + 1)).min() * graph.size * served

    def _label(self, limits: Limits, prices: Prices, keep: int) -> Labels:
        if (words := prices.members.shape[1]) > self._labels.odd.shape[1]:
            self._labels = replace(self._labels, odd=np.zeros((_MOST_LABELS, words), np.int64))
        level, rest = 1, self._completions.best
        while (level := label(limits, prices, rest, self._labels, level, keep)) <= limits.levels:
            self._clock.check()
        return self._labels

    def _least_by_completion(self, graph: Graph, prices: Prices) -> Numbers:
        left = np.arange(1, graph.levels + 1)[:, None] - graph.size
        rest = self._completions.best[np.maximum(left, 0), np.arange(len(graph.size))]
        # The table prices a route that ends early as if it ended at the last level.
        costs = prices.first + prices.visit + rest - prices.by_level[-1]
        return np.where(left >= 0, costs, 0).min(axis=1, initial=0)

    def _trips(self, block: int, stops: Positions) -> Trips:
        graph, depot, *_ = self._form.blocks[block]
        n = graph.roads.count
        home = np.full((len(stops), 1), n + depot)
        tours = np.hstack([home, np.where(stops >= 0, stops, home), home])
        legs, driven = (tours[:, :-1], tours[:, 1:]), tours[:, :-1] != tours[:, 1:]
        sums = ((table[legs] * driven).sum(axis=1) for table in (graph.distances, graph.minutes))
        levels = (graph.size[stops] * (stops >= 0)).sum(axis=1)
        stops = np.where(stops >= 0, stops + graph.stops.start, -1)
        return Trips(np.full(len(stops), block), levels, stops, *sums)


def _paths(labels: Labels, n: int) -> tuple[Positions, Numbers]:
    """The best negative route to each last stop, and its cost. The cheapest comes first."""
    ends = np.flatnonzero(labels.route_cost[:n] <= _NEGATIVE)
    # A trip and its reverse often cost the same, and one of them is enough.
    ends = ends[np.unique(labels.route_cost[ends].round(7), return_index=True)[1]]
    at, steps = labels.route_label[ends], []
    while (going := at >= 0).any():
        steps.append(np.where(going, labels.customer[at], -1))
        at = np.where(going, labels.parent[at], -1)
    backwards = np.column_stack(steps)
    positions = (backwards >= 0).sum(axis=1)[:, None] - 1 - np.arange(len(steps))
    return np.take_along_axis(backwards, positions, axis=1), labels.route_cost[ends]


class _Arcs:
    """The prices that a graph's depots share, at these rates for distance and for a minute."""

    def __init__(
        self, graph: Graph, rates: tuple[float, float], master: Master, duals: Duals, effort: Effort
    ) -> None:
        self.graph, self.rates, n = graph, rates, graph.roads.count
        self.costs = rates[0] * graph.distances
        if rates[1]:
            self.costs += rates[1] * graph.minutes
        self.costs[graph.barred] = np.inf
        # To enter a set is to visit it, less an arc within it.
        members, _, prices = _priced_sets(master.arc_sets, graph, duals)
        self.visit, within = members @ prices, (members * prices) @ members.T.astype(float)
        self.into = np.ascontiguousarray(self.costs[:n, :n].T - within)
        self.near = np.ascontiguousarray(graph.roads.nearest[:, 1 : 1 + effort.neighbours])
        members, memory, self.penalties = _priced_sets(master.subsets, graph, duals)
        self.members, self.memory = _words(members), _words(memory)


def _priced_sets(sets: Sets, graph: Graph, duals: Duals) -> tuple[Flags, Flags, Numbers]:
    """The members, memories and prices of those that matter on the graph's day."""
    prices, members = -duals.of_rows[sets.rows], sets.members[graph.stops]
    priced = (prices != 0) & members.any(axis=0)
    return members[:, priced], sets.memory[graph.stops][:, priced], prices[priced]


def _words(flags: Flags) -> Positions:
    bits = flags.astype(np.int64) << np.arange(flags.shape[1]) % WORD_BITS
    starts = np.arange(0, flags.shape[1], WORD_BITS)
    return np.ascontiguousarray(np.add.reduceat(bits, starts, axis=1))


def _new_labels(levels: int, n: int, resources: int, words: int) -> Labels:
    def whole(*shape: int) -> Positions:
        return np.zeros(shape, np.int64)

    most = _MOST_LABELS
    return Labels(
        cost=np.zeros(most),
        customer=whole(most),
        parent=whole(most),
        visited=whole(most),
        used=np.zeros((most, resources)),
        odd=whole(most, words),
        begin=whole(levels, n),
        end=whole(levels, n),
        cheapest=np.zeros((levels, n)),
        reached=whole(levels, n),
        reached_count=whole(levels),
        ranked=whole(n, _MOST_AT_A_STOP),
        ranked_cost=np.zeros((n, _MOST_AT_A_STOP)),
        ranked_count=whole(n),
        champion=whole(n),
        champion_cost=np.zeros(n),
        heap_cost=np.zeros(most),
        heap_parent=whole(most),
        route_cost=np.zeros(n),
        route_label=whole(n),
        least_by_level=np.zeros(levels),
        tally=whole(3),
    )
