"""`Lanes`: a Numba type that holds one number for each of several points, in SIMD registers.

Kernels are ordinary arithmetic on it, with `where` in place of `if` and `while any_lane(...)` for
iteration. Unlike an auto-vectorised loop, this cannot fall back to scalar code, and it has no
remainder loop that could round differently: a point's answer never depends on its neighbours.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

F = TypeVar("F", bound=Callable[..., Any])
I32, I64 = ir.IntType(32), ir.IntType(64)


class Mask(Protocol):
    """One truth value per lane. For annotations only: values exist inside compiled code."""

    def __and__(self, other: Mask) -> Mask: ...
    def __or__(self, other: Mask) -> Mask: ...
    def __xor__(self, other: Mask) -> Mask: ...
    def __invert__(self) -> Mask: ...


class Lanes(Protocol):
    """One float per lane. For annotations only: values exist inside compiled code."""

    def __add__(self, other: Lanes | float) -> Lanes: ...
    def __radd__(self, other: float) -> Lanes: ...
    def __sub__(self, other: Lanes | float) -> Lanes: ...
    def __rsub__(self, other: float) -> Lanes: ...
    def __mul__(self, other: Lanes | float) -> Lanes: ...
    def __rmul__(self, other: float) -> Lanes: ...
    def __truediv__(self, other: Lanes | float) -> Lanes: ...
    def __rtruediv__(self, other: float) -> Lanes: ...
    def __pow__(self, exponent: int) -> Lanes: ...
    def __neg__(self) -> Lanes: ...
    def __abs__(self) -> Lanes: ...
    def __lt__(self, other: Lanes | float) -> Mask: ...
    def __le__(self, other: Lanes | float) -> Mask: ...
    def __gt__(self, other: Lanes | float) -> Mask: ...
    def __ge__(self, other: Lanes | float) -> Mask: ...


class LanesType(types.Type):  # type: ignore[misc]
    """Numba's view of both classes above; a mask has one bit per lane."""

    def __init__(self, bits: int, width: int) -> None:
        self.bits, self.width = bits, width
        element = {1: ir.IntType(1), 32: ir.FloatType(), 64: ir.DoubleType()}[bits]
        self.vector = ir.VectorType(element, width)
        super().__init__(f"Lanes{bits}x{width}")

    def as_bits(self, bits: int) -> LanesType:
        return LanesType(bits, self.width)


register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def splat(builder: Any, value: Any, width: int) -> Any:
    vector = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
    first = builder.insert_element(vector, value, I32(0))
    return builder.shuffle_vector(first, vector, ir.Constant(ir.VectorType(I32, width), None))


def _define(
    key: Any, emit: Callable[..., Any], result: Callable[[LanesType], Any] = lambda kind: kind
) -> None:
    """Teach Numba `key` on lanes. Plain numbers among the arguments are copied to every lane."""

    def widest(arguments: Any) -> LanesType | None:
        lanes = [kind for kind in arguments if isinstance(kind, LanesType)]
        return max(lanes, key=lambda kind: kind.bits, default=None)

    def operand_type(arguments: Any) -> LanesType | None:
        kind = widest(arguments)
        numbers = any(isinstance(argument, types.Number) for argument in arguments)
        return kind.as_bits(64) if kind and kind.bits == 1 and numbers else kind

    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            kind = operand_type(arguments)
            return kind and signature(result(kind), *map(types.unliteral, arguments))

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        kind = cast(LanesType, operand_type(call.args))
        scalar = types.float32 if kind.bits == 32 else types.float64
        operands = [
            value
            if isinstance(given, LanesType)
            else splat(builder, context.cast(builder, value, given, scalar), kind.width)
            for value, given in zip(values, call.args, strict=True)
        ]
        return emit(builder, kind, *operands)

    Typing.key = key
    infer_global(key, types.Function(Typing))
    lower_builtin(key, LanesType, types.VarArg(types.Any))(lower)
    lower_builtin(key, types.Number, LanesType)(lower)


def _primitive(
    emit: Callable[..., Any], result: Callable[[LanesType], Any] = lambda kind: kind
) -> Callable[[F], F]:
    """Give a declared function its body in LLVM instructions."""

    def register(declaration: F) -> F:
        _define(declaration, emit, result)
        return declaration

    return register


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, kind: LanesType, x: Any) -> Any:
        full_name = f"llvm.{name}.v{kind.width}f{kind.bits}"
        function = ir.FunctionType(kind.vector, [kind.vector])
        return builder.call(cgutils.get_or_insert_function(builder.module, function, full_name), [x])

    return emit


def _arithmetic(name: str) -> Callable[..., Any]:
    # Fusing a multiply with an add is the only liberty taken: NaN and infinity keep their meaning.
    return lambda builder, _, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, _, a, b: builder.fcmp_ordered(symbol, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, "i" + _name), _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _comparison(_symbol), lambda kind: kind.as_bits(1))
