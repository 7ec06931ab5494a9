"""The read-only arrays that every kernel works from.

A *site* is a row of the cost matrix: customers are 0 to n - 1, and depot d is n + d.
"""

from clrp.core.compiled.arrays import Flags, Floats, Integers, Singles, SingleTable, SiteTable
from clrp.core.compiled.jit import kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.terms import Terms


class Problem(Struct):
    n: int
    m: int
    cost: SingleTable
    cost_to: SingleTable
    """The transpose of `cost`; the same array where costs are symmetric."""
    directed: bool
    """Whether a route may differ from its reverse."""
    neighbours: SiteTable
    """For each customer, the nearest others, nearest first."""
    depots_by_distance: SiteTable
    """For each customer, all depots by the cost of the round trip."""
    demand: Integers
    smallest_demand: int
    total_demand: int
    load_scale: float
    """How many units of load make one unit of the instance's demand."""
    vehicle_capacity: int
    vehicle_cost: float
    depot_capacity: Integers
    max_routes: Integers
    opening_cost: Floats
    every_depot: Flags
    """All true: for kernels that are told where new routes may start."""
    big_m: float
    """No ordinary plan costs this much. `big_m.py` has lowered the costs above it."""
    epsilon: float
    """A gain below this is rounding noise."""
    prohibitive: float
    """A penalty per unit of load that outweighs whatever one move can save."""
    rich: bool
    """If so, routes cost and hold what `terms` says. `cost`, `vehicle_capacity` and `vehicle_cost`
    are then those of a typical vehicle, and only guide the search."""
    terms: Terms


@kernel
def find_neighbours(
    cost: SingleTable, cost_to: SingleTable, neighbours: SiteTable, gaps: Singles
) -> None:
    n, width = neighbours.shape
    for customer in range(n):
        found = 0
        # Outwards from the customer's own number, so that ties do not all favour the same few.
        for step in range(2, n + 1):
            other = customer + step // 2 if step % 2 == 0 else customer - step // 2
            other = other - n if other >= n else other + n if other < 0 else other
            gap = min(cost[customer, other], cost_to[customer, other])
            if found == width and gap >= gaps[width - 1]:
                continue
            found = min(found + 1, width)
            rank = found - 1
            while rank > 0 and gaps[rank - 1] > gap:
                gaps[rank] = gaps[rank - 1]
                neighbours[customer, rank] = neighbours[customer, rank - 1]
                rank -= 1
            gaps[rank] = gap
            neighbours[customer, rank] = other
