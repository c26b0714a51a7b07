"""Vector arithmetic for kernels: sixteen floats at a time, each in a *lane* of one LLVM vector.

A solver's loops are often only a few elements long. There, automatic vectorisation spends more on its
alias checks and remainders than on arithmetic, and cannot keep running sums in registers. LLVM maps these
vectors to whatever the processor has. Nothing here checks bounds: arrays carry `WIDTH` spare elements.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, _VECTOR)


_LANES = _Lanes()
_FLOATS = types.float64[::1]


def _address(context: Any, builder: Any, array: Any, index: Any) -> Any:
    data = context.make_array(_FLOATS)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, *arguments), align=8)

    return _LANES(_FLOATS, types.int64), emit


def _save(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(_FLOATS, types.int64, _LANES), emit


def _operation(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: emit(builder, *arguments)


def _spread(_: Any, number: Any) -> Any:
    def emit(builder: Any, number: Any) -> Any:
        one = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
        return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))

    return _LANES(types.float64), _operation(emit)


def _ramp(_: Any) -> Any:
    return _LANES(), _operation(lambda builder: _VECTOR([float(lane) for lane in range(WIDTH)]))


def _add(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _operation(lambda builder, a, b: builder.fadd(a, b))


def _subtract(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _operation(lambda builder, a, b: builder.fsub(a, b))


def _times_plus(_: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(builder: Any, *arguments: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{WIDTH}f64")
        return builder.call(fused, arguments)

    return _LANES(a, b, c), _operation(emit)


def _if_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", a, b), then, otherwise)

    return _LANES(a, b, then, otherwise), _operation(emit)


def _halving(join: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    """An operation that joins the lanes' two halves until one number is left."""

    def emit(builder: Any, lanes: Any) -> Any:
        width = WIDTH
        while width := width // 2:
            places = ir.VectorType(ir.IntType(32), width)
            low, high = (
                builder.shuffle_vector(lanes, lanes, places(list(range(first, first + width))))
                for first in (0, width)
            )
            lanes = join(builder, low, high)
        return builder.extract_element(lanes, ir.IntType(32)(0))

    return _operation(emit)


def _largest(_: Any, lanes: Any) -> Any:
    larger = _halving(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
    return types.float64(lanes), larger


def _total(_: Any, lanes: Any) -> Any:
    return types.float64(lanes), _halving(lambda builder, a, b: builder.fadd(a, b))


def _is_set(_: Any, flag: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        return builder.icmp_unsigned("!=", builder.load_atomic(data, "monotonic", 1), ir.IntType(8)(0))

    return types.boolean(flag), emit


load = intrinsic(_load)  # array[index : index + WIDTH]
save = intrinsic(_save)
spread = intrinsic(_spread)  # one number in every lane
ramp = intrinsic(_ramp)  # 0, 1, 2, ...
add = intrinsic(_add)
subtract = intrinsic(_subtract)
times_plus = intrinsic(_times_plus)  # a·b + c
if_above = intrinsic(_if_above)  # `then` where a > b, else `otherwise`
largest = intrinsic(_largest)  # of all lanes, as one number
total = intrinsic(_total)  # their sum
is_set = intrinsic(_is_set)  # an atomic read of flag[0]: the compiler would lift a plain one out of its loop
