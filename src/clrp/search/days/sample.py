"""The order in which days are sampled, so that the first few already stand for all."""

from collections.abc import Sequence

import numpy as np

from clrp.model.days import Stops
from clrp.model.distances import Distances
from clrp.model.instance import Instance

_MOST_ZONES = 32


def representative_order(instance: Instance, days: Sequence[Stops]) -> list[int]:
    """Each next day brings the sample's work in each zone closest to the mean day's (herding).

    Orders follow the weekday and the region, so five days at random may well miss a region.
    """
    work = 1 + instance.demands / (instance.demands.mean() or 1)
    zones = _zones(instance)
    profiles = np.array([np.bincount(zones[stops], work[stops], _MOST_ZONES) for stops in days])
    profiles -= profiles.mean(axis=0)
    order, waiting, drift = [], list(range(len(days))), np.zeros(_MOST_ZONES)
    while waiting:
        order.append(waiting.pop(int(((drift + profiles[waiting]) ** 2).sum(axis=1).argmin())))
        drift += profiles[order[-1]]
    return order


def _zones(instance: Instance) -> Stops:
    """For each stop, the nearest of some depots."""
    m, distances = instance.depot_count, Distances(instance)
    sites = m + np.arange(instance.customer_count)
    zones, nearest = np.zeros(len(sites), np.int64), np.full(len(sites), np.inf)
    for zone, depot in enumerate(range(0, m, 1 + (m - 1) // _MOST_ZONES)):
        lengths = distances.between(np.array([depot]), sites)
        zones[lengths < nearest] = zone
        nearest = np.minimum(nearest, lengths)
    return zones
