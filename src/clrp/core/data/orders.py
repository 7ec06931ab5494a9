"""The core's customers: one for each order, and several for one that is split."""

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.splitting import fills, oversized

_MOST_BULK_PARTS = 30
"""An order is cut to the smallest vehicle, unless that gives more parts than this."""
_HALVINGS = 5
_MOST_HALVED_ORDERS = 100


def order_parts(instance: Instance, loads: Loads) -> tuple[Integers, Integers]:
    """The instance's customer of each, and its load in whole units.

    A split order is full loads, and then ever smaller parts. The search puts those together again
    as it likes, so it chooses how the order is shared.
    """
    demands = np.array(loads.demands, np.int64)
    large = oversized(instance)
    fitting = np.setdiff1d(np.arange(len(demands)), large)
    demands[fitting] = np.minimum(demands[fitting], max(loads.vehicles))
    shares = fills(instance)[:, large]
    # Any other that is too large goes whole, by the carrier.
    split = instance.split_orders & (demands[large] > 0) & np.isfinite(shares).any(axis=0)
    large, whole = large[split], np.setdiff1d(np.arange(len(demands)), large[split])
    customers, parts = [whole], [demands[whole]]
    halvings = _HALVINGS if len(large) <= _MOST_HALVED_ORDERS else 2
    for customer, needs in zip(large, shares[:, split].T, strict=True):
        demand = int(demands[customer])
        sizes = np.floor(demand / needs[np.isfinite(needs)] * (1 + 1e-13))
        sizes = sizes.clip(1, max(1, *loads.depots))
        bulk = sizes[sizes * _MOST_BULK_PARTS >= demand].min(initial=sizes.max())
        parts.append(np.array(_cut(demand, int(bulk), halvings)))
        customers.append(np.full(len(parts[-1]), customer))
    return np.concatenate(customers), np.concatenate(parts)


def _cut(demand: int, bulk: int, halvings: int) -> list[int]:
    """Full loads and the remainder stay possible: each is a sum of parts."""
    full, remainder = divmod(demand, bulk)
    parts = [bulk] * (full - 1)
    for rest in bulk, remainder:
        for _ in range(halvings - 1):
            parts.append(half := (rest + 1) // 2)
            rest -= half
        parts.append(rest)
    return [part for part in parts if part]
