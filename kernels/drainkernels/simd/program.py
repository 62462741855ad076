"""Programs: kernels joined by the names of their values, and run together over broadcast arrays."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from . import rows
from .cache import address_of
from .kernel import Kernel
from .steps import Step, free_names

if TYPE_CHECKING:
    from .machine import Module

Floats = NDArray[np.float64]
Statuses = NDArray[np.uint8]
Bounds = tuple[float, float]
_WALKER_ARGUMENTS = 10
_EFFORT = "effort of the step"


class Program:
    """Runs `steps` in order, tile by tile, and keeps `outputs`. Making one compiles what the cache lacks.

    Where an input is outside its `bounds`, the steps that read it give NaN and `INVALID_INPUT`.
    With `sort`, kernels that declare an `effort` take each tile in that order.
    """

    def __init__(
        self, steps: Sequence[Step], outputs: Sequence[str], bounds: Mapping[str, Bounds], sort: bool = True
    ) -> None:
        self.inputs, self.outputs = free_names(steps), list(outputs)
        if not set(outputs) <= {name for step in steps for name in step.outputs}:
            raise ValueError("a program's outputs must come from its steps")
        self._width = max((kernel.width for step in steps for kernel in step.kernels()), default=rows.WIDEST)
        self._limits = np.array([bounds.get(name, (np.nan, np.nan)) for name in self.inputs], np.float64)
        self._slot_steps: list[int] = []
        self._constants: dict[int, float] = {}
        scope = {name: self._new_slot(8) for name in (*self.inputs, *self.outputs)}
        status = self._new_slot(1)
        self._trial_status, self._unwanted = self._new_slot(1), self._new_slot(0)
        words = []
        for step in steps:
            lay_out = self._sorted_rows if sort and step.kernel.effort else self._row
            words += lay_out(step, scope, status)
        self._rows = np.array(words, np.int64)
        self._walk = _walker()

    def _new_slot(self, step: int) -> int:
        self._slot_steps.append(step)
        return len(self._slot_steps) - 1

    def _constant(self, value: float) -> int:
        slot = self._new_slot(0)
        self._constants[slot] = value
        return slot

    def _row(self, step: Step, scope: dict[str, int], status: int) -> list[int]:
        """The step as `rows` lays it out. Its outputs join `scope`."""
        inputs = [scope[name] if isinstance(name, str) else self._constant(name) for name in step.inputs]
        trial = residual = 0
        status = self._trial_status if step.quiet else status
        extra = np.array(step.table, np.float64).view(np.int64).tolist()
        if step.search:
            inside = {name: scope[name] for name in step.search.reads()}
            trial = inside[step.search.unknown] = self._new_slot(8)
            extra = [
                word for inner in step.search.steps for word in self._row(inner, inside, self._trial_status)
            ]
            residual = inside[step.search.residual]
        for name in step.outputs:
            if name is not None and name not in scope:
                scope[name] = self._new_slot(8)
        outputs = [self._unwanted if name is None else scope[name] for name in step.outputs]
        # The walker checks the bounds of these too.
        checked = [scope[name] for name in step.reads() if name not in step.inputs]
        operands = [*inputs, *outputs, *checked]
        end = rows.OPERANDS + len(operands)
        header = [
            step.kernel.compile(),
            end + len(extra),
            end,
            len(inputs),
            len(outputs),
            status,
            trial,
            residual,
        ]
        return [*header, *operands, *extra]

    def _sorted_rows(self, step: Step, scope: dict[str, int], status: int) -> list[int]:
        """A row for the step's effort, and one that runs the step in that order: see `sorting`."""
        effort = step.kernel.effort
        assert effort is not None
        sources = dict(zip(step.kernel.inputs, step.inputs, strict=True))
        estimate = Step(effort, tuple(sources[name] for name in effort.inputs), (_EFFORT,), quiet=True)
        first_row = self._row(estimate, scope, status)
        inputs, outputs = [_EFFORT, *step.reads()], [name for name in step.outputs if name is not None]
        for name in outputs:
            if name not in scope:
                scope[name] = self._new_slot(8)
        copies = {name: self._new_slot(8) for name in (*inputs, *outputs)}
        own_status, _tallies = self._new_slot(1), self._new_slot(8)
        operands, inner = [scope[name] for name in copies], self._row(step, copies, own_status)
        end = rows.OPERANDS + len(operands)
        counts = [end + len(inner), end, len(inputs), len(outputs)]
        return [
            *first_row,
            address_of("sorter", _build_sorter),
            *counts,
            status,
            copies[_EFFORT],
            0,
            *operands,
            *inner,
        ]

    def run(self, inputs: Sequence[Floats], outputs: Sequence[Floats], status: Statuses) -> None:
        """Fill `outputs` and `status`, which are contiguous and of the shape that `inputs` broadcast to."""
        # The compiled code takes raw addresses, so these checks are what keeps it inside the arrays.
        if (len(inputs), len(outputs)) != (len(self.inputs), len(self.outputs)):
            raise TypeError("a program takes an array for each of its inputs and outputs")
        if status.dtype != np.uint8 or any(array.dtype != np.float64 for array in (*inputs, *outputs)):
            raise TypeError("kernels take float64 arrays and a uint8 status")
        written: list[Floats | Statuses] = [*outputs, status]
        if not all(array.flags.carray and array.shape == status.shape for array in written):
            raise ValueError("outputs must be writable, contiguous and of one shape")
        if status.size == 0:
            return
        shape, strides = _merge_dimensions(status.shape, [_strides(array, status.shape) for array in inputs])
        scratch, tiles = self._new_tiles()
        layout = [*shape, *[0] * len(shape), *(array.ctypes.data for array in (*inputs, *written))]
        layout += [stride for row in strides for stride in row]
        for slot, step in enumerate(self._slot_steps):
            layout += [tiles + slot * rows.TILE_BYTES, step]
        table, start = np.array(layout, np.int64), self._rows.ctypes.data
        counts = self._width, status.size, len(shape), len(inputs), len(outputs)
        self._walk(
            start, start + self._rows.nbytes, *counts, table.ctypes.data, self._limits.ctypes.data, tiles
        )
        del scratch  # only now may its memory go

    def _new_tiles(self) -> tuple[Floats, int]:
        """Memory with a tile for each slot, and the address of the first, at the start of a cache line."""
        length = rows.TILE_BYTES // 8
        # A wide kernel inside a search also computes lanes that no trial has reached: NaN costs it nothing.
        scratch = np.full(len(self._slot_steps) * length + 8, np.nan)
        skipped = -scratch.ctypes.data % 64 // 8
        for slot, value in self._constants.items():
            scratch[skipped + slot * length :][: rows.WIDEST] = value
        return scratch, scratch.ctypes.data + 8 * skipped


def evaluate(kernel: Kernel, *inputs: Floats | float) -> tuple[NDArray[np.generic], ...]:
    """One kernel's outputs and status, over inputs that broadcast together."""
    arrays = [np.asarray(values, np.float64) for values in inputs]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    names = tuple(f"output {number}" for number in range(len(kernel.outputs)))
    outputs, status = [np.empty(shape) for _ in names], np.empty(shape, np.uint8)
    Program([Step(kernel, kernel.inputs, names)], names, {}).run(arrays, outputs, status)
    return *outputs, status


class _Walker(Protocol):
    def __call__(self, *words: int) -> None: ...


def _build_sorter() -> Module:
    from .loop import plain_entry
    from .sorting import run_sorted

    return plain_entry(run_sorted, 4)


def _build_walker() -> Module:
    from .loop import plain_entry
    from .walk import walk_tiles

    return plain_entry(walk_tiles, _WALKER_ARGUMENTS)


@cache
def _walker() -> _Walker:
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * _WALKER_ARGUMENTS)  # its calls release the GIL
    return prototype(address_of("walker", _build_walker))


def _strides(array: Floats, shape: tuple[int, ...]) -> list[int]:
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
