"""A plan's outputs as dask arrays, with three savings over `map_blocks`.

Tasks are made only when they are needed, so a huge sweep is built at once. A slice is passed down
to the inputs, so only its points are computed. And an array that is computed whole has its blocks
written straight into the result: joining them afterwards would cost more than the kernels do.
"""

from __future__ import annotations

import hashlib
import itertools
import math
import operator
import threading
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import dask.array as da
import numpy as np
import psutil
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph, Layer, MaterializedLayer
from dask.task_spec import DataNode, Task, TaskRef
from dask.utils import deepmap
from numpy.typing import NDArray

from .._errors import readable_size
from .plan import Block, Indexer, Plan

Picks = range | NDArray[np.intp]


@dataclass(frozen=True)
class View:
    """Some of a plan's points: those at `picks` along each dimension, without the `dropped` dimensions."""

    plan: Plan
    token: str
    chunks: Mapping[str, int]
    picks: Mapping[str, Picks]
    dropped: frozenset[str] = frozenset()

    def node_name(self, number: int) -> str:
        digest = hashlib.blake2b(f"{self.token}{number}".encode(), digest_size=16)
        for picks in (self.picks[dim] for dim in self.plan.nodes[number].dims):
            digest.update(repr(picks).encode() if isinstance(picks, range) else picks.tobytes() + b";")
        return f"kernels-{digest.hexdigest()}"

    def blocks(self, dims: Collection[str]) -> tuple[int, ...]:
        return tuple(math.ceil(len(self.picks[dim]) / self.chunks[dim]) for dim in dims)

    def region(self, dim: str, block: int) -> slice:
        return slice(block * self.chunks[dim], min((block + 1) * self.chunks[dim], len(self.picks[dim])))

    def indexer(self, dim: str, block: int) -> Indexer:
        picks = self.picks[dim][self.region(dim, block)]
        if isinstance(picks, range):
            return slice(picks.start, picks.stop) if picks.step == 1 else np.array(picks)
        return picks


class _LazyLayer(Layer):
    """One task for each block, made on demand."""

    has_legacy_tasks = False

    def __init__(self, name: str, blocks: tuple[int, ...]) -> None:
        super().__init__()
        self.name, self.blocks = name, blocks

    def __contains__(self, key: Any) -> bool:
        return isinstance(key, tuple) and key[:1] == (self.name,)

    def __iter__(self) -> Iterator[Any]:
        return itertools.product([self.name], *map(range, self.blocks))

    def __len__(self) -> int:
        return math.prod(self.blocks)

    def __getitem__(self, key: Any) -> Task:
        if key not in self:
            raise KeyError(key)
        return self.task(key)

    def task(self, key: Any) -> Task:
        raise NotImplementedError

    def is_materialized(self) -> bool:
        return False

    def get_output_keys(self) -> set[Any]:
        return set(self)

    def cull(self, keys: set[Any], all_hlg_keys: Collection[Any]) -> tuple[Layer, dict[Any, set[Any]]]:
        tasks = {key: self.task(key) for key in keys if key in self}
        dependencies = {key: set(task.dependencies) for key, task in tasks.items()}
        return MaterializedLayer(tasks, annotations=self.annotations), dependencies


class _PlanLayer(MaterializedLayer):
    """The plan is one key, so that a cluster gets the inputs once and not with every task."""


class _NodeLayer(_LazyLayer):
    def __init__(self, view: View, number: int, result: _Result | None = None) -> None:
        self.view, self.number, self.result = view, number, result
        self.node = view.plan.nodes[number]
        self.parents = {view.node_name(parent): view.plan.nodes[parent].dims for parent in self.node.parents}
        super().__init__(view.node_name(number), view.blocks(self.node.dims))

    def task(self, key: Any) -> Task:
        at = dict(zip(self.node.dims, key[1:], strict=True))
        place = _Place(
            self.number,
            tuple(self.view.indexer(*pair) for pair in at.items()),
            tuple(self.view.region(*pair) for pair in at.items()),
        )
        parents = (TaskRef((name, *(at[dim] for dim in dims))) for name, dims in self.parents.items())
        return Task(key, _compute_block, TaskRef(f"plan-{self.view.token}"), place, self.result, *parents)


