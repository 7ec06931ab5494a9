"""Name each unused column that is no label, and warn of those that suggest a limit or a cost."""

from typing import NamedTuple

from clrp.formats.tables.columns.clock import ENDS, is_clock, is_several_days
from clrp.formats.tables.columns.further_loads import measure_name, with_loads
from clrp.formats.tables.columns.matching import states_term
from clrp.formats.tables.columns.places import ON_EARTH, ON_PLANE
from clrp.formats.tables.columns.spare import Spare, spare_columns
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import column_flag, ignore_flag, value_flag
from clrp.formats.tables.sources.cells import text_of
from clrp.formats.tables.sources.units import LOAD_KINDS, kinds_agree
from clrp.model.errors import listed

Tables = dict[str, Table]

_OF_CUSTOMERS = "customers", "orders"
_FREQUENCY = "each row is one visit: give a row for each visit, with its 'day'"
_ANY_VEHICLE = "to tie customers to vehicles, state 'skills' in both tables, or 'vehicles'"
_SKILLS = (
    "skill skills equipment refrigerated refrigeration reefer chilled frozen cold temperature temp "
    "hazmat hazardous liftgate"
)
_LIMITS = (
    "demand max maximum min minimum limit capacity allowed forbidden restriction restrictions "
    "requires required requirement requirements cost costs fee toll penalty charge rent deadline "
    "due release loading duration time hours shift break trips window slot"
)
_OF_A_TABLE = {
    "depots": "depot depots warehouse warehouses hub dc",
    "fleet": "vehicle vehicles truck trucks van vans",
}


class _Doubt(NamedTuple):
    reason: str
    """Empty for a column that is known to be harmless."""
    flags: tuple[str, ...] = ()
    """The likely answer, if it is not to ignore the column."""


_HARMLESS = _Doubt("")


def report_unused(table: Table, tables: Tables) -> None:
    """In one line. Empty columns and those that the user ignores are left out."""
    by_reason, others, flags = dict[str, list[str]](), list[str](), list[str]()
    for column in spare_columns(table):
        if (doubt := _doubt(column, tables)).reason:
            by_reason.setdefault(doubt.reason, []).append(column.title)
            flags += doubt.flags
        elif not column.is_label:
            others.append(column.title)
    if by_reason:
        named = [f"{listed(titles, 99)} ({reason})" for reason, titles in by_reason.items()]
        named += [f"nor {listed(others, 99)}"] * bool(others)
        drop = " ".join(ignore_flag(t, table.name) for ts in by_reason.values() for t in ts)
        text = f"not applied: {', '.join(named)}. To accept that, give {drop}"
        table.reading.warn(table.place, text, *flags)
    elif others:
        table.reading.remarks.append(f"{table.place}: unused: {listed(others, 99)}")


def suggests_terms(table: Table, tables: Tables) -> list[str]:
    """The headers that suggest a limit or a cost, in a table of which nothing is read."""
    table.keep(table.head[table.header_index + 1 :])
    loads = table.candidates("demand")
    others = {name: tables[name] for name in _OF_A_TABLE if name in tables}
    return [c.title for c in spare_columns(table) if c.at in loads or _doubt(c, others).reason]


def _doubt(column: Spare, tables: Tables) -> _Doubt:
    """The first rule that has an answer decides, so the most telling come first."""
    rules = (
        _as_time,
        _as_day,
        _as_pickup,
        _as_field,
        _as_ids,
        _as_label,
        _as_shared,
        _by_header,
        _by_cells,
    )
    return next(filter(None, (rule(column, tables) for rule in rules)), _HARMLESS)


def _offer(column: Spare, name: str, reason: str = "") -> _Doubt:
    flag = column_flag(column.table.name, name, column.title)
    return _Doubt(f"{reason}if it is the {name}, give {flag}")


