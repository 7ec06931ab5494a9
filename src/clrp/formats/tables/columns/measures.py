"""The one unit of load, of money and of distance that all of a network's tables are brought to."""

from itertools import combinations

from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import column_flag, unit_flag
from clrp.formats.tables.reading import Reading
from clrp.formats.tables.sources.units import DAY, Unit, agree

Column = tuple[Table, str]
_IN_A_YEAR = {"year": 1.0, "month": 12.0, "week": 365 / 7}
_STANDING_COSTS = "opening_cost", "fixed_cost"
_DAYS_FLAG = "--days-per-year NUMBER"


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


def currency_of(money: Unit | None) -> str:
    """With its multiple, if all costs are in thousands or cents."""
    if money is None or money.kind in ("", "money"):
        return ""
    return money.kind if money.size == 1 else money.symbol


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


def share_of_a_day(table: Table, name: str) -> float | None:
    """What `--days-per-year` makes of a standing cost for a year, a month or a week."""
    per, days = table.measure(name).per, table.reading.days_per_year
    if days and per and per.symbol in _IN_A_YEAR and name in _STANDING_COSTS:
        return _IN_A_YEAR[per.symbol] / days
    return None


def _check_periods(columns: list[Column], place: str, reading: Reading) -> None:
    """Costs and loads are those of one day."""
    periods = {}
    for column in columns:
        if (per := column[0].measure(column[1]).per) and per.kind == "period":
            periods[column] = DAY if share_of_a_day(*column) else per
            if share_of_a_day(*column):
                days = f"{reading.days_per_year:g} days a year"
                reading.notes.append(f"{_described(column)}, and is spread over {days}")
    longer = [column for column, per in periods.items() if per != DAY]
    if len(set(periods.values())) > 1:
        flags = [_DAYS_FLAG] * all(name in _STANDING_COSTS for _, name in longer)
        reading.problem(
            place,
            f"{', but '.join(map(_described, periods))}: nothing says how often the routes are "
            f"driven, so state them for the same period{''.join(f', or give {f}' for f in flags)}",
            *flags,
        )
        return
    for table, name in longer:
        flags = [_DAYS_FLAG] * (name in _STANDING_COSTS)
        advice = "give dated `orders`" if name == "demand" else "state it for a day"
        if flags:
            advice = f"say how many days of a year have deliveries, with {_DAYS_FLAG}"
        reading.warn(
            table.place,
            f"{table.title(name)!r} is for a {periods[table, name].symbol}, but is taken for one "
            f"day's: {advice}, or confirm with {unit_flag(table.name, name, '/day')}",
            *flags,
        )


def _note_conversions(columns: list[Column], unit: Unit, reading: Reading) -> None:
    for column in columns:
        if (stated := column[0].measure(column[1]).unit) and stated.size != unit.size:
            reading.notes.append(f"{_described(column)}, and is converted to {unit.symbol}")
