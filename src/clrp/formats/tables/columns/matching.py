"""Give each column of customers, depots and fleet its field, and warn of the rest that matter."""

import re

from clrp.formats.tables.columns.further_loads import take_named_measures, take_other_measures
from clrp.formats.tables.columns.headers import BY_UNIT, Header
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.reading import column_flag, ignore_flag
from clrp.formats.tables.sources.cells import Cell, Unreadable, text_of
from clrp.formats.tables.sources.numerals import is_number
from clrp.formats.tables.sources.units import kinds_agree

_LOADS = {"customers": "demand", "fleet": "capacity", "depots": "capacity"}
_LABELS = {"id", "no", "nr", "number", "code", "ref", "index", "year", "built", "plate", "name"}
_CONTACT = re.compile(
    r"\b(\w*phone|tel\w*|mobile|fax|contact|zip\w*|post\w*code|postal|plz|pin|address|street|"
    r"notes?|comments?|remarks?|unnamed|vat|vin|licen[cs]e|registration)\b"
)


def match_columns(tables: dict[str, Table]) -> None:
    for table in tables.values():
        table.take_named()
        for name, field in table.fields.items():
            if field.applied and not field.guarded and field.kind != "load":
                table.take(name, table.candidates(name))
        if "id" not in table.columns and table.name != "fleet":
            table.take("id", _unlabelled_ids(table))
    take_named_measures(tables)
    _match_loads(tables)
    take_other_measures(tables)
    for table in tables.values():
        for name, field in table.fields.items():
            if field.guarded and field.applied:
                stated = [at for at in table.candidates(name) if _states_term(table, at, name)]
                table.take(name, stated)
                if not stated:
                    table.columns.pop(name, None)


def _unlabelled_ids(table: Table) -> list[int]:
    """A first column with no header, as pandas and R save their index, or one such as `Shop ID`."""
    return [
        at
        for at in table.free()
        if table.filled(at)
        and (
            table.headers[at].words[-1:] in (("id",), ("name",))
            or not (at or table.headers[at].text)
        )
        and len(set(table.filled(at))) == len(table.filled(at))
    ][:1]


def _match_loads(tables: dict[str, Table]) -> None:
    """Of several columns for a load, take the one in the measure of the other tables' loads."""
    kinds = {
        name: {at: table.header(at).load_kind() for at in table.candidates(_LOADS[name])}
        for name, table in tables.items()
    }
    carried, demanded = (
        list(kinds.get(name, {}).values()) or [""] for name in ("fleet", "customers")
    )
    shared = (kind for kind in carried if any(kinds_agree(kind, other) for other in demanded))
    wanted = next(shared, carried[0]) if carried[0] else demanded[0]
    for name, table in tables.items():
        table.take(_LOADS[name], _in_measure(table, kinds[name], wanted))


def _in_measure(table: Table, kinds: dict[int, str], wanted: str) -> list[int]:
    """The candidates of the wanted kind of measure, or else those that state none."""
    agreeing = [at for at, kind in kinds.items() if kinds_agree(kind, wanted)]
    plain = [at for at, kind in kinds.items() if not kind]
    if plain and plain[0] == next(iter(kinds)):
        # The best name stands, but for a demand against a column that states the capacity's unit.
        field = table.fields[_LOADS[table.name]]
        rivals = (table.header(at) for at in agreeing)
        stated = any(rival.measure.unit and rival.rank(field) != (BY_UNIT, 0) for rival in rivals)
        if table.name != "customers" or (table.headers[plain[0]].key == "demand" and not stated):
            return plain
    return agreeing or (plain if wanted else []) or list(kinds)


def _states_term(table: Table, at: int, name: str) -> bool:
    """Whether the cells could be what the header suggests, and not notes or nothing."""
    cells = table.filled(at)
    if (
        table.fields[name].kind == "text"
        or name in table.named
        or table.headers[at].key == name.replace("_", "")
    ):
        return bool(cells)
    return any(isinstance(cell, Unreadable) or re.match(r"\D?\d", text_of(cell)) for cell in cells)


def warn_of_unused(table: Table) -> None:
    lacking = {at: name for name, at in table.columns.items() if not table.fields[name].applied}
    for at in sorted([*lacking, *table.free()]):
        title = table.headers[at].text or f"column {at + 1}"
        if doubt := _doubt(table, at, title, lacking.get(at)):
            table.reading.warn(table.place, f"{doubt} {ignore_flag(title, table.name)}")


def _doubt(table: Table, at: int, title: str, term: str | None) -> str:
    """Why a column that is not applied could matter, up to the flag that drops it."""
    header = table.header(at)
    fields = {name: field for name, field in table.fields.items() if header.rank(field)}
    terms = [
        name
        for name, field in fields.items()
        if (field.guarded or not field.applied) and _states_term(table, at, name)
    ]
    term = term or min(terms, key=lambda name: header.rank(fields[name]) or (), default=None)
    if term and not table.fields[term].applied:
        return (
            f"the column {title!r} is not applied, since clrp cannot plan with {term!r} in "
            f"{table.name}: to plan without it, give"
        )
    if term and term not in table.columns:
        return (
            f"the column {title!r} is not applied, since it could mean something else than "
            f"{term!r}: if that is what it is, give {column_flag(table.name, term, title)}, or else"
        )
    if not _holds_quantities(header, table.filled(at)):
        return ""
    for name, field in fields.items():
        if name in table.columns and field.kind != "text":
            if name in table.named:
                return ""
            return (
                f"{table.title(name)!r} is read as the {name}, and {title!r} is not applied, "
                f"though it could be: choose it with "
                f"{column_flag(table.name, name, title)}, or give"
            )
    if table.name == "customers" or fields.keys() & {"x", "y", "longitude", "latitude"}:
        return ""
    return (
        f"the column {title!r} holds numbers, but is not applied: say what it is with "
        f"{column_flag('', 'FIELD', title)}, or give"
    )


def _holds_quantities(header: Header, cells: list[Cell]) -> bool:
    """Numbers, but not those of telephones, postcodes or other labels."""
    numbers = [text_of(cell) for cell in cells if is_number(cell) or isinstance(cell, Unreadable)]
    if not numbers or 2 * len(numbers) < len(cells) or _CONTACT.search(" ".join(header.words)):
        return False
    if header.key == "year":
        return False
    counts = header.measure or {"of", "max", "vehicles", "trucks"} & set(header.words)
    if header.words[-1:] and header.words[-1] in _LABELS and not counts:
        return header.words == ("number",)
    row_numbers = numbers in ([str(at + first) for at in range(len(numbers))] for first in (0, 1))
    dialled = all(re.fullmatch(r"[+0][\d ]{6,}", number) for number in numbers)
    return not dialled and not (row_numbers and not header.words)
