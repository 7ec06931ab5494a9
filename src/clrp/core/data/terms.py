"""What a rich network has beyond the paper's problem, as kernels take it.

Times and lengths are whole *ticks*, so that a route has the same sums in whatever order its parts
are put together. `scaling.py` makes all this from an instance.
"""

from dataclasses import replace
from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import (
    Flags,
    FlagTable,
    Floats,
    FloatTable,
    Integers,
    IntegerTable,
    record,
    records,
)
from clrp.core.compiled.struct import Struct

TICKS_PER_MINUTE = 10**9
NO_ROAD = 4 * 10**14
"""The length of a leg with no road. All others are shorter, and 20,000 sum to no overflow."""
NO_LIMIT = 10**18

SITE = record(
    service=np.int64,
    earliest=np.int64,
    latest=np.int64,
    stops=np.int64,  # 0 for a depot, and more than 1 for merged customers
    place=np.int64,  # the parts of a split order share theirs
    forbidden_row=np.int64,  # its row of `forbidden`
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
    arc_factor=np.float64,  # the least that it pays for each unit in the problem's table of costs
    share=np.float64,  # of the demand, at a guess
)


class Terms(Struct):
    sites: Annotated[Any, numba.from_dtype(SITE)[::1]]
    vehicles: Annotated[Any, numba.from_dtype(VEHICLE)[::1]]
    lengths: IntegerTable
    times: IntegerTable
    """Between sites. The same table as `lengths`, unless the instance has durations."""
    timed: bool
    has_windows: bool
    """For customers. Then a route's direction matters."""
    has_parts: bool
    """Whether some customers are parts of one split order."""
    additive: bool
    """Whether a stop adds to a route just its own amounts and a detour, wherever it is put. If so,
    the shortest detour is the best, and removal and insertion keep a route's trip up to date."""
    measures: IntegerTable
    """For each site, its demand in each further measure."""
    measure_capacity: IntegerTable
    forbidden: FlagTable
    """For each kind of customer, the depots that may not serve it."""
    available: FlagTable
    """For each depot, the vehicles that it can send."""
    mixed: bool
    """Whether any depot can send more than one."""
    handling_cost: Floats
    least: Integers
    most: Integers
    """The *quotas*: the routes of each vehicle, and last the number of open depots."""
    counted: Flags
    """The depots that count in that last quota."""
    largest_load: int
    typical_leg: int
    unit: float
    """A typical demand. A stop too many counts as that much excess."""
    time_weight: float
    length_weight: float
    measure_weight: Floats
    """The excess that one of each counts as."""

    def part(self, customers: Integers, depots: Integers) -> "Terms":
        sites = np.concatenate([customers, len(self.sites) - len(self.counted) + depots])
        return replace(
            self,
            sites=self.sites[sites],
            measures=self.measures[sites],
            forbidden=np.ascontiguousarray(self.forbidden[:, depots]),
            available=self.available[depots],
            handling_cost=self.handling_cost[depots],
            counted=self.counted[depots],
        )

    def surcharges(self, customers: Integers | int, depots: Integers, bar: float) -> FloatTable:
        """What a unit of load costs beyond its trip. The two are broadcast against each other."""
        return (
            self.handling_cost[depots]
            + bar * self.forbidden[self.sites.forbidden_row[customers], depots]
        )

    @property
    def bounds_depots(self) -> bool:
        return bool(len(self.most)) and (self.least[-1] > 0 or self.most[-1] < self.counted.sum())


_NO_TABLE, _NO_FLAGS = np.zeros((0, 0), np.int64), np.zeros((0, 0), np.bool_)
NO_TERMS = Terms(
    sites=records(0, SITE),
    vehicles=records(0, VEHICLE),
    lengths=_NO_TABLE,
    times=_NO_TABLE,
    timed=False,
    has_windows=False,
    has_parts=False,
    additive=False,
    measures=_NO_TABLE,
    measure_capacity=_NO_TABLE,
    forbidden=_NO_FLAGS,
    available=_NO_FLAGS,
    mixed=False,
    handling_cost=np.zeros(0),
    least=np.zeros(0, np.int64),
    most=np.zeros(0, np.int64),
    counted=np.zeros(0, np.bool_),
    largest_load=0,
    typical_leg=0,
    unit=0.0,
    time_weight=0.0,
    length_weight=0.0,
    measure_weight=np.zeros(0),
)
