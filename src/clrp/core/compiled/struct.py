"""A frozen dataclass of numbers and arrays that kernels take by reference.

numba passes a tuple flattened, which for a problem and a plan is over a hundred words in each call,
and slow both to compile and to run. A struct is one pointer, whatever its size.
"""

from dataclasses import dataclass
from functools import cache, reduce
from typing import Any, cast, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_getattr_generic
from numba.core.pythonapi import NativeValue, unbox
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.np.numpy_support import as_dtype

from clrp.core.compiled.arrays import annotated_types

_WORD = ir.IntType(64)


@dataclass_transform(frozen_default=True)
class Struct:
    """Kernels read its fields and write into its arrays. Only Python can make one."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)
        cls._numba_type_ = _StructType(cls)  # type: ignore[attr-defined]

    def __post_init__(self) -> None:
        words = []
        for name, (_, kind) in _layout(cast(type, type(self))).items():
            words += _words(name, getattr(self, name), kind)
        memory = np.array(words, np.int64)
        vars(self).update(_memory=memory, _address=memory.ctypes.data)


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, python_class: type) -> None:
        self.python_class = python_class
        super().__init__(f"{python_class.__module__}.{python_class.__name__}")


@cache
def _layout(python_class: type) -> dict[str, tuple[int, Any]]:
    """Each field's first word and its type. An array is its address, and then its shape."""
    layout, offset = {}, 0
    for name, kind in annotated_types(python_class).items():
        layout[name] = offset, kind
        offset += 1 + getattr(kind, "ndim", 0)
    return layout


def _words(name: str, value: Any, kind: Any) -> list[int]:
    if kind == types.float64:
        return [int(np.float64(value).view(np.int64))]
    if kind in (types.int64, types.boolean):
        return [int(value)]
    if not _is_of(value, kind):
        raise TypeError(f"{name} is {numba.typeof(value)}, not {kind}")
    if isinstance(kind, types.Array):
        return [value.ctypes.data, *value.shape]
    if isinstance(kind, types.Record):
        return [np.frombuffer(value, np.uint8).ctypes.data]
    return [value._address]


def _is_of(value: Any, kind: Any) -> bool:
    if isinstance(kind, types.Array):  # numba's own test would take most of the time of a struct
        shaped = value.ndim == kind.ndim and value.flags.c_contiguous
        return shaped and value.dtype == _dtype_of(kind)
    return numba.typeof(value) == kind


@cache
def _dtype_of(kind: Any) -> Any:
    return as_dtype(kind.dtype)


@register_default(_StructType)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: _StructType) -> Any:
    return models.PrimitiveModel(manager, kind, _WORD.as_pointer())


@unbox(_StructType)  # type: ignore[untyped-decorator]
def _unbox(_: _StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return _layout(struct.python_class).get(name, (0, None))[1]


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, struct: _StructType, words: Any, name: str) -> Any:
    offset, kind = _layout(struct.python_class)[name]

    def read(index: int, llvm_type: Any) -> Any:
        word = builder.gep(words, [_WORD(offset + index)], inbounds=True)
        value = builder.load(builder.bitcast(word, llvm_type.as_pointer()))
        # No store can change a field, so the compiler may keep it in a register.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if kind == types.boolean:
        return builder.trunc(read(0, _WORD), cgutils.bool_t)
    if not isinstance(kind, types.Array):
        return read(0, context.get_value_type(kind))
    item = context.get_data_type(kind.dtype)
    shape = [read(1 + axis, _WORD) for axis in range(kind.ndim)]
    sizes = [_WORD(context.get_abi_sizeof(item))]
    for length in reversed(shape[1:]):
        sizes.insert(0, builder.mul(sizes[0], length))
    # In the order of numba's array model. The two owners stay null, as nothing counts references.
    array = context.get_value_type(kind)(None)
    array = builder.insert_value(array, reduce(builder.mul, shape), 2)
    array = builder.insert_value(array, sizes[-1], 3)
    array = builder.insert_value(array, read(0, item.as_pointer()), 4)
    for axis in range(kind.ndim):
        array = builder.insert_value(array, shape[axis], [5, axis])
        array = builder.insert_value(array, sizes[axis], [6, axis])
    return array
