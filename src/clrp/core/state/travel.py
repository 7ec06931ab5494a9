"""What driving costs between any of an instance's places, worked out when it is asked for."""

import math
from functools import cached_property

import numpy as np

from clrp.core.compiled.arrays import Integers, SingleTable
from clrp.core.state.deterrents import lower_deterrents
from clrp.model.instance import EARTH_RADIUS_KM, Instance, Numbers

_BLOCK_CELLS = 2**15
"""So many costs at a time stay in the processor's cache."""


class Travel:
    """A *place* is a row of the instance's points or distances."""

    def __init__(self, instance: Instance) -> None:
        self._distances, self._metric = instance.distances, instance.metric
        self._rate = instance.cost_per_distance
        self.deterrent = math.inf
        """Costs above this are lowered."""
        self.axes: Numbers | None = None
        """Coordinates in which nearer is cheaper, a row for each axis. A table has none."""
        if instance.distances is None and instance.points is not None:
            self.axes = np.ascontiguousarray(instance.points.T)
            if instance.metric == "great_circle":
                longitude, latitude = np.radians(self.axes)
                flat = np.cos(latitude)
                self.axes = np.array(
                    [flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)]
                )

    @cached_property
    def directed(self) -> bool:
        table = self._distances
        return table is not None and not np.array_equal(table, table.T)

    def cost(self, origins: Integers, destinations: Integers) -> SingleTable:
        """The two are broadcast against each other."""
        distances = self._distance(origins, destinations)
        # Where there is no road, a rate of 0 must not make one.
        np.multiply(distances, self._rate, distances, where=distances < np.inf)
        cost = distances.astype(np.float32)
        cost[origins == destinations] = 0
        lower_deterrents(cost, self.deterrent)
        return cost

    def table(self, origins: Integers, destinations: Integers) -> SingleTable:
        cost = np.empty((len(origins), len(destinations)), np.float32)
        rows = 1 + _BLOCK_CELLS // len(destinations)
        for row in range(0, len(origins), rows):
            cost[row : row + rows] = self.cost(origins[row : row + rows, None], destinations)
        return cost

    def _distance(self, origins: Integers, destinations: Integers) -> Numbers:
        if self._distances is not None:
            return self._distances[origins, destinations]
        assert self.axes is not None
        length = np.sqrt(sum((axis[origins] - axis[destinations]) ** 2 for axis in self.axes))
        match self._metric:
            case "great_circle":
                return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(length / 2, 1))
            case "hundredths_up":
                return np.ceil(100 * length)
            case "whole_up":
                return np.ceil(length)
            case "nearest":
                return np.floor(length + 0.5)
            case "tenths":
                return np.round(length, 1)
        return length
