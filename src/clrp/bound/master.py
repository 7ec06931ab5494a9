"""The restricted master problem in HiGHS, and the bound that any of its duals give."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from clrp.bound.clock import Clock
from clrp.bound.formulation import DISTANCE, MINUTES, Formulation, Row
from clrp.bound.lp import Answer, FirstOrder, Simplex
from clrp.bound.relaxation import ROUNDING, Flags, Positions
from clrp.model.arguments import Numbers


class Trips(NamedTuple):
    """Columns of the master problem."""

    block: Positions
    level: Positions
    stops: Positions
    """A row for each trip, filled up with -1."""
    distance: Numbers
    minutes: Numbers

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        width = max((part.stops.shape[1] for part in parts), default=1)
        stops, at = np.full((sum(len(part.block) for part in parts), width), -1), 0
        for part in parts:
            stops[at : (at := at + len(part.block)), : part.stops.shape[1]] = part.stops
        block = np.concatenate([np.zeros(0, np.int64), *(part.block for part in parts)])
        level = np.concatenate([np.zeros(0, np.int64), *(part.level for part in parts)])
        distance = np.concatenate([[], *(part.distance for part in parts)])
        return cls(
            block, level, stops, distance, np.concatenate([[], *(part.minutes for part in parts)])
        )

    def taken(self, chosen: NDArray[Any]) -> Self:
        return type(self)(*(field[chosen] for field in self))


class State(NamedTuple):
    """All that is needed to take up an LP again."""

    rows: list[Row]
    trips: Trips
    costs: Numbers
    """Of the variables, among which the artificial ones change."""
    start: Any
    is_exact: bool


class Duals(NamedTuple):
    prices: Numbers
    """The reduced cost of each feature."""
    of_rows: Numbers
    total: float
    """What the rows add to the bound."""


class Sets(NamedTuple):
    """The rows that count arcs, or those that count pairs of visits. A column for each."""

    rows: Positions
    members: Flags
    """Its last row, which no stop has, is the one for -1."""
    memory: Flags


class _Rows:
    def __init__(self, form: Formulation, rows: Sequence[Row]) -> None:
        self.least, self.most = np.array([(row.least, row.most) for row in rows], float).T
        self.keys = {row.key for row in rows}
        starts = np.cumsum([0, *(len(row.features) for row in rows)])
        entries = (
            np.concatenate([row.factors for row in rows]),
            np.concatenate([row.features for row in rows]),
        )
        self.linear = sparse.csr_array((*entries, starts), (len(rows), len(form.costs)))

        def sets(remembers: bool) -> Sets:
            chosen = [
                at
                for at, row in enumerate(rows)
                if row.members is not None and (row.memory is not None) == remembers
            ]
            members, memory = np.zeros((2, form.stop_count + 1, len(chosen)), np.bool_)
            for column, at in enumerate(chosen):
                members[:-1, column] = rows[at].members
                if remembers:
                    memory[:-1, column] = rows[at].memory
            return Sets(np.array(chosen, np.int64), members, memory)

        self.arc_sets, self.subsets = sets(False), sets(True)

    def coefficients(self, features: Any, trips: Trips) -> Any:
        """A sparse column for each trip."""
        matrix = self.linear @ features
        for sets, count in (self.arc_sets, _entries), (self.subsets, pairs_of_visits):
            if len(sets.rows):
                counts = count(sets, trips.stops)
                columns, rows = np.nonzero(counts)
                entries = counts[columns, rows].astype(float), (sets.rows[rows], columns)
                matrix = matrix + sparse.csr_array(entries, matrix.shape)
        return matrix


def _entries(sets: Sets, stops: Positions) -> NDArray[np.int16]:
    counts = np.zeros((len(stops), len(sets.rows)), np.int16)
    inside = np.zeros(counts.shape, np.bool_)
    for position in stops.T:
        counts += sets.members[position] & ~inside
        inside = sets.members[position]
    return counts


def pairs_of_visits(sets: Sets, stops: Positions) -> NDArray[np.int16]:
    """An odd visit to a set is forgotten at a stop outside the set's memory."""
    counts = np.zeros((len(stops), len(sets.rows)), np.int16)
    odd = np.zeros(counts.shape, np.bool_)
    for position in stops.T:
        inside = sets.members[position]
        counts += odd & inside
        odd = (odd & sets.memory[position]) ^ inside
    return counts


