"""Teaches Numba the type `Lanes`, and its operations."""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from .instructions import ELEMENTS, OPERATORS, Instruction, power, splat

Typer = Callable[[Sequence[types.Type]], Signature | None]
Lowerer = Callable[[BaseContext, ir.IRBuilder, Signature, Sequence[ir.Value]], ir.Value]


class LanesType(types.Type):  # type: ignore[misc]
    """Numba's view of `Lanes` and of `Mask`, which has one bit per lane."""

    def __init__(self, bits: int, width: int) -> None:
        self.bits, self.width = bits, width
        self.vector = ir.VectorType(ELEMENTS[bits], width)
        super().__init__(f"Lanes{bits}x{width}")


register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def function_type(key: object, typer: Typer, prefer_literal: bool = False) -> types.Function:
    members = {
        "key": key,
        "prefer_literal": prefer_literal,
        "generic": lambda _self, arguments, keywords: None if keywords else typer(arguments),
    }
    return types.Function(type("Typing", (AbstractTemplate,), members))


def _operand_type(arguments: Sequence[types.Type]) -> LanesType | None:
    lanes = [kind for kind in arguments if isinstance(kind, LanesType)]
    if not lanes:
        return None
    widest = max(lanes, key=lambda kind: kind.bits)
    has_numbers = any(isinstance(kind, types.Number) for kind in arguments)
    return LanesType(64, widest.width) if widest.bits == 1 and has_numbers else widest


def on_lanes(instruction: Instruction) -> tuple[Typer, Lowerer]:
    """Plain numbers among the arguments are copied to every lane."""

    def typer(arguments: Sequence[types.Type]) -> Signature | None:
        kind = _operand_type(arguments)
        if kind is None:
            return None
        if instruction.bits is not None:
            kind = LanesType(instruction.bits, kind.width) if instruction.bits else types.boolean
        return signature(kind, *map(types.unliteral, arguments))

    def lower(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        kind = _operand_type(call.args)
        assert kind is not None
        scalar = types.float32 if kind.bits == 32 else types.float64
        operands = [
            splat(builder, context.cast(builder, value, given, scalar), kind.width)
            if isinstance(given, types.Number)
            else value
            for value, given in zip(values, call.args, strict=True)
        ]
        return instruction.emit(builder, *operands)

    return typer, lower


def _define_operator(key: object, instruction: Instruction) -> None:
    typer, lower = on_lanes(instruction)
    infer_global(key, function_type(key, typer))
    lower_builtin(key, LanesType, types.VarArg(types.Any))(lower)
    lower_builtin(key, types.Number, LanesType)(lower)


def _type_power(arguments: Sequence[types.Type]) -> Signature | None:
    base, exponent = arguments
    whole = isinstance(exponent, types.IntegerLiteral) and exponent.literal_value > 0
    return signature(base, base, exponent) if isinstance(base, LanesType) and whole else None


for _name, _instruction in OPERATORS.items():
    _define_operator(abs if _name == "abs" else getattr(operator, _name), _instruction)
for _name in ("add", "sub", "mul", "truediv"):
    _define_operator(getattr(operator, f"i{_name}"), OPERATORS[_name])
infer_global(operator.pow, function_type(operator.pow, _type_power, prefer_literal=True))
lower_builtin(operator.pow, LanesType, types.IntegerLiteral)(
    lambda _context, builder, call, values: power(builder, values[0], call.args[1].literal_value)
)
