"""Sets of small numbers, as the bits of 64-bit words."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from ..runtime.kernel import kernel

LOW_HALF = 2**32 - 1
"""Masks the second of two numbers that share a word."""


@intrinsic
def _population(typing_context: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@kernel
def bit_count(word: int) -> int:
    return _population(word)  # type: ignore[call-arg]


@kernel
def lowest_bit(word: int) -> int:
    return _population(~word & (word - 1))  # type: ignore[call-arg]
