"""Lengths and times between any of an instance's places, worked out when they are asked for."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clrp.core.compiled.arrays import Integers, IntegerTable
from clrp.core.data.terms import NO_ROAD, TICKS_PER_MINUTE
from clrp.model.distances import Distances
from clrp.model.instance import Instance

_BLOCK_CELLS = 2**15
"""So many costs at a time stay in the processor's cache."""
_SAMPLED_PLACES = 300
_TICKS_OF_A_LONG_LEG = 1e13


class Travel(Distances):
    """A *place* is a row of the instance's points or distances."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._places = instance.depot_count + instance.customer_count

    @cached_property
    def _sample(self) -> tuple[Integers, Integers]:
        """Pairs of places that have a road of some length."""
        some = np.arange(0, self._places, 1 + self._places // _SAMPLED_PLACES)
        lengths = self.between(some[:, None], some)
        origins, destinations = np.nonzero(np.isfinite(lengths) & (lengths > 0))
        return some[origins], some[destinations]

    @cached_property
    def ticks_per_distance(self) -> float:
        if not len(lengths := self.between(*self._sample)):
            return _TICKS_OF_A_LONG_LEG / 1e4
        longest = lengths.max() if self.axes is None else self._diameter()
        return _TICKS_OF_A_LONG_LEG / min(longest, 1000 * float(np.median(lengths)))

    def _diameter(self) -> float:
        return float(self.between(np.zeros(1, np.int64), np.arange(self._places)).max())

    @cached_property
    def time_per_length(self) -> float:
        """For a typical leg, the ticks in the table of times for each in that of lengths."""
        if self.durations is None:
            return 1.0
        paces = self.durations[self._sample] / self.between(*self._sample)
        minutes = float(np.median(paces)) if len(paces) else 1.0
        return minutes * TICKS_PER_MINUTE / self.ticks_per_distance

    def lengths(self, origins: Integers, destinations: Integers) -> IntegerTable:
        """In ticks."""
        distances = self.between(origins, destinations)
        ticks = np.minimum(distances * self.ticks_per_distance, NO_ROAD - 1).round()
        distances[origins == destinations] = ticks[origins == destinations] = 0
        return np.where(np.isinf(distances), NO_ROAD, ticks).astype(np.int64)

    def times(self, origins: Integers, destinations: Integers) -> IntegerTable:
        """In ticks, which each vehicle's pace multiplies. With no durations, the lengths."""
        if self.durations is None:
            return self.lengths(origins, destinations)
        ticks = self.durations[origins, destinations] * TICKS_PER_MINUTE
        return np.minimum(ticks, NO_ROAD).round().astype(np.int64)


def tabulated(
    between: Callable[[Integers, Integers], NDArray[Any]],
    origins: Integers,
    destinations: Integers,
    kind: type,
) -> NDArray[Any]:
    table: NDArray[Any] = np.empty((len(origins), len(destinations)), kind)
    rows = 1 + _BLOCK_CELLS // len(destinations)
    for row in range(0, len(origins), rows):
        table[row : row + rows] = between(origins[row : row + rows, None], destinations)
    return table
