"""Which file or sheet is which table: by the flags, then by its name, then by its content."""

from contextlib import suppress
from functools import cache

from clrp.formats.tables.columns.headers import BY_UNIT, key_of, split_words
from clrp.formats.tables.columns.places import has_places
from clrp.formats.tables.columns.supplying import likely_depots
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import column_flag, depot_flag, same_name, value_flag
from clrp.formats.tables.matrices.pairs import looks_like_distances
from clrp.formats.tables.naming import (
    NOT_LENGTHS,
    RESULTS,
    ROADS,
    STALE,
    best_named,
    is_ignored,
    is_named,
    tabular,
)
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Source
from clrp.model.columns import OF_PAIRS, TITLES
from clrp.model.errors import InputError, listed

_MAIN = "customers", "depots", "fleet"


def contents(source: Source) -> set[str]:
    """Which of "places", "demand", "customer", "opening_cost" and "capacity" its head has."""
    try:
        orders, depots, fleet = (
            Table(name, source, Reading()) for name in ("orders", "depots", "fleet")
        )
    except (InputError, OSError):
        return set()
    ranks = (orders.header(at).rank(orders.fields["demand"]) for at in orders.candidates("demand"))
    found = {
        "places": has_places(orders) or has_places(depots),
        "demand": any(rank != (BY_UNIT, 0) or not fleet.candidates("capacity") for rank in ranks),
        "customer": orders.candidates("customer"),
        "opening_cost": depots.candidates("opening_cost"),
        "capacity": fleet.candidates("capacity") or depots.candidates("capacity"),
        "export": [header.key for header in orders.headers[:4]]
        == ["route", "depot", "stop", "kind"],
    }
    return {"export"} if found["export"] else {name for name, there in found.items() if there}


def _fit(has: set[str], table: str) -> int:
    """0 if a source with these contents cannot be the table. Otherwise more is better."""
    placed, demand, rent = (name in has for name in ("places", "demand", "opening_cost"))
    return {
        "customers": 3 + demand - rent if placed else demand and "capacity" not in has,
        "orders": demand and "customer" in has,
        "depots": (placed and not demand) * (1 + rent),
        "fleet": "capacity" in has and not placed,
    }[table]


def choose_sources(sources: list[Source], place: str, reading: Reading) -> dict[str, Source]:
    """Without the distances and durations, which are known by the ids in them as well."""
    choice = _Choice(sources, place, reading)
    choice.by_flags()
    choice.by_names()
    choice.part_places_from_orders()
    choice.by_contents()
    choice.add_orders()
    return choice.chosen


class _Choice:
    def __init__(self, sources: list[Source], place: str, reading: Reading) -> None:
        self.sources, self.place, self.reading = sources, place, reading
        self.chosen: dict[str, Source] = {}
        self.has = cache(contents)

    def by_flags(self) -> None:
        for table in TITLES:
            wanted = self.reading.columns.get(table)
            if named := [s for s in self.sources if wanted and _is_called(s, wanted)]:
                self.chosen[table] = min(named, key=lambda source: source.name != wanted)
                self.reading.tables.add(table)
                self.reading.answered.add(table)

    def by_names(self) -> None:
        if len(every := tabular(self.sources)) == 1 and self.chosen.keys() <= {"orders"}:
            self.chosen["customers"] = every[0]
        for table in (table for table in _MAIN if table not in self.chosen):
            best = best_named(self._free(table), table)
            if not best and not self._is_supplied(table):
                # `--ignore Depot` may mean a column, so it never drops the only table of depots.
                best = best_named([s for s in every if s not in self.chosen.values()], table)
            if best:
                self.chosen[table] = _only(best, table, self.place, self.reading)

    def part_places_from_orders(self) -> None:
        """`orders` is the table of customers, unless only another table has places."""
        orders = self.chosen.get("customers")
        if not orders or "customers" in self.reading.tables or not is_named(orders, "orders"):
            return
        placed = "places" in self.has(orders) or (
            "customer" not in self.has(orders) and best_named(self.sources, "distances")
        )
        others = [] if placed else [s for s in self._fitting("customers") if s is not orders]
        if len(others) == 1 and self.has(others[0]) & {"places", "demand"} == {"places"}:
            self.chosen |= {"customers": others[0], "orders": orders}

    def by_contents(self) -> None:
        """A guess is a problem, but reading goes on with it, to find what else is lacking."""
        # With no known name at all, each table of places could be the customers.
        unsure = not self.chosen and sum("places" in self.has(s) for s in self._free()) > 1
        for table in _MAIN:
            if (
                table in self.chosen
                or self._is_supplied(table)
                or not (best := self._fitting(table))
            ):
                continue
            self.chosen[table] = source = best[0]
            if (
                len(best) == 1
                and not unsure
                and (table != "depots" or "opening_cost" in self.has(source))
            ):
                self.reading.notes.append(f"{source.name!r} is read as the {table}: no other fits")
            else:
                flag = column_flag("", table, source.name)
                likely = f"{listed([s.name for s in best])} could be it: choose with {flag}"
                self.reading.problem(
                    self.place, f"{_no_table(table, self.sources)}; {likely}", flag
                )

    def add_orders(self) -> None:
        customers = self.chosen.get("customers")
        if customers is None or "orders" in self.chosen or not self._free():
            return
        with suppress(InputError, OSError):
            (table := Table("customers", customers, self.reading)).take_named()
            if not table.candidates("demand"):
                best = best_named(self._free(), "orders") or self._fitting("orders")
                if len(best) == 1:
                    self.chosen["orders"] = best[0]

    def _free(self, table: str = "") -> list[Source]:
        """One source may be both the customers and their orders."""
        taken = [s for name, s in self.chosen.items() if (table, name) != ("customers", "orders")]
        return [
            s for s in tabular(self.sources) if s not in taken and not is_ignored(s, self.reading)
        ]

    def _fitting(self, table: str) -> list[Source]:
        """Those that fit best by their content, of the sources whose name says nothing else."""
        own = ("customers", "orders") if table in ("customers", "orders") else (table,)
        unnamed = [
            source
            for source in self._free(table)
            if not source.hidden
            and not set(split_words(source.title)) & (STALE | RESULTS | ROADS)
            and not any(is_named(source, other) for other in (*_MAIN, "orders") if other not in own)
        ]
        most = max((_fit(self.has(source), table) for source in unnamed), default=0)
        return [source for source in unnamed if _fit(self.has(source), table) == most > 0]

    def _is_supplied(self, table: str) -> bool:
        """Whether flags stand in for the table."""
        if table == "depots":
            return bool(self.reading.as_depot or self.reading.candidates)
        return table == "fleet" and "capacity" in self.reading.values["fleet"]


