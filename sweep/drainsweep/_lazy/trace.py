"""Proves that a dask array is a sweep's output, or a selection from one.

A selection is found by running dask's own tasks on stand-ins for the blocks. A stand-in knows which
points it is, and can only be indexed and joined. Anything else fails, and the array is left to dask.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph, MaterializedLayer
from dask.task_spec import GraphNode, Task
from dask.typing import Key

from .._typing import Variable
from .layers import NodeLayer, OutputLayer
from .view import Index, Output, Picks, as_array, dtype_of, same_picks


def is_lazy(variable: Variable) -> bool:
    """Asking for its chunks would take xarray fifty times as long."""
    return variable.__dask_graph__() is not None


def output_of(variable: Variable) -> Output | None:
    """The output and points that the variable holds, if that is certain."""
    if not is_lazy(variable) or type(array := variable.data) is not da.Array or not array.size:
        return None
    top = array.dask.layers.get(array.name)
    output = top.output if isinstance(top, OutputLayer) else _traced(array)
    return output if output and (output.shape, dtype_of(output.name)) == (array.shape, array.dtype) else None


def as_index(index: object) -> Index | None:
    """An integer, a slice or a list of integers; None for any other kind of index."""
    if isinstance(index, slice):
        return index
    if isinstance(index, int | np.integer | list | range | np.ndarray):
        numbers = np.asarray(index)
        if numbers.dtype.kind in "iu" and numbers.ndim <= 1:
            return numbers.astype(np.intp) if numbers.ndim else int(numbers)
    return None


class _NoSelection(Exception):
    pass


@dataclass(frozen=True, eq=False)
class _StandIn:
    output: Output

    def __getitem__(self, key: object) -> "_StandIn":
        given = key if isinstance(key, tuple) else (key,)
        indexes = [index for index in map(as_index, given) if index is not None]
        not_slices = [index for index in indexes if not isinstance(index, slice)]
        # NumPy pairs a list with any other list or integer in the same index.
        paired = len(not_slices) > 1 and not all(isinstance(index, int) for index in not_slices)
        if paired or len(indexes) < len(given):
            raise _NoSelection
        rest = [slice(None)] * (len(self.output.dims) - len(indexes))
        return _StandIn(self.output.select([*indexes, *rest]))

    def __array__(self, *_args: object, **_kwargs: object) -> NoReturn:
        raise _NoSelection

    def __array_function__(
        self, function: object, _types: object, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> "_StandIn":
        known: dict[object, Callable[..., _StandIn]] = {np.concatenate: _concatenate, np.take: _take}
        if function not in known:
            raise _NoSelection
        return known[function](*args, **kwargs)


def _take(block: _StandIn, indices: object, axis: int) -> _StandIn:
    index: list[object] = [slice(None)] * len(block.output.dims)
    index[axis] = indices
    return block[tuple(index)]


def _concatenate(blocks: Sequence[_StandIn], axis: int = 0) -> _StandIn:
    first, *others = (block.output for block in blocks)
    along = first.dims[axis]
    across = [dim for dim in first.node.dims if dim != along]
    for other in others:
        aligned = all(same_picks(first.view.picks[dim], other.view.picks[dim]) for dim in across)
        if not aligned or other.dims != first.dims:
            raise _NoSelection
    return _StandIn(first.at({along: _joined([output.view.picks[along] for output in (first, *others)])}))


def _joined(parts: Sequence[Picks]) -> Picks:
    picks = np.concatenate([as_array(part) for part in parts])
    step = int(picks[1] - picks[0]) if picks.size > 1 else 1
    if picks.size and step and (np.diff(picks) == step).all():
        return range(int(picks[0]), int(picks[-1]) + step, step)
    return picks


def _traced(array: da.Array) -> Output | None:
    graph: HighLevelGraph = array.dask
    sources = [layer for layer in graph.layers.values() if isinstance(layer, OutputLayer)]
    rest = [layer for layer in graph.layers.values() if not isinstance(layer, OutputLayer | NodeLayer)]
    if len(sources) != 1 or not all(isinstance(layer, MaterializedLayer) for layer in rest):
        return None
    tasks = {key: task for layer in rest for key, task in layer.items()}
    if not all(map(_may_select, tasks.values())):
        return None
    try:
        return _Tracer(sources[0], tasks).join(array.__dask_keys__(), 0 if array.ndim else None).output
    except Exception:  # whatever a stand-in cannot do, dask will do with real blocks
        return None


def _may_select(task: object) -> bool:
    """A user's function is never called with a stand-in."""
    if not isinstance(task, Task):
        return isinstance(task, GraphNode)
    module = getattr(task.func, "__module__", None) or ""
    return task.func is operator.getitem or module.startswith("dask.array.")


class _Tracer:
    def __init__(self, source: OutputLayer, tasks: Mapping[Key, GraphNode]) -> None:
        self.source, self.tasks = source, tasks
        self.values: dict[Key, object] = {}

    def join(self, keys: Sequence[object], axis: int | None) -> _StandIn:
        """`keys` are nested lists, one level for each dimension from `axis` on."""
        if axis is None:
            return self.block(keys[0])
        parts = [self.join(key, axis + 1) if isinstance(key, list) else self.block(key) for key in keys]
        return _concatenate(parts, axis)

    def block(self, key: object) -> _StandIn:
        if not isinstance(key, tuple) or not isinstance(block := self.value(key), _StandIn):
            raise _NoSelection
        return block

    def value(self, key: Key) -> object:
        if isinstance(key, tuple) and key in self.source:
            output = self.source.output
            at = dict(zip(output.dims, map(operator.index, key[1:]), strict=True))  # type: ignore[arg-type]
            return _StandIn(output.at(output.view.block_picks(at)))
        if key not in self.values:
            task = self.tasks[key]
            self.values[key] = task({needed: self.value(needed) for needed in task.dependencies})
        return self.values[key]
