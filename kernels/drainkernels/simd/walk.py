"""Feeds a program from broadcast arrays, a tile at a time: no meshgrid is built, and values that only
pass from one step to the next never leave the processor's cache. `program.Program.run` lays out the memory.

Slot k is at `slots[2 k]`, and moves by `slots[2 k + 1]` bytes for each point. The inputs have the first
slots, then come the outputs, and then the status.
"""

import math

from ..status import INVALID_INPUT
from .addresses import Floats, Words, bytes_at, call_loop, floats_at, words_at
from .compile import inline, routine
from .rows import EXTRA, INPUTS, LENGTH, LOOP, OPERANDS, OUTPUTS, STATUS, TILE, TILE_BYTES


@inline
def _least(a: int, b: int) -> int:
    """Numba's own `min` takes longer to compile than the rest of this file."""
    return a if a < b else b


@inline
def _copy_run(target: int, source: int, stride: int, count: int) -> None:
    values = floats_at(target)
    if stride == 0:
        value = floats_at(source)[0]
        for i in range(count):
            values[i] = value
    else:
        for i in range(count):
            values[i] = floats_at(source + i * stride)[0]


@inline
def _advance(
    index: Words, shape: Words, ndim: int, sources: Words, strides: Words, inputs: int, count: int
) -> None:
    """Move `count` points along the current row, and on to the next row at its end."""
    axis = ndim - 1
    while True:
        index[axis] += count
        at_end = index[axis] == shape[axis] and axis > 0
        move = count - shape[axis] if at_end else count
        for k in range(inputs):
            sources[k] += move * strides[k * ndim + axis]
        if not at_end:
            return
        index[axis], axis, count = 0, axis - 1, 1


@inline
def _all_inside(values: Floats, count: int, low: float, high: float) -> bool:
    inside = True
    for i in range(count):
        inside &= (values[i] >= low) & (values[i] <= high)
    return inside


@inline
def _reject_outside(k: int, count: int, low: float, high: float, slots: Words, row: Words) -> None:
    """Mark the points whose input `k` is outside its bounds, and blank the step's outputs there."""
    for i in range(count):
        if not low <= floats_at(slots[2 * k] + i * slots[2 * k + 1])[0] <= high:
            bytes_at(slots[2 * row[STATUS]])[i] = INVALID_INPUT
            for number in range(row[OUTPUTS]):
                output = row[OPERANDS + row[INPUTS] + number]
                floats_at(slots[2 * output] + i * slots[2 * output + 1])[0] = math.nan


@routine
def _run_steps(count: int, program: int, end: int, slots_at: int, inputs: int, limits: Floats) -> None:
    slots, valid = words_at(slots_at), True
    for k in range(inputs):
        if limits[2 * k] <= limits[2 * k + 1]:
            points = count if slots[2 * k + 1] else 1
            valid &= _all_inside(floats_at(slots[2 * k]), points, limits[2 * k], limits[2 * k + 1])
    while program < end:
        row = words_at(program)
        call_loop(row[LOOP], 0, count, slots_at, program)
        if not valid:
            for operand in range(OPERANDS, row[EXTRA]):
                k = row[operand]
                if k < inputs and limits[2 * k] <= limits[2 * k + 1]:
                    _reject_outside(k, count, limits[2 * k], limits[2 * k + 1], slots, row)
        program += 8 * row[LENGTH]


@routine
def walk_tiles(
    program: int,
    end: int,
    width: int,
    size: int,
    ndim: int,
    inputs: int,
    outputs: int,
    layout: int,
    limits: int,
    tiles: int,
) -> None:
    """`layout` holds the shape, a zeroed index, the arrays' addresses, the inputs' strides and the slots."""
    status, last = inputs + outputs, ndim - 1
    shape, index, sources = words_at(layout), words_at(layout + 8 * ndim), words_at(layout + 16 * ndim)
    strides = words_at(layout + 8 * (2 * ndim + status + 1))
    slots_at = layout + 8 * (2 * ndim + status + 1 + inputs * ndim)
    slots, long_rows, done = words_at(slots_at), shape[last] >= 4 * width, 0
    while done < size:
        # Inside a long row, contiguous inputs are read in place and constant ones written once.
        # Short rows and the ends of long ones are gathered into a tile.
        left_in_row = shape[last] - index[last]
        in_row = long_rows and left_in_row >= width
        count = (
            _least(TILE, left_in_row & -width)
            if in_row
            else _least(width if long_rows else TILE, size - done)
        )
        padded, filled = (count + width - 1) & -width, 0
        while filled < count:
            run = _least(count - filled, shape[last] - index[last])
            padding = padded - count if filled + run == count else 0
            for k in range(inputs):
                stride, tile = strides[k * ndim + last], tiles + TILE_BYTES * k
                repeated = in_row and stride == 0
                slots[2 * k], slots[2 * k + 1] = tile, 0 if repeated else 8
                if in_row and stride == 8:
                    slots[2 * k] = sources[k]
                else:
                    _copy_run(tile + 8 * filled, sources[k], stride, width if repeated else run)
                    _copy_run(tile + 8 * count, sources[k], 0, padding)
            _advance(index, shape, ndim, sources, strides, inputs, run)
            filled += run
        for k in range(inputs, status + 1):
            slots[2 * k] = sources[k] + slots[2 * k + 1] * done if padded == count else tiles + TILE_BYTES * k
        flags = bytes_at(slots[2 * status])
        for i in range(padded):
            flags[i] = 0

        _run_steps(padded, program, end, slots_at, inputs, floats_at(limits))

        if padded != count:
            for k in range(inputs, status + 1):
                step = slots[2 * k + 1]
                target, tile_bytes = bytes_at(sources[k] + step * done), bytes_at(slots[2 * k])
                for i in range(count * step):
                    target[i] = tile_bytes[i]
        done += count
