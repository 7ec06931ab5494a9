"""The read-only arrays that every kernel works from.

A *site* is a row of the cost matrix: customers are 0 to n - 1, and depot d is n + d.
"""

from dataclasses import replace

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Integers, Singles, SingleTable, SiteTable
from clrp.core.compiled.jit import kernel
from clrp.core.compiled.struct import Struct
from clrp.core.data.terms import Terms

NO_QUOTA = -1


class Quotas(Struct):
    """The limits of a network as a whole.

    In this order: the routes of each vehicle, the open sizes of each site, and the open depots.
    """

    least: Integers
    most: Integers
    counted: Flags
    """The depots that count as open ones. Those that are forced open have been counted already."""
    of_site: Integers
    """For each depot that is one of several sizes, the quota that they share."""

    def used_by(self, depots: Flags) -> Integers:
        used = np.bincount(self.of_site[depots & (self.of_site >= 0)], minlength=len(self.most))
        used[-1] = self.counted[depots].sum()
        return used

    def allow(self, depots: Flags) -> bool:
        used = self.used_by(depots)
        return bool(self.least[-1] <= used[-1] and (used <= self.most).all())

    def are_at_a_bound(self, depots: Flags) -> bool:
        count = self.counted[depots].sum()
        return bool(count >= self.most[-1] or 0 < self.least[-1] >= count)

    def unbounded(self) -> "Quotas":
        """With any number of depots."""
        return replace(self, least=0 * self.least, counted=self.counted & False)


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
    """For each customer, all depots by the cost of the round trip, and last the carrier."""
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
    """Bounds over all vehicles but the carrier's."""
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
