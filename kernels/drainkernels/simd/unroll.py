"""`@unrolled`: runs a function of plain arithmetic at compile time, so its loops and lists vanish.

LLVM does not unroll the triangular loops of a series product, and their bookkeeping would cost
more than their arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from .lanes import LanesType

F = TypeVar("F", bound=Callable[..., Any])


class _Recorded:
    """Stands for lanes, and emits an instruction for each operation. Without a builder, it only counts."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _emit(self, instruction: str, other: _Recorded | float) -> _Recorded:
        if self.builder is None:
            return self
        kind = self.value.type
        operand = (
            other.value if isinstance(other, _Recorded) else ir.Constant(kind, [float(other)] * kind.count)
        )
        return _Recorded(
            self.builder, getattr(self.builder, instruction)(self.value, operand, flags=["contract"])
        )

    def __add__(self, other: _Recorded | float) -> _Recorded:
        return self._emit("fadd", other)

    def __sub__(self, other: _Recorded | float) -> _Recorded:
        return self._emit("fsub", other)

    def __mul__(self, other: _Recorded | float) -> _Recorded:
        return self._emit("fmul", other)

    __rmul__ = __mul__


def _stand_in(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, LanesType):
        return _Recorded(builder, value)
    if isinstance(kind, types.BaseTuple):
        return tuple(
            _Recorded(builder, builder and builder.extract_value(value, i)) for i in range(len(kind))
        )
    return kind.literal_value


def unrolled(function: F) -> F:
    """`function` takes lanes, tuples of lanes and constant integers, and returns a tuple of lanes."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key, prefer_literal = staticmethod(function), True

        def generic(self, arguments: Any, _keywords: Any) -> Any:
            if not all(isinstance(kind, LanesType | types.BaseTuple | types.Literal) for kind in arguments):
                return None
            last = arguments[-1]
            lanes = last if isinstance(last, LanesType) else last[0]
            results = function(*(_stand_in(None, kind, None) for kind in arguments))
            return signature(types.UniTuple(lanes, len(results)), *arguments)

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        results = function(*(_stand_in(builder, *pair) for pair in zip(call.args, values, strict=True)))
        return context.make_tuple(builder, call.return_type, [result.value for result in results])

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(lower)
    return function
