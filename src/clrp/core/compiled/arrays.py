"""The types that kernels and structs are annotated with, and what they mean to numba."""

from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numpy.typing import NDArray

Flags = Annotated[NDArray[np.bool_], numba.boolean[::1]]
FlagTable = Annotated[NDArray[np.bool_], numba.boolean[:, ::1]]
Indices = Annotated[NDArray[np.uint32], numba.uint32[::1]]
Integers = Annotated[NDArray[np.int64], numba.int64[::1]]
IntegerTable = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
Floats = Annotated[NDArray[np.float64], numba.float64[::1]]
FloatTable = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Singles = Annotated[NDArray[np.float32], numba.float32[::1]]
SingleTable = Annotated[NDArray[np.float32], numba.float32[:, ::1]]
Sites = Annotated[NDArray[np.uint16], numba.uint16[::1]]
SiteTable = Annotated[NDArray[np.uint16], numba.uint16[:, ::1]]

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean, type(None): numba.none}


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def records(count: int, dtype: np.dtype[Any]) -> Any:
    """Zeroed records whose fields are attributes, in Python as in kernels."""
    return np.zeros(count, dtype).view(np.recarray)


@cache
def numba_type(hint: Any) -> Any:
    """For a scalar, an annotated array or record, a struct, or a tuple of those."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if get_origin(hint) is tuple:
        return numba.types.BaseTuple.from_types([numba_type(item) for item in get_args(hint)])
    if issubclass(hint, tuple):
        return numba.types.BaseTuple.from_types(list(annotated_types(hint).values()), hint)
    return hint._numba_type_


def annotated_types(owner: Any) -> dict[str, Any]:
    hints = get_type_hints(owner, include_extras=True)
    return {name: numba_type(hint) for name, hint in hints.items()}