class _OutputLayer(_LazyLayer):
    def __init__(self, view: View, output: str) -> None:
        self.output, self.source = output, view.node_name(view.plan.home[output])
        node_dims = view.plan.nodes[view.plan.home[output]].dims
        self.kept = tuple(dim not in view.dropped for dim in node_dims)
        self.dims = tuple(itertools.compress(node_dims, self.kept))
        shape = "".join(str(int(kept)) for kept in self.kept)
        super().__init__(f"{output}-{self.source.partition('-')[2]}{shape}", view.blocks(self.dims))

    def source_key(self, key: Any) -> tuple[Any, ...]:
        blocks = iter(key[1:])
        return (self.source, *(next(blocks) if kept else 0 for kept in self.kept))

    def task(self, key: Any) -> Task:
        return Task(key, _pick_output, TaskRef(self.source_key(key)), self.output, self.kept)


@dataclass(frozen=True)
class _Place:
    number: int
    indexers: tuple[Indexer, ...]
    region: tuple[slice, ...]


class _Result:
    """The whole arrays that one computation fills. Other processes get None, and return plain blocks."""

    def __init__(self, shape: tuple[int, ...], names: Collection[str]) -> None:
        self.shape, self.dtypes = shape, {name: _dtype(name) for name in names}
        self.arrays: Block = {}
        self.lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, ((None,), 0)

    def parts(self, region: tuple[slice, ...]) -> Block:
        with self.lock:
            if not self.arrays:
                size = math.prod(self.shape) * sum(dtype.itemsize for dtype in self.dtypes.values())
                if size > 2**30 and size > psutil.virtual_memory().total:
                    raise MemoryError(
                        f"this result takes {readable_size(size)}, more than the machine's memory. "
                        "Select or reduce it first, or stream it to disk with drainsweep.save."
                    )
                self.arrays = {name: np.empty(self.shape, dtype) for name, dtype in self.dtypes.items()}
        where: Any = (*region, ...)
        return {name: array[where] for name, array in self.arrays.items()}


def _dtype(name: str) -> np.dtype[Any]:
    return np.dtype(np.uint8 if name == "status" else np.float64)


def _compute_block(plan: Plan, place: _Place, result: _Result | None, *parents: Block) -> Block:
    return plan.compute_block(
        place.number, place.indexers, parents, result.parts(place.region) if result else None
    )


def _pick_output(block: Block, name: str, kept: tuple[bool, ...]) -> NDArray[Any]:
    return block[name][(*(slice(None) if keep else 0 for keep in kept), ...)]


class _FillInPlace:
    """The optimiser of arrays that are computed whole: it gives their nodes a `_Result` to write to.

    It equals dask's own, since dask returns results in the wrong order when arrays with unequal
    optimisers are computed together. So it also gets other arrays' graphs, and passes those on.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _FillInPlace) or other is da.optimize

    def __hash__(self) -> int:
        return hash(da.optimize)

    def __call__(self, graph: Any, keys: Any, **options: Any) -> Any:
        layers = dict(getattr(graph, "layers", {"other": None}))
        wanted: dict[str, set[str]] = {}
        for name, layer in layers.items():
            if isinstance(layer, _OutputLayer):
                wanted.setdefault(layer.source, set()).add(layer.output)
            elif not isinstance(layer, _NodeLayer | _PlanLayer) and not str(name).startswith("finalize-"):
                return da.optimize(graph, keys, **options)
        for name, outputs in wanted.items():
            node: Any = layers[name]
            shape = tuple(len(node.view.picks[dim]) for dim in node.node.dims)
            layers[name] = _NodeLayer(node.view, node.number, _Result(shape, outputs))
        if any(str(name).startswith("finalize-") for name in layers):
            return _without_output_tasks(layers)
        return HighLevelGraph(layers, graph.dependencies)


def _without_output_tasks(layers: Mapping[str, Any]) -> dict[Any, Any]:
    """Lets `_join` take the nodes' blocks directly, which leaves dask one task for each block."""
    tasks: dict[Any, Any] = {}
    for name, layer in layers.items():
        if str(name).startswith("finalize-"):
            for key, task in layer.items():
                tasks[key] = task.substitute(
                    {own: layers[own[0]].source_key(own) for own in task.dependencies}
                )
        elif not isinstance(layer, _OutputLayer):
            tasks.update(layer)
    return tasks


