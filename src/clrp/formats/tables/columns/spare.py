"""A column that no field has taken, and what its header and its cells look like."""

import re
from collections.abc import Callable
from functools import cached_property

from clrp.formats.tables.columns.clock import WEEKDAY, is_clock, is_dated, split_window
from clrp.formats.tables.columns.headers import split_words
from clrp.formats.tables.columns.table import Table
from clrp.formats.tables.sources.cells import Unreadable, cell_at, text_of
from clrp.formats.tables.sources.numerals import is_number

_LABEL = re.compile(
    r"\b(\w*phone|tel\w*|mobile|fax|e?mail|contact|zip\w*|post\w*code|postal|plz|pin|pincode|"
    r"address|street|city|town|county|country|notes?|comments?|remarks?|description|instructions|"
    r"unnamed|vat|vin|licen[cs]e|registration|url|website)\b"
    r"|(\b(id|no|nr|code|ref|reference|index|year|built|plate|label)|name|\w number)$"
)
_DETAIL = re.compile(
    r"name\b|\b(\w*address|addr|street|city|town|county|country|zip\w*|post\w*code|postal|plz)\b"
)
_OF_OTHERS = {"email", "mail", "web", "ip", "product", "item", "vehicle", "driver", "depot", "day"}
_IN_USE = "active available ok ready operational open idle free yes y true 1 in service in use"
_STATES = _IN_USE + " inactive unavailable closed repair maintenance broken retired sold off "
_STATES += "cancelled canceled delivered pending hold suspended completed out of on"
_YES_OR_NO = "yes no y n true false ja nein oui non si sí x"


class Spare:
    def __init__(self, table: Table, at: int) -> None:
        self.table, self.at = table, at
        self.header, self.title = table.header(at), table.title_at(at)
        self.texts = [text_of(cell) for cell in table.filled(at)]
        numbers = sum(is_number(cell) or isinstance(cell, Unreadable) for cell in table.filled(at))
        self.numeric = 2 * numbers >= len(self.texts)

    def says(self, words: str) -> bool:
        """Whether its header has any of them."""
        return bool(set(split_words(self.header.text)) & set(words.split()))

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.texts) > len(self.texts)

    @cached_property
    def is_label(self) -> bool:
        """A name, an address, a telephone, a note or the rows' numbers."""
        header, texts = self.header, self.texts
        counts = header.measure.unit or {"of", "max", "vehicles", "trucks"} & set(header.words)
        if header.key == "year" or (_LABEL.search(" ".join(header.words)) and not counts):
            return True
        numbered = texts in ([str(at + first) for at in range(len(texts))] for first in (0, 1))
        dialled = all(re.fullmatch(r"[+0][\d ]{6,}", text) for text in texts)
        return dialled or (numbered and not header.words)

    @property
    def is_name_or_address(self) -> bool:
        words = " ".join(self.header.words)
        other = _OF_OTHERS - {self.table.name.removesuffix("s")}
        return bool(_DETAIL.search(words)) and not other & set(self.header.words)

    def has_windows(self, even_bare: bool) -> bool:
        """A bare range such as 9-17 could as well be a code."""

        def is_window(text: str) -> bool:
            single = is_number(text) or is_clock(text) or is_dated(text)
            plain = even_bare or re.search(r":|\d ?[ap]m|\dh", text.lower())
            return bool(plain and not single and any(split_window(text) or ()))

        return any(map(is_window, self.texts)) and self.mostly(
            lambda t: is_window(t) or split_window(t) == ("", "")
        )

    def has_stamps(self) -> bool:
        """Dates with a time of day. A workbook gives a plain date the time 00:00."""
        return self.mostly(lambda t: is_dated(t) and ":" in t and not t.endswith(" 00:00:00"))

    def has_days(self) -> bool:
        return self.mostly(lambda text: is_dated(text) or WEEKDAY.match(text))

    def has_yes_or_no(self) -> bool:
        values = {text.lower() for text in self.texts}
        return values <= set(_YES_OR_NO.split()) or values == {"0", "1"}

    def has_states(self) -> bool:
        return not self.numeric and self.mostly(lambda text: _is_among(text, _STATES))

    def has_ids_of(self, other: Table) -> bool:
        ids = {text_of(cell) for _, cell in other.cells("id")} - {""}
        return self.mostly(lambda text: set(map(str.strip, re.split("[;|]", text))) <= ids)

    def is_constant(self) -> bool:
        return len({text_of(cell_at(cells, self.at)) for _, cells in self.table.rows} - {""}) == 1

    def follows(self, name: str) -> bool:
        """Whether rows that agree in this field agree in the column too."""
        rows, at = self.table.rows, self.table.columns[name]
        pairs = {(cell_at(cells, at), cell_at(cells, self.at)) for _, cells in rows}
        return len(pairs) == len({value for value, _ in pairs})

    def out_of_use(self) -> list[str]:
        """The rows whose state is none such as "active"."""
        return [
            text_of(name) or f"row {number}"
            for (number, name), (_, cells) in zip(
                self.table.cells("id"), self.table.rows, strict=True
            )
            if (text := text_of(cell_at(cells, self.at))) and not _is_among(text, _IN_USE)
        ]


def spare_columns(table: Table) -> list[Spare]:
    return [Spare(table, at) for at in table.free() if table.filled(at)]


def _is_among(text: str, vocabulary: str) -> bool:
    return bool(words := set(split_words(text))) and words <= set(vocabulary.split())
