"""The decorators of the core, and the loading of kernels.

A compiled function has one signature, which its annotations state. It runs without numba's
reference counting (`_nrt=False`), which would cost several times the work itself, and so it cannot
allocate: whatever it needs is passed in. An index is never negative.

Each exists in two variants. In the plain one, what stands under `if RICH:` is never compiled. The
rich one is a copy with that constant set, which is made when a rich problem first needs it.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from types import CodeType, FunctionType
from typing import Any, Self, TypeVar, cast

import numba
from llvmlite.binding import parse_assembly
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

from clrp.core.compiled.arrays import annotated_types
from clrp.core.compiled.cache import compile_lock, prune, read, write
from clrp.core.compiled.pipeline import KERNEL_LIBRARIES, Pipeline
from clrp.fingerprint import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

CHECKED = os.environ.get("CLRP_CHECKED") == "1"
"""Whether kernels check themselves. If not, what stands under `if CHECKED:` is never compiled."""
RICH: bool = False
"""True only in the rich copies of kernels."""


class _Function:
    """A function of the core, in one of its variants."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function

    @cached_property
    def rich(self) -> Self:
        """The rich variant, which is this one if nothing that it calls asks for `RICH`."""
        function, known = self.py_func, self.py_func.__globals__
        named = {name: known[name] for name in _names_in(function)}
        changes: dict[str, Any] = {}
        for name, callee in named.items():
            if isinstance(callee, _Function) and callee.rich is not callee:
                changes[name] = callee.rich
        if not changes and named.get("RICH") is not False:
            return self
        changes["RICH"] = True
        copy = FunctionType(function.__code__, known | changes, f"{function.__name__}_rich")
        copy.__qualname__, copy.__annotations__ = copy.__name__, function.__annotations__
        return type(self)(copy)


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        shared = {"nopython": True, "_nrt": False, "error_model": "numpy", "boundscheck": CHECKED}
        options |= {"no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=shared | options, pipeline_class=Pipeline)

    @cached_property
    def declared(self) -> Any:
        *arguments, result = annotated_types(self.py_func).values()
        return result(*arguments)

    def load(self) -> None:
        if not self.overloads:
            self.compile(self.declared)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile a copy for each literal and integer width that a caller passes.
        pysig, args = self._compiler.fold_argument_types(args, kws)
        self.load()
        name = self.py_func.__name__
        template = numba.core.typing.make_concrete_template(name, name, [self.declared])
        return template, pysig, args, {}


class _Helper(_Function):
    """Only a compilation needs its dispatcher. To make them all would slow each start."""

    def __call__(self, *_: Any) -> None:
        raise TypeError(f"{self.py_func.__name__} is inline, and only a kernel can call it")

    @cached_property
    def _dispatcher(self) -> "_Inlined":
        return _Inlined(self.py_func, forceinline=True, no_cpython_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        return self._dispatcher._numba_type_


class _Inlined(_Compiled):
    def add_overload(self, result: Any) -> None:
        # Callers look the code up by its entry point. With no machine code, any key will do.
        self.targetctx.insert_user_function(self.py_func, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=self.py_func)


class _Kernel(_Compiled, _Function):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, nogil=True)
        self._cache = _KernelCache(function)
        self._is_rich = bool(function.__globals__.get("RICH"))

    def __call__(self, *arguments: Any) -> Any:
        """The first argument chooses the variant."""
        variant = self.rich if arguments and getattr(arguments[0], "rich", False) else self
        return CPUDispatcher.__call__(variant, *arguments)

    @global_compiler_lock  # type: ignore[untyped-decorator]
    def load(self) -> None:
        if not self.overloads:
            for callee in _kernels_reached([self.py_func], self._is_rich):
                callee.load_alone()
            self.load_alone()

    @global_compiler_lock  # type: ignore[untyped-decorator]
    def load_alone(self) -> None:
        """Once its callees are loaded."""
        if not self.overloads:
            super().load()
            self.disable_compile()

    def add_overload(self, result: Any) -> None:
        KERNEL_LIBRARIES.add(result.library)
        super().add_overload(result)

    def _compile_for_args(self, *_: Any) -> Any:
        self.load()
        return self


class _RichKernel(_Kernel):
    """Plain callers name it too, in code that is never compiled, and must not load it."""


class _KernelCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @cached_property
    def name(self) -> str:
        """The source of the module and of all that it imports, so equal installations share it."""
        module, mode = self.function.__module__, "-checked" if CHECKED else ""
        return f"{module}.{self.function.__name__}-{source_hash(module)}{mode}"

    def load_overload(self, _: Any, context: Any) -> Any:
        if (content := read(self.name)) is None:
            return None
        # numba would first import all that compiling needs, scipy too: half of our start-up.
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, _: Any, result: Any) -> None:
        # numba adds LLVM code for callers to take in, which is slow to read. Ours need only names.
        (library, kind, (machine_code, _)), *rest = result._reduce()
        names = result.fndesc.llvm_func_name, result.fndesc.llvm_cpython_wrapper_name
        stubs = parse_assembly("".join(f'define void @"{name}"() {{ret void}}' for name in names))
        write(self.name, dumps(((library, kind, (machine_code, stubs.as_bitcode())), *rest)))


def inline(function: Function) -> Function:
    """A small helper, compiled into its callers. Python cannot call it."""
    return cast(Function, _Helper(function))


def kernel(function: Function) -> Function:
    """A compiled function that is cached on disk, and that Python and other kernels can call."""
    return cast(Function, _Kernel(function))


def rich_kernel(function: Function) -> Function:
    """A kernel that only rich problems need. Other kernels call it under `if RICH:`."""
    return cast(Function, _RichKernel(function))


@cache
def load_kernels(*callers: object, rich: bool = False) -> None:
    """Load each kernel that these functions and classes can reach, compiling those not cached."""
    kernels = [kernel for kernel in _kernels_reached(callers, rich) if not kernel.overloads]
    if any(read(kernel._cache.name) is None for kernel in kernels):
        from tqdm import tqdm

        print("clrp: compiling the solver, once; this can take half a minute", file=sys.stderr)
        with compile_lock():
            for kernel in tqdm(kernels, unit="kernel", leave=False, disable=None):
                kernel.load_alone()
            prune()
    for kernel in kernels:
        kernel.load_alone()


def _kernels_reached(callers: Iterable[object], rich: bool) -> list[_Kernel]:
    """Callees come before their callers."""
    seen: set[int] = set()
    kernels = []

    def visit(item: object) -> None:
        if rich and isinstance(item, _Function):
            item = item.rich
        if id(item) not in seen and (rich or not isinstance(item, _RichKernel)):
            seen.add(id(item))
            for named in _named_in(item):
                visit(named)
            if isinstance(item, _Kernel):
                kernels.append(item)

    for caller in callers:
        visit(caller)
    return kernels


def _named_in(item: object) -> Iterator[object]:
    """The methods of a class of ours, or the globals that a function of ours names."""
    if isinstance(item, _Function):
        yield item.py_func
    elif isinstance(item, cached_property):
        yield item.func
    elif isinstance(item, type) and item.__module__.startswith("clrp."):
        yield from vars(item).values()
    elif isinstance(item, FunctionType) and item.__module__.startswith("clrp."):
        yield from map(item.__globals__.get, _names_in(item))


@cache
def _names_in(function: FunctionType) -> list[str]:
    codes = [function.__code__]
    for code in codes:
        codes += [nested for nested in code.co_consts if isinstance(nested, CodeType)]
    return [name for code in codes for name in code.co_names if name in function.__globals__]
