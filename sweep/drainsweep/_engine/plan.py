"""Groups stages into nodes by the dimensions that they span, and computes one block of a node."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drainkernels.hydraulics import pipe
from drainkernels.simd.compile import source_hash

from .request import Request

Block = dict[str, NDArray[Any]]
Indexer = slice | NDArray[np.intp]


@dataclass
class Step:
    kernels: tuple[Any, ...]  # one for each method, or one for all
    arguments: tuple[str | float, ...]
    outputs: tuple[str | None, ...]  # None where an output is not needed


@dataclass
class Node:
    """Stages over the same dimensions. Its status includes those of its `parents`, which span fewer."""

    dims: tuple[str, ...]
    steps: list[Step] = field(default_factory=list)
    parents: list[int] = field(default_factory=list)
    exports: set[str] = field(default_factory=set)

    @property
    def cost(self) -> float:
        """Nanoseconds per point, for the slowest method."""
        return sum(max(float(kernel.cost) for kernel in step.kernels) for step in self.steps) + 0.2


class Plan:
    """All that a worker needs to compute any block. `home` is the node of each output, and of `status`."""

    def __init__(self, request: Request) -> None:
        self.dims = request.dims
        self.outputs = request.recipe.outputs
        self.inputs = {name: (item.dims, item.values) for name, item in request.inputs.items()}
        ranges = {
            name: request.model.quantity(name).valid
            for name, item in request.inputs.items()
            if not item.checked
        }
        self.bounds = {name: (valid.low, valid.high) for name, valid in ranges.items()}
        self.nodes: list[Node] = []
        self.home: dict[str, int] = {}
        self.source_hash = source_hash()
        self._build(request)

    def _build(self, request: Request) -> None:
        stages = request.recipe.stages
        kernels = {stage: tuple(map(stage.kernel_for, request.methods)) for stage in stages}
        spans = {name: frozenset(dims) for name, (dims, _) in self.inputs.items()}
        stage_spans, maker = {}, {}
        for stage in stages:
            by_method = {"method"} & self.dims.keys() if isinstance(stage.kernel, Mapping) else set()
            stage_spans[stage] = frozenset(by_method).union(*(spans[name] for name in stage.inputs))
            for name in (name for name in stage.outputs if name not in spans):
                spans[name], maker[name] = stage_spans[stage], stage

        needed, chosen = set(self.outputs), []
        for stage in reversed(stages):
            if any(maker.get(name) is stage for name in needed.intersection(stage.outputs)):
                chosen.append(stage)
                needed.update(stage.inputs)
                # An output that this stage gives as a by-product needs no stage of its own.
                for name in (
                    name for name in stage.outputs if name in maker and spans[name] == stage_spans[stage]
                ):
                    if not any(name in other.inputs for other in stages[: stages.index(stage)]):
                        maker[name] = stage

        everything = frozenset().union(*(spans[name] for name in self.outputs))
        order = sorted(
            dict.fromkeys([*(stage_spans[stage] for stage in reversed(chosen)), everything]), key=len
        )
        self.nodes = [Node(tuple(dim for dim in self.dims if dim in span)) for span in order]
        for stage in reversed(chosen):
            number = order.index(stage_spans[stage])
            node = self.nodes[number]
            outputs = tuple(
                name if name in needed and maker.get(name) is stage else None for name in stage.outputs
            )
            varies = "method" in node.dims
            node.steps.append(
                Step(kernels[stage] if varies else kernels[stage][:1], stage.arguments, outputs)
            )
            for name in (name for name in stage.inputs if self.home.get(name, number) != number):
                self.nodes[self.home[name]].exports.add(name)
                node.parents = sorted({*node.parents, self.home[name]})
            self.home |= {name: number for name in outputs if name}
        for name in self.outputs:
            self.nodes[self.home[name]].exports.add(name)

        last = self.nodes[-1]
        self.home["status"] = len(self.nodes) - 1
        fed = {parent for node in self.nodes for parent in node.parents}
        last.parents += [number for number in range(len(self.nodes) - 1) if number not in fed]
        # A bad value in a row marks that row, even if no output that was asked for reads it.
        for name in (name for name in self.bounds if name not in needed and spans[name] <= everything):
            last.steps.append(Step((pipe.copy,), (name,), (None,)))

    def kernels(self) -> list[Any]:
        return list(
            dict.fromkeys(kernel for node in self.nodes for step in node.steps for kernel in step.kernels)
        )

    def compute_block(
        self,
        number: int,
        indexers: Sequence[Indexer],
        parents: Iterable[Block],
        into: Mapping[str, NDArray[Any]] | None = None,
        replaced: Mapping[str, NDArray[np.float64]] | None = None,
    ) -> Block:
        """The node's exports and status at `indexers`, written to the arrays of `into` where it has one.

        `replaced` holds inputs to use in place of the plan's own, already cut to the block.
        """
        if self.source_hash != source_hash():
            raise RuntimeError(
                "this worker has another drainsweep or Numba than the client. Install the same."
            )
        node, into = self.nodes[number], into or {}
        where = dict(zip(node.dims, indexers, strict=True))
        shape = tuple(i.stop - i.start if isinstance(i, slice) else i.size for i in indexers)
        values: Block = {}
        statuses = []
        for parent, block in zip(node.parents, parents, strict=True):
            spread = tuple(slice(None) if dim in self.nodes[parent].dims else None for dim in node.dims)
            values |= {name: array[(*spread, ...)] for name, array in block.items()}
            statuses.append(values.pop("status"))
        methods = np.arange(self.dims.get("method", 1))[where.get("method", slice(1))]

        def new(name: str, dtype: type) -> NDArray[Any]:
            return into[name] if name in into and into[name].flags.c_contiguous else np.empty(shape, dtype)

        status = new("status", np.uint8)
        spare = np.empty(shape, np.uint8) if len(node.steps) > 1 else status
        if not node.steps:
            status[...] = 0
        for count, step in enumerate(node.steps):
            for name in step.arguments:
                if isinstance(name, str) and name not in values:
                    given = replaced.get(name) if replaced else None
                    values[name] = self._cut(name, where) if given is None else given
            inputs = [values[name] if isinstance(name, str) else np.array(name) for name in step.arguments]
            outputs = [
                values.setdefault(name, new(name, np.float64)) if name else None for name in step.outputs
            ]
            bounds = [self.bounds.get(name) if isinstance(name, str) else None for name in step.arguments]
            # A block holds one method, so its index along that dimension picks the kernel.
            kernel = step.kernels[methods[0] if len(step.kernels) > 1 else 0]
            kernel(inputs, outputs, spare if count else status, bounds)
            if count:
                _merge_status(status, spare)
        for inherited in statuses:
            _merge_status(status, inherited)

        block = {name: values[name] for name in node.exports} | {"status": status}
        for name, target in into.items():
            if block[name] is not target:
                target[...] = block[name]
                block[name] = target
        return block

    def _cut(self, name: str, where: Mapping[str, Indexer]) -> NDArray[np.float64]:
        """An input's part of a block, with a length of 1 along the dimensions that it lacks."""
        dims, values = self.inputs[name]
        for axis, dim in enumerate(dims):
            values = values[(slice(None),) * axis + (where[dim],)]
        values = values.transpose([dims.index(dim) for dim in where if dim in dims])
        return values[(*(slice(None) if dim in dims else None for dim in where), ...)]


def _merge_status(status: NDArray[np.uint8], other: NDArray[np.uint8]) -> None:
    """Keep the lowest code that is not `ok`: it is the cause, and the higher ones its effects."""
    if other.max():
        status -= np.uint8(1)  # `ok` wraps round to 255
        np.minimum(status, np.subtract(other, np.uint8(1)), out=status)
        status += np.uint8(1)
