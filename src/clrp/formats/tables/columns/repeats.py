"""Advice on ids that are used twice."""

from clrp.formats.tables.columns.places import ON_EARTH, ON_PLANE
from clrp.formats.tables.columns.spare import spare_columns
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.flags import column_flag, ignore_flag
from clrp.formats.tables.sources.cells import cell_at, text_of

_NUMBERS = {"id", "no", "number", "ref", "code", "name"}


def unique_ids(table: Table) -> list[int]:
    """The free columns that could tell apart the rows whose ids repeat, such as `order_id`."""

    def is_unique(at: int) -> bool:
        texts = {text_of(cell_at(cells, at)) for _, cells in table.rows}
        return len(texts - {""}) == len(table.rows)

    if is_unique(table.columns["id"]):
        return []
    named = (at for at in table.free() if _NUMBERS & set(table.headers[at].words[-1:]))
    return list(filter(is_unique, named))


def advice_on_repeats(table: Table) -> tuple[str, list[str]]:
    """What to say, and the likely flags."""
    unique = unique_ids(table)
    apart = [column_flag(table.name, "id", table.title_at(at)) for at in unique[:1]]
    numbered = (ignore_flag(name, table.name) for name in (table.title("id"), "id"))
    apart = apart or list(dict.fromkeys(numbered))
    if table.name == "depots":
        return f": tell the rows apart with {' '.join(apart)}", apart
    for column in spare_columns(table) if "day" not in table.columns else ():
        if column.has_days() and not column.is_constant() and not column.has_stamps():
            daily = column_flag(table.name, "day", column.title)
            return f": if it repeats on other days, give {daily}", [daily]
    together = column_flag("", "orders", table.source.name)
    advice = (
        f": if the rows are orders, read them as an `orders` table with {together}, which makes "
        f"one stop of a customer's rows, or make each row a stop with {' '.join(apart)}"
    )
    keys = [table.columns[name] for name in ("id", *ON_EARTH, *ON_PLANE) if name in table.columns]
    sites = {tuple(cell_at(cells, at) for at in keys) for _, cells in table.rows}
    one_place_each = len(sites) == len({site[0] for site in sites})
    return advice, [together] if one_place_each and not unique else apart
