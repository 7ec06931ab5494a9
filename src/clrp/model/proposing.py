"""Propose places for depots among the customers, spread by demand."""

import numpy as np
from numpy.typing import NDArray

from clrp.model.arguments import Numbers
from clrp.model.distances import axes_of

_SAMPLE = 2000
_ROUNDS = 10
_GOLDEN = (5**0.5 - 1) / 2


def propose(
    count: int, demands: Numbers, points: Numbers | None, on_earth: bool, table: Numbers | None
) -> NDArray[np.int64]:
    """The customers at whose places to try depots: a p-median, by greedy choice and then medoids.

    `points` are used if there are any, so that the choice stays when road distances are added.
    There are fewer than `count` only if there are fewer places.
    """
    known = points if points is not None else table
    assert known is not None
    _, sites, place = np.unique(known, axis=0, return_index=True, return_inverse=True)
    # A place with no demand still counts a little, so that it can be chosen.
    weights = np.bincount(place.ravel(), demands + (demands.mean() or 1) * 1e-6).astype(float)
    if len(sites) > _SAMPLE:
        # A weighted sample (Efraimidis and Spirakis), from numbers that are even and not random.
        keys = -np.log((1 + np.arange(len(sites))) * _GOLDEN % 1) / weights
        sample = np.argsort(keys, kind="stable")[: max(_SAMPLE, count)]
        sites, weights = sites[sample], np.maximum(weights[sample], 1 / keys[sample[-1]])
    if count >= len(sites):
        return np.sort(sites)
    if points is not None:
        axes = axes_of(points[sites], on_earth)
        lengths = np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in axes))
    else:
        lengths = known[np.ix_(sites, sites)]
        lengths = np.nan_to_num(lengths, posinf=10 * lengths[np.isfinite(lengths)].max())
    return np.sort(sites[_medoids(_greedy(count, lengths, weights), lengths, weights)])


def _greedy(count: int, lengths: Numbers, weights: Numbers) -> list[int]:
    nearest, chosen = np.full(len(weights), lengths.max()), list[int]()
    gains = (nearest - lengths) @ weights
    for _ in range(count):
        chosen.append(best := int(gains.argmax()))
        won = np.flatnonzero(lengths[best] < nearest)
        before, after = (
            (near - lengths[:, won]).clip(0) for near in (nearest[won], lengths[best, won])
        )
        gains -= (before - after) @ weights[won]
        gains[best], nearest[won] = -np.inf, lengths[best, won]
    return chosen


def _medoids(chosen: list[int], lengths: Numbers, weights: Numbers) -> list[int]:
    for _ in range(_ROUNDS):
        owner = lengths[chosen].argmin(axis=0)
        owner[chosen] = range(len(chosen))
        groups = (np.flatnonzero(owner == at) for at in range(len(chosen)))
        chosen = [int(g[(lengths[np.ix_(g, g)] @ weights[g]).argmin()]) for g in groups]
    return chosen
