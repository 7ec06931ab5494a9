"""A choice between two values that never compiles to a jump.

A processor guesses each jump, and a wrong guess costs as much as a hundred instructions. Whether a
place beats the best so far cannot be guessed, and the compiler does not know that.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def _select(typing: Any, condition: Any, one: Any, other: Any) -> Any:
    def lower(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    kind = types.int64 if isinstance(one, types.Integer) else typing.unify_types(one, other)
    return kind(types.boolean, kind, kind), lower


either: Any = _select
"""`either(condition, one, other)` is `one if condition else other`, for numbers in a kernel."""