def _no_table(table: str, sources: list[Source]) -> str:
    names = ", ".join(repr(source.name) for source in tabular(sources)[:20]) or "none"
    return f"has no table named {table!r} (its tables: {names})"


def report_lacking(
    sources: list[Source],
    chosen: dict[str, Source],
    tables: dict[str, Table],
    place: str,
    reading: Reading,
) -> None:
    """The tables that neither a source nor the flags give."""
    spare = any(source not in chosen.values() for source in tabular(sources))
    for table in (table for table in _MAIN if table not in chosen and table not in tables):
        if table == "depots" and (reading.as_depot or reading.candidates):
            continue  # they lack only because the customers do
        flags, ways = [column_flag("", table, "NAME")], ["add it"]
        ways += [f"name it with {flags[0]}"] * (spare or table == "customers")
        if table == "fleet":
            flags = [value_flag("fleet", "capacity")]
            ways.append(f"give {flags[0]}, and likewise any fixed_cost, cost_per_distance or count")
        elif table == "depots" and "customers" in tables:
            if likely := likely_depots(tables["customers"]):
                flags = list(map(depot_flag, likely))
                ways.append(f"take {listed(likely)} of the customers, with {' '.join(flags)}")
                ways.append("have places proposed with --candidates")
            else:
                flags = ["--candidates NUMBER", value_flag("depots", "opening_cost")]
                ways.append("take a row of the customers with --as-depot ID")
                ways.append(f"have places proposed with {' '.join(flags)}")
        reading.problem(place, f"{_no_table(table, sources)}: {', or '.join(ways)}", *flags)


def choose_distances(
    sources: list[Source], chosen: dict[str, Source], ids: list[str], place: str, reading: Reading
) -> list[Source]:
    """Add the distances and durations to `chosen`. Returns all sources that look like such."""
    rest = [s for s in sources if s not in chosen.values() and not is_ignored(s, reading)]
    for table in (table for table in OF_PAIRS if table not in chosen):
        if usual := [s for s in tabular(rest) if key_of(s.title) in TITLES[table].split()]:
            chosen[table] = _only(best_named(usual, table), table, place, reading)
    pairs = [s for s in tabular(rest) if s not in chosen.values() and _may_hold_pairs(s, ids)]
    for table in (table for table in OF_PAIRS if table not in chosen):
        if len(best := best_named([s for s in pairs if not s.hidden], table)) == 1:
            chosen[table] = best[0]
    return pairs


def _may_hold_pairs(source: Source, ids: list[str]) -> bool:
    """A workbook in a folder is slow to open, and is mostly an export, so its name must hint."""
    hinted = set(split_words(source.title)) & (ROADS | NOT_LENGTHS)
    return bool(hinted or not source.secondary) and looks_like_distances(source, ids)


def _is_called(source: Source, name: str) -> bool:
    return same_name(source.name, name) or same_name(source.title, name)


def _only(sources: list[Source], table: str, place: str, reading: Reading) -> Source:
    if len(sources) > 1:
        reading.problem(
            place,
            f"has {len(sources)} tables named {table!r} ({listed([s.name for s in sources])}): "
            f"choose with {column_flag('', table, sources[0].name)}",
            column_flag("", table, sources[0].name),
        )
    return sources[0]
