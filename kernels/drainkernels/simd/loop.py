"""Wraps a function of lanes in the loop that the walker calls for each tile."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

from ..status import EXTRAPOLATED, NOT_CONVERGED, OK
from . import rows
from .instructions import ELEMENTS, I8, I32, I64, LOOP, Slot, any_lane, call_llvm, freeze, read_word, splat
from .machine import ENTRY, Module
from .symbols import Symbol


def _new_entry(kind: ir.FunctionType) -> tuple[Module, ir.IRBuilder]:
    module = Module()
    return module, ir.IRBuilder(ir.Function(module, kind, ENTRY).append_basic_block())


def plain_entry(function: Callable[..., object], arguments: int) -> Module:
    """A C function that passes its 64-bit integers on to a marked `function`."""
    module, builder = _new_entry(ir.FunctionType(ir.VoidType(), [I64] * arguments))
    function(*(Symbol(builder, argument) for argument in builder.function.args))
    builder.ret_void()
    return module


def kernel_loop(function: Callable[..., Any], inputs: int, outputs: int, width: int, search: bool) -> Module:
    """A C function of the first point, the point to stop at, the slots and the step's row."""
    module, builder = _new_entry(LOOP)
    start, stop, slots, row = builder.function.args
    operands = [
        Slot(builder, slots, read_word(builder, row, rows.OPERANDS + k)) for k in range(inputs + outputs)
    ]
    status_slot = Slot(builder, slots, read_word(builder, row, rows.STATUS))
    start = builder.and_(start, I64(-width))  # a search that is narrower may ask for half of the lanes
    before, body = builder.block, builder.append_basic_block("lanes")
    builder.branch(body)

    builder.position_at_end(body)
    first = builder.phi(I64)
    first.add_incoming(start, before)
    lanes = ir.VectorType(ELEMENTS[64], width)
    for slot in operands:
        _prefetch(builder, slot.pointer(first, lanes), width)
    arguments: list[object] = [
        Symbol(builder, builder.load(slot.pointer(first, lanes), align=8)) for slot in operands[:inputs]
    ]
    if search:
        arguments.insert(0, tuple(Symbol(builder, value) for value in (first, slots, row)))
    *results, status = function(*arguments)
    for slot, result in zip(operands[inputs:], results, strict=True):
        builder.store(result.value, slot.pointer(first, lanes), align=8)
    flags = status_slot.pointer(first, ir.VectorType(I8, width))
    _merge_status(builder, flags, _status_lanes(builder, status, width), [result.value for result in results])

    following, after = builder.add(first, I64(width)), builder.append_basic_block("done")
    first.add_incoming(following, builder.block)
    builder.cbranch(builder.icmp_signed("<", following, stop), body, after)
    builder.position_at_end(after)
    builder.ret_void()
    return module


def _prefetch(builder: ir.IRBuilder, pointer: ir.Value, width: int) -> None:
    """Ask for the next tile's lanes: the processor's own prefetcher falls behind on many long arrays."""
    for line in range(0, 8 * width, 64):
        ahead = builder.gep(builder.bitcast(pointer, I8.as_pointer()), [I64(8 * rows.TILE + line)])
        call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), [ahead, I32(0), I32(3), I32(1)])


def _status_lanes(builder: ir.IRBuilder, status: Symbol | int, width: int) -> ir.Value:
    value = status.value if isinstance(status, Symbol) else I64(status)
    if isinstance(value.type, ir.VectorType):
        return value
    return splat(builder, builder.sitofp(value, ELEMENTS[64]), width)


def _merge_status(
    builder: ir.IRBuilder, flags: ir.Value, status: ir.Value, results: Sequence[ir.Value]
) -> None:
    """Keep the lowest code that is not `ok`: it is the cause, and the higher ones its effects."""
    width = status.type.count

    def code(value: int) -> ir.Value:
        return splat(builder, I8(value), width)

    # A finite total less itself is 0, which is `ok`: most lanes need no more than this one test.
    total = functools.reduce(builder.fadd, results)
    suspect = builder.fcmp_unordered("!=", builder.fsub(total, total), status)
    with builder.if_then(any_lane(builder, suspect)):
        codes = builder.trunc(
            freeze(builder, builder.fptosi(status, ir.VectorType(I32, width))), code(0).type
        )
        # No kernel can pass off NaN or an overflow as an answer.
        answered = builder.or_(*(builder.icmp_signed("==", codes, code(s)) for s in (OK, EXTRAPOLATED)))
        nan_if_not_finite = functools.reduce(builder.fadd, (builder.fsub(x, x) for x in results))
        broken = builder.and_(answered, builder.fcmp_unordered("uno", nan_if_not_finite, nan_if_not_finite))
        codes = builder.select(broken, code(NOT_CONVERGED), codes)
        # Taking 1 away wraps `ok` round to 255.
        new, old = builder.sub(codes, code(1)), builder.sub(builder.load(flags, align=1), code(1))
        lowest = builder.select(builder.icmp_unsigned("<", new, old), new, old)
        builder.store(builder.add(lowest, code(1)), flags, align=1)
