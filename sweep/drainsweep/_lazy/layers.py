"""An output as a plain dask array. Its tasks are made on demand, so a huge sweep is built at once."""

import hashlib
import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Any, cast

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph, Layer, MaterializedLayer
from dask.task_spec import DataNode, Task, TaskRef
from dask.typing import Key

from .._memory import check_free_memory, check_memory, fits_in_memory
from .scheduler import on_cluster
from .view import Array, Block, Output, Picks, Plan, View, compute_points, dtype_of, with_ancestors

_MOST_PERSISTED_BLOCKS = 100_000


class BlockLayer(Layer):
    """One task for each block of a grid that has `counts` blocks along its dimensions."""

    has_legacy_tasks = False

    def __init__(self, name: str, counts: tuple[int, ...], needs: Collection[str]) -> None:
        super().__init__()
        self.name, self.counts, self.needs = name, counts, set(needs)

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        raise NotImplementedError

    def __contains__(self, key: object) -> bool:
        return (
            isinstance(key, tuple)
            and len(key) == 1 + len(self.counts)
            and key[0] == self.name
            and all(0 <= number < count for number, count in zip(key[1:], self.counts, strict=True))
        )

    def __iter__(self) -> Iterator[Key]:
        return itertools.product([self.name], *map(range, self.counts))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def __getitem__(self, key: Key) -> Task:
        if key not in self:
            raise KeyError(key)
        return self.task(key, cast(tuple[int, ...], key)[1:])

    def is_materialized(self) -> bool:
        return False

    def get_output_keys(self) -> set[Key]:
        return set(self)

    def cull(self, keys: set[Key], all_hlg_keys: Collection[Key]) -> tuple[Layer, dict[Key, set[Key]]]:
        tasks = {key: self[key] for key in keys if key in self}
        dependencies = {key: set(task.dependencies) for key, task in tasks.items()}
        return MaterializedLayer(tasks, annotations=self.annotations), dependencies


class NodeLayer(BlockLayer):
    """Each task gives a block of all that one node exports, so its kernels run once for all outputs."""

    def __init__(self, view: View, number: int) -> None:
        self.view, self.number, self.node = view, number, view.plan.nodes[number]
        self.plan_key = f"plan-{view.token}"
        self.parents = {_node_name(view, parent): view.plan.nodes[parent] for parent in self.node.parents}
        points = math.prod(view.sizes(self.node.dims).values())
        self.may_exhaust_memory = not fits_in_memory(points * (1 + 8 * len(self.node.exports)))
        counts = view.block_counts(self.node.dims)
        super().__init__(_node_name(view, number), counts, [self.plan_key, *self.parents])

    def parent_keys(self, at: Mapping[str, int]) -> list[Key]:
        return [(name, *(at[dim] for dim in node.dims)) for name, node in self.parents.items()]

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        at = dict(zip(self.node.dims, position, strict=True))
        compute = _compute_block_if_room if self.may_exhaust_memory else _compute_block
        parents = map(TaskRef, self.parent_keys(at))
        return Task(key, compute, TaskRef(self.plan_key), self.number, self.view.block_picks(at), *parents)


class OutputLayer(BlockLayer):
    def __init__(self, output: Output) -> None:
        self.output, self.source = output, _node_name(output.view, output.home)
        name = f"{output.name}-{digest(self.source, output.dims)}"
        super().__init__(name, output.view.block_counts(output.dims), [self.source])

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        at, node_dims = dict(zip(self.output.dims, position, strict=True)), self.output.node.dims
        source = TaskRef((self.source, *(at.get(dim, 0) for dim in node_dims)))
        dropped = tuple(axis for axis, dim in enumerate(node_dims) if dim not in at)
        return Task(key, _pick_output, source, self.output.name, dropped)

    def chunks(self) -> tuple[tuple[int, ...], ...]:
        view = self.output.view
        return tuple(even_chunks(len(view.picks[dim]), view.chunks[dim]) for dim in self.output.dims)


def even_chunks(size: int, length: int) -> tuple[int, ...]:
    whole, rest = divmod(size, length)
    return (length,) * whole + ((rest,) if rest else ())


def graph_of(layers: Collection[BlockLayer], data: Mapping[str, object]) -> HighLevelGraph:
    """Each item of `data` is one key, so that a cluster gets it once and not with every task."""
    stored = {key: MaterializedLayer({key: DataNode(key, value)}) for key, value in data.items()}
    return HighLevelGraph(
        {**stored, **{layer.name: layer for layer in layers}},
        {**{key: set() for key in data}, **{layer.name: layer.needs for layer in layers}},
    )


def output_array(output: Output) -> da.Array:
    view, top = output.view, OutputLayer(output)
    nodes = [NodeLayer(view, number) for number in with_ancestors(view.plan, [output.home])]
    graph = graph_of([*nodes, top], {nodes[0].plan_key: view.plan})
    return array_of(graph, top.name, top.chunks(), dtype_of(output.name))


def array_of(
    graph: HighLevelGraph, name: str, chunks: tuple[tuple[int, ...], ...], dtype: np.dtype[Any]
) -> da.Array:
    array = da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), dtype))
    if not fits_in_memory(_needed_to_join(array)):
        # Tasks cannot tell whether they are streamed or gathered. Only this method of dask's collection
        # protocol hears of the latter, so an array that cannot be gathered refuses there.
        array.__dask_postcompute__ = partial(_refuse_to_join, array)  # type: ignore[method-assign]
    return array


def _needed_to_join(array: da.Array) -> int:
    """dask holds every block while it copies them into the result."""
    return 2 * int(array.nbytes)


def _refuse_to_join(array: da.Array) -> object:
    # `persist` calls this too, and a cluster may have room for what the client has not.
    if not on_cluster() or array.npartitions > _MOST_PERSISTED_BLOCKS:
        check_memory(int(array.nbytes))
        check_memory(_needed_to_join(array), "drainsweep.compute needs half as much.")
    return da.Array.__dask_postcompute__(array)


def _node_name(view: View, number: int) -> str:
    picks = (view.picks[dim] for dim in view.plan.nodes[number].dims)
    return f"kernels-{digest(view.token, number, *picks)}"


def digest(*parts: object) -> str:
    hashed = hashlib.blake2b(digest_size=16)
    for part in parts:
        text = part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
        hashed.update(b"%d:" % len(text) + text)
    return hashed.hexdigest()


def _compute_block(plan: Plan, number: int, picks: Mapping[str, Picks], *parents: Block) -> Block:
    return compute_points(plan, number, picks, parents, {})


def _compute_block_if_room(plan: Plan, number: int, picks: Mapping[str, Picks], *parents: Block) -> Block:
    check_free_memory()
    return _compute_block(plan, number, picks, *parents)


def _pick_output(block: Block, name: str, dropped: tuple[int, ...]) -> Array:
    return block[name].squeeze(dropped)
