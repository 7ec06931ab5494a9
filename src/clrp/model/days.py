"""The days of a network, and the smaller networks that some of its stops make."""

import re
from collections.abc import Iterable, Iterator
from copy import copy
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clrp.model.columns import declared
from clrp.model.instance import Instance
from clrp.model.solution import Route

Stops = NDArray[np.int64]
"""Positions among an instance's customers."""

_OF_EACH_STOP = (
    "customer_ids",
    "further_demands",
    "further_pickups",
    *(field.attribute for field in declared("customers").values() if not field.in_windows),
)


def date_of(name: str) -> date | None:
    """The readers write every date as 2024-03-31. Any other name is a label."""
    try:
        return date.fromisoformat(name) if re.fullmatch(r"\d{4}-\d\d-\d\d", name) else None
    except ValueError:
        return None


def day_names(instance: Instance) -> list[str]:
    """In calendar order if they are dates, and else as they first appear. Empty without days."""
    names = list(dict.fromkeys(instance.days))
    return sorted(names) if all(map(date_of, names)) else names


def day_count(instance: Instance) -> int:
    return len(set(instance.days)) or 1


def day_of(instance: Instance, route: Route) -> str:
    """That of its stops, whether or not the route states it."""
    return instance.days[route.customers[0]] if instance.days and route.customers else ""


def on_day(name: str) -> str:
    """For a message."""
    return f" on {name}" if date_of(name) else f" on the day {name!r}" * bool(name)


def stop_name(instance: Instance, stop: int) -> str:
    """For a message: the customer's id, and the day if there are days."""
    return repr(instance.customer_ids[stop]) + on_day(instance.days[stop] if instance.days else "")


def stops_by_day(instance: Instance) -> dict[str, Stops]:
    """In the order of `day_names`. Without days, all are on the day with the empty name."""
    if not instance.days:
        return {"": np.arange(instance.customer_count)}
    numbers = {name: number for number, name in enumerate(day_names(instance))}
    days = np.array([numbers[name] for name in instance.days])
    groups = np.split(np.argsort(days, kind="stable"), np.cumsum(np.bincount(days))[:-1])
    return dict(zip(numbers, groups, strict=True))


def subset(instance: Instance, stops: ArrayLike) -> Instance:
    """These stops alone, with all depots. What it shares with the whole must not be changed.

    With several days it shares the matrices, so that they have rows which no stop uses.
    """
    part, m = copy(instance), instance.depot_count
    stops = np.asarray(stops, np.int64)
    for name in _OF_EACH_STOP:
        setattr(part, name, _taken(getattr(instance, name), stops))
    sites = np.concatenate([np.arange(m), m + stops])
    part.windows, part.places = instance.windows[sites], instance.places[sites]
    part.points = _taken(instance.points, sites)
    part.details = {
        table: _taken(columns, stops) if table == "customers" else columns
        for table, columns in instance.details.items()
    }
    if day_count(part) == 1:
        _own_tables(part)
    return part


def one_day(instance: Instance, stops: ArrayLike) -> Instance:
    """These stops as a network without days, whose matrices have a row for each site."""
    part = subset(instance, stops)
    if day_count(part) > 1:
        _own_tables(part)
    part.days = ()
    return part


def routes_by_day(
    instance: Instance, routes: Iterable[Route]
) -> Iterator[tuple[str, Instance, list[Route]]]:
    """Each day's name, its `one_day` network, and its routes with positions in that network."""
    days, positions = stops_by_day(instance), np.empty(instance.customer_count, np.int64)
    driven: dict[str, list[Route]] = {name: [] for name in days}
    for stops in days.values():
        positions[stops] = np.arange(len(stops))
    for route in routes:
        own = tuple(positions[list(route.customers)].tolist())
        driven[day_of(instance, route)].append(route._replace(customers=own, day=""))
    for name, stops in days.items():
        yield name, one_day(instance, stops), driven[name]


def _own_tables(part: Instance) -> None:
    pairs = np.ix_(part.places, part.places)
    part.distances, part.durations = (
        None if table is None else table[pairs] for table in (part.distances, part.durations)
    )
    part.places = np.arange(len(part.places))


def _taken(values: Any, rows: Stops) -> Any:
    if isinstance(values, dict):
        return {key: _taken(column, rows) for key, column in values.items()}
    if isinstance(values, np.ndarray):
        return values[rows]
    return values and tuple(map(values.__getitem__, rows.tolist()))
