"""The memory and time that a job asks a cluster for. Both err on the generous side."""

import math

from clrp.model.size import MAX_TABLE_CUSTOMERS
from clrp.study.algorithms import Algorithm, Budget
from clrp.study.cases import Case
from clrp.study.tuning import Tuning

_SAFETY = 3
"""Cluster nodes can be several times slower than the machine that the rates below come from."""
_START_MINUTES = 5
"""Covers compiling for a processor that the cache has not seen."""


def memory_mb(case: Case) -> int:
    """The interpreter and compiler, and the cost matrix with its transpose and its source."""
    sites = case.customers + case.depots
    if case.customers > MAX_TABLE_CUSTOMERS:  # such a network never has the matrix
        return 1000 + sites // 50
    return 1000 + math.ceil(16 * sites**2 / 1e6)


def filter_minutes(case: Case) -> int:
    return _START_MINUTES + math.ceil(_SAFETY * 0.1 * case.customers / 60)


def solve_seconds(case: Case, algorithm: Algorithm) -> float:
    """How long a run is expected to take, fitted to `hgamp-b` in docs/performance.md."""
    seconds, iterations = algorithm.limits(case.customers, case.days)
    return seconds or (iterations or 0) * 3e-6 * (20 + case.customers)


def solve_minutes(case: Case, algorithm: Algorithm) -> int:
    timed = algorithm.limits(case.customers)[0] is not None
    return _START_MINUTES + math.ceil(
        (1.1 if timed else _SAFETY) * solve_seconds(case, algorithm) / 60
    )


def bound_minutes(case: Case, budget: Budget) -> int:
    seconds = budget.amount * (1 if budget.unit == "seconds" else case.customers)
    return _START_MINUTES + math.ceil(1.1 * seconds / 60)


def tuning_minutes(tuning: Tuning, threads: int) -> int:
    trial = sum(solve_seconds(case, tuning.algorithm) for case in tuning.training)
    section = tuning.section
    seconds = min(
        section.get("trials", math.inf) * trial, 3600 * section.get("core_hours", math.inf)
    )
    return _START_MINUTES + math.ceil(_SAFETY * (trial + seconds / threads) / 60)
