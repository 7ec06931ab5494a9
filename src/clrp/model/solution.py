"""A solution, and the record of the run that found it."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from operator import index
from typing import Any, NamedTuple, Self

Configuration = tuple[int, ...]
"""A set of depots, as sorted positions in the instance."""


class _Pair(NamedTuple):
    depot: int
    customers: tuple[int, ...]


class Route(_Pair):
    """One vehicle's day. Depots and customers are positions in the instance, each from 0.

    It unpacks as its depot and its customers. `vehicle` is a row of the fleet. Where an order is
    split, `quantities` has what each stop gets. `reloads` has the positions in `customers` before
    which it returns to its depot.
    """

    vehicle: int = 0
    quantities: tuple[float, ...] = ()
    reloads: tuple[int, ...] = ()
    day: str = ""

    def __new__(
        cls,
        depot: int,
        customers: tuple[int, ...],
        vehicle: int = 0,
        quantities: tuple[float, ...] = (),
        reloads: tuple[int, ...] = (),
        day: str = "",
    ) -> Self:
        route = super().__new__(cls, depot, customers)
        if vehicle or len(quantities):
            vars(route).update(vehicle=vehicle, quantities=quantities)
        if len(reloads):
            route.reloads = reloads
        if day:
            route.day = day
        return route

    @property
    def trips(self) -> tuple[tuple[int, ...], ...]:
        """The customers from each loading to the next return."""
        cuts = 0, *self.reloads, len(self.customers)
        return tuple(tuple(self.customers[start:end]) for start, end in pairwise(cuts))

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and vars(self) == getattr(other, "__dict__", {})

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _Pair.__hash__

    def __repr__(self) -> str:
        values = (f"{name}={value!r}" for name, value in (self._asdict() | vars(self)).items())
        return f"Route({', '.join(values)})"


class Progress(NamedTuple):
    """The best cost after so many seconds and iterations."""

    seconds: float
    iteration: int
    cost: float


class Alternative(NamedTuple):
    """The best cost that the search saw with another set of open depots."""

    depots: Configuration
    cost: float


@dataclass(frozen=True, kw_only=True)
class Run:
    """How a solution was found. Times include the filters', even where those were cached."""

    preset: str
    seed: int
    iterations: int
    seconds: float
    cpu_seconds: float
    seconds_to_best: float
    trace: tuple[Progress, ...] = ()
    threads: int = 1
    interrupted: bool = False
    warm_start: bool = False
    version: str = ""
    processor: str = ""
    parameters: dict[str, Any] = field(default_factory=dict, hash=False)
    """Those that were set, as `solve` takes them. All others were the preset's."""
    time_limit: float | None = None
    iteration_limit: int | None = None


@dataclass(frozen=True)
class Solution:
    """Routes with their stated cost, which `validate` checks.

    `run` has the search's seed, budget and trace, and `alternatives` the runner-up sets of depots.
    A plan that was read from a file keeps the depots that its run forced open or closed. Any plan
    keeps its run's bounds on the number of depots, and whether it could split orders.
    """

    routes: tuple[Route, ...]
    cost: float
    run: Run | None = None
    alternatives: tuple[Alternative, ...] = ()
    forced_open: Configuration = ()
    forced_closed: Configuration = ()
    min_depots: int = 0
    max_depots: float = math.inf
    split_orders: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(map(_copied, self.routes)))
        object.__setattr__(self, "cost", float(self.cost))

    @property
    def depots(self) -> Configuration:
        """The depots that send at least one vehicle."""
        return tuple(sorted({route.depot for route in self.routes}))


def _copied(route: Any) -> Route:
    """Callers give pairs, lists and numpy values, which could change and which JSON cannot hold."""
    depot, stops = route
    more = route if isinstance(route, Route) else Route(depot, stops)
    return Route(
        index(depot),
        tuple(map(index, stops)),
        index(more.vehicle),
        tuple(map(float, more.quantities)),
        tuple(map(index, more.reloads)),
        str(more.day),
    )
