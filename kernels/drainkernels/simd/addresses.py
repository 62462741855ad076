"""Raw memory, for the scalar code that feeds kernels. Importing this imports Numba."""

from collections.abc import Callable, MutableSequence, Sequence
from typing import cast

from llvmlite import ir
from numba import types
from numba.core.typing.templates import Signature
from numba.extending import intrinsic

from .instructions import LOOP
from .lane_type import Lowerer

Words = MutableSequence[int]
Floats = MutableSequence[float]


def _pointer_to(item: types.Type) -> object:
    def cast_address(_context: object, address: types.Type) -> tuple[Signature, Lowerer]:
        return types.CPointer(item)(types.int64), lambda context, builder, call, values: builder.inttoptr(
            values[0], context.get_value_type(call.return_type)
        )

    return intrinsic(cast_address)


floats_at = cast(Callable[[int], Floats], _pointer_to(types.float64))
words_at = cast(Callable[[int], Words], _pointer_to(types.int64))
bytes_at = cast(Callable[[int], Words], _pointer_to(types.uint8))


def _type_call(
    _context: object, loop: int, first: int, stop: int, slots: int, row: int
) -> tuple[Signature, Lowerer]:
    def emit(_context: object, builder: ir.IRBuilder, _call: Signature, values: Sequence[ir.Value]) -> None:
        builder.call(builder.inttoptr(values[0], LOOP.as_pointer()), values[1:])

    return types.none(*[types.int64] * 5), emit


call_loop = cast(Callable[[int, int, int, int, int], None], intrinsic(_type_call))
