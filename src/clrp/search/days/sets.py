"""The sets of depots that may be open together, and those that lie near a given one."""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice, zip_longest

import numpy as np

from clrp.model.distances import Distances
from clrp.model.feasibility import usable_depots
from clrp.model.instance import Instance

Depots = frozenset[int]

_FEW_SETS = 64
"""Up to so many sets are all tried."""
_MOST_LISTED = 1024


class Sets:
    def __init__(self, instance: Instance) -> None:
        self._instance, status = instance, instance.depot_status
        self.forced = Depots(depot for depot, state in enumerate(status) if state == "open")
        taken = {instance.one_of[depot] for depot in self.forced} - {""}
        room = len(self.forced) < instance.max_depots
        free = [
            depot
            for depot in usable_depots(instance)
            if room and not status[depot] and instance.one_of[depot] not in taken
        ]
        self.free = sorted(free, key=lambda depot: instance.opening_costs[depot])
        """Those that are left to choose from, cheapest first."""
        self.every = self._listed()
        """All sets where they are few, and else none."""

    def rent(self, depots: Iterable[int]) -> float:
        return float(self._instance.opening_costs[sorted(depots)].sum())

    def allow(self, depots: Depots) -> bool:
        instance = self._instance
        sites = [site for depot in depots if (site := instance.one_of[depot])]
        counted = instance.min_depots <= len(depots) <= instance.max_depots
        return counted and len(set(sites)) == len(sites)

    def fitted(self, wanted: Iterable[int]) -> Depots:
        """The forced depots, those of `wanted` that fit in turn, and the cheapest to make up."""
        instance, chosen, free = self._instance, set(self.forced), set(self.free)
        sites = {instance.one_of[depot] for depot in chosen}
        for depots, enough in (wanted, instance.max_depots), (self.free, instance.min_depots):
            for depot in depots:
                site = instance.one_of[depot]
                if len(chosen) < enough and depot in free and not (site and site in sites):
                    chosen.add(depot)
                    sites.add(site)
        return Depots(chosen)

    def around(self, depots: Depots) -> Iterator[Depots]:
        """Drops, swaps and additions by turns. Swaps are for near depots first, and additions
        are of far ones first."""
        own = [depot for depot in reversed(self.free) if depot in depots]
        others = np.array([depot for depot in self.free if depot not in depots], np.int64)
        gaps = Distances(self._instance).between(np.array(own, np.int64)[:, None], others)
        drops = (depots - {depot} for depot in own)
        swaps = (
            depots - {depot} | {other}
            for nearest in others[np.argsort(gaps, kind="stable")].T.tolist()
            for depot, other in zip(own, nearest, strict=True)
        )
        farthest = others[np.argsort(-gaps.min(axis=0, initial=np.inf), kind="stable")].tolist()
        return filter(self.allow, in_turn(drops, swaps, (depots | {other} for other in farthest)))

    def _listed(self) -> list[Depots]:
        least = max(0, self._instance.min_depots - len(self.forced))
        most = int(min(len(self.free), self._instance.max_depots - len(self.forced)))
        choices = chain.from_iterable(combinations(self.free, k) for k in range(least, most + 1))
        listed = [self.forced.union(choice) for choice in islice(choices, _MOST_LISTED + 1)]
        allowed = list(filter(self.allow, listed))
        return allowed if len(allowed) <= _FEW_SETS and len(listed) <= _MOST_LISTED else []


def in_turn(*rankings: Iterable[Depots]) -> Iterator[Depots]:
    """The first of each ranking, then the second of each, and so on."""
    return (one for rank in zip_longest(*rankings) for one in rank if one is not None)
