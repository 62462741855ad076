"""Works a tree out on symbolic lanes, which leaves its machine code behind."""

import operator
from collections.abc import Callable, Sequence

from ..numerics import powers, trigonometry
from ..numerics.bracketed import bracketed_root
from ..simd.lanes import Lanes, Mask, like, rounded_product, sqrt, where
from .slopes import slope
from .tree import Node, name, walk
from .work import needs, whole_exponent


def _as_number(test: Callable[..., Mask]) -> Callable[..., Lanes]:
    return lambda *operands: where(test(*operands), 1.0, 0.0)


_OPERATIONS: dict[str, Callable[..., Lanes]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": rounded_product,  # as NumPy rounds it
    "/": operator.truediv,
    "**": powers.power,
    "negative": operator.neg,
    "<": _as_number(operator.lt),
    "<=": _as_number(operator.le),
    ">": _as_number(operator.gt),
    ">=": _as_number(operator.ge),
    "==": _as_number(operator.eq),
    "!=": _as_number(operator.ne),
    "and": _as_number(lambda a, b: (a != 0) & (b != 0)),
    "or": _as_number(lambda a, b: (a != 0) | (b != 0)),
    "not": _as_number(lambda a: a == 0),
    "sqrt": sqrt,
    "cbrt": powers.cbrt,
    "exp": powers.exp,
    "log": powers.log,
    "log10": powers.log10,
    "abs": abs,
    "min": lambda a, b: where((a < b) | (a != a), a, b),
    "max": lambda a, b: where((a > b) | (a != a), a, b),
    "where": lambda condition, a, b: where(condition != 0, a, b),
    "sin": trigonometry.sin,
    "cos": trigonometry.cos,
    "tan": trigonometry.tan,
    "atan": trigonometry.atan,
    "sinh": trigonometry.sinh,
    "cosh": trigonometry.cosh,
    "tanh": trigonometry.tanh,
    "asinh": trigonometry.asinh,
}


def emit(tree: Node, known: dict[Node, Lanes]) -> Lanes:
    """The value of `tree`. `known` holds at least the names that it reads, and gains every node."""

    def below(node: Node) -> Sequence[Node]:
        return () if node in known else needs(node)

    for node in walk(tree, below):
        if node not in known:
            known[node] = _emit_node(node, known)
    return known[tree]


def _emit_node(node: Node, known: dict[Node, Lanes]) -> Lanes:
    if node.constant is not None:
        return like(next(iter(known.values())), node.constant)
    if node.operation == "root":
        return _emit_root(node, known)
    operands = [known[operand] for operand in node.operands]
    if exponent := whole_exponent(node):
        return powers.whole_power(operands[0], exponent)
    if node.operation == "**" and node.operands[1].constant == 0.5:
        return sqrt(operands[0])
    return _OPERATIONS[node.operation](*operands)


def _emit_root(root: Node, known: dict[Node, Lanes]) -> Lanes:
    residual, low, high = root.operands
    steady = {node: value for node, value in known.items() if root.label not in node.reads}

    def value_and_slope(x: Lanes) -> tuple[Lanes, Lanes]:
        trial = {**steady, name(root.label): x}
        return emit(residual, trial), emit(slope(residual, root.label), trial)

    return bracketed_root(value_and_slope, known[low], known[high])
