"""The values that a program hands to `Instance`, copied and checked."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clrp.model.errors import InputError
from clrp.model.labels import several
from clrp.model.quantities import plain

MAX_MAGNITUDE = 1e15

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


def distinct_ids(kind: str, ids: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if ids is not None and count == 1:
        ids = list(several(ids))
    texts = tuple(map(str, range(count) if ids is None else ids))
    if len(texts) != count:
        raise InputError(f"there are {len(texts)} {kind} ids for {count} {kind}s")
    commonest, uses = Counter(texts).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {kind} id {commonest!r} is used {uses} times")
    return texts
