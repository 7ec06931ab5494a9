"""The account of an instance, for a reader."""

import math
from collections import Counter

import numpy as np

from clrp.model.account import Account, TableAccount
from clrp.model.arguments import Numbers
from clrp.model.columns import declared
from clrp.model.days import day_count, stops_by_day
from clrp.model.errors import listed, printable
from clrp.model.fleet import VehicleType, available_types
from clrp.model.instance import Instance
from clrp.model.quantities import amount, clock, counted, minutes, plain
from clrp.model.terms import terms_of

Line = tuple[str, str]
"""A subject, and what there is to say of it."""

_MOST_TYPES = 20
_METRICS = {
    "euclidean": "straight lines",
    "great_circle": "great circles",
    "hundredths_up": "100 times the straight lines, rounded up",
    "tenths": "straight lines, rounded to 0.1",
    "tenths_down": "straight lines, rounded down to 0.1",
    "nearest": "straight lines, rounded",
    "whole_up": "straight lines, rounded up",
}


def full_account(instance: Instance) -> list[Line]:
    account = instance.account or Account("arrays")
    lines = [("Format", account.format)]
    for table in account.tables:
        lines.append((table.table.title(), _origin(table)))
        lines += [
            ("", f"{column.field} = {column.header!r}" + f", in {column.unit}" * bool(column.unit))
            for column in table.columns
        ]
        lines += [("", text) for text in _other_columns(instance, table, 50)]
    lines += [("Unused", listed(account.unused, 50))] * bool(account.unused)
    lines += [("Note", note) for note in account.notes]
    lines += [("Warning", warning) for warning in account.warnings]
    return (
        lines
        + _demand(instance)
        + _totals(instance, account)
        + _further(instance)
        + _applied(instance)
    )


def brief_account(instance: Instance) -> list[Line]:
    """Nothing for a benchmark file, whose format leaves nothing open."""
    if instance.account is None or not instance.account.tables:
        return []
    lines = []
    for table in instance.account.tables:
        renamed = [
            f"{column.field} = {column.header!r}"
            for column in table.columns
            if column.header.casefold() != column.field
        ]
        parts = _origin(table), *renamed, *_other_columns(instance, table, 5)
        lines.append((table.table.title(), "; ".join(parts)))
    lines += [("Note", note) for note in instance.account.notes]
    return lines + _demand(instance) + _applied(instance)


def as_text(lines: list[Line]) -> str:
    return "\n".join(f"{subject:<10}{printable(text)}" for subject, text in lines)


def _other_columns(instance: Instance, table: TableAccount, most: int) -> list[str]:
    details = instance.details.get("customers" if table.table == "orders" else table.table, {})
    groups = {
        "only shown": [title for title in table.unused if title in details],
        "unused": [title for title in table.unused if title not in details],
    }
    return [f"{use}: {listed(titles, most)}" for use, titles in groups.items() if titles]


def _origin(table: TableAccount) -> str:
    parts = [f"{counted(table.rows, 'row')} of {table.source!r}", table.encoding]
    return ", ".join(filter(None, [*parts, table.decimal and f"decimal mark {table.decimal!r}"]))


def _load(instance: Instance, quantity: float) -> str:
    unit = instance.account.load_unit if instance.account else ""
    return "unlimited" if math.isinf(quantity) else f"{plain(quantity)} {unit}".strip()


def _demand(instance: Instance) -> list[Line]:
    several = len(available_types(instance)) > 1
    total = (
        f"{_load(instance, math.fsum(instance.demands))} for "
        f"{counted(len(set(instance.customer_ids)), 'customer')}, in vehicles of "
        f"{'up to ' * several}{_load(instance, instance.vehicle_capacity)}"
    )
    if day_count(instance) == 1:
        return [("Demand", total)]
    loads = {day: math.fsum(instance.demands[at]) for day, at in stops_by_day(instance).items()}
    (first, *_, last), peak = loads, max(loads, key=loads.__getitem__)
    mean = float(f"{math.fsum(loads.values()) / len(loads):.6g}")
    days = (
        f"{len(loads):,} from {first} to {last}, with {counted(instance.customer_count, 'stop')}; "
        f"a demand of {_load(instance, mean)} on a mean day, and {_load(instance, loads[peak])} at "
        f"the peak ({peak})"
    )
    return [("Demand", total), ("Days", days)]


