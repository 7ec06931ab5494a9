"""The three decorators of the core, and the array types that kernels are annotated with.

A kernel is compiled once, for the signature that its annotations state. It runs without numba's
reference counting (`_nrt=False`), which would cost several times the work itself, and so it cannot
allocate: whatever it needs is passed in.
"""

from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from clrp.core.compiled.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Indices are unsigned where they can be: numba then drops its check for negative ones.
Flags = Annotated[NDArray[np.bool_], numba.boolean[::1]]
FlagTable = Annotated[NDArray[np.bool_], numba.boolean[:, ::1]]
Indices = Annotated[NDArray[np.uint32], numba.uint32[::1]]
Integers = Annotated[NDArray[np.int64], numba.int64[::1]]
IntegerTable = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
Floats = Annotated[NDArray[np.float64], numba.float64[::1]]
FloatTable = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Singles = Annotated[NDArray[np.float32], numba.float32[::1]]
SingleTable = Annotated[NDArray[np.float32], numba.float32[:, ::1]]
SiteTable = Annotated[NDArray[np.uint16], numba.uint16[:, ::1]]

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean, type(None): numba.none}
ENTRIES: list["_Kernel"] = []


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def records(count: int, dtype: np.dtype[Any]) -> Any:
    """Zeroed records whose fields are attributes, in Python as in kernels."""
    return np.zeros(count, dtype).view(np.recarray)


@cache
def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if get_origin(hint) is tuple:
        return numba.types.BaseTuple.from_types([_numba_type(item) for item in get_args(hint)])
    fields = get_type_hints(hint, include_extras=True).values()
    return numba.types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    @cached_property
    def declared(self) -> Any:
        *arguments, result = get_type_hints(self.py_func, include_extras=True).values()
        return _numba_type(result)(*map(_numba_type, arguments))

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile a copy for each literal and integer width that a caller passes.
        pysig, args = self._compiler.fold_argument_types(args, kws)
        self.compile(self.declared)
        template = numba.core.typing.make_concrete_template(
            self.py_func.__name__, key=self.py_func.__name__, signatures=[self.declared]
        )
        return template, pysig, args, {}


def _dispatcher(function: Callable[..., Any], **options: bool) -> _Kernel:
    shared = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return _Kernel(function, targetoptions=shared | options)


def inline(function: Function) -> Function:
    """A small helper, compiled into its callers. Python cannot call it."""
    return cast(Function, _dispatcher(function, forceinline=True, no_cpython_wrapper=True))


def kernel(function: Function) -> Function:
    """A compiled function that is cached on disk."""
    dispatcher = _dispatcher(function, nogil=True)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """A kernel that the solver calls from Python, and that `load_entries` therefore loads."""
    dispatcher = kernel(function)
    ENTRIES.append(cast(_Kernel, dispatcher))
    return dispatcher


def load_entries() -> None:
    """Compile, or load from the cache, each entry imported so far, before a clock starts."""
    for dispatcher in ENTRIES:
        dispatcher.compile(dispatcher.declared)


def is_compiled() -> bool:
    """Whether the cache holds something for each entry imported so far."""
    folders = {Path(dispatcher.stats.cache_path) for dispatcher in ENTRIES}
    return all(any(folder.glob("*.nbi")) for folder in folders)
