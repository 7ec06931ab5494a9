"""Data frames and dicts as sources of tables."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from clrp.formats.tables.sources.cells import Sheet, Source, filled_rows
from clrp.model.columns import OF_PAIRS
from clrp.model.errors import InputError

_NO_VALUE = {"nan", "<NA>", "NaT"}


def frame_source(title: str, frame: Any) -> Source:
    return Source(title, title, title, partial(_sheet, title, frame))


def _sheet(title: str, frame: Any) -> Sheet:
    if hasattr(frame, "iloc") and not hasattr(frame, "columns"):  # one row, as a pandas series
        frame = frame.to_dict()
    if getattr(getattr(frame, "dtype", None), "names", None):  # a numpy array of records
        frame = {name: frame[name] for name in frame.dtype.names}
    if hasattr(frame, "iloc"):
        rows = _pandas_rows(title, frame)
    elif isinstance(frame, Mapping) or hasattr(frame, "columns"):
        rows = _column_rows(title, {name: frame[name] for name in getattr(frame, "columns", frame)})
    elif isinstance(frame, Iterable) and not isinstance(frame, str):
        rows = _record_rows(list(frame))
    else:
        raise InputError(f"needs a frame, a dict of columns or a list of rows, not {frame!r:.40}")
    return Sheet(filled_rows(enumerate((map(_value, row) for row in rows), 1)))


def _pandas_rows(title: str, frame: Any) -> list[Iterable[Any]]:
    """The index is a column too, unless it is pandas' own count of the rows."""
    index = frame.index
    tops = {str(name) for name in frame.columns}
    labels = title in OF_PAIRS and tops >= set(map(str, index))
    if labels or any(index.names) or index.dtype.kind not in "iu":
        levels = [
            at for at, name in enumerate(index.names) if name is None or str(name) not in tops
        ]
    else:
        levels = []
    columns = [index.get_level_values(at) for at in levels]
    columns += [frame.iloc[:, at] for at in range(frame.shape[1])]
    return [[*(index.names[at] for at in levels), *frame.columns], *zip(*columns, strict=True)]


def _column_rows(title: str, frame: dict[Any, Any]) -> list[Iterable[Any]]:
    """A column may be one value for all rows, or values by label, as from pandas' `to_dict`."""
    labelled = {
        name: column if isinstance(column, Mapping) else column.to_dict()
        for name, column in frame.items()
        if isinstance(column, Mapping) or (hasattr(column, "iloc") and column.index.is_unique)
    }
    labels = list(dict.fromkeys(label for column in labelled.values() for label in column))
    # Series with different labels were put side by side by position, not to be joined.
    if all(
        isinstance(frame[name], Mapping) or len(c) == len(labels) for name, c in labelled.items()
    ):
        frame = frame | {name: [c.get(label) for label in labels] for name, c in labelled.items()}
        if labels and (title in OF_PAIRS or not all(isinstance(at, int) for at in labels)):
            frame = {"": labels} | frame
    columns = {name: list(column) for name, column in frame.items() if _is_column(column)}
    if len(lengths := set(map(len, columns.values()))) > 1:
        raise InputError("the columns differ in length")
    length = max(lengths, default=1)
    return [
        frame,
        *zip(*(columns.get(name, [frame[name]] * length) for name in frame), strict=True),
    ]


def _record_rows(records: list[Any]) -> list[Iterable[Any]]:
    if all(isinstance(record, Mapping) for record in records):
        headers = list(dict.fromkeys(name for record in records for name in record))
        return [headers, *([record.get(name) for name in headers] for record in records)]
    return [record if _is_column(record) else [record] for record in records]


def _is_column(values: Any) -> bool:
    return (
        isinstance(values, Iterable)
        and not isinstance(values, str)
        and getattr(values, "ndim", 1) > 0
    )


def _value(value: Any) -> Any:
    # pandas marks an empty cell as NaN or NA.
    return None if not isinstance(value, str) and str(value) in _NO_VALUE else value
