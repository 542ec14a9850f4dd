"""Vectors of sixteen numbers for kernels, as LLVM's portable vector type.

Numba does not vectorise a loop that keeps a maximum of floats or collects positions. These
become AVX-512, AVX2 or NEON instructions, whichever the machine has. `+`, `-`, `*`, `/`, `&`
and comparisons work lane by lane, and a plain number stands for itself in every lane.

Each operation stands under its meaning in NumPy, which is what runs under NUMBA_DISABLE_JIT=1.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16

_I32 = ir.IntType(32)


class Lanes(types.Type):
    """The Numba type of a vector."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, WIDTH))


def _compiled(plain: Callable) -> Callable[[Callable], Any]:
    return (lambda _: plain) if config.DISABLE_JIT else intrinsic


def _padded(array: np.ndarray, at: int, end: int, filler: Any) -> np.ndarray:
    part = array[np.arange(at, min(at + WIDTH, end))]
    return np.append(part, np.full(WIDTH - len(part), filler, array.dtype))


def _splat(builder: Any, value: Any) -> Any:
    vector = ir.VectorType(value.type, WIDTH)
    first = builder.insert_element(vector(ir.Undefined), value, _I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_I32, WIDTH)(None))


def _vector(context: Any, builder: Any, value: Any, kind: Any, dtype: Any) -> Any:
    if isinstance(kind, Lanes):
        return value
    return _splat(builder, context.cast(builder, value, kind, dtype))


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _suffix(vector: Any) -> str:
    return f"v{WIDTH}{vector.element.intrinsic_name}"


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [at])


def _check(context: Any, builder: Any, kind: Any, array: Any, at: Any, end: Any = None) -> None:
    """With Numba's bounds checks on, test a vector's first lane and its last before `end`."""
    if context.enable_boundscheck:
        last = builder.add(at, at.type(WIDTH - 1))
        if end is not None:
            final = builder.sub(end, end.type(1))
            last = builder.select(builder.icmp_signed("<", last, final), last, final)
        size = context.make_array(kind)(context, builder, array).nitems
        for index in (at, last):
            cgutils.do_boundscheck(context, builder, index, size)


def _lanewise(on_integers: Callable, on_floats: Callable, compares: bool = False) -> Any:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        dtype = (left if isinstance(left, Lanes) else right).dtype

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = zip(values, signature.args, strict=True)
            a, b = (_vector(context, builder, *operand, dtype) for operand in operands)
            return (on_floats if isinstance(dtype, types.Float) else on_integers)(builder, a, b)

        return Lanes(types.boolean if compares else dtype)(left, right), emit

    return apply


def _comparison(sign: str) -> Any:
    return _lanewise(
        lambda builder, a, b: builder.icmp_signed(sign, a, b),
        lambda builder, a, b: builder.fcmp_ordered(sign, a, b),
        compares=True,
    )


def _extreme(sign: str) -> Any:
    return _lanewise(
        lambda builder, a, b: builder.select(builder.icmp_signed(sign, a, b), a, b),
        lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b),
    )


def _define(operation: Callable, apply: Any) -> None:
    @overload(operation, jit_options={"forceinline": True, "_nrt": False})
    def choose(left, right):  # type: ignore[no-untyped-def]
        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return lambda left, right: apply(left, right)


maximum = (lambda a, b: np.where(a > b, a, b)) if config.DISABLE_JIT else _extreme(">")
minimum = (lambda a, b: np.where(a < b, a, b)) if config.DISABLE_JIT else _extreme("<")
_define(operator.add, _lanewise(ir.IRBuilder.add, ir.IRBuilder.fadd))
_define(operator.sub, _lanewise(ir.IRBuilder.sub, ir.IRBuilder.fsub))
_define(operator.mul, _lanewise(ir.IRBuilder.mul, ir.IRBuilder.fmul))
_define(operator.truediv, _lanewise(ir.IRBuilder.sdiv, ir.IRBuilder.fdiv))
_define(operator.gt, _comparison(">"))
_define(operator.lt, _comparison("<"))
_define(operator.eq, _comparison("=="))


@_compiled(lambda value: np.full(WIDTH, value))
def spread(typing: Any, value: Any) -> Any:
    """A number in every lane."""
    kind = types.unliteral(value)
    return Lanes(kind)(kind), lambda context, builder, _, values: _splat(builder, values[0])


