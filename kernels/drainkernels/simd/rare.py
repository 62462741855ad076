"""Keeps work that few points need out of the way of symbolic lanes: off their path, and out of their code."""

import functools
from collections.abc import Callable
from typing import TypeVar, cast

from llvmlite import ir

from .lanes import Lanes, Mask
from .symbols import Symbol, repeat

Pair = tuple[Lanes, Lanes]
Values = TypeVar("Values", bound=tuple[Lanes | Mask, ...])


def if_any(mask: Mask, function: Callable[[], Values], otherwise: Values) -> Values:
    """What `function` gives, in every lane, if any lane of `mask` is true."""
    before: tuple[Lanes | Mask, ...] = (mask, *otherwise)
    return cast(Values, repeat(lambda _: (mask, *function()), before, 1)[1:])


def subroutine(function: Callable[[Lanes], Pair]) -> Callable[[Lanes], Pair]:
    """Compile a long function once for each kernel, however often that calls it."""

    @functools.wraps(function)
    def call(x: Lanes) -> Pair:
        builder, argument = cast(Symbol, x).builder, cast(Symbol, x).value
        code = builder.module.globals.get(function.__name__) or _define(
            function, builder.module, argument.type
        )
        pair = builder.call(code, [argument])
        return cast(Pair, tuple(Symbol(builder, builder.extract_value(pair, index)) for index in range(2)))

    return call


def _define(function: Callable[[Lanes], Pair], module: ir.Module, lanes: ir.VectorType) -> ir.Function:
    code = ir.Function(
        module, ir.FunctionType(ir.LiteralStructType([lanes, lanes]), [lanes]), function.__name__
    )
    code.attributes.add("noinline")
    builder = ir.IRBuilder(code.append_basic_block())
    pair = ir.Constant(code.function_type.return_type, ir.Undefined)
    for index, result in enumerate(function(cast(Lanes, Symbol(builder, code.args[0])))):
        pair = builder.insert_value(pair, cast(Symbol, result).value, index)
    builder.ret(pair)
    return code
