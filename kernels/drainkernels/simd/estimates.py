"""Estimates of 1/x and 1/√x in single precision. On x86 each costs what a multiplication does.

A true division costs six, and all lanes wait for it at once. Other processors get the true values.
"""

from llvmlite import ir

from .machine import processor

_I32 = ir.IntType(32)
# The feature, the lanes in a register, and the intrinsic. Those of AVX are good to 4e-4.
_INTRINSICS = (("+avx512f", 16, "llvm.x86.avx512.{}14.ps.512"), ("+avx", 8, "llvm.x86.avx.{}.ps.256"))


def estimate(builder: ir.IRBuilder, name: str, x: ir.Value) -> ir.Value | None:
    """`name` is "rcp" or "rsqrt". None if this processor has no such instruction."""
    features = processor()[2].split(",")
    for feature, lanes, intrinsic in _INTRINSICS:
        if feature in features and x.type.element == ir.FloatType() and x.type.count % lanes == 0:
            parts = [
                _shuffle(builder, x, x, range(first, first + lanes))
                for first in range(0, x.type.count, lanes)
            ]
            return _joined(builder, [_call(builder, intrinsic.format(name), part) for part in parts])
    return None


def _call(builder: ir.IRBuilder, name: str, x: ir.Value) -> ir.Value:
    operands = [x, x, ir.IntType(16)(-1)] if "avx512" in name else [x]  # the last masks no lane
    kind = ir.FunctionType(x.type, [operand.type for operand in operands])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, operands)


def _shuffle(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, picks: range) -> ir.Value:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, len(picks)), list(map(_I32, picks))))


def _joined(builder: ir.IRBuilder, parts: list[ir.Value]) -> ir.Value:
    while len(parts) > 1:
        both = range(2 * parts[0].type.count)
        parts = [_shuffle(builder, a, b, both) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]
