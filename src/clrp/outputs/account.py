"""The account of an instance, for a reader."""

import math

from clrp.model.account import Account, TableAccount
from clrp.model.columns import declared
from clrp.model.errors import listed
from clrp.model.fleet import VehicleType, available_types
from clrp.model.instance import Instance
from clrp.model.quantities import amount, clock, minutes, plain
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
        lines += [("", f"unused: {listed(table.unused, 50)}")] * bool(table.unused)
    lines += [("Unused", listed(account.unused, 50))] * bool(account.unused)
    lines += [("Note", note) for note in account.notes]
    lines += [("Warning", warning) for warning in account.warnings]
    return lines + _totals(instance, account) + _applied(instance)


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
        unused = [f"unused: {listed(table.unused)}"] * bool(table.unused)
        lines.append((table.table.title(), "; ".join([_origin(table), *renamed, *unused])))
    lines += [("Note", note) for note in instance.account.notes]
    return lines + _totals(instance, instance.account)[:1] + _applied(instance)


def as_text(lines: list[Line]) -> str:
    return "\n".join(f"{subject:<10}{printable(text)}" for subject, text in lines)


def printable(text: str) -> str:
    """Control characters in a user's text must not reach the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _origin(table: TableAccount) -> str:
    parts = [f"{_counted(table.rows, 'row')} of {table.source!r}", table.encoding]
    return ", ".join(filter(None, [*parts, table.decimal and f"decimal mark {table.decimal!r}"]))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _totals(instance: Instance, account: Account) -> list[Line]:
    def load(quantity: float) -> str:
        return (
            "unlimited"
            if math.isinf(quantity)
            else f"{plain(quantity)} {account.load_unit}".strip()
        )

    costs, types = instance.opening_costs, available_types(instance)
    lengths = _METRICS[instance.metric] if instance.distances is None else "from the table"
    unit = account.distance_unit or ("km" if lengths == "great circles" else "")
    if instance.distances is None and instance.detour != 1:
        lengths += f" times {plain(instance.detour)}"
    return [
        (
            "Demand",
            f"{load(math.fsum(instance.demands))} for "
            f"{_counted(instance.customer_count, 'customer')}, in vehicles of "
            f"{'up to ' * (len(types) > 1)}"
            f"{load(instance.vehicle_capacity)}",
        ),
        (
            "Supply",
            f"{load(math.fsum(instance.depot_capacities))} at "
            f"{_counted(instance.depot_count, 'depot')}, opening for {amount(costs.min())}"
            + f" to {amount(costs.max())}"
            * bool(costs.min() < costs.max()),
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
    ]
    limits = {f"capacity_{name}": limit for name, limit in vehicle.further_capacities.items()}
    limits |= {
        name: getattr(vehicle, name)
        for name, field in declared("fleet").items()
        if field.blank == math.inf and name != "count"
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
            last = windows[:, 1].max()
            facts.append(
                f"windows for {_counted(len(windows), kind)}, from {clock(windows[:, 0].min())}"
                + (f" to {clock(last)}" if math.isfinite(last) else "")
            )
    return [("Times", "; ".join(facts))]


def _applied(instance: Instance) -> list[Line]:
    terms = terms_of(instance)
    return [("Applied", ", ".join(terms))] if terms else []
