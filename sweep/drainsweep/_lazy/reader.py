"""Hands some variables to a task in tiles, which are small enough to stay in the processor's cache.

Outputs of a sweep's last node are not read from blocks: they are computed for each tile, into
buffers that are used again. So the task touches no fresh page and waits for no memory.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.typing import Key

from .._typing import Variable
from .layers import NodeLayer, graph_of, output_array
from .trace import output_of
from .view import (
    LARGEST_BLOCK,
    Array,
    Block,
    Output,
    Picks,
    Plan,
    Region,
    compute_points,
    cut,
    dtype_of,
    fit,
    regions,
    same_picks,
    with_ancestors,
)

_TILE = 2**18  # points
_SHORTEST_ROW = 512
_MOST_BLOCKS_PER_TASK, _FEWEST_TASKS, _LONGEST_TASK = 8, 64, 2e8  # the last in nanoseconds


@dataclass(frozen=True)
class Place:
    """A block: where it lies in the grid, and which points of a sweep's last node it holds."""

    region: Region
    picks: Mapping[str, Picks]


@dataclass(frozen=True)
class Tiler:
    """The half of a `Reader` that tasks need. `given` has the dimensions of each variable read from blocks.

    `computed` maps the other variables to their outputs, and `node_dims` the grid's dimensions to the plan's.
    """

    given: Mapping[str, tuple[str, ...]]
    computed: Mapping[str, str] = field(default_factory=dict)
    node_dims: Mapping[str, str] = field(default_factory=dict)

    def tiles(
        self, place: Place, inputs: Sequence[object], whole: Sequence[str]
    ) -> Iterator[tuple[Region, Block]]:
        """Each tile's region in the block, and its values with every dimension, of length 1 where lacking.

        `inputs` are the values of `Reader.keys`. The dimensions in `whole` are the last to be cut.
        A tile's values are overwritten by the next.
        """
        sizes = {dim: part.stop - part.start for dim, part in place.region.items()}
        lengths = _tile_lengths(sizes, whole)
        blocks = dict(zip(self.given, map(np.asarray, inputs), strict=False))
        points = math.prod(lengths.values())
        buffers = {name: np.empty(points, dtype_of(name)) for name in self.computed.values()}
        for tile in regions(sizes, lengths):
            values = {name: _spread(blocks[name], dims, tile) for name, dims in self.given.items()}
            if self.computed:
                values |= self._compute(place, tile, buffers, *inputs[len(self.given) :])  # type: ignore[arg-type]
            yield tile, values

    def _compute(self, place: Place, tile: Region, buffers: Block, plan: Plan, *parents: Block) -> Block:
        region = dict.fromkeys(place.picks, slice(0, 1)) | {self.node_dims[dim]: tile[dim] for dim in tile}
        picks = {dim: place.picks[dim][part] for dim, part in region.items()}
        shape = tuple(map(len, picks.values()))
        into = {name: buffer[: math.prod(shape)].reshape(shape) for name, buffer in buffers.items()}
        inherited = [
            cut(block, plan.nodes[number].dims, region)
            for number, block in zip(plan.nodes[-1].parents, parents, strict=True)
        ]
        compute_points(plan, len(plan.nodes) - 1, picks, inherited, into)
        tile_shape = [part.stop - part.start for part in tile.values()]
        return {name: into[output].reshape(tile_shape) for name, output in self.computed.items()}


