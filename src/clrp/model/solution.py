"""A solution, and the record of the run that found it."""

from dataclasses import dataclass
from operator import index
from typing import NamedTuple

Configuration = tuple[int, ...]
"""A set of depots, as sorted positions in the instance."""


class Route(NamedTuple):
    """One vehicle's trip. Depots and customers are positions in the instance, each from 0."""

    depot: int
    customers: tuple[int, ...]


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


@dataclass(frozen=True)
class Solution:
    """Routes with their stated cost, which `validate` checks.

    A plan that was read from a file keeps the depots that its run forced open or closed.
    """

    routes: tuple[Route, ...]
    cost: float
    run: Run | None = None
    alternatives: tuple[Alternative, ...] = ()
    forced_open: Configuration = ()
    forced_closed: Configuration = ()

    def __post_init__(self) -> None:
        # Callers give lists and numpy values, which could change and which JSON cannot hold.
        routes = (Route(index(depot), tuple(map(index, stops))) for depot, stops in self.routes)
        object.__setattr__(self, "routes", tuple(routes))
        object.__setattr__(self, "cost", float(self.cost))

    @property
    def depots(self) -> Configuration:
        """The depots that send at least one vehicle."""
        return tuple(sorted({route.depot for route in self.routes}))
