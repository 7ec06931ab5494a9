"""Many distances at once, for the search and for the checks before it."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clrp.model.arguments import Numbers
from clrp.model.instance import EARTH_RADIUS_KM, Instance

Places = NDArray[np.int64]
"""Positions among the instance's depots and then its customers."""


def axes_of(points: Numbers, on_earth: bool) -> Numbers:
    """A row for each axis. Longitudes and latitudes become points on a sphere of radius 1."""
    if not on_earth:
        return np.ascontiguousarray(points.T)
    longitude, latitude = np.radians(np.ascontiguousarray(points.T))
    flat = np.cos(latitude)
    return np.array([flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)])


class Distances:
    def __init__(self, instance: Instance) -> None:
        self._table, self.durations = instance.distances, instance.durations
        self._metric, self._detour = instance.metric, instance.detour
        self._rows = instance.places if instance.days else None
        self.axes: Numbers | None = None
        """Coordinates in which nearer is shorter, a row for each axis. A table has none."""
        if instance.distances is None and instance.points is not None:
            self.axes = axes_of(instance.points, instance.metric == "great_circle")

    @cached_property
    def directed(self) -> bool:
        tables: list[Any] = [self._table]
        if self.durations is not None and self._has_gaps:
            tables.append(np.isinf(self.durations))
        return any(table is not None and not np.array_equal(table, table.T) for table in tables)

    @cached_property
    def _has_gaps(self) -> bool:
        return self.durations is not None and bool(np.isinf(self.durations).any())

    def between(self, origins: Places, destinations: Places) -> Numbers:
        """The two are broadcast against each other. Infinite where either table has no road."""
        lengths = self._lengths(origins, destinations)
        if self.durations is not None and self._has_gaps:
            return np.where(
                np.isinf(self.look_up(self.durations, origins, destinations)), np.inf, lengths
            )
        return lengths

    def look_up(self, table: Numbers, origins: Places, destinations: Places) -> Numbers:
        if self._rows is None:
            return table[origins, destinations]
        return table[self._rows[origins], self._rows[destinations]]

    def _lengths(self, origins: Places, destinations: Places) -> Numbers:
        if self._table is not None:
            return self.look_up(self._table, origins, destinations)
        lengths = self._by_metric(origins, destinations)
        return lengths if self._detour == 1 else self._detour * lengths

    def _by_metric(self, origins: Places, destinations: Places) -> Numbers:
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
            case "tenths_down":
                return np.floor(10 * length) / 10
            case "tenths":
                return np.round(length, 1)
        return length
