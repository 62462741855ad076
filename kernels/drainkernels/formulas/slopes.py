"""The derivative of a tree, as another tree that shares its nodes."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from .operations import COMPARISONS, LOGIC
from .tree import Node, apply, number, substitute, walk

ZERO, ONE = number(0), number(1)


@lru_cache(maxsize=256)
def slope(tree: Node, name: str) -> Node:
    """The derivative of `tree` with respect to `name`. At a kink or a jump, it is that of one side."""

    def below(node: Node) -> Sequence[Node]:
        return node.operands if name in node.reads and node.operation != "root" else ()

    slopes: dict[Node, Node] = {}
    for node in walk(tree, below):
        if name not in node.reads or node.operation in COMPARISONS or node.operation in LOGIC:
            slopes[node] = ZERO
        elif node.operation == "name":
            slopes[node] = ONE
        elif node.operation == "root":
            slopes[node] = _of_root(node, name)
        elif node.operation in _OUTER_SLOPES:
            (inner,) = node.operands
            slopes[node] = _times(_OUTER_SLOPES[node.operation](inner, node), slopes[inner])
        else:
            slopes[node] = _of_operation(node, [slopes[operand] for operand in node.operands])
    return slopes[tree]


# Each function's derivative, from its argument x and its value y.
_OUTER_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "negative": lambda x, y: number(-1),
    "abs": lambda x, y: apply("where", apply("<", x, ZERO), number(-1), ONE),
    "sqrt": lambda x, y: _times(number(1 / 2), _power(y, -1)),
    "cbrt": lambda x, y: _times(number(1 / 3), _power(y, -2)),
    "exp": lambda x, y: y,
    "log": lambda x, y: _power(x, -1),
    "log10": lambda x, y: _times(number(1 / math.log(10)), _power(x, -1)),
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: apply("negative", apply("sin", x)),
    "tan": lambda x, y: _plus(ONE, _power(y, 2)),
    "atan": lambda x, y: _power(_plus(ONE, _power(x, 2)), -1),
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "tanh": lambda x, y: _power(apply("cosh", x), -2),
    "asinh": lambda x, y: _power(apply("cosh", y), -1),
}


def _of_operation(node: Node, slopes: Sequence[Node]) -> Node:
    a, b = node.operands[-2:]
    da, db = slopes[-2:]
    match node.operation:
        case "+":
            return _plus(da, db)
        case "-":
            return _minus(da, db)
        case "*":
            return _plus(_times(da, b), _times(a, db))
        case "/":
            return _times(_minus(da, _times(node, db)), _power(b, -1))
        case "**":
            return _plus(_times(_slope_in_base(node), da), _times(_times(node, apply("log", a)), db))
        case "min":
            return _choice(apply("<=", a, b), da, db)
        case "max":
            return _choice(apply(">=", a, b), da, db)
        case "where":
            return _choice(node.operands[0], da, db)
    raise ValueError(f"the operation {node.operation} has no slope")


def _slope_in_base(power: Node) -> Node:
    base, exponent = power.operands
    if exponent.constant is not None and exponent.constant.is_integer():
        return _times(exponent, _power(base, exponent.constant - 1))
    return _times(exponent, _times(power, _power(base, -1)))  # saves a second power


def _of_root(root: Node, name: str) -> Node:
    """The residual f stays zero, so the root x moves by −(∂f/∂name) / (∂f/∂x)."""
    residual = root.operands[0]
    ratio = _times(slope(residual, name), _power(slope(residual, root.label), -1))
    return _minus(ZERO, substitute(ratio, {root.label: root}))


def _plus(a: Node, b: Node) -> Node:
    if a == ZERO:
        return b
    return a if b == ZERO else apply("+", a, b)


def _minus(a: Node, b: Node) -> Node:
    if b == ZERO:
        return a
    return apply("negative", b) if a == ZERO else apply("-", a, b)


def _times(a: Node, b: Node) -> Node:
    """A zero here means "does not depend on it", so it wins even over infinity."""
    if ZERO in (a, b):
        return ZERO
    if a == ONE:
        return b
    return a if b == ONE else apply("*", a, b)


def _power(base: Node, exponent: float) -> Node:
    if exponent == 0:
        return ONE
    return base if exponent == 1 else apply("**", base, number(exponent))


def _choice(condition: Node, a: Node, b: Node) -> Node:
    return a if a == b else apply("where", condition, a, b)
