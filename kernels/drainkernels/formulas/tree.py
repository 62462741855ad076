"""The immutable tree of a formula.

Nodes are equal when their content is, so a sub-tree that occurs many times is visited once. Nothing
here recurses along a tree: a long sum is a deep one.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from .operations import calculate

# A node's operation, the row numbers of its operands, and its label.
Row: TypeAlias = tuple[str, tuple[int, ...], str]


@dataclass(frozen=True)
class Node:
    """An operation on its operands. `label` is the text of a name or a number, or a root's unknown.

    `reads` holds the names that the value depends on.
    """

    digest: str
    operation: str = field(compare=False)
    label: str = field(compare=False)
    operands: tuple[Node, ...] = field(compare=False, repr=False)
    reads: frozenset[str] = field(compare=False, repr=False)

    @property
    def constant(self) -> float | None:
        return float(self.label) if self.operation == "number" else None

    def __reduce__(self) -> tuple[Callable[[Sequence[Row]], Node], tuple[list[Row]]]:
        numbers = {node: number for number, node in enumerate(walk(self))}
        rows = [
            (node.operation, tuple(map(numbers.__getitem__, node.operands)), node.label) for node in numbers
        ]
        return _from_rows, (rows,)


def _node(operation: str, operands: Sequence[Node] = (), label: str = "") -> Node:
    content = "\0".join([operation, label, *(operand.digest for operand in operands)])
    digest = hashlib.blake2b(content.encode(), digest_size=16).hexdigest()
    reads = frozenset[str]().union(*(operand.reads for operand in operands))
    if operation == "name":
        reads = frozenset([label])
    elif operation == "root":
        reads -= {label}
    return Node(digest, operation, label, tuple(operands), reads)


def _from_rows(rows: Sequence[Row]) -> Node:
    nodes: list[Node] = []
    for operation, operands, label in rows:
        nodes.append(_node(operation, [nodes[row] for row in operands], label))
    return nodes[-1]


def number(value: float) -> Node:
    return _node("number", label=repr(float(value)))


def name(text: str) -> Node:
    return _node("name", label=text)


def root(unknown: str, residual: Node, low: Node, high: Node) -> Node:
    """The value of `unknown` at which `residual` is zero. The two ends must not read it."""
    return _node("root", (residual, low, high), unknown)


def apply(operation: str, *operands: Node) -> Node:
    """One of `operations`. On numbers alone, it is worked out at once."""
    constants = [operand.constant for operand in operands if operand.constant is not None]
    if len(constants) == len(operands):
        return number(float(calculate(operation, *constants)))
    return _node(operation, operands)


def walk(tree: Node, below: Callable[[Node], Sequence[Node]] = lambda node: node.operands) -> Iterator[Node]:
    """Each different node once, after those `below` it."""
    seen = {tree}
    path = [(tree, iter(below(tree)))]
    while path:
        node, remaining = path[-1]
        operand = next((operand for operand in remaining if operand not in seen), None)
        if operand is None:
            path.pop()
            yield node
        else:
            seen.add(operand)
            path.append((operand, iter(below(operand))))


def substitute(tree: Node, trees: Mapping[str, Node]) -> Node:
    """`tree` with these trees in the place of their names."""
    done: dict[tuple[Node, frozenset[str]], Node] = {}

    def rebuilt(top: Node, names: frozenset[str]) -> Node:
        def below(node: Node) -> Sequence[Node]:
            return node.operands if node.reads & names and node.operation != "root" else ()

        for node in walk(top, below):
            if (node, names) not in done:
                done[node, names] = rebuilt_node(node, names)
        return done[top, names]

    def rebuilt_node(node: Node, names: frozenset[str]) -> Node:
        if not node.reads & names:
            return node
        if node.operation == "name":
            return trees[node.label]
        if node.operation == "root":  # inside it, the unknown's name means the trial value
            return root(node.label, *(rebuilt(operand, names - {node.label}) for operand in node.operands))
        return apply(node.operation, *(done[operand, names] for operand in node.operands))

    return rebuilt(tree, frozenset(trees))
