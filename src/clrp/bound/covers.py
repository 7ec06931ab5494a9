"""Cuts from the knapsack that says that the open depots hold all the demand.

An LP over the cut's factors finds the most violated one (a Fenchel cut, Boyd 1994). Its rows are
the sets of depots that suffice, which a dynamic program supplies one by one.
"""

import math
from collections.abc import Iterator

import highspy
import numpy as np

from clrp.bound.formulation import Row, linear
from clrp.bound.master import Master
from clrp.bound.relaxation import SLACK, Positions
from clrp.model.arguments import Numbers

_MOST_DEPOTS, _MOST_CELLS, _MOST_SETS = 60, 10_000, 150
_VIOLATION = 0.003


def depot_covers(master: Master) -> Iterator[Row]:
    """They hold where the depots are fixed as they are now."""
    network, m = master.form.network, len(master.form.opened)
    fixed, free = master.least[:m] > 0, np.flatnonzero(master.least[:m] < master.most[:m])
    supplies, opened = (
        network.supplies * (SLACK if network.is_split.any() else 1),
        master.variables[free],
    )
    needed = network.needed[:, 0].max() - supplies[fixed].sum()
    if not 0 < needed <= supplies[free].sum() or len(free) > _MOST_DEPOTS:
        return
    cell = max(1.0, math.ceil(needed / _MOST_CELLS))
    sizes = np.ceil(np.minimum(supplies[free], needed) / cell).astype(np.int64)
    cells = math.ceil(needed / cell)
    if sizes[opened > 1 - _VIOLATION].sum() >= cells:
        return
    highs, columns = highspy.Highs(), np.arange(len(free) + 1, dtype=np.int32)  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.addVars(len(columns), np.zeros(len(columns)), np.append(np.ones(len(free)), len(free)))
    highs.changeColsCost(len(columns), columns, np.append(opened + 1e-4, -1))
    factors, least = np.ones(len(free)), math.inf
    for _ in range(_MOST_SETS):
        chosen = _cheapest_cover(factors, sizes, cells)
        if factors @ chosen > least - 1e-6:
            break
        highs.addRow(0, math.inf, len(columns), columns, np.append(chosen, -1))
        highs.run()
        values = np.maximum(highs.getSolution().col_value, 0)
        factors, least = values[:-1], float(values[-1])
        if least - factors @ opened < _VIOLATION:
            return
    least = float(factors @ _cheapest_cover(factors, sizes, cells)) - 1e-9
    if least - factors @ opened > _VIOLATION:
        yield master.form.elastic(linear([(free, factors)], least))


def _cheapest_cover(costs: Numbers, sizes: Positions, needed: int) -> Numbers:
    """1 for each item in the cheapest set whose sizes reach what is needed."""
    least, taken = np.append(0, np.full(needed, np.inf)), []
    for cost, size in zip(costs.tolist(), sizes.tolist(), strict=True):
        with_it = np.concatenate([np.zeros(size), least[: needed + 1 - size]]) + cost
        taken.append(with_it < least)
        least = np.minimum(least, with_it)
    chosen = np.zeros(len(costs))
    for item in reversed(range(len(costs))):
        if taken[item][needed]:
            chosen[item], needed = 1, max(0, needed - sizes[item])
    return chosen
