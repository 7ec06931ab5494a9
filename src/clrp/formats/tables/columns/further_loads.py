"""Pairs of columns, in `customers` and `fleet`, that state one more measure of load."""

from collections import Counter

from clrp.formats.tables.columns.headers import Header, key_of, split_words
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.units import LOAD_KINDS
from clrp.model.columns import FURTHER_LOAD

_ROLES = {"demand", "demands", "capacity", "max", "maximum", "total", "load", "vehicle", "order"}
_ROLES |= {"in", "weight", "mass", "volume", "quantity", "qty", "payload", "cargo"}


def take_named_measures(tables: dict[str, Table]) -> None:
    """`demand_NAME` and `capacity_NAME`, beside a main demand and capacity. Before those match."""
    if not {"customers", "fleet"} <= tables.keys():
        return
    customers, fleet = tables["customers"], tables["fleet"]
    demands, capacities = _named(customers, "demand"), _named(fleet, "capacity")
    names = [name for name in demands if name in capacities]
    others = [
        at
        for at in customers.candidates("demand")
        if at not in map(demands.get, names)
        and ("demand" in customers.named or "demand" in customers.headers[at].key)
    ]
    if names and not (others and set(fleet.candidates("capacity")) - {*map(capacities.get, names)}):
        # One of them is the main demand, unless the user has named it as a further one.
        mains = [name for name in names if f"demand_{name}" not in customers.named]
        mains.sort(key=lambda name: customers.header(demands[name]).load_kind() != "mass")
        names = [name for name in names if name not in mains[:1]]
    for name in names:
        _take(customers, f"demand_{name}", demands[name])
        _take(fleet, f"capacity_{name}", capacities[name])
    if "depots" in tables:  # whose capacity counts the main demand alone
        limits = _named(tables["depots"], "capacity")
        tables["depots"].no_load = {limits[name] for name in names if name in limits}


def take_other_measures(tables: dict[str, Table]) -> None:
    """Such as `Volume (m3)` and `Capacity (m3)`, once the main demand and capacity are matched."""
    if not {"customers", "fleet"} <= tables.keys():
        return
    customers, fleet = tables["customers"], tables["fleet"]
    demands, capacities = _spare(customers, "demand"), _spare(fleet, "capacity")
    for name in (name for name in demands if name in capacities):
        if f"demand_{name}" not in customers.columns:
            _take(customers, f"demand_{name}", demands[name])
            _take(fleet, f"capacity_{name}", capacities[name])


def further_measures(tables: dict[str, Table]) -> list[str]:
    """Those that both tables have. One that the user has named for only one is a problem."""
    found = {
        name: [field.removeprefix(prefix) for field in table.columns if field.startswith(prefix)]
        for name, prefix in (("customers", "demand_"), ("fleet", "capacity_"))
        if (table := tables.get(name))
    }
    if len(found) < 2:
        return []
    for name, prefix, other in (
        ("customers", "demand_", "fleet"),
        ("fleet", "capacity_", "customers"),
    ):
        for measure in found[other]:
            if measure not in found[name]:
                tables[name].fields |= {prefix + measure: FURTHER_LOAD}
                tables[name].lacks(prefix + measure)
    return [measure for measure in found["customers"] if measure in found["fleet"]]


def _take(table: Table, field: str, at: int) -> None:
    table.fields |= {field: FURTHER_LOAD}
    table.columns[field] = at


def _named(table: Table, role: str) -> dict[str, int]:
    named = {}
    for at in table.free():
        first, *rest = split_words(table.headers[at].text.split("(")[0].split("[")[0]) or [""]
        if first == role and rest and key_of(table.headers[at].text) != role and table.filled(at):
            named["_".join(rest)] = at
    chosen = {f.removeprefix(f"{role}_"): at for f, at in table.columns.items() if f"{role}_" in f}
    return named | chosen


def _spare(table: Table, role: str) -> dict[str, int]:
    """The free columns that could be a load, by their measure where only one has it."""
    field = table.fields[role]

    def is_load(header: Header) -> bool:  # such as `Max pallets`
        return bool(header.rank(field)) or (
            header.load_kind() in LOAD_KINDS and set(header.words) <= _ROLES
        )

    columns = [at for at in table.free() if is_load(table.header(at)) and table.is_numeric(at)]
    names = {at: measure_name(table.header(at)) for at in columns}
    uses = Counter(names.values())
    if role in table.columns:
        uses[measure_name(table.header(table.columns[role]))] += 1
    return {name: at for at, name in names.items() if name and uses[name] == 1}


def measure_name(header: Header) -> str:
    kind = header.load_kind().replace("mass", "weight")
    return "_".join(word for word in header.words if word not in _ROLES) or kind