class Master:
    """Its LP has the formulation's variables, and then the trips."""

    def __init__(self, form: Formulation, state: State, clock: Clock) -> None:
        self.form, self._clock, self.is_exact = form, clock, state.is_exact
        self.rows, self.trips, self.costs = list[Row](), Trips.joined([]), state.costs.copy()
        self.least, self.most = np.zeros(form.variable_count), form.most.copy()
        """The variables' limits in a real plan."""
        self._lp = Simplex(clock) if state.is_exact else FirstOrder(clock)
        self.tolerance = self._lp.tolerance
        self._lp.add_columns(self.costs, self.most, sparse.csc_array((0, form.variable_count)))
        self.add_rows(state.rows)
        self.add_trips(state.trips)
        self.update_variables()
        self._lp.start_from(state.start)

    def state(self) -> State:
        return State(
            list(self.rows), self.trips, self.costs.copy(), self._lp.start(), self.is_exact
        )

    def update_variables(self) -> None:
        """After a change to their costs or limits."""
        most = self.most.copy()
        most[self.form.artificial] = np.inf
        self._lp.set_first_columns(self.costs, self.least, most)

    def _features_of(self, trips: Trips) -> Any:
        form, visited = self.form, trips.stops >= 0
        first = form.first[trips.block, None] + [0, DISTANCE, MINUTES]
        level, ones = form.first_level[trips.block] + trips.level, np.ones(len(first))
        features = np.column_stack(
            [first, level, form.first_visit[trips.block, None] + trips.stops]
        )
        amounts = np.column_stack([ones, trips.distance, trips.minutes, ones, visited])
        present = amounts != 0
        starts = np.append(0, present.sum(axis=1).cumsum())
        shape = len(form.costs), len(first)
        return sparse.csc_array((amounts[present], features[present], starts), shape)

    def add_trips(self, trips: Trips) -> None:
        if count := len(trips.block):
            features = self._features_of(trips)
            matrix = self._table.coefficients(features, trips).tocsc()
            self._lp.add_columns(features.T @ self.form.costs, np.full(count, np.inf), matrix)
            self.trips = Trips.joined([self.trips, trips])

    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            new = _Rows(self.form, rows)
            of_trips = new.coefficients(self._features_of(self.trips), self.trips)
            matrix = sparse.hstack([new.linear[:, : self.form.variable_count], of_trips], "csr")
            self._lp.add_rows(new.least, new.most, matrix)
            self._table = _Rows(self.form, self.rows + list(rows)) if self.rows else new
            self.rows += rows

    def missing(self, rows: Iterable[Row]) -> list[Row]:
        """An inexact solution may break a row that the LP has."""
        return [row for row in rows if row.key not in self._table.keys]

    def solve(self) -> None:
        """Sets the `objective`, the values of the `variables` and the trips' `shares`."""
        self._answer = self._lp.solve()
        self.objective, self.violation = self._answer.objective, self._answer.violation
        self.variables, self.shares = np.split(self._answer.values, [self.form.variable_count])

    def support(self) -> tuple[Trips, Numbers]:
        used = self.shares > self.tolerance / 30
        return self.trips.taken(used), self.shares[used]

    def features(self) -> Numbers:
        trips, shares = self.support()
        features = self._features_of(trips) @ shares
        features[: len(self.variables)] = self.variables
        return features

    def duals(self) -> Duals:
        """A dual of the wrong sign, which the LP's tolerance allows, becomes 0."""
        table, duals = self._table, self._answer.duals.copy()
        sides = np.where(duals > 0, table.least, table.most)
        duals[np.isinf(sides)] = 0
        terms = duals * np.where(np.isinf(sides), 0, sides)
        total = terms.sum() - ROUNDING * np.abs(terms).sum()
        return Duals(self.form.costs - table.linear.T @ duals, duals, total)

    @property
    def arc_sets(self) -> Sets:
        return self._table.arc_sets

    @property
    def subsets(self) -> Sets:
        return self._table.subsets

    def purge(self, most_trips: int, *, cuts: bool) -> None:
        """Drop the idle trips of highest reduced cost, and perhaps the cuts that do not bind."""
        (idle, slack), answer, first = self._lp.idle(), self._answer, self.form.variable_count
        slack &= [cuts and row.is_cut for row in self.rows]
        costs = answer.reduced_costs.copy()
        costs[first:][self.most[self.form.depot[self.trips.block]] == 0] = np.inf
        idle[:first] = False
        costs[~idle] = -np.inf
        dropped = costs == np.inf
        dropped[np.argsort(costs)[(~idle).sum() + most_trips :]] = True
        self._lp.delete(dropped, slack)
        self._answer = Answer(
            answer.objective,
            answer.values[~dropped],
            answer.duals[~slack],
            answer.reduced_costs[~dropped],
        )
        self.trips, self.shares = self.trips.taken(~dropped[first:]), self.shares[~dropped[first:]]
        if slack.any():
            self.rows = [row for row, gone in zip(self.rows, slack, strict=True) if not gone]
            self._table = _Rows(self.form, self.rows)

    def trial(self, rows: Sequence[Row]) -> Numbers:
        """About the objective with each of these rows, and with no new trips."""
        before, table, objectives = len(self.rows), self._table, []
        self.add_rows([replace(row, least=-np.inf, most=np.inf) for row in rows])
        for at, row in enumerate(rows, before):
            self._clock.check()
            objectives.append(self._lp.estimate(at, row.least, row.most))
        self._lp.delete(
            np.zeros(len(self._answer.values), np.bool_), np.arange(len(self.rows)) >= before
        )
        self.rows, self._table = self.rows[:before], table
        return np.array(objectives)