_define(operator.and_, lambda builder, _, a, b: builder.and_(a, b))
_define(operator.or_, lambda builder, _, a, b: builder.or_(a, b))
_define(operator.xor, lambda builder, _, a, b: builder.xor(a, b))
_define(operator.invert, lambda builder, _, a: builder.not_(a))
_define(operator.neg, lambda builder, _, a: builder.fneg(a))
_define(abs, _llvm("fabs"))


@infer_global(operator.pow)
class _Power(AbstractTemplate):  # type: ignore[misc]
    prefer_literal = True

    def generic(self, arguments: Any, _keywords: Any) -> Any:
        base, exponent = arguments
        whole = isinstance(exponent, types.IntegerLiteral) and exponent.literal_value > 0
        return signature(base, base, exponent) if isinstance(base, LanesType) and whole else None


def _lower_power(_context: Any, builder: Any, call: Any, values: Any) -> Any:
    product = values[0]
    for _ in range(call.args[1].literal_value - 1):
        product = builder.fmul(product, values[0], flags=["contract"])
    return product


lower_builtin(operator.pow, LanesType, types.IntegerLiteral)(_lower_power)


def _emit_any(builder: Any, kind: LanesType, mask: Any) -> Any:
    bits = ir.IntType(kind.width)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _emit_bit_pattern(builder: Any, kind: LanesType, x: Any) -> Any:
    words = builder.bitcast(x, ir.VectorType(ir.IntType(kind.bits), kind.width))
    if kind.bits == 64:
        high = builder.lshr(words, splat(builder, I64(32), kind.width))
        words = builder.trunc(high, ir.VectorType(I32, kind.width))
    return builder.sitofp(words, kind.vector)


def _emit_from_bit_pattern(builder: Any, kind: LanesType, x: Any) -> Any:
    words = freeze(builder, builder.fptosi(x, ir.VectorType(I32, kind.width)))
    if kind.bits == 64:
        wide = builder.zext(words, ir.VectorType(I64, kind.width))
        words = builder.shl(wide, splat(builder, I64(32), kind.width))
    return builder.bitcast(words, kind.vector)


def freeze(builder: Any, value: Any) -> Any:
    """Make a conversion that was out of range some number, instead of undefined behaviour."""
    instruction = ir.Instruction(builder.block, value.type, "freeze", [value])
    builder._insert(instruction)
    return instruction


def _resize(bits: int, instruction: str) -> Callable[[F], F]:
    def emit(builder: Any, kind: LanesType, x: Any) -> Any:
        return getattr(builder, instruction)(x, kind.as_bits(bits).vector)

    return _primitive(emit, lambda kind: kind.as_bits(bits))


def _pick(symbol: str) -> Callable[..., Any]:
    return lambda builder, _, x, bound: builder.select(builder.fcmp_ordered(symbol, bound, x), bound, x)


class _CompiledOnly(TypeError):
    """The functions below can be called from compiled kernels alone."""


@_primitive(lambda builder, _, mask, a, b: builder.select(mask, a, b))
def where(mask: Mask, if_true: Lanes | float, if_false: Lanes | float) -> Lanes:
    raise _CompiledOnly


@_primitive(_emit_any, lambda _: types.boolean)
def any_lane(mask: Mask) -> bool:
    raise _CompiledOnly


@_primitive(lambda _builder, _kind, _model, value: value)
def like(model: Lanes, value: float) -> Lanes:
    """`value` in every lane."""
    raise _CompiledOnly


@_primitive(_pick("<"))
def minimum(x: Lanes, bound: Lanes | float) -> Lanes:
    """The smaller; `x` where either is NaN."""
    raise _CompiledOnly


@_primitive(_pick(">"))
def maximum(x: Lanes, bound: Lanes | float) -> Lanes:
    """The larger; `x` where either is NaN."""
    raise _CompiledOnly


@_primitive(_llvm("sqrt"))
def sqrt(x: Lanes) -> Lanes:
    raise _CompiledOnly


@_primitive(_llvm("floor"))
def floor(x: Lanes) -> Lanes:
    raise _CompiledOnly


@_primitive(_emit_bit_pattern)
def bit_pattern(x: Lanes) -> Lanes:
    """The first 32 bits of `x` read as an integer: a piecewise linear logarithm."""
    raise _CompiledOnly


@_primitive(_emit_from_bit_pattern)
def from_bit_pattern(pattern: Lanes) -> Lanes:
    """The inverse of `bit_pattern`."""
    raise _CompiledOnly


@_resize(32, "fptrunc")
def to_single(x: Lanes) -> Lanes:
    """Single precision, at twice the lanes per register: for first guesses only."""
    raise _CompiledOnly


@_resize(64, "fpext")
def to_double(x: Lanes) -> Lanes:
    raise _CompiledOnly
