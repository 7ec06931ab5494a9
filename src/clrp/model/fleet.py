"""The types of vehicle."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from clrp.model.arguments import numbers, text_set, whole_limit
from clrp.model.columns import declared
from clrp.model.errors import InputError
from clrp.model.quantities import as_meant, plain

if TYPE_CHECKING:
    from clrp.model.instance import Instance


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """A row of the fleet. `count` is for the whole network, and the other limits for one route.

    `depot` is the id of the only depot that has it. `speed` is distance for each hour, and
    `max_duration` is in minutes. A measure that `further_capacities` does not name is unlimited.
    Capacities hold for each of its `max_trips`. Its shift runs from `earliest` to `latest`.
    """

    capacity: float
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    cost_per_hour: float = 0.0
    speed: float | None = None
    max_distance: float = math.inf
    max_duration: float = math.inf
    max_stops: float = math.inf
    max_trips: float = 1
    earliest: float = 0.0
    latest: float = math.inf
    skills: frozenset[str] = frozenset()
    further_capacities: Mapping[str, float] = field(default_factory=dict)
    depot: str | None = None
    count: float = math.inf
    id: str = ""

    def __post_init__(self) -> None:
        values = vars(self)
        for name, column in declared("fleet").items():
            if (value := values[name]) is None and column.blank is None and not column.required:
                continue
            if column.is_list:
                values[name] = text_set(value)
            elif column.kind == "text":
                values[name] = str(value)
            elif column.kind == "count":
                values[name] = whole_limit(name, value)
            else:
                values[name] = float(numbers(name, value, (), unlimited=column.blank == math.inf))
            if column.positive and values[name] == 0 and self.count:
                raise InputError(f"the vehicle {name} must be above 0")
        if self.earliest > self.latest:
            span = f"from {plain(self.earliest)} to {plain(self.latest)}"
            raise InputError(f"the vehicle's shift is empty: {span}")
        values["capacity"] = float(as_meant(self.capacity))
        values["further_capacities"] = {
            str(name): float(as_meant(numbers(f"the capacity in {name}", most, (), unlimited=True)))
            for name, most in sorted(self.further_capacities.items())
        }


def groups_of(
    fleet: Sequence[VehicleType], allowed: Collection[frozenset[str]] = ()
) -> list[list[int]]:
    """`alike_rows` before there is an instance. `allowed` has the customers' lists of vehicles."""
    if len(fleet) == 1:
        return [[0]]
    groups: dict[str, list[int]] = {}
    lists = list(filter(None, set(allowed)))
    for row, vehicle in enumerate(fleet):
        named = [at for at, ids in enumerate(lists) if vehicle.id in ids]
        terms = {**vars(vehicle), "count": None, "id": named, "skills": sorted(vehicle.skills)}
        groups.setdefault(repr(terms), []).append(row)
    return list(groups.values())


def pool(
    fleet: Sequence[VehicleType], allowed: Collection[frozenset[str]] = ()
) -> tuple[VehicleType, ...]:
    """`pooled` before there is an instance."""
    counts = {rows[0]: sum(fleet[row].count for row in rows) for rows in groups_of(fleet, allowed)}
    return tuple(replace(vehicle, count=counts.get(row, 0)) for row, vehicle in enumerate(fleet))


def alike_rows(instance: "Instance") -> list[list[int]]:
    """The fleet's rows in groups that can stand in for each other.

    They differ only in id and count, and no customer's `vehicles` tells them apart.
    """
    return groups_of(instance.fleet, instance.allowed_vehicles)


def pooled(instance: "Instance") -> tuple[VehicleType, ...]:
    """The same rows, with all vehicles of each group counted in its first."""
    return pool(instance.fleet, instance.allowed_vehicles)


def available_types(instance: "Instance") -> list[VehicleType]:
    """One for each group that has a vehicle."""
    if len(fleet := instance.fleet) == 1:
        return list(fleet)
    counts = {rows[0]: sum(fleet[row].count for row in rows) for rows in alike_rows(instance)}
    return [replace(fleet[row], count=count) for row, count in counts.items() if count]


def may_carry(instance: "Instance", vehicle: VehicleType) -> NDArray[np.bool_]:
    """For each customer, whether the vehicle has its skills and is among its `vehicles`."""
    may = np.ones(instance.customer_count, np.bool_)
    if any(instance.skills):
        may &= np.array([needed <= vehicle.skills for needed in instance.skills])
    if any(instance.allowed_vehicles):
        may &= np.array([not ids or vehicle.id in ids for ids in instance.allowed_vehicles])
    return may


def capacity_in(vehicle: VehicleType, measure: str) -> float:
    return vehicle.further_capacities.get(measure, math.inf)


def type_name(fleet: Sequence[VehicleType], row: int) -> str:
    return fleet[row].id or f"type {row + 1}"
