"""What the flags supply in place of the files: values, units, and depots from the customers."""

from itertools import compress

from clrp.formats.tables.columns.clock import ENDS
from clrp.formats.tables.columns.headers import split_words
from clrp.formats.tables.columns.places import ON_EARTH, ON_PLANE
from clrp.formats.tables.columns.repeats import unique_ids
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.columns.times import window_ends
from clrp.formats.tables.flags import same_name, value_flag
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.cells import Cell, Sheet, Source, cell_at, text_of
from clrp.formats.tables.sources.numerals import measure_in
from clrp.formats.tables.sources.units import Measure
from clrp.model.columns import FIELDS, FURTHER_LOAD
from clrp.model.errors import listed

_DEPOT_WORDS = {"depot", "warehouse", "hub", "dc", "deposito", "lager", "almacen"}
_MOST_MARKED = 20


def table_from_flags(name: str, flag: str, place: str, reading: Reading) -> Table:
    """With no rows and no columns yet."""
    return Table(
        name,
        Source(flag, flag, place, lambda: Sheet(iter([(1, [""])]))),
        reading,
    )


def add_further_loads(table: Table, values: dict[str, Cell]) -> None:
    """Before columns are matched, since a further load needs a column in both its tables."""
    table.take_named()
    for name in sorted(values.keys() - FIELDS[table.name].keys() - table.columns.keys()):
        table.fields |= {name: FURTHER_LOAD}
        if own := [at for at in table.free() if same_name(table.headers[at].text, name)]:
            table.columns[name] = own[0]
        else:
            table.given.add(name)
            table.add_column(name)
        table.named.add(name)


def fill(table: Table, values: dict[str, Cell]) -> None:
    """Missing columns and empty cells."""
    if "window" in values:
        values = dict(zip(ENDS, window_ends(values["window"]), strict=True)) | values
    for name, value in values.items():
        if name == "window" or value == "":
            continue
        if name not in table.columns:
            table.given.add(name)
            table.named.add(name)
        at = table.add_column(name)
        empty = [cells for _, cells in table.rows if cell_at(cells, at) == ""]
        for cells in empty:
            table.put(cells, name, value)
        shown = (
            f"{text_of(value)} {measure_in(value) if not isinstance(value, str) else ''}".strip()
        )
        rows = f"{len(empty):,} of {len(table.rows):,} rows"
        table.reading.notes.append(f"{table.name}: --value makes {name} {shown} in {rows}")


def state_units(table: Table) -> None:
    """As a header could. One end of a window lends its unit to another that has none."""
    reading = table.reading
    for key in sorted(reading.units, key=lambda key: "." in key):
        name, measure = key.removeprefix(f"{table.name}."), reading.units[key]
        for field in ENDS if name in ("window", *ENDS) else [name]:
            if (at := table.columns.get(field)) is not None:
                old = (
                    table.headers[at].rate()
                    if table.fields[field].kind == "money"
                    else table.headers[at].measure
                )
                if name in (field, "window") or not old.unit:
                    new = Measure(measure.unit or old.unit, measure.per or old.per)
                    table.headers[at] = table.headers[at]._replace(measure=new)
                    reading.applied_units.add(key)


def move_depots(customers: Table, depots: Table) -> list[str]:
    """The rows that `--as-depot` names keep their id, place and window. Returns their ids."""
    reading, ids = customers.reading, customers.texts("id")
    if unknown := [name for name in reading.as_depot if name not in ids]:
        has = f"its ids are {listed(ids)}"
        reading.problem(customers.place, f"has no id {listed(unknown)} for --as-depot: {has}")
    free = "opening_cost" not in reading.values["depots"] and (
        "opening_cost" in depots.columns or not depots.rows
    )
    shared = [name for name in ("id", *ON_EARTH, *ON_PLANE, *ENDS) if name in customers.columns]
    for name in shared if reading.as_depot or not depots.rows else ():
        if name not in depots.columns:
            depots.add_column(name, customers.headers[customers.columns[name]])
            depots.named |= customers.named & {name}
            depots.given.add(name)
    if free and reading.as_depot:
        depots.given |= {"opening_cost"} - depots.columns.keys()
        depots.add_column("opening_cost")
    if not reading.as_depot:
        return []
    kept, moved = [], list[str]()
    for site, (number, cells) in zip(ids, customers.rows, strict=True):
        if site not in reading.as_depot:
            kept.append((number, cells))
            continue
        if site in moved and "day" in customers.columns:
            continue
        moved.append(site)
        depots.rows.append((number, row := list[Cell]()))
        for name in shared:
            depots.put(row, name, customers.portable(name, cell_at(cells, customers.columns[name])))
        if free:
            depots.put(row, "opening_cost", 0.0)
        reading.notes.append(
            f"{site!r} is a depot, so any demand of its own is left out"
            + ". It opens at no cost" * free
        )
    if not kept:
        reading.problem(customers.place, "has no customers besides those that --as-depot takes")
    customers.keep(kept or customers.rows)
    return moved


def add_candidate(depots: Table) -> None:
    """One last row, whose terms all proposed depots get."""
    reading = depots.reading
    depots.rows.append((0, row := list[Cell]()))
    if "opening_cost" not in reading.values["depots"]:
        if len(depots.rows) == 1 or "opening_cost" in depots.columns:
            depots.given |= {"opening_cost"} - depots.columns.keys()
            depots.put(row, "opening_cost", 0.0)
        if not reading.ignores("opening_cost", "depots"):
            flag = value_flag("depots", "opening_cost")
            reading.problem(
                "--candidates", f"the proposed depots need an opening cost: give {flag}", flag
            )


def likely_depots(customers: Table) -> list[str]:
    """The ids of the few rows that are called a depot, or else of the only one with no demand."""
    column = [*unique_ids(customers), customers.columns["id"]][0]
    ids = [text_of(cell_at(cells, column)) for _, cells in customers.rows]
    for at, header in enumerate(customers.headers):
        texts = (text_of(cell_at(cells, at)) for _, cells in customers.rows)
        if _DEPOT_WORDS & set(split_words(header.text)):  # such as is_depot
            marked = [text.lower() in ("1", "true", "yes") for text in texts]
        elif not customers.is_numeric(at):
            # "Home Depot" tells only in the first row, and "Depot North" in any.
            words = map(split_words, texts)
            marked = [bool(_DEPOT_WORDS & set(w[:1] if row else w)) for row, w in enumerate(words)]
        else:
            continue
        if 0 < sum(marked) <= min(_MOST_MARKED, len(ids) // 2):
            return list(compress(ids, marked))
    idle = [text_of(cell) in ("", "0", "0.0") for _, cell in customers.cells("demand")]
    return list(compress(ids, idle)) if sum(idle) == 1 < len(ids) else []
