"""What the routes of a rich network must keep and pay, as kernels take it.

Times and lengths are whole *ticks*, so that a route has the same sums in whatever order its parts
are put together. `scaling.py` makes all this from an instance.
"""

from dataclasses import field, replace
from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import FlagTable, Floats, Integers, IntegerTable, record, records
from clrp.core.compiled.struct import Struct

TICKS_PER_MINUTE = 10**9
NO_ROAD = 4 * 10**14
"""The length of a leg with no road. All others are shorter, and 20,000 sum to no overflow."""
TIE = -1
"""The length of the leg between two customers that must follow each other."""
NO_LIMIT = 10**18

# A site's own segment, with the segments' names. One that stands for several customers has a
# length.
SITE = record(
    length=np.int64,
    duration=np.int64,
    earliest=np.int64,
    latest=np.int64,
    stops=np.int32,
    breaches=np.int32,
    place=np.int32,  # the parts of a split order share theirs
    forbidden_row=np.int32,
)
VEHICLE = record(
    capacity=np.int64,
    max_length=np.int64,
    max_duration=np.int64,
    max_stops=np.int64,
    time_factor=np.float64,  # ticks of time for each in the table of times
    fixed_cost=np.float64,
    length_cost=np.float64,
    time_cost=np.float64,
    rate=np.float64,  # about what it pays for a unit of distance, its time included
    least_rate=np.float64,  # what it pays for that even where it would have waited
)


def _empty(*shape: int, kind: Any = np.int64) -> Any:
    return field(default_factory=lambda: np.zeros(shape, kind))


class Terms(Struct):
    sites: Annotated[Any, numba.from_dtype(SITE)[::1]]
    vehicles: Annotated[Any, numba.from_dtype(VEHICLE)[::1]]
    lengths: IntegerTable = _empty(0, 0)
    times: IntegerTable = _empty(0, 0)
    """Between sites. The same table as `lengths`, unless the instance has durations."""
    further_demand: IntegerTable = _empty(0, 0)
    further_capacity: IntegerTable = _empty(0, 0)
    """For each site and each vehicle, a column for each further dimension of load."""
    forbidden: FlagTable = _empty(0, 0, kind=np.bool_)
    """In a customer's `forbidden_row`, the depots that may not serve it."""
    available: FlagTable = _empty(0, 0, kind=np.bool_)
    """For each depot, the vehicles that it can send."""
    mixed: bool = False
    """Whether any depot can send more than one."""
    timed: bool = False
    has_windows: bool = False
    """For customers. Then a route's direction matters."""
    has_parts: bool = False
    """Whether some customers are parts of one split order."""
    additive: bool = False
    """Whether a stop adds to a route just its own amounts and a detour, wherever it is put. If so,
    the shortest detour is the best, and a route's segment can follow each removal and insertion."""
    mean_demand: float = 0.0
    time_weight: float = 0.0
    length_weight: float = 0.0
    further_weight: Floats = _empty(0, kind=np.float64)
    """The excess, in units of load, that one of each counts as."""

    def part(self, customers: Integers, depots: Integers) -> "Terms":
        sites = np.concatenate([customers, len(self.sites) - len(self.available) + depots])
        return replace(
            self,
            sites=self.sites[sites],
            further_demand=self.further_demand[sites],
            forbidden=np.ascontiguousarray(self.forbidden[:, depots]),
            available=self.available[depots],
        )

    def kinds(self, customers: Integers) -> Integers:
        """A number for each, which two share if they differ only in amounts that add up."""
        amounts = {"length", "duration", "stops", "place"}
        columns = [self.sites[name][customers] for name in SITE.names or () if name not in amounts]
        return np.unique(np.array(columns), axis=1, return_inverse=True)[1]


NO_TERMS = Terms(records(0, SITE), records(0, VEHICLE))
