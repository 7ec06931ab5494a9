"""Two ways to solve the master's LP, with one interface.

The simplex method is exact, which a proof of optimality needs. On hundreds of stops it takes a
thousand pivots after each pricing. There a first-order method is many times quicker, and its duals
are steadier. They are only near the optimum, but any duals give a valid bound.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from clrp.bound.clock import Clock
from clrp.bound.pdhg import Matrix, Side, iterate
from clrp.bound.relaxation import Flags
from clrp.model.arguments import Numbers

_PIVOTS_FOR_A_CALL, _TRIAL_PIVOTS = 1000, 60
_PRIMAL, _DUAL = 4, 1
_DEAREST = 1e11
"""HiGHS sees no higher cost. That may weaken its duals, but the bound is from the true costs."""
_ITERATIONS, _RESTARTS = 100, 3
_DUAL_WEIGHT, _IDLE_WEIGHT = 8.0, 0.1
"""About how far a dual has to move, and a value that is now 0. Steps are scaled to that."""
_DRIFT, _FADE = 2.0, 0.7
"""A dual that keeps moving one way gets longer steps: their factor, and how soon that fades."""
_VALUES, _DUALS = 3, 2
"""Their places among what the first-order method keeps of each column, and of each row."""


class Unsolved(Exception):
    """The LP has no optimum that can be found, as when costs differ by very many digits."""


class Answer(NamedTuple):
    objective: float
    values: Numbers
    duals: Numbers
    reduced_costs: Numbers
    violation: float = 0.0
    """Of all rows together."""


class Simplex:
    tolerance = 1e-6
    """A value this close to a whole number is whole."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._method = clock, _DUAL
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option in ("output_flag", False), ("threads", 1), ("presolve", "off"):
            self._highs.setOptionValue(*option)

    def add_columns(self, costs: Numbers, most: Numbers, matrix: Any) -> None:
        costs, least = np.minimum(costs, _DEAREST), np.zeros(len(costs))
        self._highs.addCols(len(costs), costs, least, most, *_entries(matrix))
        self._method = _PRIMAL

    def add_rows(self, least: Numbers, most: Numbers, matrix: Any) -> None:
        self._highs.addRows(len(least), least, most, *_entries(matrix))
        self._method = _DUAL

    def set_first_columns(self, costs: Numbers, least: Numbers, most: Numbers) -> None:
        first = np.arange(len(costs), dtype=np.int32)
        self._highs.changeColsCost(len(first), first, np.minimum(costs, _DEAREST))
        self._highs.changeColsBounds(len(first), first, least, most)
        self._method = _DUAL

    def delete(self, columns: Flags, rows: Flags) -> None:
        self._highs.deleteCols(columns.sum(), np.flatnonzero(columns).astype(np.int32))
        self._highs.deleteRows(rows.sum(), np.flatnonzero(rows).astype(np.int32))

    def start(self) -> Any:
        return self._highs.getBasis()

    def start_from(self, start: Any) -> None:
        if isinstance(start, highspy.HighsBasis):
            self._highs.setBasis(start)
        self._method = _DUAL

    def solve(self) -> Answer:
        if not self._run():
            self._highs.clearSolver()
            self._method = _DUAL
            if not self._run():
                raise Unsolved
        found = self._highs.getSolution()
        values, duals, costs = map(np.array, (found.col_value, found.row_dual, found.col_dual))
        return Answer(self._highs.getObjectiveValue(), values, duals, costs)

    def _run(self) -> bool:
        highs, pivots = self._highs, _PIVOTS_FOR_A_CALL
        highs.setOptionValue("simplex_strategy", self._method)
        while True:
            self._clock.check()
            highs.setOptionValue("simplex_iteration_limit", pivots)
            highs.run()
            if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kIterationLimit:
                return status == highspy.HighsModelStatus.kOptimal
            pivots += _PIVOTS_FOR_A_CALL  # each call perturbs afresh, and might never finish

    def idle(self) -> tuple[Flags, Flags]:
        """The columns and the rows that can go with no change to the solution."""
        basic = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        columns = ~np.isin(np.arange(self._highs.getNumCol()), basic)
        return columns, np.isin(-1 - np.arange(self._highs.getNumRow()), basic)

    def estimate(self, row: int, least: float, most: float) -> float:
        """About the objective if this free row had these limits."""
        highs, basis = self._highs, self._highs.getBasis()
        highs.setOptionValue("simplex_strategy", _DUAL)
        highs.setOptionValue("simplex_iteration_limit", _TRIAL_PIVOTS)
        highs.changeRowBounds(row, least, most)
        highs.run()
        objective = highs.getObjectiveValue()
        highs.changeRowBounds(row, -np.inf, np.inf)
        highs.setBasis(basis)
        return objective


