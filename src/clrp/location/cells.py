"""Cut a network's map in two, where the cut does least harm."""

import numpy as np

from clrp.core.compiled.arrays import Integers
from clrp.core.data.network import Network


def halves(network: Network, least_gap: float) -> list[tuple[Integers, Integers]]:
    """The customers and the depots of each. Empty if no cut lets both hold their own demand.

    The cut goes through the widest gap between customers, in the middle half of them. It must be
    at least that share of their extent.
    """
    n, sites = network.n, network.coordinates
    along = sites[:, np.ptp(sites[:n], axis=0).argmax()]
    customers, depots = np.argsort(along[:n], kind="stable"), np.argsort(along[n:], kind="stable")
    cuts = np.arange(max(1, n // 4), 3 * n // 4)
    low, high = along[customers[cuts - 1]], along[customers[cuts]]
    depot_cuts = np.searchsorted(along[n + depots], (low + high) / 2)
    demand = network.demand[customers].cumsum()[cuts - 1]
    supply = np.append(0, network.depot_capacity[depots].cumsum(dtype=np.float64))
    sound = (depot_cuts > 0) & (depot_cuts < network.m) & (supply[depot_cuts] >= demand)
    sound &= supply[-1] - supply[depot_cuts] >= network.total_demand - demand
    sound &= high - low >= least_gap * np.ptp(along[:n])
    if not sound.any():
        return []
    best = np.where(sound, high - low, -1).argmax()
    sides = zip(
        np.split(customers, [cuts[best]]), np.split(depots, [depot_cuts[best]]), strict=True
    )
    return [(np.sort(served), np.sort(serving)) for served, serving in sides]
