"""A block of 128 times as one LLVM vector: from one node to 128 others.

A row of a table of bytes is one block; a table of 16-bit words may have several in a row. LLVM splits the
vector to fit the CPU. All arithmetic is on integers, so every CPU gives the same result.
Tables passed to these functions must be C-contiguous; nothing is checked.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 128
CHUNK = 32  # Columns in one step of a weighted sum.

# In compiled code `int()` of a byte stays unsigned, so this conversion is used instead.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])
_I32, _I64 = ir.IntType(32), ir.IntType(64)


def hot(function: Function) -> Function:
    """Compile an inner function that allocates nothing, without the cost of counting references to arrays."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", **options)(function)


def new_tables(count: int, nodes: int, far: int) -> np.ndarray:
    """`count` square tables whose entries stop at `far`, with every row on a cache line's boundary."""
    width = -(-nodes // WIDTH) * WIDTH
    size = count * width * width
    memory = np.full(size + 64, far, np.min_scalar_type(far))
    start = -memory.ctypes.data % 64 // memory.itemsize
    return memory[start : start + size].reshape(count, width, width)


def blocks(table: np.ndarray) -> int:
    """The number of blocks in a row of the table."""
    return table.shape[1] // WIDTH


@overload(blocks)
def _compiled_blocks(table):  # type: ignore[no-untyped-def]
    # A constant lets the loops over blocks vanish for bytes.
    return (lambda table: 1) if table.dtype.bitwidth == 8 else (lambda table: table.shape[1] // WIDTH)


class _Vector(types.Type):
    def __init__(self, llvm: ir.VectorType) -> None:
        self.llvm = llvm
        super().__init__(f"tndp.study.literature {llvm}")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


class _Pointer(NamedTuple):
    address: Any
    bits: int


def _row(table: Any) -> _Vector:
    return _Vector(ir.VectorType(ir.IntType(table.dtype.bitwidth), WIDTH))


def _sums(table: Any) -> _Vector:
    return _Vector(ir.VectorType(_I32 if table.dtype.bitwidth == 8 else _I64, CHUNK // 2))


def _same(first: Any) -> Any:
    return first


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, *values)` into a function for compiled code. Arrays arrive as pointers.

    `result` is a type, or gives it from that of the first argument.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = [
                _Pointer(context.make_array(kind)(context, builder, value).data, kind.dtype.bitwidth)
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(
                    signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True
                )
            ]
            value = emit(builder, *values)
            return context.get_dummy_value() if result is types.void else value

        def declare(_: Any, *arguments: Any) -> Any:
            kind = result if isinstance(result, types.Type) else result(arguments[0])
            return kind(types.StarArgTuple.from_types(arguments)), generate

        declare.__name__ = declare.__qualname__ = emit.__name__
        return intrinsic(declare)

    return decorate


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _pointer(builder: Any, array: _Pointer, index: Any, lanes: int) -> Any:
    vector = ir.VectorType(ir.IntType(array.bits), lanes)
    return builder.gep(builder.bitcast(array.address, vector.as_pointer()), [builder.zext(index, _I64)])


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, len(lanes))(lanes))


@_operation(_row)
def load(builder: Any, table: Any, block: Any) -> Any:
    return builder.load(_pointer(builder, table, block, WIDTH), align=1)


@_operation(types.void)
def store(builder: Any, table: Any, block: Any, values: Any) -> None:
    builder.store(values, _pointer(builder, table, block, WIDTH), align=1)


@_operation(_row)
def filled(builder: Any, table: Any, value: Any) -> Any:
    """A block such as the table's, with one value throughout."""
    vector = ir.VectorType(ir.IntType(table.bits), WIDTH)
    first = builder.insert_element(vector(None), builder.trunc(value, vector.element), _I32(0))
    return _pick(builder, first, [0] * WIDTH)


@_operation(_same)
def add(builder: Any, left: Any, right: Any) -> Any:
    """Sums that stop at the greatest value, which so stands for "no path"."""
    return _call(builder, f"llvm.uadd.sat.v{WIDTH}{left.type.element}", left.type, left, right)


@_operation(_same)
def least(builder: Any, left: Any, right: Any) -> Any:
    return _call(builder, f"llvm.umin.v{WIDTH}{left.type.element}", left.type, left, right)


@_operation(_same)
def if_below(builder: Any, left: Any, right: Any) -> Any:
    """`left` where it is less, else the greatest value."""
    return builder.select(builder.icmp_unsigned("<", left, right), left, left.type([-1] * WIDTH))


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
def no_sums(builder: Any, table: Any) -> Any:
    return ir.VectorType(_I32 if table.bits == 8 else _I64, CHUNK // 2)(None)


@_operation(_same)
def add_products(builder: Any, sums: Any, table: Any, chunk: Any, weights: Any, weight_chunk: Any) -> Any:
    """Add a chunk of times by a chunk of int16, in the shape that is one instruction for bytes."""
    wide = ir.VectorType(_I32, CHUNK)
    minutes = builder.load(_pointer(builder, table, chunk, CHUNK), align=1)
    trips = builder.load(_pointer(builder, weights, weight_chunk, CHUNK), align=2)
    products = builder.mul(builder.zext(minutes, wide), builder.sext(trips, wide))
    even, odd = (_pick(builder, products, list(range(start, CHUNK, 2))) for start in (0, 1))
    return builder.add(sums, builder.zext(builder.add(even, odd), sums.type))


@_operation(types.int64)
def total(builder: Any, sums: Any) -> Any:
    wide = builder.zext(sums, ir.VectorType(_I64, sums.type.count))
    return _call(builder, f"llvm.vector.reduce.add.v{sums.type.count}i64", _I64, wide)
