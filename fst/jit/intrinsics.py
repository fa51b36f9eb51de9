"""What `lanes` offers, in LLVM's terms. Only the compiler needs this module."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

from multigram.fst.jit.lanes import WIDTH

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_ROW = types.Array(types.float32, 1, "C")
_ALIGNMENT = np.dtype(np.float32).itemsize


class Lanes(types.Type):
    """The numba type of the vector."""

    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, row: Any) -> Any:
    return builder.bitcast(context.make_array(_ROW)(context, builder, row).data, _VECTOR.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


@intrinsic
def fill(typing: Any, value: Any) -> Any:
    """One number in every lane."""
    return Lanes()(types.float32), lambda context, builder, signature, values: _repeated(builder, values[0])


@intrinsic
def shift(typing: Any, lanes: Any, value: Any) -> Any:
    """The vector with one number added to every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(values[0], _repeated(builder, values[1]))

    return Lanes()(Lanes(), types.float32), emit


@intrinsic
def lower(typing: Any, first: Any, second: Any) -> Any:
    """The smaller of two vectors, lane by lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values), *values)

    return Lanes()(Lanes(), Lanes()), emit


@intrinsic
def load(typing: Any, row: Any) -> Any:
    """The first `WIDTH` values of a row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, values[0]), align=_ALIGNMENT)

    return Lanes()(_ROW), emit


@intrinsic
def store(typing: Any, row: Any, lanes: Any) -> Any:
    """Write the vector to the start of a row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], _address(context, builder, values[0]), align=_ALIGNMENT)

    return types.void(_ROW, Lanes()), emit


@intrinsic
def plus(typing: Any, lanes: Any, row: Any) -> Any:
    """The sum of the vector and a row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(values[0], builder.load(_address(context, builder, values[1]), align=_ALIGNMENT))

    return Lanes()(Lanes(), _ROW), emit


@intrinsic
def least(typing: Any, lanes: Any) -> Any:
    """The smallest lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [_VECTOR])
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fmin.v{WIDTH}f32")
        return builder.call(reduce, values, fastmath=("nnan", "nsz"))

    return types.float32(Lanes()), emit


@intrinsic
def below(typing: Any, lanes: Any, limit: Any) -> Any:
    """A bit for each lane, set if it is under the limit."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limits = _repeated(builder, values[1])
        bits = builder.bitcast(builder.fcmp_ordered("<", values[0], limits), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(Lanes(), types.float32), emit


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The number of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


def _prefetch(builder: Any, start: Any) -> None:
    address, number = builder.bitcast(start, cgutils.voidptr_t), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, number(0), number(3), number(1)])  # for reading, to keep, as data


@intrinsic
def prefetch(typing: Any, item: Any) -> Any:
    """Start loading a record, or the start of a row, into the cache."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_row = isinstance(item, types.Array)
        _prefetch(builder, context.make_array(item)(context, builder, values[0]).data if is_row else values[0])

    return types.void(item), emit


@intrinsic
def prefetch_at(typing: Any, numbers: Any, at: Any) -> Any:
    """The same for one number of a flat array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _prefetch(builder, builder.gep(context.make_array(numbers)(context, builder, values[0]).data, [values[1]]))

    return types.void(numbers, types.int64), emit


@intrinsic
def store_all(typing: Any, numbers: Any, at: Any, items: Any) -> Any:
    """Copy a tuple of integers into a flat array, from `at` on. A loop over a tuple would jump for each item."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = builder.gep(context.make_array(numbers)(context, builder, values[0]).data, [values[1]])
        for offset, (value, kind) in enumerate(zip(cgutils.unpack_tuple(builder, values[2]), items)):
            builder.store(
                context.cast(builder, value, kind, numbers.dtype), builder.gep(start, [values[1].type(offset)])
            )

    return types.void(numbers, types.int64, items), emit


@intrinsic
def add_rows(typing: Any, sums: Any, table: Any, rows: Any) -> Any:
    """A tuple of four floats plus some rows, which a tuple lists, of a table that is four floats wide."""
    result, quad = types.UniTuple(types.float32, 4), ir.VectorType(ir.FloatType(), 4)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        quads = builder.bitcast(context.make_array(table)(context, builder, values[1]).data, quad.as_pointer())
        lanes, total = [ir.IntType(32)(lane) for lane in range(4)], quad(None)
        for lane, value in zip(lanes, cgutils.unpack_tuple(builder, values[0])):
            total = builder.insert_element(total, value, lane)
        for row in cgutils.unpack_tuple(builder, values[2]):
            total = builder.fadd(total, builder.load(builder.gep(quads, [row]), align=_ALIGNMENT), flags=["reassoc"])
        return context.make_tuple(builder, result, [builder.extract_element(total, lane) for lane in lanes])

    return result(result, table, rows), emit


class PackedType(types.Type):
    """The numba type of a `Packed` tuple."""

    def __init__(self, content: Any) -> None:
        self.content = content
        super().__init__(f"Packed({content})")

    @property
    def key(self) -> Any:
        """What tells two such types apart."""
        return self.content


register_model(PackedType)(models.OpaqueModel)


@unbox(PackedType)
def _unbox_packed(kind: Any, address: Any, context: Any) -> Any:
    return NativeValue(context.pyapi.long_as_voidptr(address))


@intrinsic
def pack(typing: Any, value: Any, storage: Any) -> Any:
    """Write a tuple to an array of bytes if that has room, and return the room that it needs."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(storage)(context, builder, values[1])
        size = ir.IntType(64)(context.get_abi_sizeof(values[0].type))
        with builder.if_then(builder.icmp_signed(">=", array.nitems, size)):
            builder.store(values[0], builder.bitcast(array.data, values[0].type.as_pointer()))
        return size

    return types.int64(value, storage), emit


@intrinsic
def unpacked(typing: Any, address: Any) -> Any:
    """The tuple that was packed."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(builder.bitcast(values[0], context.get_value_type(address.content).as_pointer()))

    return address.content(address), emit
