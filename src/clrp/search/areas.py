"""Choose the routes and the depots around a customer that are to be solved again together."""

from typing import NamedTuple

import numpy as np

from clrp.core.compiled.arrays import Flags, Integers, Singles
from clrp.model.solution import Route
from clrp.search.incumbent import Incumbent
from clrp.tuning import RegionTuning

_OPEN_DEPOTS = 2
"""So many that are open are on offer to each customer, however many closed ones lie nearer."""


class Area(NamedTuple):
    routes: list[Route]
    free: Integers
    """Those of their customers that may move."""
    near_depots: Integers


def area_around(
    incumbent: Incumbent, centre: int, taken: Flags, whole_depots: int, tuning: RegionTuning
) -> Area:
    """Of customers that are not `taken`. Depots of up to so many customers come whole."""
    network, n = incumbent.network, incumbent.network.n
    trips = np.where(taken, np.inf, network.round_trips(centre, np.arange(n)))
    looked_at = min(int((~taken).sum()), 2 * tuning.most_whole_customers)
    near = np.sort(np.argpartition(trips, looked_at - 1)[:looked_at])
    near = near[np.argsort(trips[near], kind="stable")]

    small = np.bincount(incumbent.depot, minlength=network.m) <= whole_depots
    small[incumbent.depot[taken]] = False
    group = np.where(small[incumbent.depot], n + incumbent.depot, incumbent.route)
    free = np.flatnonzero(np.isin(group, _nearest_groups(incumbent, group, near, trips, tuning)))
    longest = tuning.most_whole_customers if small[incumbent.depot[centre]] else 0
    too_many = len(free) > max(longest, tuning.most_region_customers)
    if too_many and network.rich:  # whose routes come whole, since a run has limits of its own
        free = _nearest_routes(incumbent, near, tuning)
    elif too_many:
        free = np.sort(near[: tuning.free_customers])
    routes = [incumbent.routes[first] for first in np.unique(incumbent.route[free]).tolist()]
    return Area(routes, free, near_depots(incumbent, centre, free, tuning))


def _nearest_routes(incumbent: Incumbent, near: Integers, tuning: RegionTuning) -> Integers:
    """The customers of as many as a region holds, and of at least two."""
    routes = incumbent.route[near][np.sort(np.unique(incumbent.route[near], return_index=True)[1])]
    count = np.searchsorted(
        np.bincount(incumbent.route)[routes].cumsum(), tuning.most_region_customers
    )
    return np.flatnonzero(np.isin(incumbent.route, routes[: max(2, count)]))


def _nearest_groups(
    incumbent: Incumbent, group: Integers, near: Integers, trips: Singles, tuning: RegionTuning
) -> Integers:
    """Enough for a region, or else all up to a gap in the map."""
    nearest = near[np.sort(np.unique(group[near], return_index=True)[1])]
    groups, firsts = group[nearest], incumbent.genome[0] >= incumbent.network.n
    customers = np.bincount(group)[groups].cumsum()
    enough = np.bincount(group[firsts])[groups].cumsum() >= tuning.region_routes
    enough &= customers >= tuning.region_customers
    enough[: tuning.region_groups - 1], enough[-1] = False, True

    farthest = np.zeros(group.max() + 1, trips.dtype)
    np.maximum.at(farthest, group, trips)
    within = np.maximum.accumulate(farthest[groups])[:-1]
    gaps = trips[nearest[1:]] / np.maximum(within, np.finfo(np.float32).eps)
    sizes = customers[:-1]
    gaps[(2 * sizes < tuning.region_customers) | (sizes > tuning.most_region_customers)] = 0
    last = gaps.argmax() if gaps.max(initial=0) > tuning.isolation else enough.argmax()
    return groups[: last + 1]


def near_depots(
    incumbent: Incumbent, centre: int, free: Integers, tuning: RegionTuning
) -> Integers:
    """Those that the most customers have among their nearest."""
    network, n = incumbent.network, incumbent.network.n
    depots = np.argsort(network.round_trips(centre, n + np.arange(network.m)), kind="stable")
    opened = depots[np.bincount(incumbent.depot, minlength=network.m)[depots] > 0]
    votes = np.zeros(network.m, np.int64)
    for candidates, count in (depots, tuning.depots_per_customer), (opened, _OPEN_DEPOTS):
        candidates = candidates[: 3 * tuning.region_depots]
        trips = network.haul(free[:, None], candidates)
        np.add.at(votes, candidates[np.argsort(trips, kind="stable")[:, :count]], 1)
    ranking = np.argsort(-votes, kind="stable")[: tuning.region_depots]
    return ranking[votes[ranking] > 0]
