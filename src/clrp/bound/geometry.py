"""Lower bounds on distances that need no table of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.distances import axes_of
from clrp.model.fleet import VehicleType
from clrp.model.instance import EARTH_RADIUS_KM, Instance

_SCALES = {"great_circle": EARTH_RADIUS_KM, "hundredths_up": 100.0}
_ROUNDED_DOWN_BY = {"nearest": 0.5, "tenths": 0.05}


class Geometry(NamedTuple):
    """Either the instance's table, or points whose straight lines less `rounding` are no longer."""

    table: Numbers
    points: Numbers
    rounding: float
    pace: float | None
    """The least minutes for each unit of distance, or None where the vehicles' speeds hold."""

    def rates(self, types: Sequence[VehicleType]) -> Numbers:
        """The least cost of each type for each unit of distance, with the time that it takes."""
        paces = [60 / (v.speed or np.inf) if self.pace is None else self.pace for v in types]
        hourly = np.array([vehicle.cost_per_hour for vehicle in types])
        return np.array([vehicle.cost_per_distance for vehicle in types]) + hourly * paces / 60


def geometry_of(instance: Instance) -> Geometry:
    nothing, pace = np.zeros((0, 3)), None if instance.durations is None else _least_pace(instance)
    if instance.distances is not None:
        return Geometry(np.ascontiguousarray(instance.distances), nothing, 0.0, pace)
    assert instance.points is not None
    axes = axes_of(instance.points, instance.metric == "great_circle")
    points = np.zeros((len(instance.points), 3))
    # From the first point, so that scaling does not magnify the rounding of large coordinates.
    points[:, : len(axes)] = (
        (axes.T - axes.T[0]) * _SCALES.get(instance.metric, 1) * instance.detour
    )
    rounding = _ROUNDED_DOWN_BY.get(instance.metric, 0.0) * instance.detour
    return Geometry(nothing, points, rounding, pace)


def _least_pace(instance: Instance) -> float:
    hourly = any(vehicle.cost_per_hour for vehicle in instance.fleet)
    if instance.distances is None or instance.durations is None or not hourly:
        return 0.0
    least = np.inf
    for lengths, minutes in zip(instance.distances, instance.durations, strict=True):
        roads = (lengths > 0) & (lengths < np.inf)
        least = min(least, (minutes[roads] / lengths[roads]).min(initial=np.inf))
    return float(least) if least < np.inf else 0.0
