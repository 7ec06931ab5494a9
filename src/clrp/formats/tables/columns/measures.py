"""The one unit of load, of money and of distance that all of a network's tables are brought to."""

from itertools import combinations

from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.reading import Reading, column_flag
from clrp.formats.tables.sources.units import Unit, agree

Column = tuple[Table, str]


def load_unit(columns: list[Column], place: str, reading: Reading) -> Unit | None:
    """That of the first column that states one. The demand comes first."""
    columns = _present(columns)
    unit = common_unit(columns, place, reading)
    _check_periods(columns, place, reading)
    units = {column: column[0].measure(column[1]).unit for column in columns}
    symbols = {stated.symbol for stated in units.values() if stated}
    if "ton" in symbols and "lb" in symbols:
        reading.warn(place, "a ton is read as 1,000 kg: write 'short ton' or 'tonne' to be sure")
    labels = {
        column: stated.symbol if stated else column[0].header(column[0].columns[column[1]]).remark
        for column, stated in units.items()
    }
    for column, stated in units.items():
        table, name = column
        if stated or name in table.named or not table.filled(table.columns[name]):
            continue
        if unit and labels[column]:
            doubt = f"is in no unit that clrp knows, and is read in {unit.symbol}"
        elif unit and len({other.size for other in units.values() if other}) > 1:
            doubt = f"states no unit, and is read in {unit.symbol}, though the tables use several"
        elif labels[column] and (others := set(labels.values()) - {"", labels[column]}):
            doubt = f"is read as if it were in the same unit as the column in {min(others)!r}"
        else:
            continue
        reading.warn(
            table.place,
            f"the column {table.title(name)!r} {doubt}: put its unit in the header, or confirm "
            f"with {column_flag(table.name, name, table.title(name))}",
        )
    return unit


def money_unit(columns: list[Column], place: str, reading: Reading) -> Unit | None:
    """Whole units of the currency, unless all costs are in the same multiple of it."""
    columns = _present(columns)
    _check_periods(columns, place, reading)
    units = [table.measure(name).unit for table, name in columns]
    headed = [table.headers[table.columns[name]].rate().unit for table, name in columns]
    sizes = {unit.size if unit else 1.0 for unit in units + headed}
    if not any(units) or not _all_agree(columns, place, reading):
        return None
    unit = max(
        filter(None, units), key=lambda unit: (unit.kind not in ("", "money"), unit.size == 1)
    )
    if len(sizes) > 1:
        unit = Unit(unit.symbol if unit.size == 1 else "whole units", unit.kind)
        _note_conversions(columns, unit, reading)
    return unit


def common_unit(columns: list[Column], place: str, reading: Reading) -> Unit | None:
    columns = _present(columns)
    units = (table.measure(name).unit for table, name in columns)
    unit = next((unit for unit in units if unit and unit.kind), None)
    if unit is None or not _all_agree(columns, place, reading):
        return None
    _note_conversions(columns, unit, reading)
    return unit


def _present(columns: list[Column]) -> list[Column]:
    return [(table, name) for table, name in columns if name in table.columns]


def _described(column: Column) -> str:
    table, name = column
    return f"{table.title(name)!r} of {table.name} is in {table.measure(name)}"


def _all_agree(columns: list[Column], place: str, reading: Reading) -> bool:
    stated = [(unit, c) for c in columns if (unit := c[0].measure(c[1]).unit)]
    for (one, first), (other, second) in combinations(stated, 2):
        if not agree(one, other):
            table, name = first
            reading.problem(
                place,
                f"{_described(first)}, but {_described(second)}, and these do not convert: state "
                f"them in one measure, or name another column with {column_flag(table.name, name)}",
            )
            return False
    return True


def _check_periods(columns: list[Column], place: str, reading: Reading) -> None:
    periods = {
        per: column
        for column in columns
        if (per := column[0].measure(column[1]).per) and per.kind == "period"
    }
    if len(periods) > 1:
        reading.problem(
            place,
            f"{', but '.join(map(_described, periods.values()))}: nothing says how often the "
            "routes are driven, so state them for the same period",
        )


def _note_conversions(columns: list[Column], unit: Unit, reading: Reading) -> None:
    for column in columns:
        if (stated := column[0].measure(column[1]).unit) and stated.size != unit.size:
            reading.notes.append(f"{_described(column)}, and is converted to {unit.symbol}")