class Reader:
    """Variables, lazy or not, on one grid of `sizes` that is cut into blocks of `chunks`."""

    def __init__(self, variables: Mapping[str, Variable], sizes: Mapping[str, int]) -> None:
        self.sizes = dict(sizes)
        outputs = {name: output for name, variable in variables.items() if (output := output_of(variable))}
        last = _of_last_node({n: o for n, o in outputs.items() if variables[n].dims == tuple(sizes)})
        self.node: NodeLayer | None = None
        node_dims: dict[str, str] = {}
        if first := next(iter(last.values()), None):
            self.node = NodeLayer(first.view, first.home)
            node_dims = dict(zip(sizes, first.dims, strict=True))
            self.chunks = {dim: min(sizes[dim], first.view.chunks[own]) for dim, own in node_dims.items()}
        else:
            self.chunks = _common_chunks(list(variables.values()), sizes)
        given = {
            name: self._on_grid(variable, outputs.get(name))
            for name, variable in variables.items()
            if name not in last
        }
        self.arrays: dict[str, da.Array] = {name: variable.data for name, variable in given.items()}
        self.tiler = Tiler(
            {name: tuple(map(str, variable.dims)) for name, variable in given.items()},
            {name: output.name for name, output in last.items()},
            node_dims,
        )

    def _on_grid(self, variable: Variable, output: Output | None) -> Variable:
        if output:
            variable = xr.Variable(variable.dims, output_array(output))
        dims = [dim for dim in self.sizes if dim in variable.dims]
        return variable.to_base_variable().transpose(*dims).chunk({dim: self.chunks[dim] for dim in dims})

    def block_count(self, dim: str) -> int:
        return math.ceil(self.sizes[dim] / self.chunks[dim])

    def blocks_per_task(self) -> int:
        """Several save dask's overhead, if they are quick and what they wait for takes little memory."""
        if self.node is None or self.arrays:
            return 1
        lengths = self.node.view.chunks
        inherited = sum(math.prod(lengths[dim] for dim in node.dims) for node in self.node.parents.values())
        quick = int(_LONGEST_TASK / (math.prod(self.chunks.values()) * self.node.node.cost))
        shared_out = len(self.node) // _FEWEST_TASKS
        return max(1, min(_MOST_BLOCKS_PER_TASK, quick, shared_out, LARGEST_BLOCK // (1 + inherited)))

    def identity(self) -> object:
        """Equal for equal values, in any process."""
        names = [array.name for array in self.arrays.values()]
        return self.sizes, self.chunks, repr(self.tiler), names, self.node and self.node.name

    def needs(self) -> set[str]:
        """The layers that `keys` are in."""
        return {array.name for array in self.arrays.values()} | (self.node.needs if self.node else set())

    def graphs(self) -> list[HighLevelGraph]:
        graphs = [array.dask for array in self.arrays.values()]
        if self.node:
            view = self.node.view
            layers = [NodeLayer(view, number) for number in with_ancestors(view.plan, self.node.node.parents)]
            graphs.append(graph_of(layers, {self.node.plan_key: view.plan}))
        return graphs

    def keys(self, at: Mapping[str, int]) -> list[Key]:
        """What the block with these numbers is read or computed from."""
        keys: list[Key] = [
            (self.arrays[name].name, *(at[dim] for dim in dims)) for name, dims in self.tiler.given.items()
        ]
        if self.node:
            keys += [self.node.plan_key, *self.node.parent_keys(self._in_node(self.node, at))]
        return keys

    def place(self, at: Mapping[str, int]) -> Place:
        region = {
            dim: slice(at[dim] * length, min((at[dim] + 1) * length, self.sizes[dim]))
            for dim, length in self.chunks.items()
        }
        return Place(region, self.node.view.block_picks(self._in_node(self.node, at)) if self.node else {})

    def _in_node(self, layer: NodeLayer, at: Mapping[str, int]) -> dict[str, int]:
        return dict.fromkeys(layer.node.dims, 0) | {own: at[dim] for dim, own in self.tiler.node_dims.items()}


def _of_last_node(outputs: Mapping[str, Output]) -> dict[str, Output]:
    """Those that one call of a last node gives together. No other node waits for that one."""
    last = {name: one for name, one in outputs.items() if one.home == len(one.view.plan.nodes) - 1}
    first = next(iter(last.values()), None)
    return {name: one for name, one in last.items() if first and _same_points(first, one)}


def _same_points(first: Output, second: Output) -> bool:
    return (first.view.token, first.dims) == (second.view.token, second.dims) and all(
        same_picks(first.view.picks[dim], second.view.picks[dim]) for dim in first.node.dims
    )


def _common_chunks(variables: Sequence[Variable], sizes: Mapping[str, int]) -> dict[str, int]:
    """The largest lazy variable's own, so that it need not be cut anew."""
    known: dict[object, int] = {}
    for variable in sorted(variables, key=lambda variable: -variable.size):
        for dim, lengths in variable.chunksizes.items():
            known.setdefault(dim, max(lengths))
    chunks = {dim: known.get(dim, size) for dim, size in sizes.items()}
    return fit(chunks, [dim for dim in sizes if dim not in known], LARGEST_BLOCK)


def _tile_lengths(sizes: Mapping[str, int], whole: Sequence[str]) -> dict[str, int]:
    lengths = fit(sizes, sorted(sizes, key=lambda dim: dim in whole), _TILE)
    row = next(reversed(list(sizes)), None)
    if row and lengths[row] < min(sizes[row], _SHORTEST_ROW):  # kernels and NumPy are slow on short rows
        return fit(sizes, sizes, _TILE)
    return lengths


def _spread(block: Array, dims: tuple[str, ...], tile: Region) -> Array:
    index: tuple[slice | None, ...] = tuple(part if dim in dims else None for dim, part in tile.items())
    return block[index] if index else block
