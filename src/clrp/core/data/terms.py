"""What the routes of a rich network must keep and pay, as kernels take it.

Times and lengths are whole *ticks*, so that a route has the same sums in whatever order its parts
are put together. `scaling.py` makes all this from an instance.

The carrier is one more depot, the last, with the last vehicle. That takes one order at a time and
charges its price. So every customer is on a route, and all moves and crossovers serve for it too.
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
NO_CARRIER = -1

# A site's own segment, with the segments' names. One that stands for several customers has a
# length.
SITE = record(
    length=np.int64,
    duration=np.int64,
    earliest=np.int64,
    latest=np.int64,
    release=np.int64,
    loading=np.int64,  # a depot's
    stops=np.int32,
    breaches=np.int32,
    place=np.int32,  # the parts of a split order share theirs
    forbidden_row=np.int32,
    parts=np.int64,  # of its order
    carrier_price=np.int64,  # as the length that the carrier's vehicle would cost as much for
)
VEHICLE = record(
    capacity=np.int64,
    max_length=np.int64,
    max_duration=np.int64,
    max_stops=np.int64,
    max_trips=np.int64,
    earliest=np.int64,
    latest=np.int64,
    kind=np.int64,  # those of one kind give a route the same segments
    time_factor=np.float64,  # ticks of time for each in the table of times
    fixed_cost=np.float64,
    length_cost=np.float64,
    time_cost=np.float64,
    rate=np.float64,  # about what it pays for a unit of distance, its time included
    least_rate=np.float64,  # what it pays for that even where it would have waited
)
# The trucks that supply a depot. `room` is left on those that routes outside the network pay for.
INBOUND = record(capacity=np.int64, room=np.int64, cost=np.float64)


def _empty(*shape: int, kind: Any = np.int64) -> Any:
    return field(default_factory=lambda: np.zeros(shape, kind))


class Terms(Struct):
    sites: Annotated[Any, numba.from_dtype(SITE)[::1]]
    vehicles: Annotated[Any, numba.from_dtype(VEHICLE)[::1]]
    inbound: Annotated[Any, numba.from_dtype(INBOUND)[::1]]
    lengths: IntegerTable = _empty(0, 0)
    times: IntegerTable = _empty(0, 0)
    """Between sites. The same table as `lengths`, unless the instance has durations."""
    further_demand: IntegerTable = _empty(0, 0)
    """For each site, a row of further loads as `evaluation/load.py` lays them out."""
    further_capacity: IntegerTable = _empty(0, 0)
    """For each vehicle, a column for each further dimension of load."""
    forbidden: FlagTable = _empty(0, 0, kind=np.bool_)
    barred: FlagTable = _empty(0, 0, kind=np.bool_)
    """In a customer's `forbidden_row`, the depots and the vehicles that may not serve it."""
    available: FlagTable = _empty(0, 0, kind=np.bool_)
    """For each depot, the vehicles that it can send."""
    own_vehicles: int = 1
    """How many there are without the carrier's."""
    carrier: int = NO_CARRIER
    """Its depot."""
    mixed: bool = False
    """Whether any depot can send more than one."""
    timed: bool = False
    has_windows: bool = False
    """For customers. Then a route's direction matters."""
    has_bars: bool = False
    """Whether any vehicle is barred from any customer."""
    has_releases: bool = False
    has_pickups: bool = False
    has_trips: bool = False
    has_inbound: bool = False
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
            inbound=self.inbound[depots],
            carrier=len(depots) - 1 if depots[-1] == self.carrier else NO_CARRIER,
            further_demand=self.further_demand[sites],
            forbidden=np.ascontiguousarray(self.forbidden[:, depots]),
            available=self.available[depots],
        )

    def beside(self, loads: Integers) -> "Terms":
        """With the room on the inbound trucks that these loads of other routes pay for."""
        if not self.has_inbound:
            return self
        inbound = self.inbound.copy()
        inbound.room = np.maximum(inbound.room - loads, (inbound.room - loads) % inbound.capacity)
        return replace(self, inbound=inbound)

    def kinds(self, customers: Integers) -> Integers:
        """A number for each, which two share if they differ only in amounts that add up."""
        amounts = {"length", "duration", "stops", "place", "parts", "carrier_price"}
        sites = self.sites[customers]
        columns = [sites[name] for name in SITE.names or () if name not in amounts]
        # The carrier takes all parts of an order or none, which merged ones could not tell.
        divisible = (sites.parts > 1) & (sites.carrier_price < NO_LIMIT)
        columns.append(np.where(divisible, customers, -1))
        return np.unique(np.array(columns), axis=1, return_inverse=True)[1]


NO_TERMS = Terms(records(0, SITE), records(0, VEHICLE), records(0, INBOUND))
