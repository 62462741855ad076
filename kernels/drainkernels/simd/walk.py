"""Feeds a kernel from broadcast arrays, a cache-sized tile at a time, so that no meshgrid is built."""

import ctypes
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..status import INVALID_INPUT
from .compile import entry_point, inline, routine

Bounds = tuple[float, float]

TILE = 512  # points; a multiple of every kernel's width
_TABLE = types.CPointer(types.int64)
LOOP_SIGNATURE = types.void(types.int64, _TABLE, _TABLE)


def walk(
    loop: int,
    width: int,
    inputs: Sequence[NDArray[np.float64]],
    outputs: Sequence[NDArray[np.float64] | None],
    status: NDArray[np.uint8],
    bounds: Sequence[Bounds | None],
) -> None:
    """Run the compiled `loop` over the shape of `status`."""
    results = [output for output in outputs if output is not None]
    # The compiled code takes raw addresses, so these checks are what keeps it inside the arrays.
    if status.dtype != np.uint8 or any(array.dtype != np.float64 for array in (*inputs, *results)):
        raise TypeError("kernels take float64 arrays and a uint8 status")
    written: list[NDArray[Any]] = [*results, status]
    if not all(array.flags.carray and array.shape == status.shape for array in written):
        raise ValueError("outputs must be writable, contiguous and of one shape")
    if status.size == 0:
        return
    shape, strides = _merge_dimensions(status.shape, [_strides(array, status.shape) for array in inputs])
    operands = [*inputs, *outputs, status]
    limits = np.full((len(inputs), 2), np.nan)
    for row, given in enumerate(bounds):
        if given is not None:
            limits[row] = given
    layout = np.array(
        [
            *shape,
            *(0 if array is None else array.ctypes.data for array in operands),
            *(stride for row in strides for stride in row),
            *[0] * (len(shape) + 2 * len(operands)),
        ],
        dtype=np.int64,
    )
    tiles = np.empty((len(operands), TILE))
    _walker()(
        loop, width, status.size, len(shape), len(inputs), len(outputs),
        layout.ctypes.data, limits.ctypes.data, tiles.ctypes.data,
    )  # fmt: skip


def _strides(array: NDArray[np.float64], shape: tuple[int, ...]) -> list[int]:
    if array.ndim != len(shape) or any(
        own not in (1, full) for own, full in zip(array.shape, shape, strict=True)
    ):
        return list(np.broadcast_to(array, shape).strides)
    return [stride if size > 1 else 0 for stride, size in zip(array.strides, array.shape, strict=True)]


def _merge_dimensions(shape: tuple[int, ...], strides: list[list[int]]) -> tuple[list[int], list[list[int]]]:
    """Join neighbouring dimensions that every input steps through evenly: rows get longer."""
    merged_shape, merged = [1], [[0] for _ in strides]
    for axis, size in enumerate(shape):
        if size == 1:
            continue
        pairs = list(zip(merged, strides, strict=True))
        if merged_shape[-1] == 1 or all(kept[-1] == row[axis] * size for kept, row in pairs):
            merged_shape[-1] *= size
            for kept, row in pairs:
                kept[-1] = row[axis]
        else:
            merged_shape.append(size)
            for kept, row in pairs:
                kept.append(row[axis])
    return merged_shape, merged


@cache
def _walker() -> Any:
    compiled = entry_point(_walk_tiles, types.void(*[types.int64] * 9), "walk_tiles")
    function: Any = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 9)(compiled.address)  # releases the GIL
    function.keep_alive = compiled
    return function


def _pointer_to(item: Any) -> Any:
    def cast_address(_context: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(call.return_type))

        return types.CPointer(item)(types.int64), emit

    return intrinsic(cast_address)


_floats, _integers, _bytes = (_pointer_to(item) for item in (types.float64, types.int64, types.uint8))


