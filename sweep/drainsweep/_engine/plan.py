"""Groups stages into nodes by the dimensions that they span, and computes one block of a node."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

import drainkernels
from drainkernels import Kernel, Program, Step

from .._models.records import Stage
from .request import Request

Block = dict[str, NDArray[Any]]  # outputs are float64, and the status is uint8
Indexer = slice | NDArray[np.intp]
Span = frozenset[str]


@dataclass
class Node:
    """Stages over the same dimensions. Its status includes those of its `parents`, which span fewer.

    `steps` has a list for each method, or one list if the node does not span them.
    """

    dims: tuple[str, ...]
    steps: list[list[Step]]
    parents: list[int] = field(default_factory=list)
    exports: set[str] = field(default_factory=set)

    @property
    def cost(self) -> float:
        """Nanoseconds per point, for the slowest method."""
        return max(sum(step.cost for step in steps) for steps in self.steps) + 0.2


class Plan:
    """All that a worker needs to compute any block. `home` is the node of each output, and of `status`."""

    def __init__(self, request: Request) -> None:
        self.dims = request.dims
        self.outputs = request.recipe.outputs
        self.inputs = {name: (item.dims, item.values) for name, item in request.inputs.items()}
        unchecked = (
            request.model.quantity(name) for name, item in request.inputs.items() if not item.checked
        )
        self.bounds = {quantity.name: (quantity.valid.low, quantity.valid.high) for quantity in unchecked}
        self.nodes: list[Node] = []
        self.home: dict[str, int] = {}
        self.source_hash = drainkernels.source_hash()
        self._programs: dict[tuple[int, int], Program] = {}
        self._build(request.recipe.stages, request.methods or ("",))

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_programs": {}}  # they hold addresses in this process

    def _build(self, stages: Sequence[Stage], methods: Sequence[str]) -> None:
        spans = {name: frozenset(dims) for name, (dims, _) in self.inputs.items()}
        stage_spans, makers = {}, {}
        for stage in stages:
            by_method = {"method"} & self.dims.keys() if stage.by_method else set()
            stage_spans[stage] = frozenset(by_method).union(*(spans[name] for name in stage.inputs))
            for name in stage.outputs:
                if name is not None and name not in spans:
                    spans[name], makers[name] = stage_spans[stage], stage
        chosen = _choose_stages(stages, self.outputs, makers, stage_spans)

        everything = frozenset().union(*(spans[name] for name in self.outputs))
        order = sorted(dict.fromkeys([*(stage_spans[stage] for stage in chosen), everything]), key=len)
        for span in order:
            dims = tuple(dim for dim in self.dims if dim in span)
            self.nodes.append(Node(dims, [[] for _ in (methods if "method" in span else methods[:1])]))
        for stage, outputs in chosen.items():
            self._add(stage, outputs, order.index(stage_spans[stage]), methods)
        for name in self.outputs:
            self.nodes[self.home[name]].exports.add(name)
        read = {name for stage in chosen if not stage.quiet for name in stage.inputs}
        self._gather_status([name for name in self.bounds if name not in read and spans[name] <= everything])

    def _add(
        self, stage: Stage, outputs: tuple[str | None, ...], number: int, methods: Sequence[str]
    ) -> None:
        node = self.nodes[number]
        for steps, method in zip(node.steps, methods, strict=False):
            steps.append(stage.step(method, outputs))
        for name in stage.inputs:
            if self.home.get(name, number) != number:
                self.nodes[self.home[name]].exports.add(name)
                node.parents = sorted({*node.parents, self.home[name]})
        self.home |= {name: number for name in outputs if name}

    def _gather_status(self, unread: Sequence[str]) -> None:
        """The last node spans every output, and its status takes in all the others."""
        *others, last = self.nodes
        self.home["status"] = len(others)
        fed = {parent for node in self.nodes for parent in node.parents}
        last.parents += [number for number in range(len(others)) if number not in fed]
        # A bad value in a row marks that row, even if no output that was asked for reads it.
        for steps in last.steps:
            steps += [Step(drainkernels.copy, (name,), (None,)) for name in unread]

    def kernels(self) -> list[Kernel]:
        steps = (step for node in self.nodes for steps in node.steps for step in steps)
        return list(dict.fromkeys(kernel for step in steps for kernel in step.kernels()))

    def _program(self, number: int, method: int) -> Program:
        if self.source_hash != drainkernels.source_hash():
            raise RuntimeError(
                "this worker has another drainsweep or Numba than the client. Install the same."
            )
        if (number, method) not in self._programs:
            node = self.nodes[number]
            self._programs[number, method] = Program(node.steps[method], sorted(node.exports), self.bounds)
        return self._programs[number, method]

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
        node, into = self.nodes[number], into or {}
        where = dict(zip(node.dims, indexers, strict=True))
        shape = tuple(i.stop - i.start if isinstance(i, slice) else i.size for i in indexers)
        values: Block = dict(replaced or {})
        inherited = []
        for parent, block in zip(node.parents, parents, strict=True):
            spread = tuple(slice(None) if dim in self.nodes[parent].dims else None for dim in node.dims)
            values |= {name: array[(*spread, ...)] for name, array in block.items()}
            inherited.append(values.pop("status"))
        program = self._program(number, _method_at(where.get("method", slice(0, 1))))

        block = {}
        for name in (*program.outputs, "status"):
            in_place = name in into and into[name].flags.c_contiguous
            block[name] = (
                into[name] if in_place else np.empty(shape, np.uint8 if name == "status" else np.float64)
            )
        inputs = [values[name] if name in values else self._cut(name, where) for name in program.inputs]
        program.run(inputs, [block[name] for name in program.outputs], block["status"])
        for status in inherited:
            _merge_status(block["status"], status)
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


def _choose_stages(
    stages: Sequence[Stage], outputs: Sequence[str], makers: dict[str, Stage], spans: Mapping[Stage, Span]
) -> dict[Stage, tuple[str | None, ...]]:
    """The stages that `outputs` need, in order, each with None for its outputs that nothing needs."""
    needed, chosen = set(outputs), []
    for position, stage in reversed(list(enumerate(stages))):
        names = [name for name in stage.outputs if name is not None and name in makers]
        if not any(name in needed and makers[name] is stage for name in names):
            continue
        chosen.append(stage)
        needed.update(stage.inputs)
        # An output that this stage gives as a by-product needs no stage of its own.
        for name in names:
            rival = makers[name]
            if rival is not stage and spans[rival] == spans[stage]:
                read_earlier = any(name in other.inputs for other in stages[:position])
                makers[name] = rival if read_earlier else stage
    return {
        stage: tuple(name if name in needed and makers.get(name) is stage else None for name in stage.outputs)
        for stage in reversed(chosen)
    }


def _method_at(indexer: Indexer) -> int:
    """A block holds one method, so its index along that dimension picks the kernels."""
    return int(indexer.start if isinstance(indexer, slice) else indexer[0])


def _merge_status(status: NDArray[np.uint8], other: NDArray[np.uint8]) -> None:
    """Keep the lowest code that is not `ok`: it is the cause, and the higher ones its effects."""
    if other.max():
        status -= np.uint8(1)  # `ok` wraps round to 255
        np.minimum(status, np.subtract(other, np.uint8(1)), out=status)
        status += np.uint8(1)
