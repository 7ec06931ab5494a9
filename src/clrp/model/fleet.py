"""The types of vehicle."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from clrp.model.arguments import numbers, whole_limit
from clrp.model.columns import declared
from clrp.model.errors import InputError
from clrp.model.quantities import as_meant


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """A row of the fleet. `count` is for the whole network, and the other limits for one route.

    `depot` is the id of the only depot that has it. `speed` is distance for each hour, and
    `max_duration` is in minutes. A measure that `further_capacities` does not name is unlimited.
    """

    capacity: float
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    cost_per_hour: float = 0.0
    speed: float | None = None
    max_distance: float = math.inf
    max_duration: float = math.inf
    max_stops: float = math.inf
    further_capacities: Mapping[str, float] = field(default_factory=dict)
    depot: str | None = None
    count: float = math.inf
    id: str = ""

    def __post_init__(self) -> None:
        values = vars(self)
        for name, column in declared("fleet").items():
            if (value := values[name]) is None and column.blank is None and not column.required:
                continue
            if column.kind == "text":
                values[name] = str(value)
            elif column.kind == "count":
                values[name] = whole_limit(name, value)
            else:
                values[name] = float(numbers(name, value, (), unlimited=column.blank == math.inf))
            if column.positive and values[name] == 0 and self.count:
                raise InputError(f"the vehicle {name} must be above 0")
        values["capacity"] = float(as_meant(self.capacity))
        values["further_capacities"] = {
            str(name): float(as_meant(numbers(f"the capacity in {name}", most, (), unlimited=True)))
            for name, most in sorted(self.further_capacities.items())
        }


def alike_rows(fleet: Sequence[VehicleType]) -> list[list[int]]:
    """The rows in groups that differ only in id and count, and so can stand in for each other."""
    groups: dict[str, list[int]] = {}
    for row, vehicle in enumerate(fleet):
        terms = {**vars(vehicle), "count": None, "id": None}
        groups.setdefault(repr(terms), []).append(row)
    return list(groups.values())


def _group_counts(fleet: Sequence[VehicleType]) -> dict[int, float]:
    """By each group's first row."""
    return {rows[0]: sum(fleet[row].count for row in rows) for rows in alike_rows(fleet)}


def pooled(fleet: Sequence[VehicleType]) -> tuple[VehicleType, ...]:
    """The same rows, with all vehicles of each group counted in its first."""
    counts = _group_counts(fleet)
    return tuple(replace(vehicle, count=counts.get(row, 0)) for row, vehicle in enumerate(fleet))


def available_types(fleet: Sequence[VehicleType]) -> list[VehicleType]:
    """One for each group that has a vehicle."""
    if len(fleet) == 1:
        return list(fleet)
    counts = _group_counts(fleet)
    return [replace(fleet[row], count=count) for row, count in counts.items() if count]


def capacity_in(vehicle: VehicleType, measure: str) -> float:
    return vehicle.further_capacities.get(measure, math.inf)


def type_name(fleet: Sequence[VehicleType], row: int) -> str:
    return fleet[row].id or f"type {row + 1}"