def _as_time(column: Spare, _: Tables) -> _Doubt | None:
    """Times of day, or a header that speaks of a window."""
    table, header = column.table, column.header
    ranked = [name for name, f in table.fields.items() if f.kind == "time" and header.rank(f)]
    clocks = column.mostly(is_clock) and not set(ranked) - set(ENDS)  # or else they are spans
    if "earliest" not in table.fields or "release_time" in ranked:
        return None
    sides = [end for end in ENDS if header.suggests(table.fields[end])]
    spoken = bool(set(ranked) & set(ENDS) or (sides and column.says("time")))
    if column.has_windows(even_bare=spoken or column.says("time hours slot")):
        sides = [] if table.columns.keys() & ENDS else ["window"]
    elif (
        clocks
        or (sides and column.has_stamps())
        or (spoken and (column.numeric or column.has_stamps()))
    ):
        sides = sides if len(sides) == 1 else list(ENDS)
    else:
        return None
    flags = [
        column_flag(table.name, side, column.title) for side in sides if side not in table.columns
    ]
    if not flags:
        return _Doubt("clrp applies one window, and no second one")
    if len(sides) > 1:
        return _Doubt(f"if it is an end of the window, give {' or '.join(flags)}")
    flags += [value_flag("fleet", "speed")] * (not table.reading.timed)
    return _offer(column, sides[0])._replace(flags=tuple(flags))


def _as_day(column: Spare, _: Tables) -> _Doubt | None:
    table = column.table
    if table.name not in _OF_CUSTOMERS or column.says("frequency visits deliveries"):
        return None
    dated = column.has_days()
    if column.mostly(is_several_days):
        return _Doubt(_FREQUENCY)
    if not dated and (column.is_label or not column.says("day days date weekday")):
        return None
    if "day" in table.columns:
        read = f"{table.title('day')!r} is read; "
        return _HARMLESS if column.follows("day") else _offer(column, "day", read)
    if column.is_constant() and (dated or not column.numeric):
        return _HARMLESS
    return _offer(column, "day", "its rows are not told apart by day; ")


def _as_pickup(column: Spare, _: Tables) -> _Doubt | None:
    table = column.table
    if table.name not in _OF_CUSTOMERS or column.is_label or not column.numeric:
        return None
    if not column.says("pickup pickups returns backhaul") or column.says("lat lon lng long x y"):
        return None
    if column.at in table.no_load or "pickup" in table.columns:
        return _Doubt("no capacity of the fleet is in this measure")
    return _offer(column, "pickup")


def _as_field(column: Spare, tables: Tables) -> _Doubt | None:
    """A header that could name one of the table's fields."""
    table, header = column.table, column.header
    ranks = {name: rank for name, field in table.fields.items() if (rank := header.rank(field))}
    for name in sorted(ranks, key=ranks.__getitem__):
        if name not in table.columns or name in table.given:
            field = table.fields[name]
            if field.guarded and states_term(table, column.at, name, tables):
                return _offer(column, name)
            if field.recent and name != "window" and header.can_only_mean(field):
                return _Doubt(f"no cell of it fits the term {name!r}")
        elif table.fields[name].kind != "text" and column.numeric and not column.is_label:
            settled = name in table.named
            return _as_shared(column, tables) or (_HARMLESS if settled else _as_rival(column, name))
    for axis in (axis for axis in ON_EARTH if axis in table.columns.keys() - table.named):
        if column.numeric and not ranks and header.suggests(table.fields[axis]):
            return _offer(column, axis, f"{table.title(axis)!r} is read; ")
    return None


def _as_rival(column: Spare, name: str) -> _Doubt:
    table, own = column.table, column.header.load_kind()
    read = f"{table.title(name)!r} is read as the {name}; "
    other = table.header(table.columns[name]).load_kind()
    if table.fields[name].kind != "load" or not own or not other or kinds_agree(own, other):
        return _offer(column, name, read)
    if name != "demand":
        return _Doubt(f"{read}no demand is stated in this measure")
    measure = measure_name(column.header)
    demand = column_flag("", f"demand_{measure}", column.title)
    capacity = value_flag("fleet", f"capacity_{measure}")
    return _Doubt(f"{read}if it limits a vehicle too, give {demand} {capacity}")


