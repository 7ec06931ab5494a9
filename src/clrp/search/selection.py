"""Ways to select the areas of a plan that are solved again. Each yields batches of areas.

The areas of a batch have no route in common, so each can have a thread.
"""

import math
from collections.abc import Iterator

import numpy as np

from clrp.core.compiled.arrays import Flags, Floats, Integers, Singles
from clrp.model.solution import Route
from clrp.search.incumbent import Incumbent
from clrp.search.subproblem import Area
from clrp.tuning import RegionTuning

_OPEN_DEPOTS = 2
"""So many that are open are on offer to each customer, however many closed ones lie nearer."""
_LONG_ARC = 5
"""An arc leads to another town if it is so many times the mean."""
_MOST_LONG_ARCS = 40
_TOWN = 15
"""The fewest stops of a mean town. Smaller ones are within reach of the neighbour lists."""


class Regions:
    """The routes around the least visited customers."""

    def __init__(
        self, incumbent: Incumbent, tuning: RegionTuning, rng: np.random.Generator
    ) -> None:
        self.incumbent, self.tuning, self.rng = incumbent, tuning, rng
        self.visits = np.zeros(incumbent.network.n)

    def select(self, count: int, size: int, centres: Flags | bool = True) -> list[Area]:
        """Up to so many, each of about this size, around any of the `centres`."""
        areas, taken = list[Area](), np.zeros(len(self.visits), np.bool_)
        while len(areas) < count and (open_centres := centres & ~taken).any():
            centre = int(np.where(open_centres, self._crowding(size), np.inf).argmin())
            whole_depots = self.tuning.small_depot * self.rng.choice([1, 4])
            area = area_around(self.incumbent, centre, taken, size, whole_depots, self.tuning)
            self.visits[area.free] += 1
            taken[[stop for route in area.routes for stop in route.customers]] = True
            areas.append(area)
        return areas

    def _crowding(self, size: int) -> Floats:
        """The visits of customers with near numbers count too, so that regions overlap little."""
        n = len(self.visits)
        reach = np.clip(np.arange(n) + np.array([[-1], [1]]) * size // 4, 0, n)
        low, high = np.append(0, self.visits.cumsum())[reach]
        around = (high - low) / np.maximum(1, reach[1] - reach[0])
        return self.visits + around + 0.1 * self.rng.random(n)


def area_around(
    incumbent: Incumbent,
    centre: int,
    taken: Flags,
    size: int,
    whole_depots: int,
    tuning: RegionTuning,
) -> Area:
    """About `size` customers that are not `taken`, by whole routes.

    A depot with up to `whole_depots` customers comes with all of them, and so can close. Where
    whole routes would be too many customers, only the nearest may move.
    """
    network, n = incumbent.network, incumbent.network.n
    trips = np.where(taken, np.inf, network.round_trips(centre, np.arange(n)))
    looked_at = min(int((~taken).sum()), 8 * max(size, tuning.region_customers))
    near = np.sort(np.argpartition(trips, looked_at - 1)[:looked_at])
    near = near[np.argsort(trips[near], kind="stable")]

    small = np.bincount(incumbent.depot, minlength=network.m) <= whole_depots
    small[incumbent.depot[taken]] = small[network.is_carrier] = False
    group = np.where(small[incumbent.depot], n + incumbent.depot, incumbent.route)
    groups = _nearest_groups(incumbent, group, near, trips, size, tuning)
    free = np.flatnonzero(np.isin(group, groups))
    most = tuning.most_whole_customers if small[incumbent.depot[centre]] else 0
    if len(free) > max(most, tuning.oversize * size):
        free = np.sort(near[: size + size // 3])
    return _area(incumbent, centre, free, tuning)


def _area(incumbent: Incumbent, centre: int, free: Integers, tuning: RegionTuning) -> Area:
    routes = [incumbent.routes[name] for name in np.unique(incumbent.route[free]).tolist()]
    return Area(routes, free, _near_depots(incumbent, centre, free, tuning))


def _nearest_groups(
    incumbent: Incumbent,
    group: Integers,
    near: Integers,
    trips: Singles,
    size: int,
    tuning: RegionTuning,
) -> Integers:
    """Enough routes or depots for a region, or else all up to a gap in the map."""
    nearest = near[np.sort(np.unique(group[near], return_index=True)[1])]
    groups, firsts = group[nearest], incumbent.genome[0] >= incumbent.network.n
    customers = np.bincount(group)[groups].cumsum()
    routes = math.ceil(tuning.region_routes * min(1.0, size / tuning.region_customers))
    enough = (np.bincount(group[firsts])[groups].cumsum() >= routes) & (customers >= size)
    enough[:2], enough[-1] = False, True  # two whole depots would leave little to choose

    farthest = np.zeros(group.max() + 1, trips.dtype)
    np.maximum.at(farthest, group, trips)
    within = np.maximum.accumulate(farthest[groups])[:-1]
    gaps = trips[nearest[1:]] / np.maximum(within, np.finfo(np.float32).eps)
    gaps[(2 * customers[:-1] < size) | (customers[:-1] > tuning.oversize * size)] = 0
    last = gaps.argmax() if gaps.max(initial=0) > tuning.isolation else enough.argmax()
    return groups[: last + 1]


def _near_depots(
    incumbent: Incumbent, centre: int, free: Integers, tuning: RegionTuning
) -> Integers:
    """Those that the most customers have among their nearest."""
    network, n = incumbent.network, incumbent.network.n
    depots = np.argsort(network.round_trips(centre, n + np.arange(network.m)), kind="stable")
    depots = depots[depots != network.terms.carrier]
    opened = depots[incumbent.usage[1][depots] > 0]
    votes = np.zeros(network.m, np.int64)
    for candidates, count in (depots, tuning.depots_per_customer), (opened, _OPEN_DEPOTS):
        candidates = candidates[: 3 * tuning.region_depots]
        trips = network.haul(free[:, None], candidates)
        np.add.at(votes, candidates[np.argsort(trips, kind="stable")[:, :count]], 1)
    if incumbent.usage[2][-1] < network.quotas.least[-1]:  # any closed one may have to open
        votes[depots[incumbent.usage[1][depots] == 0][: tuning.region_depots]] += len(free)
    ranking = np.argsort(-votes, kind="stable")[: tuning.region_depots]
    return ranking[votes[ranking] > 0]


def districts(incumbent: Incumbent, tuning: RegionTuning) -> Iterator[list[Area]]:
    """A few neighbouring depots with all their routes, until each open one has had its turn."""
    network, n = incumbent.network, incumbent.network.n
    waiting, depots = ~network.is_carrier, np.flatnonzero(~network.is_carrier)
    while (waiting := waiting & (incumbent.usage[1] > 0)).any():
        centre = int(np.flatnonzero(waiting[incumbent.depot])[0])
        near = np.argsort(network.round_trips(centre, n + depots), kind="stable")
        opened = near[incumbent.usage[1][near] > 0]
        opened = np.union1d(opened[: tuning.region_depots], incumbent.depot[centre])
        waiting[opened] = False
        free = np.flatnonzero(np.isin(incumbent.depot, opened))
        area = _area(incumbent, centre, free, tuning)
        yield [area._replace(near_depots=depots) if network.m <= 2 * tuning.region_depots else area]


def between_towns(incumbent: Incumbent) -> list[Area]:
    """The ends of the arcs between towns, if routes visit several. All else stays as it is.

    No neighbour list leads from one town to another, so no other search changes their order.
    """
    network, after = incumbent.network, incumbent.genome[1].astype(np.int64)
    inner = np.flatnonzero(after < network.n)
    arcs = network.cost(inner, after[inner])
    longest = np.argsort(-arcs, kind="stable")[:_MOST_LONG_ARCS]
    ends = inner[longest[arcs[longest] > _LONG_ARC * arcs.sum() / max(1, len(arcs))]]
    routes = [incumbent.routes[name] for name in np.unique(incumbent.route[ends]).tolist()]
    stops, towns = sum(len(route.customers) for route in routes), len(ends) + len(routes)
    if not routes or stops < _TOWN * towns:
        return []
    return [Area(routes, np.union1d(ends, after[ends]), np.zeros(0, np.int64))]


def sectors(
    incumbent: Incumbent, routes: list[Route], size: int, rng: np.random.Generator
) -> list[Area]:
    """Of about so many customers. Routes are divided by their centres, in a random direction."""
    sizes = np.array([len(route.customers) for route in routes])
    parts, customers = round(sizes.sum() / size), np.concatenate([r.customers for r in routes])
    if parts <= 1:
        return [Area(routes, np.sort(customers), np.zeros(0, np.int64))]
    if len(routes) == 1:
        return []
    points = incumbent.network.coordinates[customers]
    centres = np.add.reduceat(points, sizes.cumsum() - sizes) / sizes[:, None]
    # A direction between two routes is likely to lie along the longer side.
    one, other = rng.choice(centres, 2, replace=False)
    order = np.argsort(centres @ (one - other), kind="stable")
    wanted = sizes.sum() * (parts // 2) / parts
    cut = int(np.clip(np.searchsorted(sizes[order].cumsum(), wanted), 1, len(routes) - 1))
    halves = [routes[index] for index in order[:cut]], [routes[index] for index in order[cut:]]
    return [area for half in halves for area in sectors(incumbent, half, size, rng)]
