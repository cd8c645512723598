"""Reading a whole row of memberships at once, with vector instructions. A loop over so few would guess its end wrong.

A row is eight cells of a `raw` array: a count, and then so many communities. The cells after those hold anything.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ...model.graph import Int32Array, Int64Array
from ..runtime.kernel import kernel

ROW = 8
SLOT = 36
"""An *entry* is one membership of one neighbour, in one word. Its community is the low half, and its slot, the place of
the arc among the node's own, starts at this bit."""
OUTER = 1 << 35
"""Set in an entry where the node and the neighbour share no community."""

_CELL, _WORD = ir.IntType(32), ir.IntType(64)
_CELLS, _WORDS = ir.VectorType(_CELL, ROW), ir.VectorType(_WORD, ROW)


def _row_at(builder: Any, cells: Any, row: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(cells, [row]), _CELLS.as_pointer()), align=4)


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(_CELLS, places))


def _repeated(builder: Any, kind: Any, value: Any) -> Any:
    return _picked(builder, builder.insert_element(ir.Constant(kind, None), value, _CELL(0)), [0] * ROW)


def _in_use(builder: Any, row: Any) -> Any:
    return builder.icmp_signed("<=", ir.Constant(_CELLS, [ROW, *range(1, ROW)]), _picked(builder, row, [0] * ROW))


def _bits(builder: Any, row: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(builder.and_(flags, _in_use(builder, row)), ir.IntType(ROW)), _WORD)


@intrinsic
def _places_of(typing_context: Any, cells: Any, row: Any, community: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = _row_at(builder, *arguments[:2])
        return _bits(builder, row, builder.icmp_signed("==", row, _repeated(builder, _CELLS, arguments[2])))

    return types.int64(cells, types.int64, types.int32), generate


@intrinsic
def _common(typing_context: Any, cells: Any, own: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        own, other = (_row_at(builder, arguments[0], row) for row in arguments[1:])
        other = builder.select(_in_use(builder, other), other, ir.Constant(_CELLS, [-1] * ROW))
        found = builder.icmp_signed("==", own, other)
        for turn in range(1, ROW):
            turned = _picked(builder, other, [place ^ turn for place in range(ROW)])
            found = builder.or_(found, builder.icmp_signed("==", own, turned))
        return _bits(builder, own, found)

    return types.int64(cells, types.int64, types.int64), generate


@intrinsic
def _copy_out(typing_context: Any, cells: Any, row: Any, entries: Any, at: Any, tag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        communities = _picked(builder, _row_at(builder, *arguments[:2]), [*range(1, ROW), 0])
        words = builder.or_(builder.zext(communities, _WORDS), _repeated(builder, _WORDS, arguments[4]))
        builder.store(words, builder.bitcast(builder.gep(arguments[2], [arguments[3]]), _WORDS.as_pointer()), align=8)

    return types.void(cells, types.int64, entries, types.int64, types.int64), generate


@kernel
def places_of(cells: Int32Array, row: int, community: int) -> int:
    """Return a bit for the place in a row that holds a community, or 0."""
    return _places_of(cells, row, community)  # type: ignore[call-arg]


@kernel
def common(cells: Int32Array, own: int, other: int) -> int:
    """Return a bit for each place in the `own` row whose community the `other` row holds too."""
    return _common(cells, own, other)  # type: ignore[call-arg]


@kernel
def add_entries(cells: Int32Array, row: int, entries: Int64Array, listed: int, tag: int) -> int:
    """Write a row's entries, with the bits of `tag`, after those `listed`, and count them. It needs a `ROW` of room."""
    _copy_out(cells, row, entries, listed, tag | cells[row] << 32)  # type: ignore[call-arg]
    return cells[row]


@kernel
def homes_in(entry: int) -> int:
    """Return how many communities an entry's neighbour is in."""
    return entry >> 32 & ROW - 1
