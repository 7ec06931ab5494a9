"""The read-only arrays that every kernel works from.

A *site* is a row of the cost matrix: customers are 0 to n - 1, and depot d is n + d.
"""

from clrp.core.compiled.arrays import Flags, Floats, Integers, Singles, SingleTable, SiteTable
from clrp.core.compiled.jit import kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.terms import Terms


class Quotas(Struct):
    """The limits of a network as a whole: the routes of each vehicle, and last the open depots."""

    least: Integers
    most: Integers
    counted: Flags
    """The depots that count as open ones. Those that are forced open have been counted already."""

    def allow(self, depots: Flags) -> bool:
        return bool(self.least[-1] <= self.counted[depots].sum() <= self.most[-1])

    def are_at_a_bound(self, depots: Flags) -> bool:
        count = self.counted[depots].sum()
        return bool(count >= self.most[-1] or 0 < self.least[-1] >= count)

    def unbounded(self) -> "Quotas":
        """With any number of depots."""
        return Quotas(0 * self.least, self.most, self.counted & False)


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
    rate: float
    """In a rich problem, these three are a typical route's."""
    largest_load: int
    least_fixed_cost: float
    least_rate: float
    """Bounds over all vehicles."""
    depot_capacity: Integers
    max_routes: Integers
    opening_cost: Floats
    handling_cost: Floats
    quotas: Quotas
    every_depot: Flags
    """All true: for kernels that are told where new routes may start."""
    big_m: float
    most_cost: float
    """No arc, depot or route costs more. See `big_m.py`."""
    epsilon: float
    """A gain below this is rounding noise."""
    prohibitive: float
    """A penalty per unit of load that outweighs whatever one move can save."""
    rich: bool
    """If so, routes cost and hold what `terms` says, and `cost` only guides the search."""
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
