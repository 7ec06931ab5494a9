"""The kernel that mends duals under which some trips still have a negative reduced cost."""

from clrp.core.compiled.arrays import Floats, IntegerTable
from clrp.core.compiled.jit import kernel


@kernel
def cover(stops: IntegerTable, costs: Floats, need: Floats, surcharges: Floats) -> None:
    """Surcharge few stops, by little, until none of these trips costs less than 0.

    They come cheapest first. Each puts its lack on the stop that most other trips need it on.
    """
    for trip in range(len(costs)):
        if costs[trip] >= 0:
            continue
        for j in range(len(need)):
            need[j] = 0.0
        for other in range(trip, len(costs)):
            for at in range(stops.shape[1]):
                if stops[other, at] >= 0 and costs[other] < 0:
                    need[stops[other, at]] += min(-costs[other], -costs[trip])
        best, amount = stops[trip, 0], -costs[trip]
        for at in range(stops.shape[1]):
            if stops[trip, at] >= 0 and need[stops[trip, at]] > need[best]:
                best = stops[trip, at]
        surcharges[best] += amount
        for other in range(trip, len(costs)):
            for at in range(stops.shape[1]):
                if stops[other, at] == best:
                    costs[other] += amount
