"""Two ways to speed up a kernel that waits on memory. Outside compiled code they change nothing."""

from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function, int32_t, voidptr_t
from numba.extending import intrinsic, overload

Array = TypeVar("Array")


def raw(array: Array) -> Array:
    """Return a contiguous argument of a kernel as a bare pointer, which is indexed with no test for a negative index.

    It has no length and no slices, and does not keep alive an array that the kernel made itself.
    """
    return array


def prefetch(pointer: Any, index: int) -> None:
    """Start to bring an item of a `raw` array into the cache. The index may be out of bounds."""


@intrinsic
def _data(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return (types.CPointer(array.dtype)(array), generate) if array.layout == "C" else None


@intrinsic
def _hint(typing_context: Any, pointer: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [voidptr_t, int32_t, int32_t, int32_t])
        address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), voidptr_t)
        read, keep, data = int32_t(0), int32_t(3), int32_t(1)
        builder.call(get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, read, keep, data])

    return types.void(pointer, types.intp), generate


overload(raw, strict=False)(lambda array: lambda array: _data(array))  # type: ignore[call-arg]
overload(prefetch, strict=False)(lambda pointer, index: lambda pointer, index: _hint(pointer, index))  # type: ignore[call-arg]
