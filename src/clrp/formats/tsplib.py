"""The syntax that VRPLIB takes from TSPLIB: keys, sections of numbered rows, and matrices.

The `vrplib` library drops the nodes' numbers, and knows two of the nine layouts of a matrix.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clrp.formats.tokens import Lines, number, whole
from clrp.model.arguments import Numbers
from clrp.model.errors import InputError, listed

_SECTION = re.compile(r"(\w+)_SECTION\s*:?(.*)", re.IGNORECASE)
_KEY = re.compile(r"([A-Za-z][\w ]*?)\s*:(.*)")
_TRIANGLES = {
    # A triangle by columns has the order of the other one by rows.
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
}


class Document(NamedTuple):
    keys: dict[str, tuple[str, int]]
    """Each one's value and line."""
    sections: dict[str, Lines]

    def text(self, key: str, default: str = "") -> str:
        """The first word, since a remark may follow."""
        return [*self.keys.get(key, ("", 0))[0].upper().split(), default][0]

    def number(self, key: str) -> float | None:
        return number(*self.keys[key]) if key in self.keys else None

    def numbering(self, name: str) -> list[int]:
        """The numbers of a section's rows, in rising order."""
        if not self.sections.get(name):
            raise InputError(f"is a VRPLIB file without {name}_SECTION")
        return sorted({whole(tokens[0], line) for line, tokens in self.sections[name]})

    def rows(self, name: str, numbers: Sequence[int], width: int | None = None) -> Numbers:
        """A section's values, in the order of these numbers."""
        if odd := sorted(set(self.numbering(name)).symmetric_difference(numbers)):
            lack = "lacks" if odd[0] in numbers else "alone has"
            raise InputError(f"{name}_SECTION {lack} number {listed(odd[:1])}")
        lines, rows = self.sections[name], dict[int, list[float]]()
        width = width or max(1, len(lines[0][1]) - 1)
        for line, (first, *tokens) in lines:
            if len(tokens) != width:
                raise InputError(
                    f"line {line} has {len(tokens)} values after its number, but {name}_SECTION "
                    f"needs {width}"
                )
            if (key := whole(first, line)) in rows:
                raise InputError(f"line {line} has number {key} a second time in {name}_SECTION")
            rows[key] = [number(token, line) for token in tokens]
        return np.array([rows[key] for key in numbers])

    def lists(self, name: str) -> dict[int, set[int]]:
        """A section whose rows have any number of nodes."""
        lists: dict[int, set[int]] = {}
        for line, tokens in self.sections.get(name, ()):
            key, *nodes = (whole(token, line) for token in tokens)
            lists.setdefault(key, set()).update(nodes)
        return lists

    def matrix(self, size: int) -> Numbers:
        """Its values may be wrapped over the lines in any way."""
        layout, lines = self.text("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), self.sections["EDGE_WEIGHT"]
        if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
            raise InputError(
                f"has the EDGE_WEIGHT_FORMAT {layout}, not FULL_MATRIX, {', '.join(_TRIANGLES)}"
            )
        try:
            values = np.array([token for _, tokens in lines for token in tokens], float)
        except ValueError:  # the slow way names the line
            values = np.array([number(token, at) for at, tokens in lines for token in tokens])
        needed = (
            size**2
            if layout == "FULL_MATRIX"
            else size * (size + (1 if "DIAG" in layout else -1)) // 2
        )
        if len(values) != needed:
            raise InputError(
                f"EDGE_WEIGHT_SECTION has {len(values):,} values, but a {layout} of {size:,} nodes "
                f"has {needed:,}"
            )
        if layout == "FULL_MATRIX":
            return values.reshape(size, size)
        (triangle, offset), matrix = _TRIANGLES[layout], np.zeros((size, size))
        rows, columns = triangle(size, offset)
        matrix[rows, columns] = matrix[columns, rows] = values
        return matrix


def parse_document(text: str) -> Document:
    document, key = Document({}, {}), ""
    section: Lines | None = None
    for at, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.upper() == "EOF":
            break
        if not line or line.startswith("#"):
            continue
        if found := _SECTION.fullmatch(line):
            section = document.sections.setdefault(found[1].upper(), [])
            section += [(at, found[2].split())] * bool(found[2].strip())
        elif found := _KEY.fullmatch(line):
            key, section = found[1].upper(), None
            document.keys[key] = found[2].strip(), at
        elif section is not None:
            section.append((at, line.split()))
        elif key != "COMMENT":  # which may run over several lines
            raise InputError(
                f"line {at}, {line[:40]!r}, is neither a key of VRPLIB nor in a section"
            )
    return document
