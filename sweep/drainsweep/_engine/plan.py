"""Groups stages into nodes by the dimensions that they span, and computes one block of a node."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

import drainkernels
from drainkernels import Kernel, Program, Step

from .._models.stages import Stage
from .recipe import Recipe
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
        self._build(request.recipe, request.methods or ("",))

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_programs": {}}  # they hold addresses in this process

    def _build(self, recipe: Recipe, methods: Sequence[str]) -> None:
        chosen = _choose_for_methods(recipe, methods, "method" in self.dims)
        spans = {name: frozenset(dims) for name, (dims, _) in self.inputs.items()}
        _add_spans(spans, chosen, recipe.shared if "method" in self.dims else None)
        everything = frozenset().union(*(spans[name] for name in self.outputs))
        used = (spans[stage.outputs[0]] for stages in chosen for stage in stages)
        order = sorted(dict.fromkeys([*used, everything]), key=len)
        for span in order:
            dims = tuple(dim for dim in self.dims if dim in span)
            self.nodes.append(Node(dims, [[] for _ in (methods if "method" in span else methods[:1])]))
        self.home = {name: order.index(span) for name, span in spans.items() if name not in self.inputs}
        for method, stages in enumerate(chosen):
            for stage in stages:
                self._add(stage, method)
        for name in self.outputs:
            self.nodes[self.home[name]].exports.add(name)
        read = [
            {name for stage in stages if not stage.step.quiet for name in stage.inputs} for stages in chosen
        ]
        unread = self.bounds.keys() - set.intersection(*read)
        self._gather_status([name for name in self.bounds if name in unread and spans[name] <= everything])

    def _add(self, stage: Stage, method: int) -> None:
        number = self.home[stage.outputs[0]]
        node = self.nodes[number]
        if method < len(node.steps):
            node.steps[method].append(stage.step)
        for name in stage.inputs:
            if self.home.get(name, number) != number:
                self.nodes[self.home[name]].exports.add(name)
                node.parents = sorted({*node.parents, self.home[name]})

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
            made = {name for step in node.steps[method] for name in step.outputs}
            outputs = sorted(name for name in node.exports if name in made)
            # Compiling the sorter would be most of the time of a few points. A size of 0 is not yet known.
            few = 0 < math.prod(self.dims[dim] for dim in node.dims) < 64
            self._programs[number, method] = Program(node.steps[method], outputs, self.bounds, sort=not few)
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
            if block.get(name, target) is not target:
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


def _choose_for_methods(recipe: Recipe, methods: Sequence[str], listed: bool) -> list[list[Stage]]:
    """Each method's stages. Shared ones run once for all methods, so every list has all that any needs."""
    apart = recipe.shared if listed else frozenset()
    chosen = [_choose_stages(recipe.by_method[method], recipe.outputs, apart) for method in methods]
    if len(methods) == 1:
        return chosen
    shared = {name for stages in chosen for stage in stages for name in stage.outputs} & recipe.shared
    return [_choose_stages(recipe.by_method[method], {*recipe.outputs, *shared}, apart) for method in methods]


def _choose_stages(stages: Sequence[Stage], outputs: Iterable[str], apart: Set[str]) -> list[Stage]:
    """The stages that `outputs` need, in order, without their outputs that nothing needs.

    A name comes from the first stage that gives it. If a later one, on the same inputs, runs anyway and
    gives it too, the first is spared, unless the name must stay `apart` from that later stage's method.
    """
    makers = {name: stage for stage in reversed(stages) for name in stage.outputs}
    needed, chosen = set(outputs), []
    for position, stage in reversed(list(enumerate(stages))):
        if not any(name in needed and makers[name] is stage for name in stage.outputs):
            continue
        for name in stage.outputs:
            is_twin = makers[name] is not stage and set(makers[name].inputs) == set(stage.inputs)
            if is_twin and name not in apart and not any(name in other.inputs for other in stages[:position]):
                makers[name] = stage
        chosen.append(
            stage.giving([name for name in stage.outputs if name in needed and makers[name] is stage])
        )
        needed.update(stage.inputs)
    return chosen[::-1]


def _add_spans(spans: dict[str, Span], chosen: Sequence[Sequence[Stage]], shared: Set[str] | None) -> None:
    """Give each computed name the dimensions of its inputs, by any method, and `method` unless `shared`."""
    settled = False
    while not settled:
        before = dict(spans)
        for stages in chosen:
            for stage in stages:
                span = frozenset().union(*(spans.get(name, ()) for name in (*stage.inputs, *stage.outputs)))
                if shared is not None and not shared >= set(stage.outputs):
                    span |= {"method"}
                spans |= dict.fromkeys(stage.outputs, span)
        settled = len(chosen) == 1 or spans == before


def _method_at(indexer: Indexer) -> int:
    """A block holds one method, so its index along that dimension picks the kernels."""
    return int(indexer.start if isinstance(indexer, slice) else indexer[0])


def _merge_status(status: NDArray[np.uint8], other: NDArray[np.uint8]) -> None:
    """Keep the lowest code that is not `ok`: it is the cause, and the higher ones its effects."""
    if other.max():
        status -= np.uint8(1)  # `ok` wraps round to 255
        np.minimum(status, np.subtract(other, np.uint8(1)), out=status)
        status += np.uint8(1)