def _as_ids(column: Spare, tables: Tables) -> _Doubt | None:
    """The ids of another table. For numbers and labels, the header must say so too."""
    table = column.table
    for name, words in _OF_A_TABLE.items():
        telling = column.says(words) or not (column.numeric or column.is_label)
        if telling and name in tables.keys() - {table.name} and column.has_ids_of(tables[name]):
            fields = {"depots", "depot"} if name == "depots" else {"vehicles"}
            free = fields & table.fields.keys() - table.columns.keys()
            if free:
                return _offer(
                    column, free.pop(), f"it has ids of {'the ' * (name == 'fleet')}{name}; "
                )
            return _Doubt(f"it has ids of the {name}")
    return None


def _as_label(column: Spare, _: Tables) -> _Doubt | None:
    """Coordinates that are not needed only say where, as an address does."""
    axes = (field for name, field in column.table.fields.items() if name in ON_EARTH + ON_PLANE)
    return _HARMLESS if column.is_label or any(map(column.header.rank, axes)) else None


def _as_shared(column: Spare, tables: Tables) -> _Doubt | None:
    """What both the customers and the fleet state, and neither applies."""
    loaded, name = with_loads(tables), measure_name(column.header)
    demands, fleet = loaded.get("customers"), loaded.get("fleet")
    if demands is None or fleet is None or column.table not in (demands, fleet) or not name:
        return None
    other = fleet if column.table is demands else demands
    for at in (at for at in other.free() if measure_name(other.header(at)) == name):
        if column.numeric and other.is_numeric(at):
            titles = column.title, other.title_at(at)
            demand, capacity = titles if other is fleet else titles[::-1]
            flags = (
                column_flag("", f"demand_{name}", demand),
                column_flag("", f"capacity_{name}", capacity),
            )
            return _Doubt(f"if it is a further load, give {' '.join(flags)}")
        if set(column.texts) & set(map(text_of, other.filled(at))):
            return _Doubt(_ANY_VEHICLE)
    return None


def _by_header(column: Spare, _: Tables) -> _Doubt | None:
    table, unit = column.table, column.header.measure.unit
    if column.says(_SKILLS):
        return _Doubt(_ANY_VEHICLE)
    if table.name in _OF_CUSTOMERS:
        if column.says("frequency visits deliveries"):
            return _Doubt(_FREQUENCY)
        if column.says("vehicle vehicles truck trucks van vans"):
            return _Doubt(_ANY_VEHICLE)
        if column.says("pickup pickups returns backhaul carrier prize"):
            return _Doubt("it may be a limit or a cost")
    if column.numeric and table.name in ("depots", "fleet") and not column.has_yes_or_no():
        for name, field in table.fields.items():
            fitting = unit.kind == field.kind if unit and field.guarded else not field.guarded
            lacking = name not in table.columns or name in table.given
            if fitting and lacking and name not in ENDS and column.header.suggests(field):
                return _offer(column, name)
        return _Doubt("its numbers may be a limit or a cost")
    if column.says(_LIMITS) or (unit and unit.kind in (*LOAD_KINDS, "time")):
        return _Doubt("it may be a limit or a cost")
    return None


def _by_cells(column: Spare, _: Tables) -> _Doubt | None:
    if column.has_days():
        return _Doubt("it has dates")
    spoken = column.says("status available availability active")
    if column.has_yes_or_no() and not spoken:
        return _Doubt("it says yes or no")
    if (spoken or column.has_states()) and (rows := column.out_of_use()):
        return _Doubt(f"{listed(rows)} {'is' if len(rows) == 1 else 'are'} planned all the same")
    return None
