"""What has been proved so far, and the cheapest plan at hand."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from clrp.bound.relaxation import CLOSED, OPEN, Floors, Relaxation, bound_of
from clrp.bound.result import OPTIMAL
from clrp.model.costs import price
from clrp.model.errors import InvalidSolutionError
from clrp.model.solution import Route
from clrp.model.validation import check_routes


class Proof:
    def __init__(self, network: Relaxation, cost: float = math.inf) -> None:
        """Only plans below the `cost` are of interest."""
        self.network, self.cost = network, cost
        self.routes: Sequence[Route] | None = None
        """Those of a plan that is cheaper than any that was given."""
        self.by_day = False
        """Whether the bound lets each day choose its own depots."""
        self._loose_bound = 0.0
        self._attained = math.inf
        """The least cost of a plan that is known to be valid here. No bound may pass it."""
        self.floors = np.zeros((2, network.instance.depot_count))
        self.floors[CLOSED, network.forced] = math.inf
        self.floors[OPEN, ~(network.usable | network.forced)] = math.inf

    @property
    def bound(self) -> float:
        return bound_of(self.floors)

    @property
    def is_loose(self) -> bool:
        return self.bound <= self._loose_bound

    def has_plan(self) -> bool:
        return self.routes is not None

    def mark_loose(self) -> None:
        """The bound so far is a quick one."""
        self._loose_bound = self.bound

    def rounded(self, bounds: Any) -> Any:
        """Up to the next cost that a plan can have."""
        if step := self.network.cost_step:
            days = round(1 / step)
            return np.ceil(bounds * days * (1 - 1e-12)) / days
        return bounds

    def settles(self, bounds: Any, cost: float | None = None) -> Any:
        """Whether these bounds leave no room for a plan below this cost, or the least known."""
        return self.rounded(bounds) >= (self.cost if cost is None else cost) * (1 - OPTIMAL)

    def raise_floors(self, floors: Floors) -> None:
        self.floors = np.fmax(self.floors, self.rounded(floors))
        self._check()

    def offer(self, routes: Sequence[Route]) -> None:
        """They may break a limit that the bound relaxes."""
        instance = self.network.instance
        if (cost := price(instance, routes).total) < self._attained:
            try:
                check_routes(instance, routes)
            except InvalidSolutionError:
                return
            self._attained = cost
            if cost < self.cost * (1 - OPTIMAL):
                self.cost, self.routes = cost, routes
            self._check()

    def _check(self) -> None:
        if self.bound > self._attained * (1 + 1e-12):
            raise AssertionError(
                f"the bound {self.bound!r} is above a plan's cost of {self._attained!r}"
            )
