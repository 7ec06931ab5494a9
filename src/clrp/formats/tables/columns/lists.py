"""Cells that hold a list: a customer's depots and vehicles, and skills."""

import re

from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.cells import loosely, text_of

Known = dict[str, set[str]]
"""By field, the items that the other tables have. Empty where such a table could not be read."""

_NO_LIST = {"any", "all", "*", "-", "–", "none", "n/a"}


def known_items(tables: dict[str, Table]) -> Known:
    def texts(title: str, name: str) -> set[str]:
        cells = tables[title].cells(name) if title in tables else ()
        return {text_of(cell) for _, cell in cells} - {""}

    skills = {item for text in texts("fleet", "skills") for item in _split(text, "skills")}
    return {
        "depots": texts("depots", "id"),
        "vehicles": texts("fleet", "id"),
        "skills": {item for item in skills if loosely(item) not in _NO_LIST},
    }


def read_lists(table: Table, name: str, known: Known) -> list[frozenset[str]]:
    texts = table.texts(name)
    lists = lists_in(set(texts), name, known[name])
    checked = name == "vehicles" or (name == "depots" and known[name])
    unknown = {text: min(rest) for text, ids in lists.items() if (rest := ids - known[name])}
    for (number, _), text in zip(table.rows, texts, strict=True) if checked and unknown else ():
        if text in unknown:
            hint = "; put ';' between ids" * bool(re.search(r"[,/ ]", unknown[text]))
            table.fault(number, name, f"no {name[:-1]} has the id {unknown[text]!r}{hint}")
    return [lists[text] for text in texts]


def lists_in(texts: set[str], name: str, known: set[str]) -> dict[str, frozenset[str]]:
    """The items of each text, spelt as the other table spells them."""
    spelt = {loosely(item): item for item in sorted(known, reverse=True)}

    def items(text: str) -> frozenset[str]:
        if loosely(text) in _NO_LIST and loosely(text) not in spelt:
            return frozenset()
        parts = [text] if text in known else _split(text, name)
        # Two ids may differ in their case alone, but two skills do not.
        exact = known if name != "skills" else ()
        return frozenset(p if p in exact else spelt.get(loosely(p), p) for p in parts)

    return {text: items(text) for text in texts}


def _split(text: str, name: str) -> list[str]:
    """An id may hold a comma."""
    return list(
        filter(None, map(str.strip, re.split("[;|,]" if name == "skills" else "[;|]", text)))
    )
