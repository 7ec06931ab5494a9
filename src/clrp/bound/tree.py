"""Branch, cut and price. It always works on the node of least bound."""

import heapq
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from clrp.bound.branching import count_branches, depot_to_branch_on, fractions, stop_branches
from clrp.bound.clock import Clock
from clrp.bound.convergence import IDLE_TRIPS_FOR_A_STOP, converge
from clrp.bound.cuts import subset_row_cuts
from clrp.bound.formulation import STOP_COST, Formulation, Row
from clrp.bound.lp import Unsolved
from clrp.bound.master import Master, State, Trips
from clrp.bound.pricing import Pricing
from clrp.bound.proof import Proof
from clrp.bound.relaxation import CLOSED, OPEN, Floors, Relaxation, bound_of
from clrp.model.arguments import Numbers
from clrp.model.fleet import alike_rows
from clrp.model.solution import Route

MOST_EXACT_STOPS = 60
"""With more, the LP is solved by the first-order method."""
_LEAD = 2e-3
"""A node is put back once its bound is this share above the next one's."""
_FEW_TRIPS = 16
"""With so few, one more or less matters most, so their counts come before subset-row cuts."""
_TAILING = 3e-4
"""Subset-row cuts give way to branching when a round lifts the LP by less than this share."""


@dataclass(eq=False)
class _Node:
    floors: Floors
    """Infinite for a choice that the node rules out."""
    state: State
    new_rows: list[Row] = field(default_factory=list)
    before_cuts: float = -math.inf
    """The objective before its last round of subset-row cuts."""

    def __lt__(self, other: "_Node") -> bool:
        return bound_of(self.floors) < bound_of(other.floors)


class Tree:
    def __init__(self, network: Relaxation, proof: Proof, prices: Numbers, clock: Clock) -> None:
        """`prices` are a guess at the duals of the stops."""
        self._proof, self._clock, n = proof, clock, len(prices)
        total = proof.bound * network.day_count
        self._form = form = Formulation(network, STOP_COST * n / total if total else 1.0, clock)
        self._unit = 1 / (form.scale * network.day_count)
        self._ceiling = 1.001 * form.ceiling() + 1e-3
        self._pricing = Pricing(form, clock)
        costs, duals = (
            form.costs[: form.variable_count].copy(),
            prices * form.scale / network.visits,
        )
        dearest = 3 * np.maximum(duals, STOP_COST)
        costs[form.artificial] = [*dearest, *dearest / 10, STOP_COST * n]
        start = np.zeros(0), duals
        root = State(form.rows(), Trips.joined([]), costs, start, n <= MOST_EXACT_STOPS)
        self._waiting = [_Node(proof.floors.copy(), root)]
        self._ended = np.full_like(proof.floors, np.inf)
        """The least floors of the nodes on which there is no more to do."""
        self._loaded: tuple[State, Master] | None = None

    def grow(self) -> None:
        """Until the bound can rise no further."""
        while self._waiting and bound_of(self._waiting[0].floors) < bound_of(self._ended):
            node, successors = heapq.heappop(self._waiting), []
            with suppress(Unsolved):
                successors = [] if self._is_beaten(node) else self._process(node)
            if not successors:
                self._ended = np.minimum(self._ended, node.floors)
            for successor in successors:
                heapq.heappush(self._waiting, successor)
        self._publish()

    def _publish(self, *current: _Node) -> None:
        floors = [self._ended, *(node.floors for node in (*self._waiting, *current))]
        self._proof.raise_floors(np.min(floors, axis=0))

    def _is_beaten(self, node: _Node) -> bool:
        return bool(self._proof.settles(bound_of(node.floors)))

    def _process(self, node: _Node) -> list[_Node]:
        """Returns the nodes that take its place: its children, itself, or none."""
        master, overtaken = self._load(node), False
        rival = bound_of(self._waiting[0].floors) if self._waiting else math.inf
        for floors in converge(master, self._pricing):
            floors = np.where(floors > self._ceiling, np.inf, floors * self._unit)
            node.floors = np.maximum(node.floors, floors)
            node.floors = np.maximum(node.floors, bound_of(node.floors))
            self._offer_plan(master)
            self._publish(node)
            if self._is_beaten(node):
                return []
            if overtaken := bound_of(node.floors) > (1 + _LEAD) * rival:
                break
        master.purge(IDLE_TRIPS_FOR_A_STOP * self._form.stop_count, cuts=True)
        node = replace(node, state=master.state())
        successors = [node] if overtaken else self._divide(node, master)
        self._loaded = node.state, master
        return successors

    def _divide(self, node: _Node, master: Master) -> list[_Node]:
        if (depot := depot_to_branch_on(master)) is not None:
            children = [_Node(node.floors.copy(), node.state) for _ in range(2)]
            children[0].floors[CLOSED, depot] = children[1].floors[OPEN, depot] = math.inf
            return children
        rows = count_branches(master) if master.shares.sum() <= _FEW_TRIPS else []
        rising = master.objective > (1 + _TAILING) * node.before_cuts
        if (
            not rows
            and rising
            and not self._pricing.is_strained
            and (cuts := subset_row_cuts(master))
        ):
            return [_Node(node.floors, node.state, cuts, master.objective)]
        if rows := rows or count_branches(master) or stop_branches(master):
            return [_Node(node.floors.copy(), node.state, [row]) for row in rows]
        if master.is_exact:
            return []
        return [replace(node, state=node.state._replace(is_exact=True))]

    def _load(self, node: _Node) -> Master:
        if self._loaded and self._loaded[0] is node.state:
            master = self._loaded[1]
        else:
            master = Master(self._form, node.state, self._clock)
        self._loaded = None
        master.add_rows(node.new_rows)
        node.new_rows = []
        # Rule out each choice of a depot that cannot give a cheaper plan.
        ruled_out, m = self._proof.settles(node.floors), len(self._form.opened)
        for side, depot in np.argwhere(ruled_out & np.isfinite(node.floors)).tolist():
            part = np.maximum(node.floors, node.floors[side, depot])
            part[1 - side, depot] = node.floors[side, depot] = math.inf
            self._ended = np.minimum(self._ended, part)
        master.least[:m], master.most[:m] = ruled_out[CLOSED], ~ruled_out[OPEN]
        master.update_variables()
        return master

    def _offer_plan(self, master: Master) -> None:
        if fractions(master.shares, master.tolerance).any():
            return
        form, network, fleet = self._form, self._form.network, self._form.network.instance.fleet
        groups = [
            rows for rows in alike_rows(network.instance) if any(fleet[r].count for r in rows)
        ]
        trips, routes = master.trips.taken(master.shares > 0.5), list[Route]()
        for block, stops in zip(trips.block, trips.stops, strict=True):
            day, rows = network.day_names[form.day[block]], groups[form.kind[block]]
            used = [route.vehicle for route in routes if route.day == day]
            row = next((row for row in rows if used.count(row) < fleet[row].count), rows[0])
            customers = tuple(network.customers[stops[stops >= 0]].tolist())
            routes.append(Route(int(form.depot[block]), customers, row, day=day))
        self._proof.offer(routes)
