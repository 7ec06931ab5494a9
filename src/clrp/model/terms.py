"""What an instance asks for beyond the paper's problem, by the names of its columns and flags."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from clrp.model.columns import FIELDS, declared
from clrp.model.days import day_count
from clrp.model.fleet import VehicleType, available_types
from clrp.model.instance import Instance

FLEET_SIZE = FIELDS["fleet"]["count"].term


def column_of(
    instance: Instance, table: str, name: str, fleet: Sequence[VehicleType] | None = None
) -> Sequence[Any]:
    """The values of a declared column. `fleet` stands in for the instance's rows."""
    attribute = FIELDS[table][name].attribute
    if table == "fleet":
        return [getattr(vehicle, attribute) for vehicle in fleet or instance.fleet]
    if FIELDS[table][name].in_windows:
        windows = np.split(instance.windows, [instance.depot_count])[table == "customers"]
        return windows[:, int(name == "latest")].tolist()
    values = getattr(instance, attribute)
    return values.tolist() if isinstance(values, np.ndarray) else values


def time_terms(instance: Instance) -> list[str]:
    """Those that need travel times."""
    return _stated(instance, ("customers", "depots", "fleet"), timed=True) if instance.timed else []


def terms_of(instance: Instance) -> list[str]:
    """Less those that can make no difference."""
    types, n = available_types(instance), instance.customer_count
    usable = np.array(instance.depot_status) != "closed"
    ids = {depot for depot, used in zip(instance.depot_ids, usable, strict=True) if used}
    # With one depot, the size of the fleet is just a limit of that depot.
    shared = len(ids) > 1 and types[0].count < instance.max_vehicles[usable].sum()
    sites, days = Counter(compress(instance.one_of, usable)), day_count(instance)
    binds: dict[str, Callable[[Any], Any]] = {
        "count": lambda _: shared and (types[0].count < n or instance.split_orders),
        "depot": lambda home: ids - {home},
        "max_stops": lambda stops: stops < n,
        "depots": lambda allowed: ids - allowed,
        "vehicles": lambda allowed: any(vehicle.id not in allowed for vehicle in types),
        "skills": lambda needed: not all(needed <= vehicle.skills for vehicle in types),
        "one_of": lambda site: sites[site] > 1,
        "day": lambda _: days > 1,
    }
    return [
        *time_terms(instance),
        *["several vehicle types"] * (len(types) > 1),
        *_stated(instance, ["fleet"], binds),
        *(f"demand_{measure}" for measure in instance.further_demands),
        *(f"pickup_{name}" for name, loads in instance.further_pickups.items() if loads.any()),
        *_stated(instance, ["customers", "depots"], binds),
        *["--min-depots"] * (instance.min_depots > max(1, instance.depot_status.count("open"))),
        *["--max-depots"] * (instance.max_depots < len(ids)),
    ]


def _stated(
    instance: Instance,
    tables: Sequence[str],
    binds: dict[str, Callable[[Any], Any]] | None = None,
    timed: bool = False,
) -> list[str]:
    """The terms whose column has a value. `binds` tells, for some, whether that can matter."""
    types, terms = available_types(instance), {}
    for table in tables:
        for name, field in declared(table).items():
            if field.term and field.timed == timed:
                values = set(column_of(instance, table, name, types)) - {field.blank}
                if any(map((binds or {}).get(name, lambda _: True), values)):
                    terms[field.term] = True
    return list(terms)