def _join(blocks: list[Any], shape: tuple[int, ...], name: str, kept: tuple[bool, ...]) -> Any:
    blocks = deepmap(
        lambda block: _pick_output(block, name, kept) if isinstance(block, dict) else block, blocks
    )
    parts = list(flatten(blocks))
    whole: Any = getattr(parts[0], "base", None)
    is_whole = isinstance(whole, np.ndarray) and whole.size == math.prod(shape)
    return (
        whole.reshape(shape) if is_whole and all(p.base is whole for p in parts) else da.core.finalize(blocks)
    )


class _SameKindOfArray(type):
    """xarray refuses to compute arrays of different types together, so the subclass equals its base."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is da.Array

    def __hash__(cls) -> int:
        return hash(da.Array)


class _SweepArray(da.Array, metaclass=_SameKindOfArray):
    points: View
    layer: _OutputLayer

    @property
    def _untouched(self) -> bool:
        """Assignment gives a dask array a new graph in place."""
        return bool(self.name == self.layer.name)

    __dask_optimize__: Any = _FillInPlace()

    def __dask_postcompute__(self) -> Any:
        if not self._untouched:
            return da.Array.__dask_postcompute__(self)
        return _join, (self.shape, self.layer.output, self.layer.kept)

    def to_delayed(self, optimize_graph: bool = True) -> Any:
        # Callers take blocks one at a time, and must not get the whole result allocated.
        return da.Array(self.dask, self.name, self.chunks, meta=self._meta).to_delayed(optimize_graph)

    def __getitem__(self, index: Any) -> Any:
        view = self._narrowed(index if isinstance(index, tuple) else (index,)) if self._untouched else None
        return da.Array.__getitem__(self, index) if view is None else output_array(view, self.layer.output)

    def _narrowed(self, index: tuple[Any, ...]) -> View | None:
        """None for the kinds of index that are left to dask."""
        simple = [isinstance(i, slice | int | np.integer) and not isinstance(i, bool) for i in index]
        lists = [isinstance(i, np.ndarray) and i.ndim == 1 and i.dtype.kind in "iu" for i in index]
        if len(index) > self.ndim or sum(lists) > 1 or sum(simple) + sum(lists) < len(index):
            return None
        picks, dropped = dict(self.points.picks), set(self.points.dropped)
        for dim, i in zip(self.layer.dims, index, strict=False):
            if isinstance(i, slice):
                picks[dim] = picks[dim][i]
            elif isinstance(i, np.ndarray):
                picks[dim] = np.asarray(picks[dim])[i]
            else:
                picks[dim] = range(int(picks[dim][i]), int(picks[dim][i]) + 1)
                dropped.add(dim)
        if not all(map(len, picks.values())):
            return None
        return replace(self.points, picks=picks, dropped=frozenset(dropped))


def output_array(view: View, output: str) -> da.Array:
    top = _OutputLayer(view, output)
    plan_key = f"plan-{view.token}"
    layers: dict[str, Layer] = {
        top.name: top,
        plan_key: _PlanLayer({plan_key: DataNode(plan_key, view.plan)}),
    }
    dependencies = {top.name: {top.source}, plan_key: set()}
    waiting = {view.plan.home[output]}
    while waiting:
        waiting.remove(number := max(waiting))
        layer = _NodeLayer(view, number)
        layers[layer.name], dependencies[layer.name] = layer, {plan_key, *layer.parents}
        waiting.update(layer.node.parents)
    chunks = []
    for dim in top.dims:
        whole, rest = divmod(len(view.picks[dim]), view.chunks[dim])
        chunks.append((view.chunks[dim],) * whole + ((rest,) if rest else ()))
    meta = np.empty((0,) * len(chunks), _dtype(output))
    array = _SweepArray(HighLevelGraph(layers, dependencies), top.name, tuple(chunks), meta=meta)  # type: ignore[no-untyped-call]
    array.points, array.layer = view, top
    return array


def plan_of(array: Any) -> Plan:
    """The plan behind an array that came straight from `sweep`."""
    points: View = array.points
    return points.plan