def _entries(matrix: Any) -> tuple[Any, ...]:
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data


class FirstOrder:
    """Each solve goes on from the last, for a few hundred iterations."""

    tolerance = 0.03

    def __init__(self, clock: Clock) -> None:
        self._clock, self._matrix = clock, sparse.csc_array((0, 0))
        self._columns = np.zeros((4, 0))
        """Their costs, least and most values, and values."""
        self._rows = np.zeros((4, 0))
        """Their least and most values, their duals, and how far those moved of late."""

    def add_columns(self, costs: Numbers, most: Numbers, matrix: Any) -> None:
        self._matrix = sparse.hstack([self._matrix, matrix], "csc")
        self._columns = np.hstack([self._columns, [costs, 0 * costs, most, 0 * costs]])

    def add_rows(self, least: Numbers, most: Numbers, matrix: Any) -> None:
        self._matrix = sparse.vstack([self._matrix.tocsr(), matrix], "csr").tocsc()
        self._rows = np.hstack([self._rows, [least, most, *np.zeros((2, len(least)))]])

    def set_first_columns(self, costs: Numbers, least: Numbers, most: Numbers) -> None:
        self._columns[:_VALUES, : len(costs)] = costs, least, most

    def delete(self, columns: Flags, rows: Flags) -> None:
        self._matrix = self._matrix[:, ~columns][~rows]
        self._columns = self._columns.compress(~columns, axis=1)
        self._rows = self._rows.compress(~rows, axis=1)

    def start(self) -> tuple[Numbers, Numbers]:
        return self._columns[_VALUES].copy(), self._rows[_DUALS].copy()

    def start_from(self, start: Any) -> None:
        values, duals = start
        self._columns[_VALUES, : len(values)], self._rows[_DUALS, : len(duals)] = values, duals

    def solve(self, restarts: int = _RESTARTS) -> Answer:
        matrix, sizes, squares = self._matrix, abs(self._matrix), self._matrix.power(2)
        (costs, least, most, values), (low, high, duals, drift) = self._columns, self._rows
        entries = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data
        problem = Matrix(costs, *entries, np.zeros(len(duals)))
        for _ in range(restarts):
            self._clock.check()
            # Any positive weights and scales give steps that converge (Pock and Chambolle 2011).
            weights = np.where(least == most, 1e-9, np.minimum(values, 1) + _IDLE_WEIGHT)
            units = (sizes @ weights + 1e-9) / (squares @ weights + 1e-9)
            scales = units * _DUAL_WEIGHT + np.minimum(_DRIFT * np.abs(drift), units * 1000)
            steps = weights / np.maximum(sizes.T @ scales, 1e-9)
            dual_steps, before = scales / np.maximum(sizes @ weights, 1e-9), duals.copy()
            columns = Side(least, most, steps, values, *np.zeros((2, len(values))))
            rows = Side(low, high, dual_steps, duals, *np.zeros((2, len(duals))))
            iterate(problem, columns, rows, _ITERATIONS)
            drift[:] = _FADE * drift + duals - before
        reduced_costs, activity = costs - matrix.T @ duals, matrix @ values
        sides = np.select([duals > 0, duals < 0], [low, high], activity.clip(low, high))
        # The Lagrangian's value is nearer to the optimum than the cost of the values is.
        objective = duals @ sides + reduced_costs @ values
        violation = np.abs(activity - sides) @ units
        return Answer(objective, values.copy(), duals.copy(), reduced_costs, violation)

    def idle(self) -> tuple[Flags, Flags]:
        return self._columns[_VALUES] < 1e-4, self._rows[_DUALS] == 0

    def estimate(self, row: int, least: float, most: float) -> float:
        start = self.start()
        self._rows[:_DUALS, row] = least, most
        objective = self.solve(2).objective
        self._rows[:_DUALS, row] = -np.inf, np.inf
        self.start_from(start)
        return objective