def _totals(instance: Instance, account: Account) -> list[Line]:
    def load(quantity: float) -> str:
        return _load(instance, quantity)

    costs, types = instance.opening_costs, available_types(instance)
    lengths = _METRICS[instance.metric] if instance.distances is None else "from the table"
    unit = account.distance_unit or ("km" if lengths == "great circles" else "")
    if instance.distances is None and instance.detour != 1:
        lengths += f" times {plain(instance.detour)}"
    return [
        (
            "Supply",
            f"{load(math.fsum(instance.depot_capacities))} at "
            f"{counted(instance.depot_count, 'depot')}, "
            f"opening for {_span(costs, instance.currency)}",
        ),
        *(
            ("" if at else "Vehicles", _vehicle(kind, load(kind.capacity) * (len(types) > 1), unit))
            for at, kind in enumerate(types[:_MOST_TYPES])
        ),
        *[("", f"and {len(types) - _MOST_TYPES:,} more types")] * (len(types) > _MOST_TYPES),
        ("Travel", lengths + f", in {unit}" * bool(unit)),
        *_times(instance),
    ]


def _vehicle(vehicle: VehicleType, capacity: str, unit: str) -> str:
    """Its capacity and its id are for telling it from other types."""
    count = "any number" if math.isinf(vehicle.count) else plain(vehicle.count)
    facts = [
        f"{count}{capacity and f' of {capacity}'}, at {amount(vehicle.fixed_cost)} a route and "
        f"{vehicle.cost_per_distance:.6g} per {unit or 'unit of distance'}",
        vehicle.cost_per_hour and f"{vehicle.cost_per_hour:.6g} an hour",
        vehicle.speed and f"speed {vehicle.speed:.6g}{unit and f' {unit}/h'}",
        vehicle.depot is not None and f"only at {vehicle.depot!r}",
        vehicle.max_trips > 1 and f"max_trips {plain(vehicle.max_trips)}",
        (vehicle.earliest or math.isfinite(vehicle.latest))
        and f"shift {_hours(vehicle.earliest, vehicle.latest)}",
        vehicle.skills and f"skills {listed(sorted(vehicle.skills))}",
    ]
    limits = {f"capacity_{name}": limit for name, limit in vehicle.further_capacities.items()}
    limits |= {
        name: getattr(vehicle, name)
        for name, field in declared("fleet").items()
        if field.blank == math.inf and name not in ("count", "latest")
    }
    facts += [f"{name} {plain(limit)}" for name, limit in limits.items() if math.isfinite(limit)]
    name = f"{vehicle.id!r}: " if capacity and vehicle.id else ""
    return name + "; ".join(map(str, filter(None, facts)))


def _times(instance: Instance) -> list[Line]:
    if not instance.timed:
        return []
    source = "by the vehicles' speed" if instance.durations is None else "from the table"
    facts = [f"travel {source}", f"{minutes(math.fsum(instance.service_times))} of service"]
    m = instance.depot_count
    for kind, windows in ("customer", instance.windows[m:]), ("depot", instance.windows[:m]):
        if len(windows := windows[(windows != (0, math.inf)).any(axis=1)]):
            hours = _hours(windows[:, 0].min(), windows[:, 1].max())
            facts.append(f"windows for {counted(len(windows), kind)}, {hours}")
    if instance.loading_times.any():
        facts.append(f"loading takes {_span(instance.loading_times, 'minutes')}")
    if released := int(np.count_nonzero(instance.release_times)):
        last = clock(instance.release_times.max())
        facts.append(f"release times for {_stops(instance, released)}, up to {last}")
    return [("Times", "; ".join(facts))]


def _further(instance: Instance) -> list[Line]:
    lines = []
    if count := int(np.count_nonzero(instance.pickups)):
        total = _load(instance, math.fsum(instance.pickups))
        lines.append(("Pick-ups", f"{total} at {_stops(instance, count)}"))
    if len(fees := instance.carrier_costs[np.isfinite(instance.carrier_costs)]):
        price = _span(fees, instance.currency)
        lines.append(("Carrier", f"may take {_stops(instance, len(fees))}, for {price} each"))
    if (supplied := instance.inbound_costs > 0).any():
        sizes = sorted(set(instance.inbound_capacities[supplied]))
        held = " to ".join(_load(instance, size) for size in dict.fromkeys([sizes[0], sizes[-1]]))
        price = _span(instance.inbound_costs[supplied], instance.currency)
        depots = counted(int(supplied.sum()), "depot")
        lines.append(("Inbound", f"trucks of {held} to {depots}, for {price} each"))
    if sites := [site for site, rows in Counter(instance.one_of).items() if site and rows > 1]:
        lines.append(("One of", f"at most one depot opens for each of {listed(sites)}"))
    return lines


def _stops(instance: Instance, count: int) -> str:
    return counted(count, "stop" if day_count(instance) > 1 else "customer")


def _span(values: Numbers, unit: str) -> str:
    ends = dict.fromkeys([amount(values.min()), amount(values.max())])
    return f"{' to '.join(ends)} {unit}".strip()


def _hours(first: float, last: float) -> str:
    return f"from {clock(first)}" + (f" to {clock(last)}" if math.isfinite(last) else "")


def _applied(instance: Instance) -> list[Line]:
    terms = terms_of(instance)
    return [("Applied", ", ".join(terms))] if terms else []
