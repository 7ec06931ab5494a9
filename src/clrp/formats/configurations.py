"""Configuration files: what the filters write, and `--configurations` reads."""

import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, field, items, parse
from clrp.formats.hgamp import parse_configurations
from clrp.formats.text import about, read_text, write_text
from clrp.model.candidates import Candidates
from clrp.model.columns import declared
from clrp.model.errors import InputError, warn
from clrp.model.instance import Instance
from clrp.model.terms import column_of, terms_of

_RECENT_OF_A_VEHICLE = re.compile(r"max_trips=.*?(?=further_capacities=)")


def read_candidates(path: Path, instance: Instance) -> Candidates:
    with about(path):
        text = read_text(path)
        if text.lstrip().startswith("{"):
            candidates = _parse(document := parse(text))
            _check_origin(path, document, instance)
        else:
            candidates = parse_configurations(text)
        for number, depots in enumerate(candidates.configurations, 1):
            if not depots or depots[0] < 0 or depots[-1] >= instance.depot_count:
                raise InputError(
                    f"configuration {number} is {list(depots)}, "
                    f"but the instance has the depots 0 to {instance.depot_count - 1}"
                )
    return candidates


def write_candidates(path: Path, instance: Instance, stage: str, candidates: Candidates) -> None:
    rows = [
        {"depots": list(depots)} | ({"cost": round(cost, 4)} if math.isfinite(cost) else {})
        for depots, cost in zip(
            candidates.configurations, chain(candidates.costs, repeat(math.inf)), strict=False
        )
    ]
    document = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "instance_digest": _digest(instance),
        "filter": stage,
        "ranked": bool(candidates.costs),
        "seconds": round(candidates.seconds, 4),
        "cpu_seconds": round(candidates.cpu_seconds, 4),
        "configurations": rows,
    }
    write_text(path, dumps(document))


def _recent_columns(instance: Instance) -> Iterator[Sequence[Any]]:
    for table in "customers", "depots", "fleet":
        for name, column in declared(table).items():
            if column.recent and set(values := column_of(instance, table, name)) - {column.blank}:
                yield values


def _digest(instance: Instance) -> str:
    """Of the numbers that a filter's choice of depots rests on."""
    parts: list[Any] = [
        instance.points if instance.distances is None else instance.distances,
        instance.demands,
        instance.opening_costs,
        instance.depot_capacities,
        instance.max_vehicles,
        [instance.vehicle_capacity, instance.vehicle_cost, instance.cost_per_distance],
    ]
    parts += [[instance.detour]] * (instance.detour != 1)
    digest = hashlib.sha256()
    if terms_of(instance):
        allowed = [sorted(depots) for depots in instance.allowed_depots]
        rules = repr((instance.fleet, allowed, instance.min_depots, instance.max_depots))
        # Without the recent terms, a network keeps the digest that a release stored.
        digest.update(_RECENT_OF_A_VEHICLE.sub("", rules).encode())
        for values in _recent_columns(instance):
            digest.update(
                repr([sorted(v) if isinstance(v, frozenset) else v for v in values]).encode()
            )
        parts += [loads for loads in instance.further_pickups.values() if loads.any()]
        parts += [instance.windows, instance.service_times, instance.handling_costs]
        parts += [
            *instance.further_demands.values(),
            () if instance.durations is None else instance.durations,
        ]
    for part in parts:
        digest.update(np.ascontiguousarray(part, "<f8").data)
    return digest.hexdigest()[:16]


def _check_origin(path: Path, document: Any, instance: Instance) -> None:
    name = field(document, "instance", str, default=instance.name)
    digest = field(document, "instance_digest", str, default="")
    if digest != _digest(instance) if digest else name != instance.name:
        origin = (
            f"other data of {name!r}" if name == instance.name else f"another instance, {name!r}"
        )
        warn(f"{path}: was made for {origin}, so its depots may be the wrong ones: filter again")


def _parse(document: Any) -> Candidates:
    check_version(document)
    rows = [
        (row, f"configuration {at}")
        for at, row in enumerate(field(document, "configurations", list), 1)
    ]
    ranked = field(document, "ranked", bool, default=False)
    return Candidates(
        tuple(tuple(sorted(set(items(row, "depots", int, where)))) for row, where in rows),
        tuple(field(row, "cost", float, where, math.inf) for row, where in rows if ranked),
        max(0.0, field(document, "seconds", float, default=0.0)),
        max(0.0, field(document, "cpu_seconds", float, default=0.0)),
    )
