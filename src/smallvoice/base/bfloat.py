"""Multiply matrices in bfloat16, which a processor with AVX-512 BF16 does several times as fast as in float32.

The factors keep 8 significant bits, and the sums are in float32. That serves gradient descent (Kalamkar et al. 2019).
numpy's BLAS has no such product.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from smallvoice.base.kernels import kernel
from smallvoice.base.lanes import LANES, Typed

_ROWS, _VECTORS = 6, 4  # of a tile of sums, which takes 24 of the 32 registers
_COLUMNS = _VECTORS * LANES
_FLOATS, _PAIRS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


@cache
def is_supported() -> bool:
    """Tell whether kernels are compiled for a processor that has the instruction."""
    return "+avx512bf16" in cpu_target.target_context.codegen().magic_tuple()[2].split(",")


@intrinsic
def _tile_product(_: Any, left: Any, panel: Any, sums: Any) -> Typed:
    """Set the top left tile of `sums` to the product of (_ROWS, depth) pairs and (depth, _COLUMNS) pairs."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = zip(signature.args, arguments, strict=True)
        arrays = [context.make_array(kind)(context, builder, value) for kind, value in given]

        def address(number: int, row: Any, column: Any, kind: Any) -> Any:
            place = [cgutils.intp_t(each) if isinstance(each, int) else each for each in (row, column)]
            pointer = cgutils.get_item_pointer(context, builder, signature.args[number], arrays[number], place)
            return builder.bitcast(pointer, kind.as_pointer())

        kind = ir.FunctionType(_FLOATS, [_FLOATS, _PAIRS, _PAIRS])
        add_products = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512bf16.dpbf16ps.512")
        tile = [[cgutils.alloca_once_value(builder, _FLOATS(None)) for _ in range(_VECTORS)] for _ in range(_ROWS)]
        with cgutils.for_range(builder, builder.extract_value(arrays[1].shape, 0)) as loop:
            vectors = [builder.load(address(1, loop.index, n * LANES, _PAIRS), align=4) for n in range(_VECTORS)]
            for row, totals in enumerate(tile):
                pair = builder.load(address(0, row, loop.index, ir.IntType(32)))
                first = builder.insert_element(_PAIRS(None), pair, ir.IntType(32)(0))
                everywhere = builder.shuffle_vector(first, first, _PAIRS(None))
                for vector, total in zip(vectors, totals, strict=True):
                    builder.store(builder.call(add_products, [builder.load(total), everywhere, vector]), total)
        for row, totals in enumerate(tile):
            for n, total in enumerate(totals):
                builder.store(builder.load(total), address(2, row, n * LANES, _FLOATS), align=4)

    return types.void(left, panel, sums), generate


_tile: Any = _tile_product


@kernel
def _pair(low: np.uint32, high: np.uint32) -> np.uint32:
    """Round the bits of two float32 numbers to their upper halves, and join those."""
    half = np.uint32(0x8000)
    return np.uint32(np.uint32(low + half) >> np.uint32(16) | np.uint32(high + half) & np.uint32(0xFFFF0000))


@kernel
def _paired_across(bits: np.ndarray, pairs: np.ndarray) -> None:
    """Join each two neighbours in a row."""
    for row in range(len(bits)):
        given, joined = bits[row], pairs[row]
        for n in range(len(given) // 2):
            joined[n] = _pair(given[2 * n], given[2 * n + 1])


@kernel
def _paired_down(bits: np.ndarray, pairs: np.ndarray) -> None:
    """Join each two neighbours in a column, into (panels, depth, columns of a panel)."""
    width = pairs.shape[2]
    for n in range(len(bits) // 2):
        for panel in range(len(pairs)):
            low, high, joined = bits[2 * n, panel * width :], bits[2 * n + 1, panel * width :], pairs[panel, n]
            for column in range(min(width, len(low))):
                joined[column] = _pair(low[column], high[column])


@kernel
def _multiply(left: np.ndarray, panels: np.ndarray, sums: np.ndarray) -> None:
    for panel in range(len(panels)):
        for row in range(0, len(left), _ROWS):
            _tile(left[row:], panels[panel], sums[row:, panel * _COLUMNS :])


def _aligned(*shape: int) -> np.ndarray:
    """Return an empty array that begins at a cache line."""
    room = np.empty(math.prod(shape) + LANES, np.uint32)
    return room[-room.ctypes.data // 4 % LANES :][: math.prod(shape)].reshape(shape)


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return `left @ right`. Nothing is rounded where the processor, the dtype or an odd depth does not suit."""
    (rows, depth), columns = left.shape, right.shape[1]
    if depth % 2 or depth != len(right) or not (left.dtype == right.dtype == np.float32 and is_supported()):
        return left @ right
    tall, panels = -(-rows // _ROWS) * _ROWS, -(-columns // _COLUMNS)  # what lies beyond the matrices is cut off again
    if left.flags.f_contiguous:
        _paired_down(left.T.view(np.uint32), down := _aligned(1, depth // 2, tall))
        ours = down[0].T
    else:
        _paired_across(np.ascontiguousarray(left).view(np.uint32), ours := _aligned(tall, depth // 2))
    _paired_down(np.ascontiguousarray(right).view(np.uint32), theirs := _aligned(panels, depth // 2, _COLUMNS))
    _multiply(ours, theirs, sums := _aligned(tall, panels * _COLUMNS).view(np.float32))
    return sums[:rows, :columns]
