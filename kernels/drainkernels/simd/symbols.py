"""Symbolic lanes. A Python function that is run on them once leaves its arithmetic behind as LLVM code."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, cast

from llvmlite import ir

from . import instructions
from .compile import Compiled
from .instructions import ELEMENTS, I64, INSTRUCTIONS, OPERATORS, Instruction, bits_of

State = TypeVar("State", bound=tuple[Any, ...])


class Symbol:
    """Stands for `Lanes` or a `Mask`, and emits an instruction for each operation."""

    def __init__(self, builder: ir.IRBuilder, value: ir.Value) -> None:
        self.builder, self.value = builder, value

    def __pow__(self, exponent: int) -> Symbol:
        if not isinstance(exponent, int) or exponent < 1:
            raise TypeError("lanes take whole powers of 1 or more")
        return Symbol(self.builder, instructions.power(self.builder, self.value, exponent))

    def __bool__(self) -> bool:
        raise TypeError("symbolic lanes have no value yet: use `where` or `repeat`")


def _apply(instruction: Instruction, arguments: Sequence[object]) -> Symbol:
    """Plain numbers among the arguments are copied to every lane."""
    symbols = [argument for argument in arguments if isinstance(argument, Symbol)]
    builder, width = symbols[0].builder, symbols[0].value.type.count
    bits = max(bits_of(symbol.value.type) for symbol in symbols)
    element = ELEMENTS[64 if bits == 1 else bits]
    operands = [
        argument.value
        if isinstance(argument, Symbol)
        else instructions.splat(builder, element(float(cast(float, argument))), width)
        for argument in arguments
    ]
    return Symbol(builder, instruction.emit(builder, *operands))


def _add_operator(name: str, instruction: Instruction) -> None:
    setattr(Symbol, f"__{name}__", lambda *operands: _apply(instruction, operands))
    if name in ("add", "sub", "mul", "truediv"):
        setattr(Symbol, f"__r{name}__", lambda right, left: _apply(instruction, (left, right)))


for _name, _instruction in OPERATORS.items():
    _add_operator(_name.rstrip("_"), _instruction)


def symbols_in(argument: object) -> Iterator[Symbol]:
    if isinstance(argument, Symbol):
        yield argument
    elif isinstance(argument, tuple):
        for item in argument:
            yield from symbols_in(item)


def call(function: Compiled, arguments: tuple[object, ...]) -> object:
    first = next(symbols_in(arguments), None)
    if first is None:
        raise TypeError(f"{function.__name__} can be called from kernels alone, on lanes")
    if function.kind == "primitive":
        return _apply(INSTRUCTIONS[function.__name__], arguments)
    if function.kind == "unrolled":
        return function.function(*arguments)
    from .frontend import emit_call

    return emit_call(first.builder, function, arguments)


def repeat(step: Callable[[State], State], state: State, most: int) -> State:
    """Apply `step` while any lane of the mask `state[0]` is true, at most `most` times.

    `state` is a flat tuple of symbolic lanes and masks. What `step` computes can leave it in `state` alone.
    """
    builder = state[0].builder
    before = builder.block
    test, body, after = (builder.append_basic_block(name) for name in ("test", "step", "done"))
    builder.branch(test)
    builder.position_at_end(test)
    starts = [I64(0), *(symbol.value for symbol in state)]
    count, *carried = merged = [builder.phi(start.type) for start in starts]
    for phi, start in zip(merged, starts, strict=True):
        phi.add_incoming(start, before)
    in_time = builder.icmp_signed("<", count, I64(most))
    builder.cbranch(builder.and_(instructions.any_lane(builder, carried[0]), in_time), body, after)

    builder.position_at_end(body)
    current = cast(State, tuple(Symbol(builder, phi) for phi in carried))
    stepped = [symbol.value for symbol in step(current)]
    for phi, value in zip(merged, [builder.add(count, I64(1)), *stepped], strict=True):
        phi.add_incoming(value, builder.block)
    builder.branch(test)
    builder.position_at_end(after)
    return current