def _type_call(_context: Any, loop: Any, count: Any, addresses: Any, steps: Any) -> Any:
    def emit(_context: Any, builder: Any, _call: Any, values: Any) -> None:
        function = ir.FunctionType(ir.VoidType(), [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), values[1:])

    return types.none(types.int64, types.int64, _TABLE, _TABLE), emit


_call = intrinsic(_type_call)


@inline
def _copy_run(target: Any, source: int, stride: int, count: int) -> None:
    if stride == 0:
        value = _floats(source)[0]
        for i in range(count):
            target[i] = value
    elif stride == 8:
        for i in range(count):
            target[i] = _floats(source)[i]
    else:
        for i in range(count):
            target[i] = _floats(source + i * stride)[0]


@inline
def _advance(index: Any, shape: Any, ndim: int, sources: Any, strides: Any, inputs: int, count: int) -> None:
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


@routine
def _reject_invalid(
    count: int, k: int, limits: Any, addresses: Any, steps: Any, inputs: int, outputs: int
) -> None:
    values, low, high = _floats(addresses[k]), limits[2 * k], limits[2 * k + 1]
    valid = 0
    for i in range(count if steps[k] else 1):
        valid += (values[i] >= low) & (values[i] <= high)
    if valid == (count if steps[k] else 1):
        return
    for i in range(count):
        if not low <= values[i if steps[k] else 0] <= high:
            _bytes(addresses[inputs + outputs])[i] = INVALID_INPUT
            for output in range(inputs, inputs + outputs):
                _floats(addresses[output])[i] = math.nan


def _walk_tiles(
    loop: int,
    width: int,
    size: int,
    ndim: int,
    inputs: int,
    outputs: int,
    layout: int,
    bounds: int,
    tiles: int,
) -> None:
    operands = inputs + outputs + 1
    shape = _integers(layout)
    sources = _integers(layout + 8 * ndim)
    strides = _integers(layout + 8 * (ndim + operands))
    scratch = layout + 8 * (ndim + operands + inputs * ndim)
    addresses, steps = _integers(scratch), _integers(scratch + 8 * operands)
    index, limits, last = _integers(scratch + 16 * operands), _floats(bounds), ndim - 1
    done = 0
    while done < size:
        # Inside a long row, contiguous inputs are read in place and constant ones written once.
        # Short rows and the ends of long ones are gathered into a tile.
        left_in_row = shape[last] - index[last]
        in_row = shape[last] >= 4 * width and left_in_row >= width
        count = min(TILE, left_in_row // width * width) if in_row else min(TILE, size - done)
        if not in_row and shape[last] >= 4 * width:
            count = min(count, width)
        padded = (count + width - 1) // width * width
        for k in range(inputs):
            addresses[k], steps[k] = tiles + 8 * TILE * k, 8
        filled = 0
        while filled < count:
            run = min(count - filled, shape[last] - index[last])
            for k in range(inputs):
                stride = strides[k * ndim + last]
                if in_row and stride == 8:
                    addresses[k] = sources[k]
                else:
                    repeated = in_row and stride == 0
                    steps[k] = 0 if repeated else 8
                    _copy_run(
                        _floats(addresses[k] + 8 * filled), sources[k], stride, width if repeated else run
                    )
            _advance(index, shape, ndim, sources, strides, inputs, run)
            filled += run
        for k in range(inputs):
            for i in range(count, padded):
                _floats(addresses[k])[i] = _floats(addresses[k])[count - 1]
        for k in range(inputs, operands):
            steps[k] = 1 if k == operands - 1 else 8
            in_place = sources[k] != 0 and padded == count
            addresses[k] = sources[k] + steps[k] * done if in_place else tiles + 8 * TILE * k

        _call(loop, padded, addresses, steps)

        for k in range(inputs):
            if not math.isnan(limits[2 * k]):
                _reject_invalid(count, k, limits, addresses, steps, inputs, outputs)
        for k in range(inputs, operands):
            if sources[k] != 0 and padded != count:
                for i in range(count * steps[k]):
                    _bytes(sources[k] + steps[k] * done)[i] = _bytes(addresses[k])[i]
        done += count
