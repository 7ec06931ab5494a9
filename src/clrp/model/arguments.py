"""The values that a program hands to `Instance`, copied and checked."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clrp.model.errors import InputError
from clrp.model.labels import several
from clrp.model.quantities import plain

MAX_MAGNITUDE = 1e15

_MIDNIGHT = re.compile(r"(?<=^\d{4}-\d\d-\d\d)[T ]00:00(:00(\.0+)?)?([+-]\d\d:\d\d)?$")

Numbers = NDArray[np.float64]


def numbers(
    name: str,
    values: ArrayLike | None,
    shape: tuple[int, ...],
    *,
    signed: bool = False,
    unlimited: bool = False,
) -> Numbers:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as fault:
        raise InputError(f"{name} must be numbers: {fault}") from None
    if array.shape != shape and not (shape == (-1,) and array.ndim == 1):
        wanted = "a flat list" if shape == (-1,) else f"the shape {shape}"
        raise InputError(f"{name} has the shape {array.shape}, but needs {wanted}")
    lowest = -MAX_MAGNITUDE if signed else 0
    sound = (array >= lowest) & (array <= (np.inf if unlimited else MAX_MAGNITUDE))
    if not sound.all():
        at = np.unravel_index(np.argmin(sound), array.shape)
        place = name + "".join(f"[{index}]" for index in at)
        raise InputError(f"{place} is {plain(array[at])}, outside {lowest:g} to {MAX_MAGNITUDE:g}")
    return array


def amounts(name: str, values: ArrayLike | None, count: int) -> Numbers:
    return np.zeros(count) if values is None else numbers(name, values, (count,))


def limits(name: str, values: ArrayLike | None, count: int) -> Numbers:
    if values is None:
        return np.full(count, np.inf)
    return numbers(name, values, (count,), unlimited=True)


def whole_limit(name: str, value: float) -> float:
    limit = float(numbers(name, value, (), unlimited=True))
    if limit != np.floor(limit):
        raise InputError(f"{name} must be a whole number, not {plain(limit)}")
    return limit


def time_windows(kind: str, values: ArrayLike | None, ids: Sequence[str]) -> Numbers:
    if values is None:
        return np.tile([0, np.inf], (len(ids), 1))
    spans = numbers(f"the {kind}s' windows", values, (len(ids), 2), unlimited=True)
    if (empty := (spans[:, 0] > spans[:, 1]) | np.isinf(spans[:, 0])).any():
        earliest, latest = map(plain, spans[at := int(empty.argmax())])
        raise InputError(f"the window of {kind} {ids[at]!r} is empty: from {earliest} to {latest}")
    return spans


def distinct_ids(
    kind: str, ids: Sequence[str] | None, count: int, days: Sequence[str] = ()
) -> tuple[str, ...]:
    """An id may come again on another day."""
    if ids is not None and count == 1:
        ids = list(several(ids))
    names = tuple(map(str, range(count) if ids is None else ids))
    if len(names) != count:
        raise InputError(f"there are {len(names)} {kind} ids for {count} {kind}s")
    stops = list(zip(names, days or ("",) * count, strict=True))
    if len(set(stops)) < count:
        (commonest, day), uses = Counter(stops).most_common(1)[0]
        when = f" on the day {day!r}" * bool(days)
        raise InputError(f"the {kind} id {commonest!r} is used {uses} times{when}")
    return names


def texts(name: str, values: Any, count: int) -> tuple[str, ...]:
    """Empty where a value is missing."""
    if values is None:
        return ("",) * count
    found = tuple(value if type(value) is str else _text(value) for value in several(values))
    if len(found) != count:
        raise InputError(f"{name} has {len(found)} entries, but needs {count}")
    return found


def day_texts(days: Any, count: int) -> tuple[str, ...]:
    """A date becomes text such as 2024-03-31, also where pandas or numpy add midnight to it."""
    if days is None or not (days := list(several(days))):
        return ()
    given = texts("days", days, count)
    if "" in given:
        raise InputError(f"days[{given.index('')}] is empty, but each customer needs a day")
    names = {day: _MIDNIGHT.sub("", day) for day in set(given)}
    return tuple(map(names.__getitem__, given))


def text_set(items: Any) -> frozenset[str]:
    return frozenset(filter(None, map(_text, several(items))))


def text_sets(name: str, lists: Iterable[Any] | None, count: int) -> tuple[frozenset[str], ...]:
    if lists is None:
        return (frozenset(),) * count
    known = cache(text_set)  # a year of orders has few distinct lists
    sets = tuple(known(items) if type(items) is frozenset else text_set(items) for items in lists)
    if len(sets) != count:
        raise InputError(f"{name} has {len(sets)} entries for {count} customers")
    return sets


def _text(value: Any) -> str:
    """Empty for None, and for what pandas and numpy put in its place."""
    missing = not isinstance(value, str) and str(value) in ("None", "nan", "NaT", "<NA>")
    return "" if missing else str(value)
