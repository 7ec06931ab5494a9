"""The account of an instance, for a reader."""

import math

from clrp.model.account import Account, TableAccount
from clrp.model.errors import listed
from clrp.model.instance import Instance
from clrp.model.quantities import amount, plain

Line = tuple[str, str]
"""A subject, and what there is to say of it."""

_METRICS = {
    "euclidean": "straight lines",
    "great_circle": "great circles",
    "hundredths_up": "100 times the straight lines, rounded up",
    "tenths": "straight lines, rounded to 0.1",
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
    return lines + _totals(instance, account)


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
    return lines + _totals(instance, instance.account)[:1]


def as_text(lines: list[Line]) -> str:
    # Control characters in a user's text must not reach the terminal.
    return "\n".join(
        f"{subject:<10}" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
        for subject, text in lines
    )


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

    costs, size = instance.opening_costs, instance.fleet_size
    lengths = _METRICS[instance.metric] if instance.distances is None else "from the table"
    unit = account.distance_unit or ("km" if lengths == "great circles" else "")
    return [
        (
            "Demand",
            f"{load(math.fsum(instance.demands))} for "
            f"{_counted(instance.customer_count, 'customer')}, in vehicles of "
            f"{load(instance.vehicle_capacity)}",
        ),
        (
            "Supply",
            f"{load(math.fsum(instance.depot_capacities))} at "
            f"{_counted(instance.depot_count, 'depot')}, opening for {amount(costs.min())}"
            + f" to {amount(costs.max())}"
            * bool(costs.min() < costs.max()),
        ),
        (
            "Vehicles",
            f"{'any number' if math.isinf(size) else plain(size)}, at "
            f"{amount(instance.vehicle_cost)} a route and {instance.cost_per_distance:.6g} per "
            f"{unit or 'unit of distance'}",
        ),
        ("Travel", lengths + f", in {unit}" * bool(unit)),
    ]
