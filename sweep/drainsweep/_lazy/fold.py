"""Folds variables over some dimensions: each block to a small state, then the states in a tree."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import List, Task, TaskRef
from dask.typing import Key

from .._memory import reuse_freed_blocks
from .._typing import Variable
from .._version import __version__
from .layers import BlockLayer, array_of, digest, even_chunks, graph_of
from .reader import Place, Reader, Tiler
from .view import Block, Region, cut

Dtypes = Mapping[str, np.dtype[Any]]

_MOST_MERGED, _MERGED_BYTES = 16, 2**25  # states that one task joins


class Fold(ABC):
    """What to keep of the points. A state is arrays of `state_types`, over the dimensions that remain."""

    state_types: Dtypes
    result_types: Dtypes

    @abstractmethod
    def identity(self) -> Sequence[object]:
        """Arrays and things with a steady `repr`, which tell this fold from any other."""

    @abstractmethod
    def summarize(self, values: Block, region: Region, axes: tuple[int, ...]) -> Block:
        """The state of the tile at `region`, without `axes`. A scalar may stand for a uniform array."""

    @abstractmethod
    def merge(self, first: Block, second: Block) -> Block:
        """The state of the points of both, in new arrays."""

    @abstractmethod
    def finish(self, state: Block) -> Block:
        """Arrays of `result_types`."""


@dataclass(frozen=True)
class Parts:
    """`count` runs of blocks along `along`, whose states lie side by side along a new dimension, `dim`."""

    along: str
    count: int
    dim: str


class Folding:
    """One fold of some variables, which span the dimensions of `sizes` or fewer."""

    def __init__(
        self, fold: Fold, variables: Mapping[str, Variable], sizes: Mapping[str, int], over: Sequence[str]
    ) -> None:
        self.fold, self.reader = fold, Reader(variables, sizes)
        self.over = [dim for dim in sizes if dim in over]
        self.kept = [dim for dim in sizes if dim not in over]

    def state_bytes(self, lengths: Mapping[str, int]) -> int:
        per_answer = sum(dtype.itemsize for dtype in self.fold.state_types.values())
        return per_answer * math.prod(lengths[dim] for dim in self.kept)

    def results(self) -> dict[str, Variable]:
        return self._lazy(None, finished=True)

    def states(self, parts: Parts) -> dict[str, Variable]:
        return self._lazy(parts if parts.along in self.over else None, finished=False)

    def combine(self, states: xr.Dataset, parts: Parts) -> dict[str, Variable]:
        """The results, from the values of `states`."""
        state = {name: states.variables[name].values for name in self.fold.state_types}
        if parts.along in self.over:
            each = ({name: array[part] for name, array in state.items()} for part in range(parts.count))
            state = functools.reduce(self.fold.merge, each)
        return {name: xr.Variable(self.kept, array) for name, array in self.fold.finish(state).items()}

    def _lazy(self, parts: Parts | None, finished: bool) -> dict[str, Variable]:
        reader = self.reader
        token = digest(__version__, reader.identity(), self.over, parts, finished, *self.fold.identity())
        leaves = _Leaves(f"fold-{token}", self, parts)
        tree: list[BlockLayer] = [leaves]
        width = min(_MOST_MERGED, max(2, _MERGED_BYTES // self.state_bytes(reader.chunks)))
        while tree[-1].counts[-1] > 1:
            tree.append(_Merges(f"merge{len(tree)}-{token}", tree[-1], leaves.work_key, width))
        if finished:
            tree.append(_Finish(f"finish-{token}", tree[-1], leaves.work_key))
        data = {leaves.work_key: _Work(self.fold, reader.tiler, self.over)}
        dims, chunks = (
            self.kept,
            tuple(even_chunks(reader.sizes[dim], reader.chunks[dim]) for dim in self.kept),
        )
        if parts:
            dims, chunks = [parts.dim, *dims], ((1,) * parts.count, *chunks)
        variables: dict[str, Variable] = {}
        for name, dtype in (self.fold.result_types if finished else self.fold.state_types).items():
            top = _Picks(f"folded-{digest(token, name)}", tree[-1], name, in_parts=parts is not None)
            graph = HighLevelGraph.merge(graph_of([*tree, top], data), *reader.graphs())
            variables[name] = xr.Variable(dims, array_of(graph, top.name, chunks, dtype))
        return variables


@dataclass(frozen=True)
class _Work:
    """All that the tasks of one fold share."""

    fold: Fold
    tiler: Tiler
    over: Sequence[str]


class _Leaves(BlockLayer):
    """By part, block of the answer and number: the state of a short run of blocks."""

    def __init__(self, name: str, folding: Folding, parts: Parts | None) -> None:
        self.reader, self.kept = folding.reader, folding.kept
        self.work_key = f"work-{name}"
        over = sorted(folding.over, key=lambda dim: parts is not None and dim != parts.along)
        self.over_counts = {dim: self.reader.block_count(dim) for dim in over}
        count, blocks = parts.count if parts else 1, math.prod(self.over_counts.values())
        along = self.over_counts[parts.along] if parts else 1
        # Where each part begins, among the folded blocks in the order of `over_counts`.
        self.edges = [part * along // count * (blocks // along) for part in range(count + 1)]
        shortest_part = min(end - start for start, end in itertools.pairwise(self.edges))
        leaves = math.ceil(shortest_part / self.reader.blocks_per_task())
        counts = (count, *map(self.reader.block_count, self.kept), leaves)
        super().__init__(name, counts, [self.work_key, *self.reader.needs()])

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        part, *kept, leaf = position
        start, size = self.edges[part], self.edges[part + 1] - self.edges[part]
        places, inputs = [], []
        for block in range(
            start + leaf * size // self.counts[-1], start + (leaf + 1) * size // self.counts[-1]
        ):
            at = dict(zip(self.kept, kept, strict=True))
            for dim, count in reversed(self.over_counts.items()):
                block, at[dim] = divmod(block, count)
            places.append(self.reader.place(at))
            inputs.append(List(*map(TaskRef, self.reader.keys(at))))
        return Task(key, _fold_blocks, TaskRef(self.work_key), tuple(places), *inputs)


class _Merges(BlockLayer):
    def __init__(self, name: str, below: BlockLayer, work_key: str, width: int) -> None:
        self.below, self.states, self.work_key, self.width = below.name, below.counts[-1], work_key, width
        super().__init__(name, (*below.counts[:-1], math.ceil(self.states / width)), [work_key, below.name])

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        first = position[-1] * self.width
        numbers = range(first, min(first + self.width, self.states))
        states = (TaskRef((self.below, *position[:-1], number)) for number in numbers)
        return Task(key, _merge, TaskRef(self.work_key), *states)


class _Finish(BlockLayer):
    def __init__(self, name: str, below: BlockLayer, work_key: str) -> None:
        self.below, self.work_key = below.name, work_key
        super().__init__(name, below.counts, [work_key, below.name])

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        return Task(key, _finish, TaskRef(self.work_key), TaskRef((self.below, *position)))


class _Picks(BlockLayer):
    def __init__(self, name: str, below: BlockLayer, variable: str, in_parts: bool) -> None:
        self.below, self.variable, self.in_parts = below.name, variable, in_parts
        super().__init__(name, below.counts[:-1] if in_parts else below.counts[1:-1], [below.name])

    def task(self, key: Key, position: tuple[int, ...]) -> Task:
        with_part = position if self.in_parts else (0, *position)
        return Task(key, _pick, TaskRef((self.below, *with_part, 0)), self.variable, self.in_parts)


def _fold_blocks(work: _Work, places: Sequence[Place], *inputs: Sequence[object]) -> Block:
    reuse_freed_blocks()
    states = (_fold_block(work, place, own) for place, own in zip(places, inputs, strict=True))
    return functools.reduce(work.fold.merge, states)


def _fold_block(work: _Work, place: Place, inputs: Sequence[object]) -> Block:
    fold, block = work.fold, place.region
    kept = [dim for dim in block if dim not in work.over]
    axes = tuple(axis for axis, dim in enumerate(block) if dim in work.over)
    shape = [block[dim].stop - block[dim].start for dim in kept]
    state = {name: np.empty(shape, dtype) for name, dtype in fold.state_types.items()}
    for tile, values in work.tiler.tiles(place, inputs, work.over):
        region = {
            dim: slice(block[dim].start + at.start, block[dim].start + at.stop) for dim, at in tile.items()
        }
        summary, so_far = fold.summarize(values, region, axes), cut(state, kept, tile)
        if any(tile[dim].start for dim in work.over):
            summary = fold.merge(so_far, summary)
        for name, array in so_far.items():
            array[...] = summary[name]
    return state


def _merge(work: _Work, *states: Block) -> Block:
    return functools.reduce(work.fold.merge, states)


def _finish(work: _Work, state: Block) -> Block:
    return work.fold.finish(state)


def _pick(state: Block, name: str, in_parts: bool) -> object:
    array = np.asarray(state[name])
    return array[np.newaxis] if in_parts else array
