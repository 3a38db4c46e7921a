"""A row of 128 bytes as one LLVM vector: the minutes from one node to all others.

LLVM splits the vector to fit the CPU. All arithmetic is on integers, so every CPU gives the same result.
Tables passed to these functions must be C-contiguous; nothing is checked.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 128
FAR = 255  # Sums stop here, so it also stands for "no path".
CHUNK = 32  # Columns in one step of a weighted sum.

# Compiled, `int` would leave a byte unsigned.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])
_I32, _I64 = ir.IntType(32), ir.IntType(64)
_BYTES = ir.VectorType(ir.IntType(8), WIDTH)
_SUMS = ir.VectorType(_I32, CHUNK // 2)


def hot(function: Function) -> Function:
    """Compile an inner function that allocates nothing, without the cost of counting references to arrays."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", **options)(function)


def new_tables(count: int) -> np.ndarray:
    """`count` square tables of bytes, with every row on a cache line's boundary."""
    size = count * WIDTH * WIDTH
    memory = np.full(size + 64, FAR, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].reshape(count, WIDTH, WIDTH)


class _Vector(types.Type):
    def __init__(self, llvm: ir.VectorType) -> None:
        self.llvm = llvm
        super().__init__(f"tndp.literature {llvm}")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


_row, _sums = _Vector(_BYTES), _Vector(_SUMS)


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, *values)` into a function for compiled code. Arrays arrive as pointers."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(
                    signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True
                )
            ]
            value = emit(builder, *values)
            return context.get_dummy_value() if result is types.void else value

        def declare(_: Any, *arguments: Any) -> Any:
            return result(types.StarArgTuple.from_types(arguments)), generate

        declare.__name__ = declare.__qualname__ = emit.__name__
        return intrinsic(declare)

    return decorate


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _pointer(builder: Any, data: Any, index: Any, vector: ir.VectorType) -> Any:
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [builder.zext(index, _I64)])


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, len(lanes))(lanes))


@_operation(_row)
def load(builder: Any, table: Any, row: Any) -> Any:
    return builder.load(_pointer(builder, table, row, _BYTES), align=1)


@_operation(types.void)
def store(builder: Any, table: Any, row: Any, values: Any) -> None:
    builder.store(values, _pointer(builder, table, row, _BYTES), align=1)


@_operation(_row)
def filled(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_BYTES(None), builder.trunc(value, _BYTES.element), _I32(0))
    return _pick(builder, first, [0] * WIDTH)


@_operation(_row)
def add(builder: Any, left: Any, right: Any) -> Any:
    """Sums that stop at FAR."""
    return _call(builder, f"llvm.uadd.sat.v{WIDTH}i8", _BYTES, left, right)


@_operation(_row)
def least(builder: Any, left: Any, right: Any) -> Any:
    return _call(builder, f"llvm.umin.v{WIDTH}i8", _BYTES, left, right)


@_operation(_row)
def if_below(builder: Any, left: Any, right: Any) -> Any:
    """`left` where it is less, else FAR."""
    return builder.select(builder.icmp_unsigned("<", left, right), left, _BYTES([FAR] * WIDTH))


@_operation(types.UniTuple(types.int64, 2))
def below(builder: Any, left: Any, right: Any) -> Any:
    """A bit for each lane where `left` is less: lanes 0-63, then 64-127."""
    less = builder.icmp_unsigned("<", left, right)
    halves = [_pick(builder, less, list(range(start, start + 64))) for start in (0, 64)]
    return cgutils.pack_array(builder, [builder.bitcast(half, _I64) for half in halves])


@_operation(types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, cgutils.true_bit)


@_operation(types.int64)
def count_bits(builder: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


@_operation(_sums)
def no_sums(builder: Any) -> Any:
    return _SUMS(None)


@_operation(_sums)
def add_products(builder: Any, sums: Any, table: Any, chunk: Any, weights: Any, weight_chunk: Any) -> Any:
    """Add a chunk of bytes times a chunk of int16, in the shape that LLVM turns into one instruction."""
    wide = ir.VectorType(_I32, CHUNK)
    minutes = builder.load(_pointer(builder, table, chunk, ir.VectorType(ir.IntType(8), CHUNK)), align=1)
    trips = builder.load(
        _pointer(builder, weights, weight_chunk, ir.VectorType(ir.IntType(16), CHUNK)), align=2
    )
    products = builder.mul(builder.zext(minutes, wide), builder.sext(trips, wide))
    even, odd = (_pick(builder, products, list(range(start, CHUNK, 2))) for start in (0, 1))
    return builder.add(sums, builder.add(even, odd))


@_operation(types.int64)
def total(builder: Any, sums: Any) -> Any:
    wide = builder.zext(sums, ir.VectorType(_I64, _SUMS.count))
    return _call(builder, f"llvm.vector.reduce.add.v{_SUMS.count}i64", _I64, wide)
