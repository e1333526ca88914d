"""Compiled steps that treat 64 days of one resource at once, one bit to a day.

They are LLVM's portable vector operations, which it maps to whatever the processor has. The caller
keeps `SPAN` days of room after `at`, since nothing here checks bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

SPAN = 64


def _days_and_amount(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A pointer to the 64 days from `at`, and `amount` repeated for each of them."""
    array_type = signature.args[0]
    vector = ir.VectorType(context.get_data_type(array_type.dtype), SPAN)
    data = context.make_array(array_type)(context, builder, arguments[0]).data
    days = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
    amount = context.cast(builder, arguments[2], signature.args[2], array_type.dtype)
    first = builder.insert_element(vector(ir.Undefined), amount, ir.IntType(32)(0))
    return days, vector, builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), SPAN)(None))


def _days_with_room(_: Any, free: Any, at: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        days, vector, amounts = _days_and_amount(context, builder, signature, arguments)
        room = builder.icmp_unsigned(">=", builder.load(days, align=1, typ=vector), amounts)
        return builder.bitcast(room, ir.IntType(SPAN))

    return types.uint64(free, types.int64, amount), generate


def _take(_: Any, free: Any, at: Any, amount: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        days, vector, amounts = _days_and_amount(context, builder, signature, arguments)
        chosen = builder.bitcast(arguments[3], ir.VectorType(ir.IntType(1), SPAN))
        before = builder.load(days, align=1, typ=vector)
        builder.store(builder.select(chosen, builder.sub(before, amounts), before), days, align=1)
        return context.get_dummy_value()

    return types.void(free, types.int64, amount, types.uint64), generate


def _fill(_: Any, free: Any, at: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        days, _, amounts = _days_and_amount(context, builder, signature, arguments)
        builder.store(amounts, days, align=1)
        return context.get_dummy_value()

    return types.void(free, types.int64, amount), generate


def _first_day(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), generate


days_with_room: Any = intrinsic(_days_with_room)  # (free, at, amount): the mask of days with that much free
take: Any = intrinsic(_take)  # (free, at, amount, mask): use up `amount` on the days of `mask`
fill: Any = intrinsic(_fill)  # (free, at, amount): set all 64 days
first_day: Any = intrinsic(_first_day)  # (mask): its lowest set bit, or 64
