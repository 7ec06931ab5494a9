"""Where compiled kernels are kept.

numba's own cache goes by a file's path and does not notice a changed callee in another file. This
one goes by the source of the module and all that it imports, so equal installations share it.
"""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Self

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from clrp.fingerprint import source_hash


@cache
def cache_folder() -> Path:
    """`CLRP_CACHE`, or else the user's cache folder."""
    folder = Path(os.environ.get("CLRP_CACHE") or user_cache_path("clrp"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="clrp-"))
    return folder.absolute() / f"numba-{numba.__version__}-{get_host_cpu_name()}"


class _Locator:
    """The interface of numba's `_CacheLocator`."""

    def __init__(self, module: str, py_file: str) -> None:
        self.hash, self._py_file = source_hash(module), py_file

    @classmethod
    def from_function(cls, function: Callable[..., Any], py_file: str) -> Self:
        return cls(function.__module__, py_file)

    def get_cache_path(self) -> str:
        return str(cache_folder() / self.hash)

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self.hash

    def get_disambiguator(self) -> str:
        return "kernel"


class _Implementation(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Implementation

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that compiling needs, scipy too: half of our start-up.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)
