"""Pairs of columns, in `customers` and `fleet`, that state one more measure of load."""

import re
from collections import Counter

from clrp.formats.tables.columns.headers import Header, key_of, parse_header, split_words
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.units import LOAD_KINDS, kinds_agree
from clrp.model.columns import FURTHER_LOAD, FURTHER_PREFIXES

_ROLES = {"demand", "demands", "capacity", "max", "maximum", "total", "load", "vehicle", "order"}
_ROLES |= {"in", "weight", "mass", "volume", "quantity", "qty", "payload", "cargo"}
_PICKUP = re.compile(r"pick[ _-]?ups?(?![a-z])[ _-]*", re.IGNORECASE)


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


def keep_pickups_apart(tables: dict[str, Table]) -> None:
    """`Pickup (kg)` is no demand, unless nothing else could be."""
    if customers := tables.get("customers"):
        pickups = set(_pickups(customers))
        if set(customers.candidates("demand")) - pickups:
            customers.no_load |= pickups


def take_pickups(table: Table, loaded: dict[str, Table]) -> None:
    """Each goes with the measure that its header names, once the demands are matched."""
    demands, fleet = loaded["customers"], loaded.get("fleet")
    sides = [(demands, "demand"), *([(fleet, "capacity")] if fleet else [])]
    mains = [side.header(side.columns[role]) for side, role in sides if role in side.columns]
    capacities = _spare(fleet, "capacity") | _named(fleet, "capacity") if fleet else {}
    kinds = {main.load_kind() for main in mains} - {""}
    unlimited = _spare(demands, "demand")  # further loads that no capacity goes with
    for at, rest in _pickups(table).items():
        header = parse_header(rest)._replace(measure=table.header(at).measure)
        names = "_".join(split_words(rest.split("(")[0].split("[")[0])), measure_name(header)
        further = [name for name in names if name in capacities]
        own = header.load_kind()
        if fleet and further and table.is_numeric(at):
            _take(fleet, f"capacity_{further[0]}", capacities[further[0]])
            if f"pickup_{further[0]}" not in table.columns:
                _take(table, f"pickup_{further[0]}", at)
        elif names[1] in unlimited or (
            own and kinds and not any(kinds_agree(own, k) for k in kinds)
        ):
            table.no_load.add(at)
        else:
            table.no_load.discard(at)
            if names[1] and names[1] in map(measure_name, mains) and table.is_numeric(at):
                table.columns.setdefault("pickup", at)


def _pickups(table: Table) -> dict[int, str]:
    """The free columns whose header starts with "pickup", and the rest of that header."""
    found = {at: _PICKUP.match(table.headers[at].text) for at in table.free()}
    return {at: start.string[start.end() :] for at, start in found.items() if start}


def further_measures(tables: dict[str, Table]) -> list[str]:
    """Those that both sides have. One that the user has named for only one is a problem."""
    demands, fleet = with_loads(tables).get("customers"), tables.get("fleet")
    if demands is None or fleet is None:
        return []
    needed, held = (
        dict.fromkeys(
            field.partition("_")[2]
            for table in side
            for field in table.columns
            if field.startswith(FURTHER_PREFIXES[table.name])
        )
        for side in ([demands, tables["customers"]], [fleet])
    )
    for table, prefix, own, others in (
        (demands, "demand_", needed, held),
        (fleet, "capacity_", held, needed),
    ):
        for measure in (measure for measure in others if measure not in own):
            table.fields |= {prefix + measure: FURTHER_LOAD}
            table.lacks(prefix + measure)
    return [measure for measure in needed if measure in held]


def with_loads(tables: dict[str, Table]) -> dict[str, Table]:
    """The orders, if there are any, take the place of the customers."""
    loaded = {name: table for name, table in tables.items() if name != "orders"}
    return loaded | ({"customers": tables["orders"]} if "orders" in tables else {})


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
