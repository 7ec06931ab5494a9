"""numba's compiler, less the work that it would do twice.

Left alone, it makes optimised machine code of every helper, and again of every kernel inside each
of its callers. Here a helper stays LLVM code until a kernel takes it in, and kernels call each
other by name.
"""

from typing import Any
from weakref import WeakSet

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

KERNEL_LIBRARIES: WeakSet[Any] = WeakSet()
"""Those whose machine code is loaded, and which a caller therefore need not take in."""


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def add_linking_library(self, library: Any) -> None:
        if library not in KERNEL_LIBRARIES:
            super().add_linking_library(library)

    def _verify_declare_only_symbols(self) -> None:
        """Calls to other kernels are open until the machine code is loaded."""

    def _optimize_final_module(self) -> None:
        # numba runs another pass first, only to prune reference counting.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _UnsignedIndexing(Lower):  # type: ignore[misc]
    """Spares each look-up in an array the test for a negative index."""

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        return super().lower_getitem(resty, expr, value, index, _with_unsigned_index(signature))

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        return super().lower_setitem(target, index, value, _with_unsigned_index(signature))


def _with_unsigned_index(signature: Any) -> Any:
    def unsigned(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return types.BaseTuple.from_types([unsigned(part) for part in kind])
        return types.uintp if isinstance(kind, types.Integer) else kind

    target, index, *value = signature.args
    if not isinstance(target, types.Array):
        return signature
    return signature.replace(args=(target, unsigned(index), *value))


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):  # type: ignore[misc]
    _name = "clrp_lowering"
    lowering_class = _UnsignedIndexing


class Pipeline(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        state = self.state
        # A cached caller must find its callee by the same name in every process.
        state.func_id.unique_id = 0
        state.flags.no_compile = is_helper = state.flags.forceinline
        library = _HelperLibrary if is_helper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        manager = DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes = [
            (_Lowering if step is NativeLowering else step, text) for step, text in manager.passes
        ]
        manager.finalize()
        return [manager]
