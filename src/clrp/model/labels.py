"""Values that a program hands over with labels, put in the order of the instance's ids."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from clrp.model.errors import InputError, listed


def several(ids: Any) -> Iterable[Any]:
    """One id is not a list of characters."""
    return [ids] if isinstance(ids, str) or not isinstance(ids, Iterable) else ids


def by_label(values: Any, ids: Sequence[str]) -> Any:
    """pandas numbers rows by itself, so whole numbers are labels only in a named index."""
    if not hasattr(values, "iloc") or (values.index.dtype.kind in "iu" and not values.index.name):
        return values
    order = _order(values.index, ids)
    return values if order is None else values.iloc[order]


def by_axis(points: Any) -> Any:
    """A frame of two columns may have latitude or y first."""
    first = [str(name).lower() for name in getattr(points, "columns", ())][:1]
    return np.asarray(points)[:, ::-1] if first in (["y"], ["lat"], ["latitude"]) else points


def matrix_by_label(matrix: Any, ids: Sequence[str]) -> Any:
    """If only one edge has labels, the other is taken to be in the same order."""
    if not hasattr(matrix, "columns"):
        return matrix
    edges = getattr(matrix, "index", range(0)), matrix.columns
    # A range is pandas' own numbering, whatever the ids are.
    rows, columns = (None if hasattr(edge, "step") else _order(edge, ids) for edge in edges)
    if (order := rows or columns) is None or not (
        (rows and columns) or len(set(matrix.shape)) == 1
    ):
        return matrix
    return np.asarray(matrix)[np.ix_(rows or order, columns or order)]


def _order(labels: Iterable[Any], ids: Sequence[str]) -> list[int] | None:
    """Where each id is, or None for labels that are not the ids at all."""
    texts = list(map(str, labels))
    positions = {text: at for at, text in enumerate(texts)}
    if texts == list(ids):
        return list(range(len(ids)))
    lacking = [name for name in ids if name not in positions]
    counting = texts == list(map(str, range(len(ids))))
    if len(lacking) == len(ids) or (counting and set(ids) != set(texts)):
        return None
    if lacking or len(positions) < len(texts):
        doubled = [text for at, text in enumerate(texts) if positions[text] != at]
        raise InputError(f"each id is needed once as a label: see {listed(lacking or doubled)}")
    return [positions[name] for name in ids]