@_compiled(lambda array, at: array[at + np.arange(WIDTH)])
def load(typing: Any, array: Any, at: Any) -> Any:
    """``array[at:at + WIDTH]``, all of which must exist."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        _check(context, builder, array, *values)
        address = _address(context, builder, array, *values)
        return builder.load(builder.bitcast(address, vector.as_pointer()), align=1)

    return Lanes(array.dtype)(array, types.int64), emit


@_compiled(_padded)
def load_until(typing: Any, array: Any, at: Any, end: Any, filler: Any) -> Any:
    """Like `load`, but reads nothing from `end` on: those lanes hold `filler`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        _check(context, builder, array, *values[:3])
        address = _address(context, builder, array, *values[:2])
        address = builder.bitcast(address, vector.as_pointer())
        left = builder.sub(values[2], values[1])
        with builder.if_else(builder.icmp_signed(">=", left, left.type(WIDTH)), True) as branches:
            with branches[0]:
                whole = builder.load(address, align=1), builder.block
            with branches[1]:
                places = ir.VectorType(left.type, WIDTH)(list(range(WIDTH)))
                mask = builder.icmp_signed("<", places, _splat(builder, left))
                name = f"llvm.masked.load.{_suffix(vector)}.p0"
                fill = _splat(builder, values[3])
                part = _call(builder, name, vector, address, _I32(1), mask, fill), builder.block
        result = builder.phi(vector)
        result.add_incoming(*whole)
        result.add_incoming(*part)
        return result

    return Lanes(array.dtype)(array, types.int64, types.int64, array.dtype), emit


@_compiled(lambda array, at, lanes: array.put(at + np.arange(WIDTH), lanes))
def store(typing: Any, array: Any, at: Any, lanes: Any) -> Any:
    """``array[at:at + WIDTH] = lanes``."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        _check(context, builder, array, *values[:2])
        address = _address(context, builder, array, *values[:2])
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=1)

    return types.none(array, types.int64, Lanes(array.dtype)), emit


@_compiled(np.astype)
def cast(typing: Any, lanes: Any, number: Any) -> Any:
    """The lanes as another type, such as ``np.int64``. Floats are cut toward zero."""
    source, target = lanes.dtype, number.instance_type

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        if source == types.boolean:
            return builder.zext(values[0], vector)
        if isinstance(source, types.Float):
            return builder.fptosi(values[0], vector)
        if isinstance(target, types.Float):
            return builder.sitofp(values[0], vector)
        resize = builder.sext if target.bitwidth > source.bitwidth else builder.trunc
        return resize(values[0], vector)

    return Lanes(target)(lanes, number), emit


@_compiled(np.ceil)
def ceil(typing: Any, lanes: Any) -> Any:
    """Each float rounded up."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _call(builder, f"llvm.ceil.{_suffix(values[0].type)}", values[0].type, *values)

    return lanes(lanes), emit


@_compiled(np.where)
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """As `numpy.where`. `chosen` must be a vector."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(
            *values[:2], _vector(context, builder, values[2], other, chosen.dtype)
        )

    return chosen(mask, chosen, other), emit


@_compiled(lambda lanes: lanes.max().item())
def largest(typing: Any, lanes: Any) -> Any:
    """The largest lane. None may be NaN."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        vector = values[0].type
        name, flags = ("fmax", ["nnan"]) if lanes.dtype == types.float64 else ("smax", [])
        name = f"llvm.vector.reduce.{name}.{_suffix(vector)}"
        result = _call(builder, name, vector.element, *values)
        result.fastmath.update(flags)
        return result

    return lanes.dtype(lanes), emit


@_compiled(np.ndarray.item)
def lane(typing: Any, lanes: Any, at: Any) -> Any:
    """One lane."""
    signature = lanes.dtype(lanes, types.int64)
    return signature, lambda context, builder, _, values: builder.extract_element(*values)


@_compiled(lambda mask: int(mask @ (1 << np.arange(WIDTH))))
def bits(typing: Any, mask: Any) -> Any:
    """A comparison as an integer, whose bit k is set if it holds in lane k."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), emit


@_compiled(lambda number: int(number & -number).bit_length() - 1)
def lowest_bit(typing: Any, number: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return types.int64(types.int64), emit


@_compiled(lambda array, at: None)
def prefetch(typing: Any, array: Any, at: Any) -> Any:
    """Start to bring ``array[at]`` into the cache. It need not exist."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *values), cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _I32(0), _I32(3), _I32(1))

    return types.none(array, types.int64), emit
