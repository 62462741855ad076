"""Some of a plan's points, and the blocks that they are cut into. Nothing here needs dask."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from types import EllipsisType
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Block = dict[str, Array]
Region = Mapping[str, slice]
Picks = range | NDArray[np.intp]
Index = int | slice | NDArray[np.intp]

LARGEST_BLOCK = 2**20  # points


class Node(Protocol):
    """Work over some dimensions. It gives its `exports` and a status, at `cost` nanoseconds per point."""

    @property
    def dims(self) -> tuple[str, ...]: ...
    @property
    def parents(self) -> Sequence[int]: ...
    @property
    def exports(self) -> Collection[str]: ...
    @property
    def cost(self) -> float: ...


class Plan(Protocol):
    """What the engine hands down. Nodes come after their parents, and `home` is each output's node."""

    @property
    def nodes(self) -> Sequence[Node]: ...
    @property
    def home(self) -> Mapping[str, int]: ...

    def compute_block(
        self,
        number: int,
        indexers: Sequence[slice | NDArray[np.intp]],
        parents: Iterable[Block],
        into: Mapping[str, Array] | None = None,
    ) -> Block: ...


@dataclass(frozen=True, eq=False)
class View:
    """The points at `picks` along each dimension, in blocks of `chunks`. `token` names plan and chunks."""

    plan: Plan
    token: str
    chunks: Mapping[str, int]
    picks: Mapping[str, Picks]

    def sizes(self, dims: Iterable[str]) -> dict[str, int]:
        return {dim: len(self.picks[dim]) for dim in dims}

    def block_counts(self, dims: Iterable[str]) -> tuple[int, ...]:
        return tuple(math.ceil(size / self.chunks[dim]) for dim, size in self.sizes(dims).items())

    def block_picks(self, position: Mapping[str, int]) -> dict[str, Picks]:
        """The points of the block that has these numbers along its dimensions."""
        return {
            dim: self.picks[dim][number * self.chunks[dim] : (number + 1) * self.chunks[dim]]
            for dim, number in position.items()
        }


@dataclass(frozen=True, eq=False)
class Output:
    """One output at a view's points. `dims` lacks those that were indexed by a single number."""

    view: View
    name: str
    dims: tuple[str, ...]

    @property
    def home(self) -> int:
        return self.view.plan.home[self.name]

    @property
    def node(self) -> Node:
        return self.view.plan.nodes[self.home]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.view.sizes(self.dims).values())

    def at(self, picks: Mapping[str, Picks]) -> "Output":
        return replace(self, view=replace(self.view, picks={**self.view.picks, **picks}))

    def select(self, indexes: Sequence[Index]) -> "Output":
        """Takes one index for each dimension. Each acts on its own, as in xarray's `isel`."""
        picks: dict[str, Picks] = {}
        dims = []
        for dim, index in zip(self.dims, indexes, strict=True):
            own = self.view.picks[dim]
            if isinstance(index, int):
                picks[dim] = range(own[index], own[index] + 1)
            else:
                picks[dim] = own[index] if isinstance(index, slice) else as_array(own)[index]
                dims.append(dim)
        return replace(self.at(picks), dims=tuple(dims))


def dtype_of(name: str) -> np.dtype[Any]:
    return np.dtype(np.uint8 if name == "status" else np.float64)


def as_array(picks: Picks) -> NDArray[np.intp]:
    return np.arange(picks.start, picks.stop, picks.step) if isinstance(picks, range) else picks


def same_picks(first: Picks, second: Picks) -> bool:
    if isinstance(first, range) and isinstance(second, range):
        return first == second
    return np.array_equal(as_array(first), as_array(second))


def with_ancestors(plan: Plan, numbers: Iterable[int]) -> list[int]:
    """These nodes and all that they need, parents first."""
    needed = set(numbers)
    for number in reversed(range(len(plan.nodes))):
        if number in needed:
            needed.update(plan.nodes[number].parents)
    return sorted(needed)


def compute_points(
    plan: Plan, number: int, picks: Mapping[str, Picks], parents: Iterable[Block], into: Block
) -> Block:
    """One node at `picks`, which has that node's dimensions in order."""
    indexers = [
        slice(own.start, own.stop) if isinstance(own, range) and own.step == 1 else as_array(own)
        for own in picks.values()
    ]
    return plan.compute_block(number, indexers, parents, into)


def cut(block: Block, dims: Iterable[str], region: Region) -> Block:
    """Views of a region of arrays that span `dims`."""
    index: tuple[slice | EllipsisType, ...] = (*(region[dim] for dim in dims), ...)
    return {name: array[index] for name, array in block.items()}


def fit(lengths: Mapping[str, int], dims: Iterable[str], limit: int) -> dict[str, int]:
    """Shorten `dims`, the first one first, until a block of these lengths has at most `limit` points.

    A plan computes one method at a time, so that dimension is always cut to 1.
    """
    fitted = {dim: 1 if dim == "method" else length for dim, length in lengths.items()}
    for dim in dims:
        others = math.prod(length for other, length in fitted.items() if other != dim)
        pieces = math.ceil(fitted[dim] / max(1, limit // others))
        fitted[dim] = math.ceil(fitted[dim] / pieces)
    return fitted


def regions(sizes: Mapping[str, int], lengths: Mapping[str, int]) -> Iterator[Region]:
    """The blocks of these lengths that cover a grid, in the order of memory."""
    slices = [
        [slice(start, min(start + lengths[dim], size)) for start in range(0, size, lengths[dim])]
        for dim, size in sizes.items()
    ]
    return (dict(zip(sizes, region, strict=True)) for region in itertools.product(*slices))
